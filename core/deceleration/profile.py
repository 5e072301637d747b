"""The profile likelihood of σ², and the interval that follows from it."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.deceleration.fit import Deceleration
from core.deceleration.search import LARGEST_VARIANCE, Search
from core.errors import FitError
from core.estimation import Z95

_STEPS = 10
#: Each side is followed until the signed root of the likelihood ratio passes this.
_FAR = 3.0


@dataclass(frozen=True, eq=False)
class Profile:
    sigma2: Array
    #: Twice the log likelihood lost at each σ², with a and b refitted.
    loss: Array
    #: The 95% interval. `high` is None where the data sets no upper limit.
    low: float
    high: float | None
    notes: tuple[str, ...] = ()


def profile_likelihood(fit: Deceleration) -> Profile:
    """How much worse each value of σ² fits than the estimate.

    >>> from core.data import load
    >>> from core.deceleration import fit_deceleration
    >>> profile_likelihood(fit_deceleration(load("tyrannosaurs").data)).low
    0.0
    """
    search = Search.of(fit.sample)
    estimate = fit.sigma2
    step = min(fit.gamma_gompertz.standard_errors["sigma2"] * _FAR / _STEPS, max(estimate, 0.5) / _STEPS)
    # Equal steps near the estimate, then growing ones for a likelihood with a long tail.
    reach = step * np.cumsum(np.append(np.ones(_STEPS), 1.3 ** np.arange(1, 50)))
    below = np.append(estimate - reach[reach < estimate], [0.0] if estimate else [])
    above = np.append(estimate + reach[estimate + reach < LARGEST_VARIANCE], LARGEST_VARIANCE)
    left, right = _followed(search, fit, below, np.inf), _followed(search, fit, above[above > estimate], _FAR)
    sigma2, loss = np.array([*left[::-1], (estimate, 0.0), *right]).T
    high = _crossing(estimate, right)
    notes = ("The data sets no upper limit on σ².",) if high is None else ()
    return Profile(sigma2, loss, _crossing(estimate, left) or 0.0, high, notes)


def _followed(search: Search, fit: Deceleration, values: Array, far: float) -> list[tuple[float, float]]:
    curve, best = fit.gamma_gompertz, fit.criteria.log_likelihood_full
    theta, direction = curve.theta, curve.covariance[2] / curve.covariance[2, 2]
    points = []
    for value in values.tolist():
        guess = theta + direction * (value - theta[2])
        guess[2] = value
        try:
            peak = search.climb(guess if guess[1] > 0 else np.append(theta[:2], value), held=True)
        except FitError:
            break  # the curve ends here, and the interval is then reported as open
        direction, theta = (peak.theta - theta) / (value - theta[2]), peak.theta
        points.append((value, max(2 * (best - peak.log_likelihood), 0.0)))
        if points[-1][1] > far**2:
            break
    return points


def _crossing(estimate: float, points: list[tuple[float, float]]) -> float | None:
    """The farthest σ² still within the 95% limit. The root of the loss is nearly straight between points."""
    values, loss = np.array([(estimate, 0.0), *points]).T
    inside = np.flatnonzero(loss <= Z95**2)[-1]
    if inside == values.size - 1:
        return None
    return float(np.interp(Z95, np.sqrt(loss[inside : inside + 2]), values[inside : inside + 2]))
