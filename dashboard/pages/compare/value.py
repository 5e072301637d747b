"""The “So what?” tab: life expectancy, annuity values and the graduated life table."""

from collections.abc import Mapping
from dataclasses import replace

from core.compare import FullTable
from dashboard.pages.compare import onward, words
from dashboard.pages.compare.breakdown import MEASURE
from dashboard.pages.compare.charts import AGE
from dashboard.pages.compare.downloads import downloads
from dashboard.pages.compare.fits import life_table_of, study, study_options
from dashboard.pages.compare.method_settings import graduation, graduation_options
from dashboard.pages.compare.settings import has_standard
from dashboard.viewmodel import (
    Axis,
    Chart,
    Column,
    Context,
    Figure,
    Line,
    Number,
    Panel,
    Shade,
    Table,
    Text,
    colours,
)

_COLOURS = {"Standard": colours.REFERENCE, "Graduated": colours.FIT}
#: A shade of fewer years than this has no room for its label.
_LABELLED = 8
_COLUMNS = {
    "age": Column("Age", "d"),
    "mx": Column("Death rate (m)", ".5f"),
    "qx": Column("Chance of dying (q)", ".5f"),
    "lx": Column("Alive (l)", ",.0f"),
    "dx": Column("Dying (d)", ",.0f"),
    "ex": Column("Years left (e)", ".2f"),
}


def _ages(ctx: Context) -> tuple[int, int]:
    ages = ctx.given(study).observed.ages
    return int(ages[0]), int(ages[-1])


def _usual_age(ctx: Context) -> int:
    first, last = ctx.given(_ages)
    return 65 if first <= 65 <= last else first


VALUE_AGE = Number("value_age", "Value at age", "", _usual_age, tabs=("value",), bounds=_ages)
INTEREST = Number(
    "interest",
    "Interest",
    "The yearly rate that discounts payments.",
    3.0,
    tabs=("value",),
    bounds=(-1, 10),
    step=0.25,
    unit="%",
)


def draw(ctx: Context) -> Panel:
    age, interest = int(ctx[VALUE_AGE]), ctx[INTEREST] / 100
    options = replace(ctx.given(study_options), amounts=ctx[MEASURE] == "amounts")
    own = life_table_of(options, ctx.given(graduation_options))
    tables = {"Standard": life_table_of(options, None)} if has_standard(ctx) else {}
    tables["Graduated"] = own
    years = {name: table.life_expectancy(age) for name, table in tables.items()}
    prices = {name: table.annuity(age, interest) for name, table in tables.items()}
    weighting = ", by amounts" if options.amounts else ""
    figures = [
        Figure(f"Life expectancy at {age}", f"{value:.1f} years", name.lower() + weighting)
        for name, value in years.items()
    ]
    figures += [
        Figure("Cost of 1 a year for life", f"{value:.2f}", f"{name.lower()}, at {ctx[INTEREST]:g}% interest")
        for name, value in prices.items()
    ]
    summary = {f"life_expectancy_{name.lower()}": value for name, value in years.items()}
    summary |= {f"annuity_{name.lower()}": value for name, value in prices.items()}
    notes = [
        *ctx.given(graduation).notes,
        *own.notes,
        "The annuity is paid yearly in advance. No future improvement is allowed for.",
    ]
    if has_standard(ctx):
        notes.append(
            "The standard is valued as this study applies it, so with any alignment of ages, scaling or "
            "improvement its figures differ from the published table's."
        )
    if own.age_basis == "nearest":
        notes.append(f"Ages are nearest birthday, so these values are for exact age {age - 0.5:g}.")
    answer = words.about(ctx, _answer(ctx, age, years, prices))
    if (beyond := own.share_extrapolated(age)) > 0.1:
        answer += f" {beyond:.0%} of those years lie above the ages observed."
    table = Table(
        "life_table", f"The graduated life table ({ctx.given(graduation).name})", own.to_frame(), _COLUMNS
    )
    warnings = [Text(text, warning=True) for text in own.cautions]
    blocks = [*_charts(ctx, tables, age), onward.graduated(ctx), *downloads(ctx, own), table]
    notes = [note for note in notes if note not in own.cautions]
    return Panel([*warnings, *blocks], answer, figures, notes, summary)


def _answer(ctx: Context, age: int, years: Mapping[str, float], prices: Mapping[str, float]) -> str:
    rates = f"the graduated rates{words.weighting(ctx)}"
    opening = f"On {rates}, life expectancy at {age} is {years['Graduated']:.1f} years"
    if "Standard" not in years:
        return f"{opening}, and 1 a year for life costs {prices['Graduated']:.2f}."
    change = prices["Graduated"] / prices["Standard"] - 1
    cost = f"{abs(change):.1%} {'more' if change > 0 else 'less'}" if abs(change) >= 5e-4 else "the same"
    standard = "adjusted standard" if words.is_adjusted(ctx) else "standard"
    return f"{opening}, against {years['Standard']:.1f} on the {standard}. A pension for life costs {cost}."


def _charts(ctx: Context, tables: Mapping[str, FullTable], age: int) -> list[Chart]:
    own = tables["Graduated"]
    ages = own.life.age
    last = max(own.last_observed_age, age + 1, *(table.age_reached(0.002, age) for table in tables.values()))
    shown = ages <= last
    label = "extended" if last - own.last_observed_age >= _LABELLED else ""
    shades = [Shade(own.last_observed_age, last, label)] if last > own.last_observed_age else []
    later = ages[ages >= age]
    alive = [
        Line(later[later <= last], table.survival(age)[later <= last], name, _COLOURS[name], label="key")
        for name, table in tables.items()
    ]
    left = [
        Line(ages[shown], t.life.ex[shown], name, _COLOURS[name], label="key") for name, t in tables.items()
    ]
    share = Axis("Share still alive", range=(0, 1.02), format=".0%")
    source = words.credits(ctx)
    return [
        Chart("survival", f"Survival from age {age}", AGE, share, alive, shades, True, source),
        Chart(
            "life_expectancy",
            "Life expectancy at each age",
            AGE,
            Axis("Years left"),
            left,
            shades,
            True,
            source,
        ),
    ]
