"""Maximum likelihood by damped Fisher scoring, for small models with simple limits.

On problems of this size it takes a few milliseconds, where the general optimisers of scipy take tens,
and it lands exactly on a limit such as a variance of 0.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgesv

from core.arrays import Array
from core.errors import FitError

#: Given parameters: the value to minimise, its gradient, and a positive semi-definite second derivative.
Objective = Callable[[Array], tuple[float, Array, Array]]


@dataclass(frozen=True)
class Minimum:
    at: Array
    value: float
    information: Array
    #: Which parameters rest on a limit.
    limited: Array


def minimise(objective: Objective, start: Array, lower: Array, upper: Array, steps: int = 300) -> Minimum:
    """The minimum of an objective in units of log likelihood, or a FitError.

    >>> bowl = lambda x: (float((x[0] + 1) ** 2), 2 * (x + 1), np.array([[2.0]]))
    >>> minimise(bowl, np.array([3.0]), np.array([0.0]), np.array([9.0])).at.tolist()
    [0.0]
    """
    with np.errstate(all="ignore"):
        at = np.clip(start, lower, upper)
        value, gradient, information = objective(at)
        if not np.isfinite(value + information.sum()):
            raise FitError("The model gives no usable rates at its starting values. Choose other ages.")
        damping = 0.0
        for _ in range(steps):
            limited = ((at <= lower) & (gradient > 0)) | ((at >= upper) & (gradient < 0))
            step = _step(gradient, information, limited, 0.0)
            promised = -gradient @ step
            if promised < 1e-10 or (damping > 1e4 and promised < 1e-5 * (1 + abs(value) * 1e-3)):
                return Minimum(at, value, information, limited)
            if damping > 1e8:
                break
            if damping:
                step = _step(gradient, information, limited, damping)
            trial = _within_limits(at, step, lower, upper)
            result = objective(trial)
            if result[0] < value and np.isfinite(result[2].sum()):
                at, (value, gradient, information) = trial, result
                damping = damping / 5 if damping > 1e-9 else 0.0
            else:
                damping = max(damping * 4, 1e-6)
    raise FitError("The fit did not converge. Choose more ages, more data or a simpler model.")


def covariance(information: Array) -> Array:
    """The inverse of an information matrix, or a FitError where the data does not determine it."""
    size = np.sqrt(np.diag(information))
    if size.all():
        scaled = information / np.outer(size, size)
        if not size.size or np.linalg.eigvalsh(scaled)[0] > 1e-12:
            return np.linalg.inv(scaled) / np.outer(size, size)
    raise FitError("The data cannot tell the model's parameters apart. Choose more ages or a simpler model.")


def _step(gradient: Array, information: Array, held: Array, damping: float) -> Array:
    size = np.sqrt(information.diagonal())
    weight = np.where(held | (size == 0), 0.0, 1 / size)
    scaled = information * weight * weight[:, None]
    scaled.flat[:: size.size + 1] = 1 + 1e-13 + damping
    # LAPACK itself: at this size numpy's checks take five times as long as the solving.
    return -weight * dgesv(scaled, gradient * weight)[2] if size.size else gradient


def _within_limits(at: Array, step: Array, lower: Array, upper: Array) -> Array:
    """The step, shortened to end on the first limit in its way: clipping alone would leave a ridge."""
    free = at + step
    target = np.minimum(np.maximum(free, lower), upper)
    cut = (target != free) & (target != at)
    if not cut.any():
        return target
    share = np.where(cut, (target - at) / step, 1.0)
    return np.where(share == share.min(), target, np.clip(at + share.min() * step, lower, upper))
