"""The forecast's fits against pystmomo's and statsmodels', and how they grow with the years and the paths."""

import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.measure import Row, seconds, tenfold
from core.data import Counts
from core.forecast import MODELS, Surface, annuity, bootstrap, fit, forecast, life_expectancy
from validation.check import Real

_PEER = "pystmomo"


def rows(real: Real) -> Iterator[Row]:
    if real:
        counts = real("hmd_uk")
        assert isinstance(counts, Counts)
        surface, data = Surface.of(counts.select("male", ages=(0, 100), years=(1961, 2011))), "UK men"
    else:
        surface, data = simulated(51), "Simulated data"
    peer = seconds(partial(_peer_fit, "lc", surface))
    yield Row(
        "Poisson Lee-Carter, 101 ages by 51 years",
        seconds(partial(fit, surface), 21),
        _PEER,
        peer,
        1 / 25,
        remark=data,
    )

    old = surface.within(ages=(55, 89))
    for model in ("apc", "m7"):  # pystmomo's fits of these end far from the maximum
        ours, glm = partial(fit, old, model, clip_cohorts=0), _glm(model, old)
        remark = f"Deviance {ours().deviance:,.1f}; the peer's {glm().deviance:,.1f}"
        work = f"{MODELS[model].name}, 35 by 51"
        yield Row(work, seconds(ours), "statsmodels", seconds(glm), 1 / 5, remark=remark)
    for model in ("cbd", "rh"):
        ours = partial(fit, old, model, clip_cohorts=0)
        start = time.perf_counter()
        theirs = _peer_fit(model, old)
        taken = time.perf_counter() - start
        if taken < 1:
            taken = seconds(partial(_peer_fit, model, old), 3, warm=False)
        remark = f"Deviance {ours().deviance:,.0f}; the peer, by its own definitions, {theirs.deviance:,.0f}"
        remark += "" if theirs.converged else ", unconverged"
        yield Row(f"{MODELS[model].name}, 35 by 51", seconds(ours), _PEER, taken, 1 / 5, remark=remark)

    fitted = fit(surface)
    refits = seconds(partial(bootstrap, fitted, 1000), 3, warm=False)
    yield Row("1,000 bootstrap refits of that Lee-Carter", refits, f"one {_PEER} fit", peer, 20)

    usual, longer = simulated(51), simulated(510)
    yield from tenfold("years of a Lee-Carter fit", partial(fit, usual), partial(fit, longer))
    future = forecast(fit(old, "m7"))
    for what, work in (
        ("paths of an M7 fan", partial(life_expectancy, future)),
        ("paths of an annuity", partial(annuity, future, 65, 0.03, years=[2012])),
    ):
        yield from tenfold(what, partial(work, paths=1000), partial(work, paths=10_000))


def simulated(years: int) -> Surface:
    """Ages 0 to 100 of a large population, with a wandering index and a cohort effect."""
    rng = np.random.default_rng(1)
    ages, times = np.arange(101.0), np.arange(2012 - years, 2012)
    level = np.log(0.0004 + 0.01 * np.exp(-2 * ages) + 3e-5 * np.exp(0.098 * ages))
    k = rng.normal(-51 / years, 1.2 * np.sqrt(51 / years), years).cumsum()
    k += 8 * np.sin(np.linspace(0, np.pi, years))
    cohort = 0.05 * np.sin((times - ages[:, None]) / 7)
    rates = np.exp(
        level[:, None] + np.outer(0.004 + 0.02 * np.exp(-(((ages - 60) / 20) ** 2)), k - k.mean()) + cohort
    )
    exposure = np.outer(400_000 * np.exp(-np.exp(level).cumsum()), np.ones(years))
    deaths = rng.poisson(exposure * rates).astype(float)
    return Surface(ages, np.ones(101), times, np.ones(years), deaths / exposure, deaths, exposure)


def _peer_fit(model: str, surface: Surface) -> Any:
    import pystmomo  # only the benchmarks install it

    assert surface.deaths is not None and surface.exposure is not None
    exposure = surface.exposure + (surface.deaths / 2 if model in ("cbd", "m7") else 0)
    with warnings.catch_warnings(action="ignore"):
        return getattr(pystmomo, model)().fit(
            surface.deaths, exposure, ages=surface.ages.astype(int), years=surface.years
        )


def _glm(model: str, surface: Surface) -> Callable[[], Any]:
    """The fit of APC or M7 as a generalised linear model. Its design, of full rank, is built beforehand."""
    import statsmodels.api as sm  # only the benchmarks install it

    assert surface.deaths is not None and surface.exposure is not None
    deaths, exposure = surface.deaths.ravel(), surface.exposure.ravel()
    age, year = np.indices(surface.deaths.shape).reshape(2, -1)
    by_age, by_year, by_cohort = (
        np.equal.outer(index, np.unique(index)) for index in (age, year, year - age)
    )
    if model == "apc":
        design = np.hstack([by_age, by_year[:, 1:], by_cohort[:, 1:-1]]).astype(float)
        return sm.GLM(deaths, design, sm.families.Poisson(), exposure=exposure).fit
    x = (age - age.mean())[:, None]
    design = np.hstack([by_year, by_year * x, by_year * x**2, by_cohort[:, 2:-1]])
    return sm.GLM(np.column_stack([deaths, exposure - deaths / 2]), design, sm.families.Binomial()).fit
