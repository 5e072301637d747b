"""Picks the ages and lives from which old-age mortality can be estimated."""

from dataclasses import replace

import numpy as np

from core.data import Counts, Data, Span, recent_years
from core.data.tidy import remembered
from core.errors import FitError
from core.laws import Observed, one_population
from core.laws.counting import LEAST_AT_RISK, LEAST_DEATHS
from core.wording import span

#: The age from which Martinelle (1987) fits. Data that ends before it says too little about the oldest old.
OLD_AGE = 85
#: Below this age deaths no longer come mainly from ageing.
_YOUNGEST = 50
#: Twice as many age groups as the formula has parameters.
_LEAST_AGES = 4
#: A study of up to this many years is pooled whole, unless its recent ones have this many deaths in old age.
_SHORT_STUDY, _AMPLE_DEATHS = 20, 5000
#: In standard errors of the slope of the log rate.
_CLEAR_FALL = 3


def age_limits(data: Data) -> tuple[int, int]:
    """The lowest and the highest age of `data` that can sensibly be fitted.

    >>> from core.data import load
    >>> age_limits(load("denmark").data)
    (50, 99)
    """
    ages = one_population(data).ages
    return int(min(max(ages[0], _YOUNGEST), ages[-1])), int(ages[-1])


@remembered
def default_ages(data: Data) -> tuple[int, int]:
    """From 85 as in the paper, or from lower where one population's `data` has too few age groups there.

    >>> from core.data import load
    >>> default_ages(load("denmark").data.select("male"))
    (85, 99)
    """
    counts = one_population(data)
    low, high = age_limits(counts)
    ages = Observed.from_counts(counts).without_stray_start().ages
    if not ages.size:
        return low, high
    first = max(min(OLD_AGE, ages[-_LEAST_AGES - 1 :][0]), ages[0])
    return int(np.clip(np.ceil(first), low, high)), high


def default_years(data: Data) -> tuple[int, int] | None:
    """For the paper's method: `recent_years`, pandemic or not; or all the years of a short, small study.

    >>> from core.data import load
    >>> default_years(load("denmark").data.select("male"))
    (2003, 2012)
    """
    counts = one_population(data)
    if not (recent := recent_years(counts, avoid_pandemic=False)):
        return None
    first, last = map(int, counts.times[[0, -1]])
    old = counts.within(years=recent.years).table.query(f"age >= {OLD_AGE}")
    return (
        (first, last) if last - first < _SHORT_STUDY and old["deaths"].sum() < _AMPLE_DEATHS else recent.years
    )


def years_note(counts: Counts, years: Span | None) -> tuple[str, ...]:
    return (f"The {counts.time}s used are {span(*years)}.",) if years else ()


def to_fit(data: Data | Observed) -> Observed:
    """Observed rates as they are, and any other data at its default ages and years, which a note names."""
    if isinstance(data, Observed):
        return data
    counts = one_population(data)
    ages, years = default_ages(counts), default_years(counts)
    seen = oldest_ages(counts, ages, years)
    chosen = f"The ages fitted are {span(seen.ages[0], seen.end - 1)}.", *years_note(counts, years)
    return replace(seen, notes=chosen + seen.notes)


def oldest_ages(
    data: Data | Observed,
    ages: Span = (OLD_AGE, 130),
    years: Span | None = None,
    least_at_risk: float = LEAST_AT_RISK,
) -> Observed:
    """One population of `data` at these `ages`, summed over these `years`, or over all of them.

    Ages that fewer than `least_at_risk` lives reached are left out.

    >>> from core.data import load
    >>> men = load("oldest-old").data.select("male", {"country": "France", "period": "1920-1929"})
    >>> oldest_ages(men).ages[[0, -1]].tolist()
    [85.0, 102.0]
    """
    if isinstance(data, Observed):
        seen = data.keeping((data.middles >= ages[0]) & (data.ages <= ages[1]))
    else:
        counts = one_population(data)
        seen = Observed.from_counts(counts.within(ages, years))
        seen = replace(seen, notes=(*counts.notes, *seen.notes))
    seen = seen.without_stray_start()
    seen = seen.keeping(seen.at_risk >= least_at_risk, f"fewer than {least_at_risk:g} lives at risk")
    groups, deaths = np.count_nonzero(seen.deaths), seen.deaths.sum()
    if groups < _LEAST_AGES or deaths < LEAST_DEATHS:
        raise FitError(
            f"Too little to fit a curve to: it takes {LEAST_DEATHS} deaths over {_LEAST_AGES} ages with "
            f"enough lives at risk, and here there are {deaths:,.0f} over {groups}. Choose more ages or "
            "more years."
        )
    if seen.end < OLD_AGE:
        raise FitError(
            f"The usable ages end at {seen.end:g}, which says too little about the oldest old. "
            f"Choose ages that reach {OLD_AGE} or more."
        )
    return seen


def require_rising(seen: Observed) -> None:
    """Refuse death rates that clearly fall with age: no law describes them, and they point to a fault."""
    known = np.isfinite(seen.hazards) & (seen.deaths > 0)
    if known.sum() < _LEAST_AGES:
        return
    points = seen.middles[known], np.log(seen.hazards[known])
    (slope, _), spread = np.polyfit(*points, 1, w=np.sqrt(seen.deaths[known]), cov=True)
    if slope < -_CLEAR_FALL * np.sqrt(spread[0, 0]):
        raise FitError(
            f"Death rates fall with age from {seen.ages[0]:g} to {seen.end:g} in this data, so no curve of "
            "old age describes them. Deaths are probably missing, or ages overstated. Check the data, or "
            "choose younger ages."
        )
