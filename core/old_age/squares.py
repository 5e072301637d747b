"""The weighted least squares of Martinelle (1987), section 3.3.

Frailty is worked with as the hazard it gives at the origin, so that the numbers are near 1 whatever k is:
μ = e^(kt) (floor + varying / (1 + varying α² G)), with t the years since the origin and G = (e^(kt) − 1) / k.

The paper takes one linearised step. Where that leaves c/m outside 0 to 1, or ends well short of the least sum
of squares, the sum is minimised in full.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from core.arrays import Array
from core.estimation import covariance
from core.laws import GeneralizedPerks, Observed

#: The paper's assumed spread of frailty and rate of ageing, and the c/m of its starting curve.
ALPHA, K, _START_FLOOR = 0.5, 0.12, 0.25
#: With fewer deaths at the first age, its rate is too rough to start from.
_STEADY_DEATHS = 30
#: The paper's single step stands while the sum of squares is within this many mean squares of its minimum.
_CLOSE_ENOUGH = 2.0


@dataclass(frozen=True, eq=False)
class Squares:
    """The crude intensities, with weights from the starting curve."""

    observed: Observed
    hazards: Array
    weights: Array
    start: GeneralizedPerks

    def residuals(self, law: GeneralizedPerks) -> Array:
        return np.sqrt(self.weights) * (self.hazards - law.hazard(self.observed.middles))

    def total(self, law: GeneralizedPerks) -> float:
        return float((self.residuals(law) ** 2).sum())


def squares_of(seen: Observed, alpha: float, k: float) -> Squares:
    """The starting curve passes through the first intensity and has c/m = 0.25."""
    seen = seen.keeping(np.isfinite(seen.hazards), "having no survivor, and so no finite intensity")
    hazards, origin = seen.hazards, float(seen.middles[0])
    level = hazards[0]
    if seen.deaths[0] < _STEADY_DEATHS:
        level = np.average(hazards * np.exp(-k * (seen.middles - origin)), weights=seen.exposure)
        note = "The first age has few deaths, so the starting curve takes its level from all the ages."
        seen = replace(seen, notes=(*seen.notes, note))
    start = GeneralizedPerks(level * np.exp(-k * origin), _START_FLOOR, alpha, k, origin)
    expected = start.hazard(seen.middles)
    if seen.initial:
        weights = seen.exposure * seen.widths**2 / np.expm1(np.minimum(expected * seen.widths, 30))
    else:
        weights = seen.exposure / expected
    return Squares(seen, hazards, weights, start)


def least_squares(squares: Squares) -> tuple[GeneralizedPerks, Array | None, tuple[str, ...]]:
    """The curve, the unscaled covariance of m and c/m (None with c/m on a limit), and notes."""
    start = squares.start
    scale = np.exp(start.k * start.origin)
    rise = np.exp(start.k * (squares.observed.middles - start.origin))
    damping = start.alpha**2 * (rise - 1) / start.k

    def law_of(floor: float, varying: float) -> GeneralizedPerks:
        return replace(start, m=float((floor + varying) / scale), c_over_m=float(floor / (floor + varying)))

    def slopes_at(varying: float) -> Array:
        return np.array([rise, rise / (1 + varying * damping) ** 2])

    around = float((1 - _START_FLOOR) * start.m * scale)
    slopes = slopes_at(around)
    inverse = covariance((slopes * squares.weights) @ slopes.T)
    floor, change = (
        inverse @ slopes @ (squares.weights * (squares.hazards - around * rise / (1 + around * damping)))
    )
    varying = around + change
    notes: tuple[str, ...] = ()

    def total(floor: float, varying: float) -> float:
        return float(
            squares.weights @ (squares.hazards - rise * (floor + varying / (1 + varying * damping))) ** 2
        )

    def shortfall(least: float) -> float:
        return (total(floor, varying) - least) / max(1.0, least / (rise.size - 2))

    best = None
    if min(floor, varying) <= 0:
        best = _minimum(squares, rise, damping)
    else:
        # A second step shows cheaply that most first steps are all but at the minimum.
        gaps = squares.hazards - rise * (floor + varying / (1 + varying * damping))
        pull = slopes_at(varying) @ (squares.weights * gaps)
        if shortfall(total(floor, varying) - pull @ inverse @ pull) > _CLOSE_ENOUGH / 10:
            least = _minimum(squares, rise, damping)
            best = least if shortfall(total(*least)) > _CLOSE_ENOUGH else None
    if best:
        floor, varying = best
        if min(best) == 0:
            return law_of(*best), None, ()
        slopes = slopes_at(varying)
        inverse = covariance((slopes * squares.weights) @ slopes.T)
        notes = (
            "The paper's single linearised step falls short here, so the sum of squares is minimised in "
            "full.",
        )
    level = floor + varying
    stretch = np.array([[1 / scale, 1 / scale], [varying / level**2, -floor / level**2]])
    return law_of(floor, varying), stretch @ inverse @ stretch.T, notes


def _minimum(squares: Squares, rise: Array, damping: Array) -> tuple[float, float]:
    """The floor and the varying part, neither below 0. The floor is linear, which leaves a search in one."""
    weights, hazards = squares.weights, squares.hazards
    on_floor = weights * rise / (weights @ rise**2)

    def floor_at(varying: float) -> float:
        return max(float((hazards - rise * varying / (1 + varying * damping)) @ on_floor), 0.0)

    def slope(varying: float) -> float:
        """Has the sign of the slope of the sum of squares, and is scaled to be nearly a straight line."""
        kept = 1 / (1 + varying * damping)
        gaps = rise * (floor_at(varying) + varying * kept) - hazards
        return float((on_floor * kept**2) @ gaps / (varying * kept[-1]) / kept[-1])

    # The sum of squares is flat at Gompertz, so the search starts from a trace of a varying part.
    low, high = 1e-5 * floor_at(0.0), 3 * float(hazards.max())
    if slope(low) >= 0:
        return floor_at(0.0), 0.0
    varying = brentq(slope, low, high, xtol=1e-10) if slope(high) > 0 else high
    return floor_at(varying), varying
