"""Cached calls into core, and the settings that rest on an estimate."""

import math
from dataclasses import dataclass
from typing import Any

from core.data import Counts, Data
from core.errors import FitError
from core.laws import Observed
from core.old_age import (
    BestCurve,
    PerksFit,
    Ranking,
    Ridge,
    best_curve,
    fit_generalized_perks,
    oldest_ages,
    rank_laws,
    ridge,
)
from dashboard.pages.old_age.settings import AGES, ALPHA, AT_RISK, K, by_paper, counts, paper_method, years
from dashboard.viewmodel import Context, Override, cached


@dataclass(frozen=True)
class CacheKey:
    """What decides the observed rates that are fitted."""

    counts: Counts
    ages: tuple[int, int]
    years: tuple[int, int] | None
    at_risk: float

    @property
    def options(self) -> dict[str, Any]:
        """As the keywords of `oldest_ages` and `best_curve`."""
        return {"ages": self.ages, "years": self.years, "least_at_risk": self.at_risk}


def cache_key(ctx: Context) -> CacheKey:
    return CacheKey(ctx.given(counts), ctx[AGES], years(ctx), ctx[AT_RISK])


@cached
def observed_of(key: CacheKey) -> Observed:
    return oldest_ages(key.counts, **key.options)


@cached
def fit_of(key: CacheKey, alpha: float, k: float, method: str, c_over_m: float | None) -> PerksFit:
    return fit_generalized_perks(observed_of(key), alpha, k, method, c_over_m)


@cached
def ridge_of(key: CacheKey) -> Ridge:
    return ridge(observed_of(key))


@cached
def _ranking(key: CacheKey, max_age: float | None) -> Ranking:
    """At the paper's alpha and k. A slider then refits only the law that it bears on."""
    return (
        rank_laws(observed_of(key))
        if max_age is None
        else _ranking(key, None).refitted("wittstein", M=max_age)
    )


@cached
def _reranked(key: CacheKey, max_age: float | None, alpha: float, k: float) -> Ranking:
    return _ranking(key, max_age).refitted("generalized-perks", alpha=alpha, k=k)


@cached
def _best_curve(data: Data, key: CacheKey) -> BestCurve:
    return best_curve(data, **key.options)


@cached
def _weighted_ranking(data: Data, key: CacheKey, max_age: float | None) -> Ranking:
    return rank_laws(_best_curve(data, key).weighted, max_age=max_age)


def best(ctx: Context) -> BestCurve:
    assert isinstance(ctx.data, Data)
    return _best_curve(ctx.data, ctx.given(cache_key))


def _beside_best(ctx: Context, max_age: float | None) -> Ranking:
    assert isinstance(ctx.data, Data)
    return _weighted_ranking(ctx.data, ctx.given(cache_key), max_age)


def estimate(ctx: Context) -> PerksFit:
    return fit_of(ctx.given(cache_key), ctx[ALPHA], ctx[K], paper_method(ctx), None)


def fit(ctx: Context) -> PerksFit:
    """At the estimate of c/m, or at the reader's own."""
    return fit_of(ctx.given(cache_key), ctx[ALPHA], ctx[K], paper_method(ctx), ctx[FLOOR])


def ranking(ctx: Context) -> Ranking:
    if not by_paper(ctx):
        return _beside_best(ctx, ctx[MAX_AGE])
    return _reranked(ctx.given(cache_key), ctx[MAX_AGE], ctx[ALPHA], ctx[K])


def _fitted_max_age(ctx: Context) -> float:
    """Infinite, which its slider shows as none, where the search ends on a limit."""
    free = _ranking(ctx.given(cache_key), None) if by_paper(ctx) else _beside_best(ctx, None)
    if not (wittstein := free.fits.get("wittstein")):
        raise FitError(free.failures["wittstein"])
    return round(wittstein.law.parameters["M"], 1) if wittstein.standard_errors["M"] else math.inf


FLOOR = Override(
    "c_over_m",
    "Floor of frailty",
    "0 is Perks's plateau, 1 is Gompertz.",
    tabs=("curve", "test"),
    applies=by_paper,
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
