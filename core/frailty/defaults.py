"""The ages and cohorts that are fitted unless the user says."""

from typing import Any

import numpy as np

from core.data.tidy import Span
from core.frailty.cohorts import CohortTable

PAPER_AGES, PAPER_COHORTS, PAPER_STEP = (35, 89), (1850, 1885), 5
#: Enough consecutive years of birth for three cohorts five years apart.
_ENOUGH = 11
#: The ages that a fit should span where the data has them, and the fewest that it may start with.
_USUAL_AGES, _FEWEST_AGES = 15, 10
#: The exact likelihood takes 25 ages, up to 104. Much younger, a cohort's rates are bent more by the medical
#: progress of its times than by selection. Older, ages are often misreported.
_EXACT_AGES, _EXACT_LAST_AGE = 25, 104
#: It takes the latest 20 cohorts that have passed those ages, or else the 10 that have come furthest.
_EXACT_COHORTS, _FEWEST_COHORTS = 20, 10


def default_sampling(
    table: CohortTable, ages: Span | None = None, cohorts: Span | None = None, likelihood: str = "gamma"
) -> dict[str, Any]:
    """The arguments of `sample_cohorts` that the page starts from, given any `ages` or `cohorts` chosen.

    The `exact` likelihood takes every age and cohort in old age. The others follow the paper, as far as the
    data allows.

    >>> from core.data import load
    >>> from core.frailty import follow_cohorts
    >>> default_sampling(follow_cohorts(load("denmark").data))
    {'cohorts': (1910, 1920), 'ages': (65, 89), 'cohort_step': 5, 'age_step': 5}
    """
    if likelihood == "exact":
        ages = ages or _exact_ages(table)
        cohorts = cohorts or _exact_cohorts(table, ages)
        return {"cohorts": cohorts, "ages": ages, "cohort_step": 1, "age_step": 1}
    ages = ages or _paper_ages(table)
    cohorts = cohorts or _paper_cohorts(table, ages)
    # The paper's step is dropped where it would leave one cohort of several, or fewer than four ages.
    cohort_step = PAPER_STEP if cohorts[1] - cohorts[0] >= PAPER_STEP else 1
    age_step = PAPER_STEP if ages[1] - ages[0] > 2 * PAPER_STEP else 1
    return {"cohorts": cohorts, "ages": ages, "cohort_step": cohort_step, "age_step": age_step}


def _exact_ages(table: CohortTable) -> Span:
    (low, high), suspect = table.age_range, table.suspect_age
    last = min(max(_EXACT_LAST_AGE, low + _USUAL_AGES - 1), high)
    # A short series follows a cohort for fewer ages, and then the oldest tell the most.
    years = table.period.times.size - _FEWEST_COHORTS // 2 if table.period else _EXACT_AGES
    first = last + 1 - min(_EXACT_AGES, max(years, _FEWEST_AGES))
    return max(low, 5 * round(first / 5)), min(last, suspect - 1) if suspect else last


def _exact_cohorts(table: CohortTable, ages: Span) -> Span:
    reach = table.followed(*ages)
    born = table.born[reach >= min(2, reach.max())]
    passed = born[born <= table.latest_born(ages[1])]
    born = passed[-_EXACT_COHORTS:] if passed.size >= _FEWEST_COHORTS else born[:_FEWEST_COHORTS]
    return int(born[0]), int(born[-1])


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
