"""Cached calls into core, and the settings whose range or resting value comes from the fit."""

from dataclasses import dataclass

import numpy as np

from core.data import Counts, Lifespans, Rates
from core.frailty import (
    CohortSample,
    FrailtyFit,
    NestedModels,
    Profile,
    compare_models,
    fit_frailty,
    profile_k,
    sample_cohorts,
)
from dashboard.pages.frailty.ranges import ON_DATA, followed, years
from dashboard.pages.frailty.settings import (
    AGE_STEP,
    AGES,
    COHORT_SIZE,
    COHORT_STEP,
    COHORTS,
    LIKELIHOOD,
    MODEL,
)
from dashboard.viewmodel import Choice, Context, Number, Override, cached

K_BOUNDS = (0.25, 100.0)


@dataclass(frozen=True)
class SampleKey:
    """What decides a sample, as a cache key."""

    data: Counts | Rates | Lifespans
    years: tuple[int, int] | None
    cohorts: tuple[int, int]
    ages: tuple[int, int]
    cohort_step: int
    age_step: int
    cohort_size: float
    from_age: float | None = None


def sample_key(ctx: Context) -> SampleKey:
    assert isinstance(ctx.data, Counts | Rates | Lifespans)
    steps = int(ctx[COHORT_STEP]), int(ctx[AGE_STEP])
    return SampleKey(ctx.data, years(ctx), ctx[COHORTS], ctx[AGES], *steps, ctx[COHORT_SIZE])


@cached
def sample_of(key: SampleKey) -> CohortSample:
    table = followed(key.data, key.years)
    return sample_cohorts(
        table, key.cohorts, key.ages, key.cohort_step, key.age_step, key.cohort_size, key.from_age
    )


@cached
def fit_of(key: SampleKey, model: str, likelihood: str, k: float | None) -> FrailtyFit:
    return fit_frailty(sample_of(key), model, likelihood, k)


@cached
def nested_of(key: SampleKey, likelihood: str, k: float | None) -> NestedModels:
    return compare_models(sample_of(key), likelihood, k)


@cached
def profile_of(key: SampleKey, model: str, likelihood: str) -> Profile:
    return profile_k(sample_of(key), model, likelihood)


def sample(ctx: Context) -> CohortSample:
    return sample_of(ctx.given(sample_key))


def estimate(ctx: Context) -> FrailtyFit:
    return fit_of(ctx.given(sample_key), ctx[MODEL], ctx[LIKELIHOOD], None)


def fit(ctx: Context) -> FrailtyFit:
    """At the estimate of k, or at the reader's own."""
    return fit_of(ctx.given(sample_key), ctx[MODEL], ctx[LIKELIHOOD], ctx[K])


def nested(ctx: Context) -> NestedModels:
    return nested_of(ctx.given(sample_key), ctx[LIKELIHOOD], ctx[K])


K = Override(
    "k",
    "Spread of frailty (k)",
    "Low k: people differ widely. High: alike.",
    tabs=ON_DATA,
    bounds=K_BOUNDS,
    log=True,
    estimate=lambda ctx: ctx.given(estimate).k,
)


def _latest_complete(ctx: Context) -> str:
    chosen = ctx.given(sample)
    reach = np.isfinite(chosen.hazard).sum(axis=0)
    return str(chosen.born[reach == reach.max()][-1])


COHORT = Choice(
    "cohort",
    "Cohort shown",
    "The charts follow this year of birth.",
    _latest_complete,
    place="more",
    tabs=("selection", "dying", "fit", "compare"),
    options=lambda ctx: {str(year): f"Born in {year}" for year in ctx.given(sample).born},
)


def cohort(ctx: Context) -> int:
    return int(ctx[COHORT])


def _ages_followed(ctx: Context) -> tuple[int, int]:
    chosen = ctx.given(sample)
    known = np.isfinite(chosen.hazard[:, chosen.column(cohort(ctx))])
    return int(chosen.first_age), int((chosen.ages + chosen.widths)[known][-1])


def _default_age(ctx: Context) -> int:
    first, last = ctx.given(_ages_followed)
    return 80 if first + 5 <= 80 <= last else (first + 3 * last) // 4


AGE = Number(
    "age",
    "Age reached",
    "Watch the frail drop out as age rises.",
    _default_age,
    tabs=("selection", "dying"),
    bounds=_ages_followed,
    picks=True,
)
