"""Cached calls into core, and the settings whose range or resting value comes from the fit."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from core.data import Counts, Lifespans, Rates
from core.errors import FitError
from core.frailty import (
    CohortSample,
    FrailtyFit,
    NestedModels,
    Profile,
    compare_models,
    fit_frailty,
    follow_cohorts,
    profile_k,
    sample_cohorts,
)
from dashboard.pages.frailty.drawing import SPREAD, SPREAD_HELP
from dashboard.pages.frailty.ranges import ON_DATA, followed, years
from dashboard.pages.frailty.settings import (
    AGE_STEP,
    AGES,
    COHORT_SIZE,
    COHORT_STEP,
    COHORTS,
    LIKELIHOOD,
    MODEL,
    SHAPE,
    SHAPES,
    exact,
)
from dashboard.viewmodel import Choice, Code, Context, Number, Override, Script, Selection, cached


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

    def write_table(self, script: Script, selection: Selection, prefix: str = "") -> Code:
        """The data within its years, in Python. The names of new variables start with `prefix`."""
        data = script.load(selection.dataset, selection.sex, selection.groups, f"{prefix}data")
        return script.call(f"{prefix}table", follow_cohorts, data, years=self.years) if self.years else data

    def write(self, script: Script, table: Code, variable: str) -> Code:
        """`sample_of` in Python."""
        options = {name: value for name, value in vars(self).items() if name not in ("data", "years")}
        return script.call(variable, sample_cohorts, table, **options)


def sample_key(ctx: Context) -> SampleKey:
    assert isinstance(ctx.data, Counts | Rates | Lifespans)
    steps = int(ctx[COHORT_STEP]), int(ctx[AGE_STEP])
    from_age = ctx[AGES][0] if exact(ctx) else None
    return SampleKey(ctx.data, years(ctx), ctx[COHORTS], ctx[AGES], *steps, ctx[COHORT_SIZE], from_age)


@cached
def sample_of(key: SampleKey) -> CohortSample:
    table = followed(key.data, key.years)
    return sample_cohorts(
        table, key.cohorts, key.ages, key.cohort_step, key.age_step, key.cohort_size, key.from_age
    )


@cached
def fit_of(key: SampleKey, model: str, likelihood: str, k: float | None, shape: str) -> FrailtyFit:
    return fit_frailty(sample_of(key), model, likelihood, k, shape)


@cached
def nested_of(key: SampleKey, likelihood: str, k: float | None) -> NestedModels:
    return compare_models(sample_of(key), likelihood, k)


@cached
def profile_of(key: SampleKey, model: str, likelihood: str, shape: str) -> Profile:
    return profile_k(sample_of(key), model, likelihood, shape)


def sample(ctx: Context) -> CohortSample:
    return sample_of(ctx.given(sample_key))


def estimate(ctx: Context) -> FrailtyFit:
    return fit_of(ctx.given(sample_key), ctx[MODEL], ctx[LIKELIHOOD], None, ctx[SHAPE])


def fit(ctx: Context) -> FrailtyFit:
    """At the spread that core arrives at, or at the reader's own."""
    return fit_of(ctx.given(sample_key), ctx[MODEL], ctx[LIKELIHOOD], chosen_k(ctx), ctx[SHAPE])


def nested(ctx: Context) -> NestedModels:
    return nested_of(ctx.given(sample_key), ctx[LIKELIHOOD], chosen_k(ctx))


def by_shape(ctx: Context) -> dict[str, FrailtyFit]:
    """The exact fit under each shape that can be fitted."""
    found = {}
    for shape in SHAPES:
        with suppress(FitError):
            found[shape] = fit_of(ctx.given(sample_key), "I", "exact", None, shape)
    return found


def paper_k(name: str, slider: str, tabs: tuple[str, ...]) -> Override:
    """The paper's k, which shows only in a link that sets it, until the `slider` for the spread is moved."""
    return Override(
        name,
        "The paper's k",
        "One over the spread of frailty.",
        tabs=tabs,
        applies=lambda ctx: name in ctx.link.query and slider not in ctx.link.query,
        bounds=(0.25, 100.0),
        log=True,
        estimate=lambda ctx: np.inf,
        resting="starting value",
    )


K = paper_k("k", "variance", ON_DATA)
VARIANCE = Override(
    "variance",
    SPREAD,
    SPREAD_HELP,
    tabs=ON_DATA,
    # The paper's likelihood has no value where everybody is alike.
    bounds=lambda ctx: (0.01 if ctx[LIKELIHOOD] == "gamma" else 0.0, 1.0 if exact(ctx) else 2.0),
    step=0.01,
    estimate=lambda ctx: round(ctx.given(fit).variance, 2),
    resting="starting value",
)


def chosen_k(ctx: Context) -> float | None:
    variance = ctx[VARIANCE]
    return ctx[K] if variance is None else 1 / variance if variance else np.inf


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
    usual = 90 if exact(ctx) else 80
    return usual if first + 5 <= usual <= last else (first + 3 * last) // 4


AGE = Number(
    "age",
    "Age reached",
    "Watch the frail drop out as age rises.",
    _default_age,
    tabs=("selection", "dying"),
    bounds=_ages_followed,
    picks=True,
)
