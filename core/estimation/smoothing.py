"""Penalised likelihood with a parameter for every cell, as in Whittaker's graduation.

A cell is tied only to its neighbours, so the second derivative is banded. Dense steps are four times slower.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs

from core.arrays import Array
from core.errors import FitError

_MOST_STEPS, _MOST_HALVINGS = 200, 40


class Smooth(NamedTuple):
    at: Array
    value: float
    #: Each cell's own curvature, and the lower banded Cholesky factor of that plus the penalty's.
    weights: Array
    factor: Array


def bands_of(penalty: Any, reach: int) -> Array:
    """A symmetric matrix, dense or sparse, as its diagonal and the `reach` diagonals below it."""
    size = penalty.shape[0]
    bands = np.zeros((reach + 1, size))
    for offset in range(min(reach + 1, size)):
        bands[offset, : size - offset] = penalty.diagonal(offset)
    return bands


def minimise_smooth(
    objective: Callable[[Array], tuple[float, Array, Array]],
    bands: Array,
    start: Array,
    tolerance: float = 1e-9,
) -> Smooth:
    """Newton's method, with the step halved until it helps; or a FitError.

    `objective` gives the penalty less the log likelihood, its gradient, and each cell's own curvature.
    `bands` holds the penalty's curvature. The search ends when a step promises less than `tolerance`.

    >>> pulled = lambda x: (float(((x - 3) ** 2 + x**2).sum() / 2), 2 * x - 3, np.ones(2))
    >>> minimise_smooth(pulled, bands_of(np.eye(2), 0), np.zeros(2)).at.round(6).tolist()
    [1.5, 1.5]
    """
    with np.errstate(all="ignore"):
        at, (value, gradient, weights) = start, objective(start)
        for _ in range(_MOST_STEPS):
            system = bands.copy(order="F")
            system[0] += weights
            factor, failed = dpbtrf(system, lower=1, overwrite_ab=1)
            if failed:
                break
            step = -dpbtrs(factor, gradient, lower=1)[0]
            if (promised := -gradient @ step) < tolerance + 2e-12 * abs(value):
                return Smooth(at + step, value - promised / 2, weights, factor)
            for _ in range(_MOST_HALVINGS):
                if (trial := objective(at + step))[0] < value:
                    break
                step /= 2
            else:
                break
            at, (value, gradient, weights) = at + step, trial
    raise FitError("The smoothing does not settle on these few deaths. Choose more ages or another method.")
