"""The quantities on which the FIC can focus, each with its gradient by θ."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Array, floats
from core.deceleration.criteria import Criteria, fic
from core.deceleration.curve import Curve, age_reached
from core.deceleration.derivatives import LAYOUTS, SIGMA2, cumulative_hazard_jet, log_hazard_gradient
from core.errors import InputError

FOCUSES = ("sigma2", "curvature", "log_hazard", "survival", "quantile")
AT_AN_AGE = ("curvature", "log_hazard", "survival")


@dataclass(frozen=True, eq=False)
class Focused:
    """A focus as each curve estimates it, and the FIC of each: √n times the error expected of it.

    Each field has the shape of the age asked for.
    """

    estimate_null: Array
    estimate_full: Array
    fic_null: Array
    fic_full: Array

    @property
    def chooses_full(self) -> Array:
        return self.fic_full < self.fic_null * (1 - 1e-12)


def focused(
    curves: tuple[Curve, Curve], criteria: Criteria, n: float, focus: str, age: ArrayLike, share: float
) -> Focused:
    if focus not in FOCUSES:
        raise InputError(f"There is no focus “{focus}”. Choose from: {', '.join(FOCUSES)}.")
    if not 0 < share < 1:
        raise InputError("The share of deaths that sets the quantile must lie between 0 and 1.")
    null, full = curves
    ages = floats(age).ravel()
    if focus in AT_AN_AGE and not ((ages >= youngest_focus(full)) & (ages <= full.start + 150)).all():
        raise InputError(
            f"The focus age lies outside the curves. Choose one from {youngest_focus(full):g} up."
        )
    estimate, gradient = _with_gradient(full, focus, ages, share)
    # Along this direction a and b keep up with σ²; what is left of the covariance is theirs with σ² known.
    direction = full.covariance[SIGMA2] / full.covariance[SIGMA2, SIGMA2]
    known = full.covariance - np.outer(direction, full.covariance[SIGMA2])
    known[SIGMA2] = known[:, SIGMA2] = 0
    # The criteria go by chance alone, even where the curve's covariance allows for extra scatter.
    known *= criteria.kappa**2 / (n * full.covariance[SIGMA2, SIGMA2])
    tau = np.sqrt(n * np.abs((gradient * (known @ gradient)).sum(axis=0)))
    scores = fic(criteria.delta, criteria.kappa, direction @ gradient, tau)
    values = (_with_gradient(null, focus, ages, share)[0], estimate, *scores)
    return Focused(*(value.reshape(np.shape(age)) for value in values))


def youngest_focus(curve: Curve) -> float:
    """Where survival counts from: the origin, as in the paper, unless the ages fitted start earlier."""
    return min(curve.law.origin, curve.start)


def _with_gradient(curve: Curve, focus: str, ages: Array, share: float) -> tuple[Array, Array]:
    law, theta = curve.law, curve.theta
    if focus == "sigma2":
        return np.full(ages.size, theta[SIGMA2]), np.outer(np.eye(theta.size)[SIGMA2], np.ones(ages.size))
    if focus == "log_hazard":
        return np.log(law.hazard(ages)), log_hazard_gradient(theta, ages - curve.start)
    if focus == "curvature":
        return curve.curvature(theta, ages), curve.gradient_of(lambda near: curve.curvature(near, ages))

    base = youngest_focus(curve)
    if focus == "quantile":
        ages = np.full(ages.size, age_reached(law, base, -np.log1p(-share)))
    ends = cumulative_hazard_jet(theta, np.append(ages, base) - curve.start)[LAYOUTS[theta.size].gradient]
    within = ends[:, :-1] - ends[:, -1:]
    if focus == "quantile":
        return ages, -within / law.hazard(ages)
    survival = law.survival(base, ages)
    return survival, -survival * within
