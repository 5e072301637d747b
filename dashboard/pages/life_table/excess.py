"""The fourth tab: deaths beyond those expected, under two baselines."""

import math

from core.data import Counts, Lifespans
from core.expectancy import excess_deaths
from dashboard.pages.life_table import settings, words
from dashboard.viewmodel import (
    Axis,
    Chart,
    Column,
    Context,
    Figure,
    Line,
    Panel,
    Points,
    Script,
    Shade,
    Span,
    Table,
    cached,
    colours,
    wording,
)

_excess_deaths = cached(excess_deaths)
_BASELINES = {"trend": "Earlier trend continued", "average": "Earlier average held"}
_BASELINE_YEARS = 5


def unavailable(ctx: Context) -> str | None:
    if not isinstance(ctx.data, Counts | Lifespans):
        return "Excess deaths need counts, and this data has rates alone. Try Denmark, or your own file."
    by_year = "year" in ctx.data.table or "birth_time" in ctx.data.table
    enough = by_year and len(settings.years_in(ctx.data)) > _BASELINE_YEARS
    return None if enough else "Excess deaths need at least six calendar years of data."


def _bounds(ctx: Context) -> tuple[int, int]:
    years = settings.years_in(ctx.data)
    return years[_BASELINE_YEARS], years[-1]


def _default(ctx: Context) -> tuple[int, int]:
    if ctx.given(unavailable):
        return 0, 0
    if ctx.is_set(settings.YEARS) and ctx[settings.YEARS][0] >= _bounds(ctx)[0]:
        return ctx[settings.YEARS]
    return _excess_deaths(ctx.dataset.data, ctx.selection.sex, ctx.selection.groups, None).years


YEARS = Span(
    "excess_years",
    "Years",
    "Their deaths are set against those of earlier years.",
    _default,
    tabs=("excess",),
    applies=lambda ctx: not ctx.given(unavailable),
    bounds=_bounds,
)


def _size(deaths: float) -> str:
    return f"{abs(deaths):,.0f} {'more' if deaths > 0 else 'fewer'}" if round(deaths) else "no more"


def excess(ctx: Context) -> Panel:
    result = _excess_deaths(ctx.dataset.data, ctx.selection.sex, ctx.selection.groups, ctx[YEARS])
    table, years, period = result.table, result.by_year, wording.span(*result.years)
    trend, average = (row for _, row in table.iterrows())
    first, last = result.ages
    ages = "" if (first, last) == (0, math.inf) else f", ages {words.age_group(first, last - first + 1)}"
    answer = (
        f"{ctx.selection.named(result.years)}{ages}: {_size(trend['excess'])} died than the earlier trend "
        f"implies, and {_size(average['excess'])} than at earlier average death rates."
    )
    if ((table["low"] < 0) & (table["high"] > 0)).all():
        answer += " Both are within the usual ups and downs."
    elif trend["excess"] * average["excess"] < 0:
        answer += " The choice of baseline decides the sign."
    figures = [Figure(f"Deaths in {period}", f"{trend['deaths']:,.0f}")] + [
        Figure(
            f"Excess over the {row['baseline']} of {row['baseline_years']}",
            wording.formatted(row["excess"], "+,.0f"),
            words.between((row["low"], row["high"]), "+,.0f"),
        )
        for row in (trend, average)
    ]
    recent = years[years["year"] >= int(average["baseline_years"][:4])]
    chart = Chart(
        "deaths_by_year",
        "Deaths each year, against those expected",
        Axis("Year", format="d"),
        Axis("Deaths"),
        [
            Line(years["year"], years["trend"], _BASELINES["trend"], colours.REFERENCE, label="key"),
            Line(
                recent["year"],
                recent["average"],
                _BASELINES["average"],
                colours.SECOND,
                dash="dash",
                label="key",
            ),
            Points(years["year"], years["deaths"], "Deaths", size=9),
        ],
        [Shade(result.years[0] - 0.5, result.years[1] + 0.5, "chosen")],
    )
    columns = {"baseline": Column("Baseline"), "baseline_years": Column("From the years")} | {
        name: Column(label, ",.0f")
        for name, label in (
            ("expected", "Expected"),
            ("excess", "Excess"),
            ("low", "95% low"),
            ("high", "95% high"),
        )
    }
    caption = "Both allow for the population's size and ages. The average ignores any trend in death rates."
    listing = Table("excess", f"Excess deaths in {period}", table, columns, caption)

    def code(script: Script) -> str:
        options = {"sex": ctx.selection.sex, "groups": ctx.selection.groups or None, "years": ctx[YEARS]}
        whole = script.load(ctx.dataset, variable="whole")
        return script.call("excess", excess_deaths, whole, **options) + ".summary"

    return Panel([chart, listing], answer, figures, result.notes, result.summary, result.used, code=code)
