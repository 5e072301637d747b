"""One fitted curve: its law, its uncertainty, and its shape."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from core.arrays import Array, floats
from core.deceleration.derivatives import LOG_A, SIGMA2, STEEPEST, B, C, log_hazard_gradient
from core.estimation import Z95
from core.laws import GammaGompertz, Gompertz, Makeham

_STEP = 1e-7
L = TypeVar("L", bound=Gompertz | Makeham | GammaGompertz)


@dataclass(frozen=True)
class GammaMakeham(GammaGompertz):
    """Gamma-Gompertz plus Makeham's term `c`, a risk that is the same at every age and for every frailty.

    >>> round(float(GammaMakeham(0.01, 0.1, 0.2, origin=60, c=0.002).hazard(300)), 5)
    0.502
    """

    NAME = "Gamma-Gompertz-Makeham"
    FORMULA = GammaGompertz.FORMULA.replace("= ", "= c + ")

    c: float = 0.0

    def hazard(self, age: ArrayLike) -> Array:
        return self.c + super().hazard(age)

    def cumulative_hazard(self, from_age: ArrayLike, to_age: ArrayLike) -> Array:
        return self.c * (floats(to_age) - floats(from_age)) + super().cumulative_hazard(from_age, to_age)


@dataclass(frozen=True, eq=False)
class Curve(Generic[L]):
    """`law` has the origin that was asked for. The rest has the first age fitted, `start`, as its origin.

    Moving the origin changes only a: gamma frailty keeps its relative spread among the survivors.
    """

    law: L
    start: float
    #: (ln a, b, σ²), then any c, and their covariance. σ² has no variance for Gompertz, nor c if it is 0.
    theta: Array = field(repr=False)
    covariance: Array = field(repr=False)

    @property
    def standard_errors(self) -> dict[str, float]:
        """Of each parameter of `law`, from the observed information."""
        errors = dict(zip(("a", "b", "sigma2", "c"), self.covariance.diagonal() ** 0.5, strict=False))
        by_level = np.zeros((self.theta.size, 1))
        by_level[:C] = log_hazard_gradient(self.theta[:C], floats([self.law.origin - self.start]))
        errors["a"] = self.law.a * self._error(by_level)[0]
        return {name: float(errors[name]) for name in self.law.parameters}

    def band(self, ages: ArrayLike) -> tuple[Array, Array]:
        """Pointwise 95% limits for the hazard."""
        margin = np.exp(np.minimum(Z95 * self._log_error(floats(ages)), 20))  # capped against overflow
        hazard = self.law.hazard(ages)
        return hazard / margin, hazard * margin

    def ageing_rate(self, ages: ArrayLike) -> Array:
        """The slope of the log hazard, which is b − σ²h without a Makeham term."""
        return self._slope(self.theta, ages)

    def ageing_band(self, ages: ArrayLike) -> tuple[Array, Array]:
        """Pointwise 95% limits for the rate of ageing."""
        margin = Z95 * self._error(self.gradient_of(lambda theta: self._slope(theta, ages)))
        return self.ageing_rate(ages) - margin, self.ageing_rate(ages) + margin

    def gradient_of(self, function: Callable[[Array], Array]) -> Array:
        """The derivatives by θ of a function of θ, by central differences."""
        steps = _STEP * np.eye(self.theta.size)
        return np.array([function(self.theta + s) - function(self.theta - s) for s in steps]) / (2 * _STEP)

    def curvature(self, theta: Array, ages: ArrayLike) -> Array:
        """The second derivative of the log hazard by age, for any θ."""
        hidden = theta[SIGMA2] * law_of(theta[:C], self.start).hazard(ages)
        slope = self._slope(theta, ages)
        return slope * (theta[B] - hidden - slope) - slope * hidden + 0.0

    def _slope(self, theta: Array, ages: ArrayLike) -> Array:
        rising = law_of(theta[:C], self.start).hazard(ages)
        return (theta[B] - theta[SIGMA2] * rising) * (rising / (rising + theta[C:].sum()))

    def _log_error(self, ages: Array) -> Array:
        return self._error(log_hazard_gradient(self.theta, ages - self.start))

    def _error(self, gradient: Array) -> Array:
        return np.sqrt(np.abs((gradient * (self.covariance @ gradient)).sum(axis=0)))


def law_of(theta: Array, origin: float) -> GammaGompertz:
    shared = float(np.exp(theta[LOG_A])), float(theta[B]), float(theta[SIGMA2]), origin
    return GammaMakeham(*shared, float(theta[C])) if theta.size > C else GammaGompertz(*shared)


def without_frailty(law: GammaGompertz) -> Gompertz | Makeham:
    if isinstance(law, GammaMakeham):
        return Makeham(a=law.a, b=law.b, c=law.c, origin=law.origin)
    return law.individual


def theta_of(law: GammaGompertz, start: float) -> Array:
    """The law's parameters with `start` as the origin."""
    return np.array([np.log(law.hazard(start)), law.b, law.sigma2], float)


def moved(law: GammaGompertz, origin: float) -> GammaGompertz | None:
    """The same curve written from another origin, or None where floating point or the formula fails."""
    with np.errstate(all="ignore"):
        other = replace(law, a=float(GammaGompertz.hazard(law, origin)), origin=origin)
        same = other.a > 0 and abs(GammaGompertz.hazard(other, law.origin) / law.a - 1) < 1e-9
    return other if same else None


def age_reached(law: Gompertz | Makeham | GammaGompertz, from_age: float, cumulative_hazard: float) -> float:
    """The age by which this much hazard has built up: where survival from `from_age` is e^(−that)."""
    if law.parameters.get("c"):
        longest = from_age + min(cumulative_hazard / law.parameters["c"], STEEPEST / law.parameters["b"])
        return brentq(lambda age: law.cumulative_hazard(from_age, age) - cumulative_hazard, from_age, longest)
    sigma2 = law.parameters.get("sigma2", 0.0)
    unselected = np.expm1(sigma2 * cumulative_hazard) / sigma2 if sigma2 else cumulative_hazard
    return float(from_age + np.log1p(law.b * unselected / law.hazard(from_age)) / law.b)
