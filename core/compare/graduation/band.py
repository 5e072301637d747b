"""A 95% band for the true rates, whatever the method of graduation.

A graduation is biased wherever it smooths away something real, by an amount that the data cannot reveal. So
the band is drawn round a curve that is deliberately smoothed too little, whose bias is small beside its
sampling error. That curve maximises the likelihood with a light penalty on third differences of ln μ. Its
variance is that of a linear smoother, and allows for extra scatter from age to age.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.special import stdtrit

from core.arrays import Array
from core.compare.graduation.curve import log_slope, rates_of
from core.compare.graduation.whittaker import divided_differences, rough_log_force
from core.errors import FitError
from core.estimation import minimise
from core.laws import Observed

#: The size of third difference that passes freely among adults: that of a 4% wave every ten years.
_BEND = 0.01
#: Below about this age the fall after infancy and the accident hump bend the curve far more.
_YOUNG = 35
#: Extra scatter is looked for up to this variance.
_MOST_SCATTER = 1.0
#: Caps the band on the log scale, so that it stays finite.
WIDEST_BAND = 20


def band_of(seen: Observed) -> tuple[Array, Array] | None:
    """Limits for the true rate at each age. None where too few ages have deaths to draw the curve."""
    if np.count_nonzero(seen.deaths) < 4:
        return None
    ages = seen.middles
    allowed = _BEND * (1 + (_YOUNG / ((ages[1:-2] + ages[2:-1]) / 2)) ** 3)
    rough = divided_differences(ages, 3) / allowed[:, None]
    penalty = rough.T @ rough

    def working(log_force: Array) -> tuple[Array, Array, Array]:
        """The rates, the crude rates' gaps from them on the log scale, and the weights of those gaps."""
        force = np.exp(log_force)
        rates, slope = rates_of(seen, force), log_slope(seen, force)
        return rates, (seen.rates - rates) / slope, slope**2 / seen.variance(rates)

    def objective(log_force: Array) -> tuple[float, Array, Array]:
        (rates, gaps, weights), bends = working(log_force), rough @ log_force
        value = (seen.deviance(rates) + bends @ bends) / 2
        return value, bends @ rough - weights * gaps, penalty + np.diag(weights)

    free = np.full(ages.size, np.inf)
    try:
        best = minimise(objective, rough_log_force(seen), -free, free)
    except FitError:
        return None
    _, gaps, weights = working(best.at)
    smoother = np.linalg.solve(best.information, np.diag(weights))
    left = (np.eye(ages.size) - smoother) ** 2
    error = np.sqrt(smoother**2 @ (1 / weights + (scatter := _scatter(gaps, weights, left))))
    # Satterthwaite's degrees of freedom: only the scatter's part of the variance is estimated.
    estimated = np.maximum(scatter * (smoother**2).sum(axis=1) / error**2, 1e-3)
    reach = np.minimum(stdtrit(max(left.trace(), 1) / estimated**2, 0.975) * error, WIDEST_BAND)
    return rates_of(seen, np.exp(best.at - reach)), rates_of(seen, np.exp(best.at + reach))


def _scatter(gaps: Array, weights: Array, left: Array) -> float:
    """The extra variance at which the weighted squared gaps are as large as expected (Paule and Mandel).

    `left` says how much of each age's variance the smoothing leaves in each gap.
    """

    def excess(scatter: float) -> float:
        variance = 1 / weights + scatter
        return float(((gaps**2 - left @ variance) / variance**2).sum())

    if excess(0) <= 0:
        return 0.0
    return _MOST_SCATTER if excess(_MOST_SCATTER) > 0 else float(brentq(excess, 0, _MOST_SCATTER, xtol=1e-8))
