"""The three ways to judge a fit, and the link between a model's predictor and the death rate."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import expit

from core.arrays import Array
from core.estimation import binomial_deviances, poisson_deviances
from core.forecast.surface import Surface

Link = Literal["log", "logit"]


def to_rates(predictor: Array, link: Link) -> Array:
    """Central death rates. The logit is that of q = m / (1 + m / 2): deaths over exposure + deaths / 2."""
    odds = np.exp(np.clip(predictor, -60, 10))
    return odds if link == "log" else odds / (1 + odds / 2)


def to_predictor(rates: Array, link: Link) -> Array:
    """The inverse of `to_rates`; NaN where a rate is zero, missing or beyond the link's reach."""
    rates = np.where((rates > 0) & ((rates < 2) | (link == "log")), rates, np.nan)
    return np.log(rates if link == "log" else rates / (1 - rates / 2))


@dataclass(frozen=True, eq=False)
class Family:
    """A response `y` and a `size` per cell. Both are 0 in a cell without weight."""

    y: Array
    size: Array

    def evaluate(self, predictor: Array) -> tuple[float, Array, Array]:
        """The loss (minus the log-likelihood, up to a constant), and each cell's score and information."""
        raise NotImplementedError

    def deviances(self, predictor: Array) -> Array:
        """Each cell's share of the deviance."""
        raise NotImplementedError

    def working(self) -> tuple[Array, Array]:
        """A rough predictor for each cell, and its weight: where a fit starts."""
        return np.log((self.y + 0.5) / (self.size + 0.5)), (self.y + 0.5) * (self.size > 0)


class Poisson(Family):
    """Deaths, and person-years."""

    def evaluate(self, predictor: Array) -> tuple[float, Array, Array]:
        expected = self.size * np.exp(np.minimum(predictor, 50))
        return float(expected.sum() - np.vdot(self.y, predictor)), self.y - expected, expected

    def deviances(self, predictor: Array) -> Array:
        return poisson_deviances(self.y, self.size * to_rates(predictor, "log"))


class Binomial(Family):
    """Deaths, and lives at the start of the year."""

    def evaluate(self, predictor: Array) -> tuple[float, Array, Array]:
        odds = np.exp(np.minimum(predictor, 50))
        loss = float(np.vdot(self.size, np.log1p(odds))) - float(np.vdot(self.y, predictor))
        expected = self.size * odds / (1 + odds)
        return loss, self.y - expected, expected / (1 + odds)

    def deviances(self, predictor: Array) -> Array:
        return binomial_deviances(self.y, self.size * expit(predictor), self.size)


class LeastSquares(Family):
    """Log death rates, and 1."""

    def evaluate(self, predictor: Array) -> tuple[float, Array, Array]:
        residual = self.size * (self.y - predictor)
        return float(np.vdot(residual, residual)) / 2, residual, self.size

    def deviances(self, predictor: Array) -> Array:
        return self.size * (self.y - predictor) ** 2

    def working(self) -> tuple[Array, Array]:
        return self.y, self.size


def counted(surface: Surface, used: Array, link: Link) -> Family:
    """The likelihood of the deaths in the `used` cells."""
    assert surface.deaths is not None and surface.exposure is not None
    deaths, exposure = np.where(used, surface.deaths, 0.0), np.where(used, surface.exposure, 0.0)
    return Poisson(deaths, exposure) if link == "log" else Binomial(deaths, exposure + deaths / 2)


def logged(surface: Surface, used: Array) -> Family:
    """The log rates of the `used` cells. A count of zero, which has no logarithm, is half a death."""
    rates = surface.rates
    if surface.exposure is not None:
        rates = np.where(rates == 0, 0.5 / surface.exposure, rates)
    return LeastSquares(np.log(np.where(used, rates, 1.0)), used.astype(float))
