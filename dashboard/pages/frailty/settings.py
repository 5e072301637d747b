"""The settings that decide the fit."""

from typing import Any

from core.data import Rates
from core.frailty import default_sampling
from dashboard.pages.frailty import ranges
from dashboard.pages.frailty.ranges import ON_DATA
from dashboard.viewmodel import Choice, Context, Number, Span

AGES = Span(
    "ages",
    "Ages fitted",
    "The model is fitted to these ages.",
    lambda ctx: default_sampling(ctx.given(ranges.table))["ages"],
    tabs=ON_DATA,
    bounds=ranges.age_bounds,
    gap=2,
)
COHORTS = Span(
    "cohorts",
    "Years of birth",
    "Each cohort is followed as it ages.",
    lambda ctx: default_sampling(ctx.given(ranges.table), ctx[AGES])["cohorts"],
    tabs=ON_DATA,
    bounds=ranges.cohort_bounds,
)
MODEL = Choice(
    "model",
    "How one person's risk changes",
    "Each model adds to the one before.",
    "I",
    tabs=ON_DATA,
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
LIKELIHOOD = Choice(
    "likelihood",
    "Likelihood",
    "The paper's also reads k from the scatter.",
    "gamma",
    place="more",
    tabs=ON_DATA,
    options={"gamma": "The paper's (gamma)", "poisson": "Poisson"},
)


def _steps(ctx: Context) -> dict[str, Any]:
    return default_sampling(ctx.given(ranges.table), ctx[AGES], ctx[COHORTS])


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
