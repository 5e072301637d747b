"""Could a slowdown be detected? Formulas S.1 and S.2 of Böhnstedt et al. (2019)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from core.arrays import Array, floats
from core.deceleration.criteria import LEVEL, THRESHOLDS
from core.deceleration.curve import age_reached, theta_of
from core.deceleration.derivatives import SIGMA2, expected_information
from core.errors import InputError
from core.estimation import covariance
from core.laws import GammaGompertz
from core.result import Result

#: The paper's three populations: a marked slowdown, a slight one, and none.
SCENARIOS = {
    "S1": GammaGompertz(0.013, 0.092, 0.0625, 60.0),
    "S2": GammaGompertz(0.013, 0.092, 0.03, 60.0),
    "S3": GammaGompertz(0.0198, 0.0726, 0.0, 60.0),
}
#: The information is integrated until the chance of being alive is e to the minus this.
_EXTINCT = 25.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)


@dataclass(frozen=True, repr=False)
class Power(Result):
    """A study that follows lives from one age until all have died. Its κ/√n is the standard error of σ²."""

    sigma2: float
    kappa: float
    #: The significance level of the likelihood ratio test.
    level: float = LEVEL
    notes: tuple[str, ...] = ("The formula is for large samples; simulate to check a small one.",)

    @property
    def summary(self) -> dict[str, Any]:
        return {
            "lives_needed": self.lives_needed(),
            "sigma2": self.sigma2,
            "kappa": self.kappa,
            "level": self.level,
        }

    def to_frame(self) -> pd.DataFrame:
        """The lives that each criterion needs for an 80% chance."""
        needed = [self.lives_needed(criterion=name) for name in THRESHOLDS]
        return pd.DataFrame({"criterion": list(THRESHOLDS), "lives_needed": needed})

    def chance(self, n: ArrayLike, criterion: str = "lrt") -> Array:
        """How often `lrt`, `aic_star`, `pretest` or `fic` (focus σ²) finds a slowdown among n lives."""
        return ndtr(np.sqrt(floats(n)) * self.sigma2 / self.kappa - self._threshold(criterion))

    def lives_needed(self, chance: float = 0.8, criterion: str = "lrt") -> int | None:
        """The least n that gives this chance. None where there is no slowdown to find."""
        if not 0 < chance < 1:
            raise InputError("The chance of detection must lie between 0 and 1.")
        if self.sigma2 == 0:
            return None
        distance = max(self._threshold(criterion) + ndtri(chance), 0)
        return max(int(np.ceil((distance * self.kappa / self.sigma2) ** 2)), 1)

    def _threshold(self, criterion: str) -> float:
        if criterion not in THRESHOLDS:
            raise InputError(f"There is no criterion “{criterion}”. Choose from: {', '.join(THRESHOLDS)}.")
        return float(ndtri(1 - self.level)) if criterion == "lrt" else THRESHOLDS[criterion]


def power(law: GammaGompertz, from_age: float, level: float = LEVEL) -> Power:
    """The power of each criterion if `law` is true and lives are followed from `from_age`.

    `level` is the significance level of the test, and κ comes from the expected information.

    >>> round(float(power(SCENARIOS["S3"], 90).chance(20_000)), 3)
    0.05
    """
    if not 0 < level < 0.5:
        raise InputError("The significance level must lie between 0 and 0.5.")
    theta = checked_theta(law, from_age)
    span = age_reached(law, from_age, _EXTINCT) - from_age
    t = span * (_NODES + 1) / 2
    deaths = law.hazard(from_age + t) * law.survival(from_age, from_age + t) * _WEIGHTS * span / 2
    variance = covariance(expected_information(theta, t, deaths))[SIGMA2, SIGMA2]
    return Power(float(law.sigma2), float(np.sqrt(variance)), level)


def checked_theta(law: GammaGompertz, from_age: float) -> Array:
    """The law's parameters from this age, if it is one whose death rates rise from a sensible level."""
    if not isinstance(law, GammaGompertz):
        raise InputError(
            "A study needs a gamma-Gompertz law. Use one of SCENARIOS, or a fit's gamma_gompertz.law."
        )
    if "c" in law.parameters:
        raise InputError("A study has no Makeham term. Give GammaGompertz(a, b, sigma2, origin) without it.")
    if not (law.a > 0 and law.b > 0 and 0 <= law.sigma2 <= 2):
        raise InputError("A population needs a and b above 0, and σ² from 0 to 2. Change them.")
    with np.errstate(all="ignore"):
        hazard = float(law.hazard(from_age))
    if not 1e-9 < hazard < 10:
        raise InputError(
            f"With these parameters the death rate at {from_age:g} is not a realistic one. "
            "Change the starting age, the level (a) or the slope (b)."
        )
    if law.sigma2 * hazard > 0.999 * law.b:
        raise InputError(
            f"With these parameters death rates no longer rise at {from_age:g}, so there is no bend to see. "
            "Start younger, or lower the spread of frailty."
        )
    return theta_of(law, from_age)
