"""The ages and cohorts that are fitted unless the user says: the paper's, as far as the data allows."""

from typing import Any

import numpy as np

from core.data.tidy import Span
from core.frailty.cohorts import CohortTable

PAPER_AGES, PAPER_COHORTS, PAPER_STEP = (35, 89), (1850, 1885), 5
#: Enough consecutive years of birth for three cohorts five years apart.
_ENOUGH = 11
#: The ages that a fit should span where the data has them, and the fewest that it may start with.
_USUAL_AGES, _FEWEST_AGES = 15, 10


def default_sampling(
    table: CohortTable, ages: Span | None = None, cohorts: Span | None = None
) -> dict[str, Any]:
    """The arguments of `sample_cohorts` that the page starts from, given any `ages` or `cohorts` chosen.

    >>> from core.data import load
    >>> from core.frailty import follow_cohorts
    >>> default_sampling(follow_cohorts(load("denmark").data))
    {'cohorts': (1910, 1920), 'ages': (65, 89), 'cohort_step': 5, 'age_step': 5}
    """
    ages = ages or _paper_ages(table)
    cohorts = cohorts or _paper_cohorts(table, ages)
    # The paper's step is dropped where it would leave one cohort of several, or fewer than four ages.
    cohort_step = PAPER_STEP if cohorts[1] - cohorts[0] >= PAPER_STEP else 1
    age_step = PAPER_STEP if ages[1] - ages[0] > 2 * PAPER_STEP else 1
    return {"cohorts": cohorts, "ages": ages, "cohort_step": cohort_step, "age_step": age_step}


def _paper_ages(table: CohortTable) -> Span:
    """The longest range, up to the paper's, through which several cohorts can be followed, or else one."""
    low, high = table.age_range
    last = min(max(PAPER_AGES[1], low + _USUAL_AGES - 1), high)
    starts = (*range(PAPER_AGES[0], last - _FEWEST_AGES + 2, PAPER_STEP), low)
    firsts = sorted({max(first, low) for first in starts if PAPER_AGES[0] <= first < last}) or [low]
    for enough in (_ENOUGH, 1):
        for first in firsts:
            if table.complete(first, last).size * _spacing(table) >= enough:
                return first, last
    return firsts[-1], last


def _paper_cohorts(table: CohortTable, ages: Span) -> Span:
    """The paper's, or else the latest 35 years of those that reach furthest, known from birth if possible."""
    reach = table.followed(*ages)
    best = table.born[reach == reach.max()]
    if np.isin(range(PAPER_COHORTS[0], PAPER_COHORTS[1] + 1, PAPER_STEP), best).all():
        return PAPER_COHORTS
    from_birth = np.intersect1d(best, table.complete(0, ages[0]))
    if from_birth.size * _spacing(table) >= 3 * PAPER_STEP:
        best = from_birth
    round_years = best[best % PAPER_STEP == 0]
    born = round_years if round_years.size >= 3 else best
    return int(born[born >= born[-1] - np.ptp(PAPER_COHORTS)][0]), int(born[-1])


def _spacing(table: CohortTable) -> int:
    return int(np.diff(table.born).min()) if table.born.size > 1 else 1
