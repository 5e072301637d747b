"""A year's life expectancy, allowing for the selection that its old people have been through."""

import numpy as np

from core.data import Counts, Lifespans, Rates
from core.errors import InputError
from core.frailty import adjusted_life_expectancy
from dashboard.pages.frailty import fits, ranges
from dashboard.pages.frailty.drawing import SPREAD
from dashboard.pages.frailty.overview import spread_figure
from dashboard.pages.frailty.settings import gamma_only
from dashboard.viewmodel import (
    Array,
    Axis,
    Chart,
    Code,
    Context,
    Figure,
    Line,
    Number,
    Panel,
    Points,
    Rule,
    Script,
    cached,
    colours,
    wording,
)

_VARIANCES = np.linspace(1e-6, 2, 21)
_NEEDS_YEARS = "This adjusts a calendar year's life table, and the data has cohorts only."


def unavailable(ctx: Context) -> str | None:
    table = ctx.data.table
    return _NEEDS_YEARS if "cohort" in table and "birth_time" not in table else gamma_only(ctx)


def _years(ctx: Context) -> tuple[int, int]:
    period = ctx.given(ranges.table).period
    if period is None:
        raise InputError(_NEEDS_YEARS)
    first, last = map(int, period.times[[0, -1]])
    return min(first + 20, last - 1), last


YEAR = Number(
    "year",
    "Year of the life table",
    "Its old people are followed back in time.",
    lambda ctx: ctx.given(_years)[1],
    tabs=("expectancy",),
    applies=lambda ctx: not unavailable(ctx),
    bounds=_years,
)


@cached
def _at_every_k(data: Counts | Rates | Lifespans, years: tuple[int, int] | None, year: int) -> Array:
    return adjusted_life_expectancy(ranges.followed(data, years), year, 1 / _VARIANCES, data.sex).adjusted[
        :, 0
    ]


def expectancy(ctx: Context) -> Panel:
    fit, year = ctx.given(fits.fit), int(ctx[YEAR])
    result = adjusted_life_expectancy(ctx.given(ranges.table), year, fit.k, ctx.data.sex)
    every = _at_every_k(ctx.given(fits.sample_key).data, ranges.years(ctx), year)
    usual, adjusted, start = float(result.usual[0]), float(result.adjusted[0]), wording.at_age(result.ages[0])
    loss, axis = usual - adjusted, Axis("Years overstated")
    by_k = Chart(
        "expectancy_by_k",
        f"How far it is overstated {start}, for any spread",
        Axis(SPREAD),
        axis,
        [
            Line(_VARIANCES, usual - every, "Years overstated", label="none"),
            Points([fit.variance], [loss], "This spread", colours.CHOSEN, size=11),
        ],
        [Rule(y=0)],
        half=True,
    )
    by_age = Chart(
        "expectancy_by_age",
        "At each age, for this spread",
        Axis("Age"),
        axis,
        [
            Line(
                result.ages,
                (result.usual - result.adjusted).round(9),
                "Years overstated",
                fill=True,
                label="none",
            )
        ],
        half=True,
    )
    subject = ctx.selection.named((year, year))
    answer = f"{subject}. The usual life table gives {usual:.1f} years {start}. "
    if abs(loss) < 0.005:
        answer += "With this spread, allowing for past selection makes no difference."
    else:
        why = "the survivors of harsher times" if loss > 0 else "the survivors of kinder times"
        answer += (
            f"Its old people were {why}; allowing for that gives {abs(loss):.2f} years "
            f"{'less' if loss > 0 else 'more'}."
        )
    figures = [
        spread_figure(fit),
        Figure("Usual life expectancy", f"{usual:.2f} years", f"{start}, {year}"),
        Figure("Adjusted for frailty", f"{adjusted:.2f} years", f"{start}, {year}"),
    ]

    def code(script: Script) -> str:
        table, k = ctx.given(fits.sample_key).write_table(script, ctx.selection), Code("fit.k")
        return script.call("lives", adjusted_life_expectancy, table, year, k, sex=ctx.data.sex) + ".summary"

    return Panel([by_k, by_age], answer, figures, result.notes, result.summary, subject=subject, code=code)
