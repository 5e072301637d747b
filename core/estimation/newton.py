"""Maximum likelihood by damped Fisher scoring: one loop, and the steps of small models with simple limits.

On problems of this size it takes a few milliseconds, where the general optimisers of scipy take tens,
and it lands exactly on a limit such as a variance of 0. `smoothing.py` gives the same loop banded steps.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import isfinite
from typing import Protocol, TypeVar

import numpy as np
from scipy.linalg.lapack import dgesv

from core.arrays import Array
from core.errors import FitError

#: Given parameters: the value to minimise, its gradient, and a positive semi-definite second derivative.
Objective = Callable[[Array], tuple[float, Array, Array]]

#: With the first damping rounding hides all further gain, so a near miss counts. The second ends the search.
_STALLED, _HOPELESS = 1e4, 1e8


class Step(Protocol):
    """Newton's step from one point."""

    #: Twice the gain that the full step promises, and whether that is small enough to stop.
    promised: float
    settled: bool

    def trial(self, damping: float) -> Array:
        """The next point to try. Each refusal raises the `damping`, and calls for a shorter step."""


S = TypeVar("S", bound=Step)


def descend(
    objective: Objective, at: Array, step_from: Callable[[Array, float, Array, Array], S], steps: int
) -> S:
    """Move downhill from `at`, in at most so many tries; and return the last step, which was not taken.

    `step_from` is given a point and what the `objective` says of it.
    """
    with np.errstate(all="ignore"):
        value, gradient, curvature = objective(at)
        if not isfinite(value + curvature.sum()):
            raise FitError("The model gives no usable rates at its starting values. Choose other ages.")
        step, damping = step_from(at, value, gradient, curvature), 0.0
        for _ in range(steps):
            if step.settled or (damping > _STALLED and step.promised < 1e-5 * (1 + abs(value) * 1e-3)):
                return step
            if damping > _HOPELESS:
                break
            tried, gradient, curvature = objective(at := step.trial(damping))
            if tried < value and isfinite(curvature.sum()):
                value, step = tried, step_from(at, tried, gradient, curvature)
                damping = damping / 5 if damping > 1e-9 else 0.0
            else:
                damping = max(damping * 4, 1e-6)
    raise FitError("The fit did not converge. Choose more ages, more data or a simpler model.")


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
    last = descend(objective, np.clip(start, lower, upper), partial(_DenseStep, lower, upper), steps)
    return Minimum(last.at, last.value, last.information, last.limited)


class _DenseStep:
    """Levenberg and Marquardt's step: damping turns it towards the gradient. It keeps within the limits."""

    def __init__(
        self, lower: Array, upper: Array, at: Array, value: float, gradient: Array, information: Array
    ) -> None:
        self.lower, self.upper = lower, upper
        self.at, self.value, self.gradient, self.information = at, value, gradient, information
        self.limited = ((at <= lower) & (gradient > 0)) | ((at >= upper) & (gradient < 0))
        self.full = _solved(gradient, information, self.limited, 0.0)
        self.promised = -gradient.dot(self.full)
        self.settled = self.promised < 1e-10

    def trial(self, damping: float) -> Array:
        step = _solved(self.gradient, self.information, self.limited, damping) if damping else self.full
        return _within_limits(self.at, step, self.lower, self.upper)


def covariance(information: Array) -> Array:
    """The inverse of an information matrix, or a FitError where the data does not determine it."""
    size = np.sqrt(np.diag(information))
    if size.all():
        scaled = information / np.outer(size, size)
        if not size.size or np.linalg.eigvalsh(scaled)[0] > 1e-12:
            return np.linalg.inv(scaled) / np.outer(size, size)
    raise FitError("The data cannot tell the model's parameters apart. Choose more ages or a simpler model.")


def _solved(gradient: Array, information: Array, held: Array, damping: float) -> Array:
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
    if not np.count_nonzero(cut):
        return target
    share = np.where(cut, (target - at) / step, 1.0)
    return np.where(share == share.min(), target, np.clip(at + share.min() * step, lower, upper))
