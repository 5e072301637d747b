"""The settings that decide the fit."""

from core.data import Rates
from dashboard.pages.frailty import ranges
from dashboard.pages.frailty.ranges import ON_DATA
from dashboard.viewmodel import Choice, Context, Number, Span

AGES = Span(
    "ages",
    "Ages fitted",
    "The model is fitted to these ages.",
    ranges.default_ages,
    tabs=ON_DATA,
    bounds=ranges.age_bounds,
    gap=2,
)
COHORTS = Span(
    "cohorts",
    "Years of birth",
    "Each cohort is followed as it ages.",
    lambda ctx: ranges.default_cohorts(ctx.given(ranges.table), ctx[AGES]),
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


def _default_cohort_step(ctx: Context) -> int:
    """The paper's five years, unless that would leave one cohort of several."""
    return 5 if ctx[COHORTS][1] - ctx[COHORTS][0] >= 5 else 1


def _default_age_step(ctx: Context) -> int:
    """The paper's five years, unless that would leave fewer than four ages."""
    return 5 if ctx[AGES][1] - ctx[AGES][0] > 10 else 1


COHORT_STEP = Number(
    "cohort_step",
    "Step between cohorts",
    "5 takes every fifth year of birth.",
    _default_cohort_step,
    place="more",
    tabs=ON_DATA,
    bounds=(1, 20),
    unit=" years",
)
AGE_STEP = Number(
    "age_step",
    "Step between ages",
    "The last age is always kept.",
    _default_age_step,
    place="more",
    tabs=ON_DATA,
    bounds=(1, 10),
    unit=" years",
)
