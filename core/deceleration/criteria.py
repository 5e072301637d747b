"""Four ways to choose between the curves when σ² may lie on its boundary (Böhnstedt et al. 2019).

In the paper's terms δ = √n·σ², and κ/√n is the standard error of σ².
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import fixed_point
from scipy.special import ndtr, ndtri

from core.arrays import Array, floats

LEVEL = 0.05
#: The mean absolute value of a standard normal variable.
_MEAN_DISTANCE = np.sqrt(2 / np.pi)


def _density(z: Array | float) -> Array:
    return np.exp(-np.square(z) / 2) / np.sqrt(2 * np.pi)


#: The δ/κ above which each criterion chooses gamma-Gompertz in large samples: where the two mean absolute
#: errors of σ² are equal, where the two mean squared errors are, where AIC* breaks even, and the 5% test.
THRESHOLDS = {
    "fic": float(fixed_point(lambda z: (_MEAN_DISTANCE - _density(z)) / ndtr(z), 1.0)),
    "pretest": float(fixed_point(lambda z: np.sqrt(1 - z * _density(z) / ndtr(z)), 1.0)),
    "aic_star": float(fixed_point(lambda z: np.sqrt(2 * ndtr(z)), 1.0)),
    "lrt": float(ndtri(1 - LEVEL)),
}
#: How often each criterion chooses gamma-Gompertz when the truth is Gompertz.
FALSE_ALARMS = {name: float(ndtr(-z)) for name, z in THRESHOLDS.items()}


def fic(delta: float, kappa: float, omega: ArrayLike = 1.0, tau: ArrayLike = 0.0) -> tuple[Array, Array]:
    """The limiting mean absolute error of a focus under Gompertz and under gamma-Gompertz: equation 5.

    `delta` is √n times σ², and `kappa` the limiting standard deviation of its estimate.
    `omega` is the focus's sensitivity to σ², and `tau` its standard deviation with σ² known. The defaults
    are those of σ² itself.

    >>> [round(float(score), 3) for score in fic(6.2, 5.558)]
    [6.2, 4.065]
    """
    omega = np.abs(floats(omega))
    tau = np.maximum(tau, 1e-12 * omega * kappa + 1e-300)
    bias, z, spread = omega * delta, delta / kappa, np.hypot(tau, omega * kappa)
    lean = 2 * ndtr(bias / tau) - 1
    null = 2 * tau * _density(bias / tau) + bias * lean
    bent = spread * _MEAN_DISTANCE * ndtr(z * spread / tau) - omega * kappa * _density(z) * lean
    return null, null * ndtr(-z) + bent


@dataclass(frozen=True)
class Criteria:
    """The criteria that need no focus."""

    delta: float
    kappa: float
    #: The maximised log likelihoods of Gompertz and of gamma-Gompertz.
    log_likelihood_null: float
    log_likelihood_full: float

    @property
    def ratio(self) -> float:
        """δ/κ: how many standard errors σ² lies above 0."""
        return self.delta / self.kappa

    @property
    def lrt_statistic(self) -> float:
        return 2 * (self.log_likelihood_full - self.log_likelihood_null)

    @property
    def lrt_p(self) -> float:
        return boundary_p(self.lrt_statistic)

    @property
    def aic_null(self) -> float:
        return 4 - 2 * self.log_likelihood_null

    @property
    def aic_star_full(self) -> float:
        """Equation 6."""
        return 6 - 2 * self.log_likelihood_full - 2 * float(ndtr(-self.ratio))

    @property
    def evidence(self) -> dict[str, tuple[float, float]]:
        """What each criterion sees and what it needs, both in standard errors. The FIC's focus is σ²."""
        root = float(np.sqrt(max(self.lrt_statistic, 0)))
        return {
            "fic": (self.ratio, THRESHOLDS["fic"]),
            "pretest": (self.ratio, THRESHOLDS["pretest"]),
            "aic_star": (root, float(np.sqrt(2 * ndtr(self.ratio)))),
            "lrt": (root, THRESHOLDS["lrt"]),
        }

    @property
    def choices(self) -> dict[str, bool]:
        """Whether each criterion chooses gamma-Gompertz."""
        return {
            "pretest": self.ratio > THRESHOLDS["pretest"],
            "aic_star": self.aic_star_full < self.aic_null,
            "lrt": self.lrt_p < LEVEL,
        }


def boundary_p(statistic: float) -> float:
    """The chance of so large a likelihood ratio under an equal mixture of 0 and chi-square on 1 df."""
    return float(ndtr(-np.sqrt(statistic))) if statistic > 0 else 1.0
