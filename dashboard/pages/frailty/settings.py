"""The settings that decide the fit."""

from typing import Any

from core.data import Rates
from core.frailty import default_sampling
from dashboard.pages.frailty import ranges
from dashboard.pages.frailty.ranges import ON_DATA
from dashboard.viewmodel import Choice, Context, Number, Span

SHAPES = {"gamma": "Gamma", "inverse-gaussian": "Inverse Gaussian"}

LIKELIHOOD = Choice(
    "likelihood",
    "Method",
    "Only the exact one allows for extra scatter.",
    "gamma",
    place="more",
    tabs=ON_DATA,
    options={
        "exact": "Exact (recommended)",
        "gamma": "The paper's likelihood",
        "poisson": "The paper's, by Poisson",
    },
)


def exact(ctx: Context) -> bool:
    return ctx[LIKELIHOOD] == "exact"


def gamma_only(ctx: Context) -> str | None:
    return None if ctx[SHAPE] == "gamma" else "This adjustment holds for the gamma shape only."


def _defaults(
    ctx: Context, ages: tuple[int, int] | None = None, cohorts: tuple[int, int] | None = None
) -> dict[str, Any]:
    return default_sampling(ctx.given(ranges.table), ages, cohorts, ctx[LIKELIHOOD])


SHAPE = Choice(
    "shape",
    "Assumed shape of frailty",
    "See how much of the answer is this choice.",
    "gamma",
    place="more",
    tabs=ON_DATA,
    applies=exact,
    options=SHAPES,
)
AGES = Span(
    "ages",
    "Ages fitted",
    "The model is fitted to these ages.",
    lambda ctx: _defaults(ctx)["ages"],
    tabs=ON_DATA,
    bounds=ranges.age_bounds,
    gap=2,
)
COHORTS = Span(
    "cohorts",
    "Years of birth",
    "Each cohort is followed as it ages.",
    lambda ctx: _defaults(ctx, ctx[AGES])["cohorts"],
    tabs=ON_DATA,
    bounds=ranges.cohort_bounds,
)
MODEL = Choice(
    "model",
    "How one person's risk changes",
    "Each model adds to the one before.",
    "I",
    tabs=ON_DATA,
    applies=lambda ctx: not exact(ctx),
    options={
        "I": "I: steady rise with age",
        "II": "II: any pattern by age",
        "III": "III: progress varies by age",
        "IV": "IV: ageing varies by cohort",
    },
)
COHORT_SIZE = Number(
    "cohort_size",
    "People in each cohort",
    "Rates only: intervals depend on this.",
    100_000,
    tabs=ON_DATA,
    applies=lambda ctx: isinstance(ctx.data, Rates),
    bounds=(1_000, 100_000_000),
    typed=True,
)


def _steps(ctx: Context) -> dict[str, Any]:
    return _defaults(ctx, ctx[AGES], ctx[COHORTS])


COHORT_STEP = Number(
    "cohort_step",
    "Step between cohorts",
    "5 takes every fifth year of birth.",
    lambda ctx: ctx.given(_steps)["cohort_step"],
    place="more",
    tabs=ON_DATA,
    bounds=(1, 20),
    unit=" years",
)
AGE_STEP = Number(
    "age_step",
    "Step between ages",
    "The last age is always kept.",
    lambda ctx: ctx.given(_steps)["age_step"],
    place="more",
    tabs=ON_DATA,
    bounds=(1, 10),
    unit=" years",
)
