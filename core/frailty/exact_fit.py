"""Fits the exact likelihood, and decides whether its spread of frailty is an estimate or an assumption."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.linalg import block_diag

from core.arrays import Array
from core.errors import FitError, InputError
from core.estimation import Minimum, Profile
from core.frailty.exact import SHARED, ExactLikelihood
from core.frailty.likelihood import LEAST_DEATHS
from core.frailty.result import FrailtyFit
from core.frailty.sample import CohortSample
from core.frailty.shapes import SHAPES
from core.wording import count, number, percent

#: One more than the parameters that shape a cohort's curve.
_LEAST_AGES = 5
#: Rates that stray from the model by more than this share are not described by it.
_MOST_SCATTER = 0.05
#: The level of the two tests of fit. It is strict, since no model fits a million deaths exactly.
_REJECTED = 0.001
#: The greatest spread that is ever assumed. Above it the commonest frailty would be 0.
_MOST_ASSUMED = 1.0


@dataclass(frozen=True)
class _Estimate:
    likelihood: ExactLikelihood
    best: Minimum
    allowed: Profile
    covariance: Array
    doubt: str
    range_holds: bool


def fit_exact(sample: CohortSample, shape: str, k: float | None) -> FrailtyFit:
    """Where the data cannot tell and no `k` is given, the middle of the range that it allows is assumed."""
    if shape not in SHAPES:
        raise InputError(f"There is no shape “{shape}”. Choose from: {', '.join(SHAPES)}.")
    if k is not None and not k >= 1 / SHARED["variance"][1]:
        raise InputError(f"k must be at least {1 / SHARED['variance'][1]:g}. Choose a higher value.")
    found = _estimate(sample, shape)
    problem, best, allowed = found.likelihood, found.best, found.allowed
    sample, notes = problem.sample, list(sample.notes)
    if found.doubt and k is None:
        highest = max(min(allowed.high or np.inf, _MOST_ASSUMED), allowed.low)
        middle = float(f"{(allowed.low + highest) / 2:.2g}")
        k = 1 / middle
        notes.insert(0, f"The spread of frailty is assumed to be {number(middle)}, because {found.doubt}.")
    if k is not None:
        best = problem.maximum(best.at, 1 / k)
    if problem.scatter:
        notes.append(
            f"Beyond chance, the death rates scatter about the model by {percent(problem.scatter**0.5)}. "
            "The range allows for that, but not for a wrong model: other ages may give another answer."
        )
    if len(problem.levels) < sample.born.size:
        notes.append(
            "With so few deaths, the level of mortality is taken to change smoothly between cohorts."
        )
    if sample.cohort_size:
        notes.append(f"Each cohort is taken to start with {count(sample.cohort_size)} people.")
    names = [*(f"level_{year}" for year in sample.born), *SHARED][:-1]
    individual, population = np.full((2, *sample.hazard.shape), np.nan)
    individual[problem.cells], population[problem.cells] = (
        problem.rates(np.append(best.at[:-1], 0.0)),
        problem.rates(best.at),
    )
    named = block_diag(problem.levels.T, np.eye(len(SHARED)))
    errors = np.sqrt((named @ found.covariance @ named.T).diagonal().clip(min=0))
    free = (errors > 0) & (named @ best.limited == 0) & (k is None)
    return FrailtyFit(
        sample=sample,
        model="I",
        likelihood="exact",
        k=k or 1 / float(best.at[-1]),
        k_se=None if k else float(errors[-1] / best.at[-1] ** 2),
        evidence="assumed" if k else "clear",
        coefficients=dict(
            sorted(
                zip(names, (named @ best.at)[:-1].tolist(), strict=True),
                key=lambda pair: pair[0] not in SHARED,
            )
        ),
        standard_errors={name: float(errors[i]) if free[i] else None for i, name in enumerate(names)},
        constraints=(),
        individual=individual,
        population=population,
        log_likelihood=-best.value,
        chi_square=replace(problem, scatter=0.0).deviance(problem.expected(best.at)),
        df=problem.df + (k is not None),
        notes=tuple(notes),
        shape=shape,
        allowed=allowed,
        scatter=problem.scatter**0.5,
        doubt=found.doubt,
        range_holds=found.range_holds,
    )


@lru_cache(maxsize=8)
def _estimate(sample: CohortSample, shape: str) -> _Estimate:
    """Remembered, since every assumed spread is shown beside the same range."""
    sample = _from_first_fitted_age(sample)
    cells = (sample.exposure > 0) & sample.fitted[:, None]
    problem = ExactLikelihood(sample, cells, shape)
    ages = int((cells & (sample.deaths > 0)).any(axis=1).sum())
    if ages < _LEAST_AGES or problem.deaths.sum() < LEAST_DEATHS or problem.df < 1:
        raise FitError(
            f"This fit needs cohorts followed through {_LEAST_AGES} or more ages with deaths, and "
            f"{LEAST_DEATHS} deaths in all. Here there are {count(problem.deaths.sum(), 'death')} at "
            f"{count(ages, 'age')}. Choose more ages or more years of birth."
        )
    best = problem.maximum()
    for _ in range(2):  # the scatter hardly moves after the second round
        problem = problem.with_scatter(best.at)
        best = problem.maximum(best.at)
    allowed = problem.profile(best)
    covariance = problem.covariance(best.at)[0] * problem.design_effect(best)
    flaw = _flaw(problem, best)
    return _Estimate(problem, best, allowed, covariance, flaw or _open_end(allowed), not flaw)


def _flaw(problem: ExactLikelihood, best: Minimum) -> str:
    if problem.sample.cohort_size:
        return "the data has no counts of deaths, and published rates are often smoothed at these ages"
    if min(problem.scatter_p(best.at, _MOST_SCATTER**2), problem.age_pattern_p(best.at)) < _REJECTED:
        return "the death rates do not follow the model closely enough"
    return ""


def _open_end(allowed: Profile) -> str:
    if allowed.low == 0:
        return "the death rates would look much the same if everybody were alike"
    return "the death rates set no upper limit to it" if allowed.high is None else ""


def _from_first_fitted_age(sample: CohortSample) -> CohortSample:
    """The model says nothing of younger ages, so frailty 1 is the mean at the first that is fitted."""
    first = int(sample.fitted.argmax())
    names = ("ages", "widths", "hazard", "deaths", "exposure", "fitted")
    rows = {name: getattr(sample, name)[first:] for name in names}
    return replace(sample, cumulative=sample.cumulative[first:] - sample.cumulative[first], **rows)
