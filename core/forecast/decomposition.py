"""The sources of error in a Lee-Carter forecast (the paper's Appendix B).

Taking them as independent, the variance of the error in ln m(x, t) is

    σ²(fit) + σ²(a) + b² σ²(k) + σ²(b) k² + σ²(b) σ²(k).

σ²(fit) is the variance of the age's residuals, σ²(a) that of its log rates over their number, and σ²(b)
comes from a bootstrap of the residuals. The fans show the third term alone.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.errors import InputError
from core.forecast.families import logged, to_rates
from core.forecast.fitting import Fit, estimate, require_fit
from core.forecast.models.lee_carter import SVD
from core.forecast.outlook import require_forecast
from core.forecast.projection import Forecast
from core.forecast.resampling import redrawn
from core.result import Result

#: Cells resampled at a time, which bounds the memory.
_BATCH = 200_000
#: The step in a log rate by which life expectancy is differentiated.
_NUDGE = 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class FitErrors(Result):
    """Variances by age: of the residuals, and of the estimates of a and of b."""

    residual: Array
    a: Array
    b: Array
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        return {f"median_{name}": float(values.median()) for name, values in self.to_frame().items()}

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"residual": self.residual, "a": self.a, "b": self.b})


@dataclass(frozen=True, eq=False, repr=False)
class ErrorSources(Result):
    """Variances of the log death rate in one year, by age."""

    fit: Array
    a: Array
    b: Array
    k_and_b: Array
    k: Array
    #: The standard error of life expectancy at the first age due to k, over that due to all sources.
    expectancy_share: float
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        return {"expectancy_share": self.expectancy_share}

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {name: getattr(self, name) for name in ("total", "fit", "a", "b", "k_and_b", "k", "share")}
        )

    @property
    def total(self) -> Array:
        return self.fit + self.a + self.b + self.k_and_b + self.k

    @property
    def share(self) -> Array:
        """By age, the standard error due to k over that due to all sources."""
        return np.sqrt(self.k / np.maximum(self.total, 1e-300))


def fit_errors(fitted: Fit, refits: int = 400, seed: int = 1) -> FitErrors:
    """The errors of an SVD fit.

    That of b comes from `refits` resamples of the residuals, drawn from `seed`.

    >>> from core.data import load
    >>> from core.forecast import auto_fit
    >>> men = load("denmark").data.select("male")
    >>> fit_errors(auto_fit(men, "lc-svd", ages=(60, 89)), 20).to_frame().shape
    (30, 3)
    """
    if require_fit(fitted).model is not SVD:
        raise InputError("The sources of error are defined for Lee-Carter by SVD. Choose that model.")
    used, logs = fitted.cells.used, logged(fitted.surface, fitted.cells.used).y
    first = estimate(SVD, fitted.cells, "none")[0]
    signal = first.b @ first.k.T
    errors = redrawn(logs - first.predictor(), used, np.random.default_rng(seed))
    size = max(_BATCH // used.size, 1)
    b = [
        _leading(np.stack([signal + errors() for _ in range(min(size, refits - done))]), first.b)
        for done in range(0, refits, size)
    ]
    observed = np.ma.masked_array(logs, ~used)
    residual = (observed - fitted.predictor).var(axis=1).filled(0)
    level = observed.var(axis=1).filled(0) / used.sum(axis=1)
    return FitErrors(residual, level, np.concatenate(b).var(axis=0, ddof=1))


def _leading(matrices: Array, start: Array) -> Array:
    """Each matrix's first left singular vector, summing to 1, by power iteration from a close start."""
    matrices -= matrices.mean(axis=2, keepdims=True)
    b = start / np.linalg.norm(start)
    for _ in range(200):  # if these do not settle it, the first two vectors fit about equally well
        before, b = b, matrices @ (matrices.mT @ b)
        b /= np.linalg.norm(b, axis=1, keepdims=True)
        if np.abs(b - before).max() < 1e-6:
            break
    return b[..., 0] / b.sum(axis=1)


def error_sources(future: Forecast, errors: FitErrors, year: int) -> ErrorSources:
    """The terms of the variance of `future` in `year`. The `errors` come from `fit_errors`.

    >>> from core.data import load
    >>> from core.forecast import fit, forecast
    >>> fitted = fit(load("us-ssa").data.select("female"), ages=(0, 99), years=(1933, 1987))
    >>> future, errors = forecast(fitted), fit_errors(fitted, 50)
    >>> near, far = error_sources(future, errors, 1988), error_sources(future, errors, 2037)
    >>> near.expectancy_share < far.expectancy_share
    True
    """
    require_forecast(future)
    when, b, closure = np.array([year]), future.b[:, 0], future.closure
    k, k_variance = future.walk.mean(when)[0, 0], future.walk.sd(when)[0, 0] ** 2
    own = (errors.residual, errors.a, errors.b * k**2, errors.b * k_variance)
    # How life expectancy answers to each log rate, the rates that close the table included.
    nudged = future.a + b * k + _NUDGE * np.eye(b.size + 1, b.size)
    expectancy = closure.expectancy(closure.closed(to_rates(nudged, "log")))
    response = (expectancy[:-1] - expectancy[-1]) / _NUDGE
    shared = k_variance * (response @ b) ** 2
    share = np.sqrt(shared / max(shared + response**2 @ sum(own), 1e-300))
    return ErrorSources(*own, b**2 * k_variance, float(share))
