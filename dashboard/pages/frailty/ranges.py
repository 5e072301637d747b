"""The years, cohorts and ages that the page opens on: the paper's, as far as the data allows."""

import numpy as np

from core.data import Counts, Lifespans, Rates
from core.frailty import CohortTable, follow_cohorts
from dashboard.viewmodel import Context, Span, cached

#: The tabs that depend on the data.
ON_DATA = ("selection", "dying", "fit", "models", "evidence", "improvement", "compare", "expectancy")
PAPER_AGES, PAPER_COHORTS = (35, 89), (1850, 1885)
#: Enough consecutive years of birth for three cohorts five years apart.
_ENOUGH = 11

followed = cached(follow_cohorts)


def _whole(ctx: Context) -> CohortTable:
    assert isinstance(ctx.data, Counts | Rates | Lifespans)
    return followed(ctx.data, None)


def _year_bounds(ctx: Context) -> tuple[int, int]:
    whole = ctx.given(_whole)
    times = whole.period.times if whole.period else whole.born
    return int(times[0]), int(times[-1])


YEARS = Span(
    "years",
    "Years of data used",
    "Cohorts are followed within these years.",
    _year_bounds,
    place="more",
    tabs=ON_DATA,
    bounds=_year_bounds,
    gap=3,
)


def years(ctx: Context) -> tuple[int, int] | None:
    """None where all are used, so that a second population keeps all of its own."""
    return None if ctx[YEARS] == ctx.given(_year_bounds) else ctx[YEARS]


def table(ctx: Context) -> CohortTable:
    assert isinstance(ctx.data, Counts | Rates | Lifespans)
    return followed(ctx.data, years(ctx))


def age_bounds(ctx: Context) -> tuple[int, int]:
    cohorts = ctx.given(table)
    known = np.isfinite(cohorts.hazard).any(axis=1)
    return int(cohorts.ages[known][0]), int((cohorts.ages + cohorts.widths)[known][-1] - 1)


def cohort_bounds(ctx: Context) -> tuple[int, int]:
    born = ctx.given(table).born
    return int(born[0]), int(born[-1])


def default_ages(ctx: Context) -> tuple[int, int]:
    """The longest range, up to the paper's, through which several cohorts can be followed, or else one."""
    cohorts = ctx.given(table)
    low, high = ctx.given(age_bounds)
    last = min(PAPER_AGES[1], high) if low < PAPER_AGES[1] - 14 else min(low + 14, high)
    firsts = sorted({max(first, low) for first in (*range(PAPER_AGES[0], last - 8, 5), low) if first < last})
    firsts = [first for first in firsts if first >= PAPER_AGES[0]] or [low]
    for enough in (_ENOUGH, 1):
        for first in firsts:
            if cohorts.complete(first, last).size * _spacing(cohorts) >= enough:
                return first, last
    return firsts[-1], last


def default_cohorts(cohorts: CohortTable, ages: tuple[int, int]) -> tuple[int, int]:
    """The paper's, or else the latest 35 years of those that reach furthest, known from birth if possible."""
    reach = cohorts.followed(*ages)
    best = cohorts.born[reach == reach.max()]
    if np.isin(range(PAPER_COHORTS[0], PAPER_COHORTS[1] + 1, 5), best).all():
        return PAPER_COHORTS
    from_the_start = np.intersect1d(best, cohorts.complete(0, ages[0]))
    if from_the_start.size * _spacing(cohorts) >= _ENOUGH + 4:
        best = from_the_start
    round_years = best[best % 5 == 0]
    born = round_years if round_years.size >= 3 else best
    return int(born[born >= born[-1] - 35][0]), int(born[-1])


def _spacing(cohorts: CohortTable) -> int:
    return int(np.diff(cohorts.born).min()) if cohorts.born.size > 1 else 1
