"""The period indices as a random walk with drift: k(t) = k(t − 1) + drift + a normal shock."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from core.arrays import Array

#: The noise is only estimated, so this much of the variance always counts as real.
_LEAST_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Walk:
    """Each field has an entry per index, and is per calendar year.

    >>> walk = Walk.through(np.array([2000.0, 2001, 2003]), np.array([[0.0], [-1], [-6]]))
    >>> walk.drift.tolist(), walk.mean(np.array([2013])).tolist()
    ([-2.0], [[-26.0]])
    """

    #: The last value, and its time: a year, or the middle of a period.
    start: Array
    time: float
    drift: Array
    #: Of a year's shocks, and of the estimate of the drift.
    covariance: Array
    drift_covariance: Array

    @classmethod
    def through(cls, times: Array, k: Array, spans: Array | None = None, noise: Array | None = None) -> Self:
        """The estimates from values at uneven `times`, each the average over `spans` years.

        `noise` is the covariance of each value's sampling error, which is then not counted as shocks.
        """
        gaps, length = np.diff(times), times[-1] - times[0]
        drift = (k[-1] - k[0]) / length
        # Averages over several years differ less than single years the same distance apart.
        smoothed = np.zeros(times.size) if spans is None else (spans**2 - 1) / (6 * spans)
        spreads = np.maximum(gaps - smoothed[1:] - smoothed[:-1], gaps / 2)
        shocks = (np.diff(k, axis=0) - gaps[:, None] * drift) / np.sqrt(spreads)[:, None]
        covariance = shocks.T @ shocks / (gaps.size - 1)
        ends = 0.0
        if noise is not None:
            covariance = _less(covariance, np.mean((noise[1:] + noise[:-1]) / spreads[:, None, None], axis=0))
            ends = (noise[0] + noise[-1]) / length**2
        return cls(k[-1], float(times[-1]), drift, covariance, covariance / length + ends)

    @property
    def sigma(self) -> Array:
        """The standard deviation of a year's shock."""
        return np.sqrt(self.covariance.diagonal())

    @property
    def drift_se(self) -> Array:
        return np.sqrt(self.drift_covariance.diagonal())

    def mean(self, years: Array) -> Array:
        """By year and index."""
        return self.start + (years - self.time)[:, None] * self.drift

    def sd(self, years: Array) -> Array:
        """By year and index: √(s σ² + s² se²) at s years ahead."""
        ahead = self._ahead(years)[:, None]
        return np.sqrt(ahead * self.sigma**2 + (ahead * self.drift_se) ** 2)

    def paths(self, years: Array, shocks: Array, drift_shocks: Array) -> Array:
        """By path, year and index, from standard normal `shocks` of that shape and one set per path."""
        ahead = self._ahead(years)
        steps = np.dot(shocks.reshape(-1, self.start.size), root(self.covariance)).reshape(shocks.shape)
        steps *= np.sqrt(np.diff(ahead, prepend=0))[:, None]
        slopes = drift_shocks @ root(self.drift_covariance)
        return self.mean(years) + steps.cumsum(axis=1) + ahead[:, None] * slopes[:, None]

    def _ahead(self, years: Array) -> Array:
        return np.maximum(years - self.time, 0)


def _less(covariance: Array, noise: Array) -> Array:
    """The difference, but in no direction less than a share of `covariance`."""
    half = root(covariance)
    inverse = np.linalg.pinv(half, hermitian=True)
    shares, vectors = np.linalg.eigh(inverse @ noise @ inverse)
    return half @ (vectors * np.maximum(1 - shares, _LEAST_SHARE)) @ vectors.T @ half


def root(covariance: Array) -> Array:
    """The symmetric square root, which exists even where a few years leave the covariance singular."""
    values, vectors = np.linalg.eigh(covariance)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
