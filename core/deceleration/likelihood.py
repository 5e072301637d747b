"""The log likelihood of every kind of data, as a sum of a few kinds of term.

Each term, called with θ, returns the jet of its sum. Times run from the first age fitted.
Constants are omitted, so only differences between log likelihoods, or between AICs, mean anything.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from core.arrays import Array
from core.deceleration.derivatives import LAYOUTS, VALUE, C, Layout, cumulative_hazard_jet, log_hazard_jet

#: Times per batch: small enough to stay in the processor's cache.
_BATCH = 4096
#: Gauss-Legendre quadrature with four nodes, on pieces of an age group no longer than this many years.
_PIECE = 2.5
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
#: The rest of life beyond the start of an open age group, in pieces for quadrature.
_OPEN = np.array([0, 0.5, 1, 2, 3, 4, 6, 8, 11, 15, 20, 26, 33, 41, 50, 60])


@dataclass(frozen=True, eq=False)
class ExactAges:
    """Σ deaths·ln h(t) − leaving·H(t). Those who enter observation at t count as negative leavers."""

    t: Array
    deaths: Array
    leaving: Array

    def __call__(self, theta: Array) -> Array:
        if theta.size > C:
            jet = cumulative_hazard_jet(theta, self.t)
            return log_hazard_jet(theta, self.t, jet) @ self.deaths - jet @ self.leaving
        of_deaths, of_leavers = np.zeros((2, LAYOUTS[theta.size].rows))
        for rows in _batches(self.t.size):
            jet = cumulative_hazard_jet(theta, self.t[rows])
            of_deaths += jet @ self.deaths[rows]
            of_leavers += jet @ self.leaving[rows]
        return log_hazard_jet(theta, self.t @ self.deaths, of_deaths, self.deaths.sum()) - of_leavers


@dataclass(frozen=True, eq=False)
class AgeIntervals:
    """Σ dying·ln(1 − e^(−Δ)) − surviving·Δ, where Δ is the hazard accumulated from `low` to `high`.

    This is the binomial likelihood of an age group. With `dying` −1 it allows for right truncation.
    """

    low: Array
    high: Array
    dying: Array
    surviving: Array | None = None

    def __call__(self, theta: Array) -> Array:
        layout = LAYOUTS[theta.size]
        total = np.zeros(layout.rows)
        for rows in _batches(self.low.size, _BATCH // 2):
            dying = self.dying[rows]
            ends = cumulative_hazard_jet(theta, np.concatenate([self.low[rows], self.high[rows]]))
            within = ends[:, dying.size :] - ends[:, : dying.size]
            chance = -np.expm1(-within[VALUE])
            slope = dying * (1 - chance) / chance
            part = within @ slope
            part[VALUE] = dying @ np.log(chance)
            gradient = within[layout.gradient]
            part[layout.pairs] -= ((gradient * (slope / chance)) @ gradient.T)[layout.first, layout.second]
            total += part if self.surviving is None else part - within @ self.surviving[rows]
        return total


@dataclass(frozen=True, eq=False)
class CentralRates:
    """Σ deaths·ln m − exposure·m: Poisson deaths, with m = ∫hS / ∫S over each age group, open or not."""

    deaths: Array
    exposure: Array
    #: The quadrature nodes, the logarithm of their weights, each one's group, and each group's first node.
    t: Array
    log_weight: Array
    group: Array
    first: Array

    @classmethod
    def of(cls, starts: Array, widths: Array, deaths: Array, exposure: Array) -> Self:
        pieces = [_OPEN if np.isinf(w) else np.append(np.arange(0, w, _PIECE), w) for w in widths.tolist()]
        group = np.repeat(np.arange(starts.size), [edges.size - 1 for edges in pieces])
        low = np.concatenate([edges[:-1] for edges in pieces])
        half = (np.concatenate([edges[1:] for edges in pieces]) - low)[:, None] / 2
        t = (starts[group] + low)[:, None] + half * (_NODES + 1)
        group = np.repeat(group, _NODES.size)
        first = np.searchsorted(group, np.arange(starts.size))
        return cls(deaths, exposure, t.ravel(), np.log(half * _WEIGHTS).ravel(), group, first)

    def __call__(self, theta: Array) -> Array:
        cumulative, layout = cumulative_hazard_jet(theta, self.t), LAYOUTS[theta.size]
        log_density = log_hazard_jet(theta, self.t, cumulative) - cumulative
        log_rate = self._log_integral(log_density, layout) - self._log_integral(-cumulative, layout)
        expected = self.exposure * np.exp(log_rate[VALUE])
        total = log_rate @ (self.deaths - expected)
        total[VALUE] = self.deaths @ log_rate[VALUE] - expected.sum()
        total[layout.pairs] -= layout.products(log_rate) @ expected
        return total

    def _log_integral(self, jet: Array, layout: Layout) -> Array:
        """The jet of ln ∫e^f over each group, from the jet of f at the nodes, which it overwrites."""
        peak = np.maximum.reduceat(jet[VALUE], self.first)
        weight = np.exp(jet[VALUE] - peak[self.group] + self.log_weight)
        jet[VALUE] = 1
        jet[layout.pairs] += layout.products(jet)
        sums = np.add.reduceat(jet * weight, self.first, axis=1)
        means = sums / sums[VALUE]
        means[layout.pairs] -= layout.products(means)
        means[VALUE] = peak + np.log(sums[VALUE])
        return means


@dataclass(frozen=True, eq=False)
class Likelihood:
    terms: tuple[ExactAges | AgeIntervals | CentralRates, ...]

    def __call__(self, theta: Array) -> Array:
        """The jet of the log likelihood, without the constants that no parameter affects."""
        with np.errstate(all="ignore"):  # a trial step may be absurd; the search then rejects it
            return sum((term(theta) for term in self.terms), np.zeros(LAYOUTS[theta.size].rows))


def _batches(count: int, size: int = _BATCH) -> list[slice]:
    return [slice(start, start + size) for start in range(0, count, size)]
