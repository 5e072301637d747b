"""The second tab: the gap to another population, sex or year, split by age."""

import numpy as np

from core.errors import InputError
from core.expectancy import ExpectancyGap, expectancy_gap, life_expectancy
from dashboard.pages.life_table import settings, words
from dashboard.pages.life_table.lifespans import survival_line
from dashboard.viewmodel import (
    Axis,
    Bars,
    Chart,
    Code,
    Column,
    Context,
    Figure,
    Panel,
    Script,
    Table,
    Text,
    colours,
    wording,
)


def split(ctx: Context) -> ExpectancyGap:
    first, (other, second) = ctx.given(settings.table), ctx.given(settings.versus_table)
    if (other.title, second.years) == (ctx.selection.title, first.years):
        raise InputError("Both populations are the same. Choose another sex, group, year or data set.")
    return expectancy_gap(first, second)


def gap(ctx: Context) -> Panel:
    result, first, (other, second) = (
        ctx.given(split),
        ctx.given(settings.table),
        ctx.given(settings.versus_table),
    )
    names, age = (words.title(ctx.selection, first), words.title(other, second)), result.ages[0]
    stages, groups = result.to_frame(), result.to_frame([1, *range(5, 100, 5)])
    for frame in (stages, groups):
        frame["ages"] = list(map(words.age_group, frame["age"], frame["age_width"]))
    largest = stages.iloc[int(np.argmax(stages["contribution"] * np.sign(result.gap)))]
    reason = ""
    if result.interval and result.interval[0] < 0 < result.interval[1]:
        reason = "Chance alone could make a gap of that size."
    elif len(stages) > 1:
        reason = f"The largest part, {words.years(abs(largest['contribution']))}, arises at "
        reason += f"{'age' if largest['age_width'] == 1 else 'ages'} {largest['ages']}."
    answer = (
        f"{names[0]}: life expectancy {wording.at_age(age)} is {words.years(abs(result.gap))} "
        f"{'longer' if result.gap > 0 else 'shorter'} than for {names[1]}. {reason}"
    )
    own_rate, other_rate = result.standardised
    figures = [
        *(Figure(name, words.years(value)) for name, value in zip(names, result.expectancies, strict=True)),
        Figure("Gap", f"{wording.formatted(result.gap, '+.1f')} years", words.between(result.interval)),
        Figure("Age-standardised death rate", f"{own_rate:,.0f}", f"against {other_rate:,.0f} per 100,000"),
    ]
    tints = np.where(groups["contribution"] > 0, colours.FIT, colours.SECOND).tolist()
    sources = (
        "; ".join(dict.fromkeys(s.dataset.source or s.dataset.name for s in (ctx.selection, other))) + "."
    )
    bars = Chart(
        "gap_by_age",
        "Where the gap arises",
        Axis("Age"),
        Axis("Years added to the gap"),
        [Bars(groups["ages"], groups["contribution"], "Part of the gap", tints)],
        half=True,
        source=sources,
    )
    survival = Chart(
        "survival_compared",
        "Share still alive at each age",
        Axis("Age"),
        Axis("Still alive", range=(0, 1.02), format=".0%"),
        [survival_line(first, age, names[0]), survival_line(second, age, names[1], colours.SECOND)],
        half=True,
        source=sources,
    )
    columns = {"ages": Column("Ages"), "contribution": Column("Years added to the gap", "+.2f")}
    table = Table("gap", "The gap by stage of life", stages, columns, "The parts add up to the gap.")
    cautions = [Text(f"{names[1]}: {text}", True) for text in second.cautions if text not in first.cautions]
    notes = [*result.notes, *(f"{names[1]}: {note}" for note in second.notes if note not in first.notes)]

    def code(script: Script) -> str:
        data = script.load(other.dataset, other.sex, other.groups, "other")
        theirs = script.expression(life_expectancy, data, years=settings.chosen(ctx, settings.VERSUS_YEARS))
        return script.call("gap", expectancy_gap, Code("table"), theirs) + ".summary"

    return Panel(
        [bars, survival, *cautions, table], answer.strip(), figures, notes, result.summary, code=code
    )
