"""Penalised likelihood with a parameter for every cell, as in Whittaker's graduation.

A cell is tied only to its neighbours, so the second derivative is banded. Dense steps are four times slower.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs

from core.arrays import Array
from core.errors import FitError
from core.estimation.newton import Objective, descend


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


def minimise_smooth(objective: Objective, bands: Array, start: Array, tolerance: float = 1e-9) -> Smooth:
    """The minimum of a penalised likelihood, or a FitError.

    `objective` gives the penalty less the log likelihood, its gradient, and each cell's own curvature.
    `bands` holds the penalty's curvature. The search ends when a step promises less than `tolerance`.

    >>> pulled = lambda x: (float(((x - 3) ** 2 + x**2).sum() / 2), 2 * x - 3, np.ones(2))
    >>> minimise_smooth(pulled, bands_of(np.eye(2), 0), np.zeros(2)).at.round(6).tolist()
    [1.5, 1.5]
    """
    try:
        last = descend(objective, start, partial(_BandedStep, bands, tolerance), steps=300)
    except FitError:
        raise FitError(
            "The smoothing does not settle on these few deaths. Choose more ages or another method."
        ) from None
    return Smooth(last.at + last.full, last.value - last.promised / 2, last.weights, last.factor)


class _BandedStep:
    """A refused step is halved, since to damp it would take another factorisation."""

    def __init__(
        self, bands: Array, tolerance: float, at: Array, value: float, gradient: Array, weights: Array
    ) -> None:
        system = bands.copy(order="F")
        system[0] += weights
        self.factor, failed = dpbtrf(system, lower=1, overwrite_ab=1)
        if failed:
            raise FitError("The curvature is not positive definite.")
        self.at, self.value, self.weights, self.tries = at, value, weights, 0
        self.full = -dpbtrs(self.factor, gradient, lower=1)[0]
        self.promised = -gradient.dot(self.full)
        self.settled = self.promised < tolerance + 2e-12 * abs(value)

    def trial(self, damping: float) -> Array:
        step = self.full / 2**self.tries if self.tries else self.full
        self.tries += 1
        return self.at + step
