"""Parameter uncertainty, by refitting the model to resampled data.

A model of counts is refitted to Poisson draws around the observed deaths (Brouhns, Denuit and Van Keilegom
2005). The SVD is refitted to its own fit plus residuals redrawn within each age (Lee and Carter, Appendix B).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from core.arrays import Array
from core.errors import FitError, InputError
from core.forecast.families import logged
from core.forecast.fans import Fan, period_expectancy, years_of
from core.forecast.fitting import Fit, estimate, require_fit, search_near
from core.forecast.projection import Forecast, forecast, walk_of
from core.forecast.surface import Surface
from core.forecast.terms import Terms
from core.result import Result

#: With more failures than this, those that converge no longer speak for the rest.
_MOST_FAILURES = 0.2
#: With the usual 500 refits this makes 5,000 paths.
_PATHS_PER_REFIT = 10

Progress = Callable[[float], None]


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(Result):
    original: Fit
    #: Those of the refits that converged.
    terms: tuple[Terms, ...]
    notes: tuple[str, ...]

    @property
    def summary(self) -> dict[str, Any]:
        return {"model": self.original.model.id, "refits": len(self.terms)}

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"drift": [walk_of(refit).drift[0] for refit in self.fits()]})

    def fits(self) -> Iterator[Fit]:
        """Each refit, set on the original data."""
        return (replace(self.original, terms=terms, deviance=None) for terms in self.terms)


def bootstrap(
    fitted: Fit, refits: int = 500, *, seed: int = 1, progress: Progress | None = None
) -> Bootstrap:
    """Refit the model `refits` times. `progress` is told the fraction done, and may raise to cancel.

    >>> from core.data import load
    >>> from core.forecast import fit
    >>> len(bootstrap(fit(load("denmark").data.select("male")), 20).terms)
    20
    """
    if refits < 2:
        raise InputError("A bootstrap needs at least 2 refits. Ask for more.")
    draw = _resampler(require_fit(fitted), np.random.default_rng(seed))
    search = search_near(fitted)
    found, failed = [], 0
    for done in range(refits):
        if progress:
            progress(done / refits)
        try:
            cells = replace(fitted.cells, surface=draw())
            found.append(estimate(fitted.model, cells, fitted.adjust, search)[0])
        except FitError:
            failed += 1
            if failed > _MOST_FAILURES * refits:
                raise FitError(
                    f"{failed} of the first {done + 1} refits did not converge: the data barely determines "
                    "this model. Group the ages, choose ages with more deaths, or try a simpler model."
                ) from None
    note = f"{failed} of {refits} refits did not converge and are left out, so the ranges may be too narrow."
    return Bootstrap(fitted, tuple(found), (note,) if failed else ())


def redrawn(residuals: Array, used: Array, rng: np.random.Generator) -> Callable[[], Array]:
    """A function that redraws each age's residuals, with replacement, from its `used` cells."""
    packed = np.take_along_axis(residuals, np.argsort(~used, axis=1, kind="stable"), axis=1).ravel()
    counts, starts = used.sum(axis=1)[:, None], np.arange(0, used.size, used.shape[1])[:, None]
    return lambda: packed[starts + (rng.random(used.shape) * counts).astype(int)]


def _resampler(fitted: Fit, rng: np.random.Generator) -> Callable[[], Surface]:
    surface, used = fitted.surface, fitted.cells.used
    if fitted.model.needs_counts:
        assert surface.deaths is not None and surface.exposure is not None
        deaths = np.where(used, surface.deaths, 0.0)
        most = 2 * surface.exposure if fitted.model.link == "logit" else np.inf
        return lambda: surface.with_deaths(np.fmin(rng.poisson(deaths), most))
    predictor = estimate(fitted.model, fitted.cells, "none")[0].predictor()
    errors = redrawn(logged(surface, used).y - predictor, used, rng)

    def draw() -> Surface:
        rates = np.exp(predictor + errors())
        if surface.exposure is None:
            return replace(surface, rates=rates)
        return surface.with_deaths(rates * surface.exposure)

    return draw


@dataclass(frozen=True, eq=False, repr=False)
class Uncertainty(Result):
    """Period life expectancy, with the ranges that each source of uncertainty gives."""

    parameters: Fan
    trend: Fan
    both: Fan
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        return {
            "bootstrap_low": float(self.both.low[95][-1]),
            "bootstrap_high": float(self.both.high[95][-1]),
        }

    def to_frame(self) -> pd.DataFrame:
        fans = {"parameters": self.parameters, "trend": self.trend, "both": self.both}
        return pd.concat(
            [fan.to_frame().assign(source=name) for name, fan in fans.items()], ignore_index=True
        )


def parameter_uncertainty(
    refits: Bootstrap,
    project: Callable[[Fit], Forecast] = forecast,
    age: float | None = None,
    *,
    years: ArrayLike | None = None,
    seed: int = 1,
    progress: Progress | None = None,
) -> Uncertainty:
    """Forecast every refit with `project`.

    `trend` and `both` use the same shocks, so that they differ by the parameters alone and not by chance.

    The measure is period life expectancy at `age` in `years`. `progress` is as in `bootstrap`.

    >>> from core.data import load
    >>> from core.forecast import auto_fit
    >>> men = load("denmark").data.select("male")
    >>> parameter_uncertainty(bootstrap(auto_fit(men), 20), years=[2030]).to_frame().source.tolist()
    ['parameters', 'trend', 'both']
    """
    if not isinstance(refits, Bootstrap):
        raise InputError("This needs refits of a model. Pass bootstrap(auto_fit(data)).")
    baseline = project(refits.original)
    when = years_of(baseline, years)
    last_year, expectancy = int(when.max()), period_expectancy(baseline, age, when)
    seeds = np.random.default_rng(seed).integers(2**32, size=len(refits.terms)).tolist()
    centres, trend, both = [], [], []
    for done, (refit, own_seed) in enumerate(zip(refits.fits(), seeds, strict=True)):
        if progress:
            progress(done / len(seeds))
        future = project(refit)
        measure = period_expectancy(future, age, when)
        centres.append(measure(future.centre(last_year)))
        both.append(measure(future.simulate(last_year, _PATHS_PER_REFIT, own_seed)))
        trend.append(expectancy(baseline.simulate(last_year, _PATHS_PER_REFIT, own_seed)))
    centre = expectancy(baseline.centre(last_year))[0]
    alone, shocks, together = (Fan.of_sample(when, centre, np.concatenate(s)) for s in (centres, trend, both))
    return Uncertainty(alone, shocks, together, (*baseline.notes, *refits.notes))
