"""The imagined study behind “Could I detect it?”: its population, its size, and its simulation."""

from typing import Any

from core.deceleration import SCENARIOS, simulate_study
from core.errors import InputError
from core.laws import GammaGompertz
from dashboard.pages.deceleration.extent import METHOD
from dashboard.pages.deceleration.fits import fitted
from dashboard.pages.deceleration.settings import AGES, COHORTS, FOLLOW, ORIGIN, YEARS
from dashboard.viewmodel import SEED, Choice, Context, Job, Number, Option, Override, Progress

_TAB = ("detect",)
LIVES = 100, 100_000_000
_PAPER_AGE, _PAPER_LIVES = 90, 20_000
EXAMPLES = {"S1": "A marked slowdown", "S2": "A slight slowdown", "S3": "No slowdown"}


def _no_fit(ctx: Context) -> str | None:
    try:
        return "the fit to this data is implausible" if fitted(ctx).implausible else None
    except InputError:
        return "this data gives no fit"


def _scenarios(ctx: Context) -> list[Option]:
    return [
        Option("fit", "As fitted to this data", ctx.given(_no_fit)),
        *(Option(name, f"{words} ({name})") for name, words in EXAMPLES.items()),
    ]


def _scenario(ctx: Context) -> GammaGompertz:
    return fitted(ctx).gamma_gompertz.law if ctx[SCENARIO] == "fit" else SCENARIOS[ctx[SCENARIO]]


def _opening_lives(ctx: Context) -> int:
    return min(max(round(fitted(ctx).deaths), LIVES[0]), LIVES[1]) if ctx[SCENARIO] == "fit" else _PAPER_LIVES


def _starting_ages(ctx: Context) -> tuple[int, int]:
    if ctx[SCENARIO] != "fit":
        return 60, 105
    sample = fitted(ctx).sample
    return max(round(sample.start) - 25, 0), max(
        min(round(sample.end) - 3, round(sample.start) + 20), round(sample.start)
    )


SCENARIO = Choice(
    "scenario",
    "Suppose the truth is",
    "This data, or a published example.",
    lambda ctx: "S1" if ctx.given(_no_fit) else "fit",
    options=_scenarios,
    tabs=_TAB,
)
N = Number(
    "n",
    "Lives in the study",
    "Each is followed until death.",
    _opening_lives,
    bounds=LIVES,
    log=True,
    tabs=_TAB,
)
FROM_AGE = Number(
    "from_age",
    "Followed from age",
    "An earlier start shows more of the bend.",
    lambda ctx: round(fitted(ctx).sample.start) if ctx[SCENARIO] == "fit" else _PAPER_AGE,
    bounds=_starting_ages,
    tabs=_TAB,
)
TRUE_SIGMA2 = Override(
    "true_sigma2",
    "True spread of frailty",
    "The larger it is, the stronger the bend.",
    bounds=(0, 1),
    step=0.0025,
    estimate=lambda ctx: float(_scenario(ctx).sigma2),
    resting="scenario",
    tabs=_TAB,
)
TRUE_A = Override(
    "true_a",
    "True level (a)",
    "The death rate at the age origin.",
    bounds=(1e-6, 0.2),
    log=True,
    estimate=lambda ctx: float(_scenario(ctx).a),
    resting="scenario",
    place="more",
    tabs=_TAB,
)
TRUE_B = Override(
    "true_b",
    "True rate of ageing (b)",
    "How fast each person's risk rises.",
    bounds=(0.02, 0.3),
    step=0.001,
    estimate=lambda ctx: float(_scenario(ctx).b),
    resting="scenario",
    place="more",
    tabs=_TAB,
)
LEVEL = Number(
    "level",
    "Significance level",
    "The test's false-alarm rate in the study.",
    5,
    bounds=(0.1, 30),
    step=0.1,
    unit="%",
    place="more",
    tabs=_TAB,
)
WANTED = Number(
    "power",
    "Chance of detection wanted",
    "Sets the number of lives needed.",
    80,
    bounds=(50, 99),
    unit="%",
    place="more",
    tabs=_TAB,
)
SAMPLES = Number(
    "samples",
    "Simulated studies",
    "More are slower, but more exact.",
    1000,
    bounds=(50, 5000),
    step=50,
    place="more",
    tabs=_TAB,
)
SETTINGS = (SCENARIO, N, FROM_AGE, TRUE_SIGMA2, TRUE_A, TRUE_B, LEVEL, WANTED, SAMPLES, SEED)


def truth(ctx: Context) -> GammaGompertz:
    law = _scenario(ctx)
    pairs = (ctx[TRUE_A], law.a), (ctx[TRUE_B], law.b), (ctx[TRUE_SIGMA2], law.sigma2)
    a, b, sigma2 = (resting if moved is None else moved for moved, resting in pairs)
    if law.parameters.get("c"):
        ctx.note("The imagined study has no Makeham term, and no scatter beyond chance.")
    return GammaGompertz(a, b, sigma2, law.origin)


def simulation_options(ctx: Context) -> dict[str, Any]:
    return {"samples": int(ctx[SAMPLES]), "level": ctx[LEVEL] / 100, "seed": int(ctx[SEED])}


def _simulate(ctx: Context, progress: Progress) -> dict[str, Any]:
    study = simulate_study(
        truth(ctx), round(ctx[N]), ctx[FROM_AGE], **simulation_options(ctx), progress=progress
    )
    errors = {name: study.standard_error(name) for name in study.shares}
    return {"shares": study.shares, "errors": errors, "fitted": len(study.sigma2), "notes": study.notes}


JOB = Job(
    "simulation",
    lambda ctx: f"Simulate {ctx[SAMPLES]:,} such studies",
    _simulate,
    (
        METHOD,
        AGES,
        YEARS,
        COHORTS,
        FOLLOW,
        ORIGIN,
        *(setting for setting in SETTINGS if setting is not WANTED),
    ),
)
