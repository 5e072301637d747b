"""One fitted curve: its law, its uncertainty, and its shape."""

from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Array, floats
from core.deceleration.derivatives import LOG_A, SIGMA2, B, log_hazard_gradient
from core.estimation import Z95
from core.laws import GammaGompertz, Gompertz

L = TypeVar("L", Gompertz, GammaGompertz)


@dataclass(frozen=True, eq=False)
class Curve(Generic[L]):
    """`law` has the origin that was asked for. The rest has the first age fitted, `start`, as its origin.

    Moving the origin changes only a: gamma frailty keeps its relative spread among the survivors.
    """

    law: L
    start: float
    #: (ln a, b, σ²) and their covariance, in which σ² has no variance for Gompertz.
    theta: Array = field(repr=False)
    covariance: Array = field(repr=False)

    @property
    def standard_errors(self) -> dict[str, float]:
        """Of each parameter of `law`, from the observed information."""
        errors = (
            self.law.a * self._log_error(floats([self.law.origin]))[0],
            *self.covariance.diagonal()[B:] ** 0.5,
        )
        return dict(zip(self.law.parameters, map(float, errors), strict=False))

    def band(self, ages: ArrayLike) -> tuple[Array, Array]:
        """Pointwise 95% limits for the hazard."""
        margin = np.exp(np.minimum(Z95 * self._log_error(floats(ages)), 20))  # capped against overflow
        hazard = self.law.hazard(ages)
        return hazard / margin, hazard * margin

    def ageing_rate(self, ages: ArrayLike) -> Array:
        """The slope of the log hazard, b − σ²h."""
        return self.theta[B] - self.theta[SIGMA2] * self.law.hazard(ages)

    def ageing_band(self, ages: ArrayLike) -> tuple[Array, Array]:
        """Pointwise 95% limits for the rate of ageing."""
        hazard = self.law.hazard(ages)
        gradient = -self.theta[SIGMA2] * hazard * log_hazard_gradient(self.theta, floats(ages) - self.start)
        gradient[B] += 1
        gradient[SIGMA2] -= hazard
        margin = Z95 * self._error(gradient)
        return self.ageing_rate(ages) - margin, self.ageing_rate(ages) + margin

    def _log_error(self, ages: Array) -> Array:
        return self._error(log_hazard_gradient(self.theta, ages - self.start))

    def _error(self, gradient: Array) -> Array:
        return np.sqrt(np.abs((gradient * (self.covariance @ gradient)).sum(axis=0)))


def law_of(theta: Array, origin: float) -> GammaGompertz:
    return GammaGompertz(float(np.exp(theta[LOG_A])), float(theta[B]), float(theta[SIGMA2]), origin)


def theta_of(law: GammaGompertz, start: float) -> Array:
    """The law's parameters with `start` as the origin."""
    return np.array([np.log(law.hazard(start)), law.b, law.sigma2], float)


def moved(law: GammaGompertz, origin: float) -> GammaGompertz | None:
    """The same curve written from another origin, or None where floating point or the formula fails."""
    with np.errstate(all="ignore"):
        other = GammaGompertz(float(law.hazard(origin)), law.b, law.sigma2, origin)
        same = other.a > 0 and abs(other.hazard(law.origin) / law.a - 1) < 1e-9
    return other if same else None


def age_reached(law: Gompertz | GammaGompertz, from_age: float, cumulative_hazard: float) -> float:
    """The age by which this much hazard has built up: where survival from `from_age` is e^(−that)."""
    sigma2 = law.parameters.get("sigma2", 0.0)
    unselected = np.expm1(sigma2 * cumulative_hazard) / sigma2 if sigma2 else cumulative_hazard
    return float(from_age + np.log1p(law.b * unselected / law.hazard(from_age)) / law.b)
