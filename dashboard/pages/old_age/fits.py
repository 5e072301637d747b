"""Cached calls into core, and the settings that rest on an estimate."""

import math
from dataclasses import dataclass

from core.data import Counts
from core.errors import FitError
from core.laws import Law, LawFit, Observed
from core.old_age import PerksFit, fit_generalized_perks, oldest_ages, ridge
from core.old_age.ranking import LAWS, Ranking, held_in, try_law
from core.old_age.ridge import Ridge
from dashboard.pages.old_age.settings import AGES, ALPHA, AT_RISK, METHOD, K, counts, years
from dashboard.viewmodel import Context, Override, cached


@dataclass(frozen=True)
class Wanted:
    """What decides the fitted ages, as a cache key."""

    counts: Counts
    ages: tuple[int, int]
    years: tuple[int, int] | None
    at_risk: float


def wanted(ctx: Context) -> Wanted:
    return Wanted(ctx.given(counts), ctx[AGES], years(ctx), ctx[AT_RISK])


@cached
def observed_of(w: Wanted) -> Observed:
    return oldest_ages(w.counts, w.ages, w.years, w.at_risk)


@cached
def fit_of(w: Wanted, alpha: float, k: float, method: str, c_over_m: float | None) -> PerksFit:
    return fit_generalized_perks(observed_of(w), alpha, k, method, c_over_m)


@cached
def ridge_of(w: Wanted) -> Ridge:
    return ridge(observed_of(w))


@cached
def _law(w: Wanted, name: str, held: dict[str, float]) -> LawFit[Law] | str:
    return try_law(name, observed_of(w), **held)


def estimate(ctx: Context) -> PerksFit:
    return fit_of(ctx.given(wanted), ctx[ALPHA], ctx[K], ctx[METHOD], None)


def fit(ctx: Context) -> PerksFit:
    """At the estimate of c/m, or at the reader's own."""
    return fit_of(ctx.given(wanted), ctx[ALPHA], ctx[K], ctx[METHOD], ctx[FLOOR])


def ranking(ctx: Context) -> Ranking:
    held = ctx[ALPHA], ctx[K], ctx[MAX_AGE]
    return Ranking.of({name: _law(ctx.given(wanted), name, held_in(name, *held)) for name in LAWS})


def _fitted_max_age(ctx: Context) -> float:
    """Infinite, which its slider shows as none, where the search ends on a limit."""
    wittstein = _law(ctx.given(wanted), "wittstein", {})
    if isinstance(wittstein, str):
        raise FitError(wittstein)
    return round(wittstein.law.parameters["M"], 1) if wittstein.standard_errors["M"] else math.inf


FLOOR = Override(
    "c_over_m",
    "Floor of frailty (c/m)",
    "0 is Perks's plateau, 1 is Gompertz.",
    tabs=("curve", "test"),
    bounds=(0, 1),
    step=0.01,
    estimate=lambda ctx: float(ctx.given(estimate).law.c_over_m),
)
MAX_AGE = Override(
    "max_age",
    "Wittstein's highest age (M)",
    "Sweden's tables assumed 105 or 106.",
    tabs=("laws", "closing"),
    bounds=(100, 150),
    step=0.5,
    estimate=_fitted_max_age,
)
