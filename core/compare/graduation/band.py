"""A 95% band for the true rates that allows for chance, extra scatter and the bias of the method.

On the logarithm of the force of mortality, the truth is taken to be a curve that the method can draw plus
a smooth departure from it. The crude rates add chance, and scatter that is independent from age to age.
The sizes of the departure and of the scatter are estimated by restricted maximum likelihood.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space, svdvals

from core.arrays import Array
from core.compare.graduation.curve import Curve, hazard_of, log_slope, rates_of
from core.estimation import Z95
from core.laws import Observed

#: The standard deviations of extra scatter that are tried, and the variances of the departure.
_SCATTERS = (0.0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2)
_DEPARTURES = np.append(0.0, np.geomspace(1e-6, 1e6, 70))
#: A departure too slight to prove still biases the curve, so the largest within this much of the best
#: score is used, up to this standard deviation. Both were set by simulation.
_CAUTION, _SLIGHT = 2.0, 0.04
#: The years of age over which a departure from a formula or a standard changes.
_REACH = 15
#: The likelihood is approximated about a curve, and again until that errs by under this many standard errors.
_NEAR, _MOST_PASSES = 0.2, 8
#: Caps the band on the log scale, so that it stays finite.
WIDEST_BAND = 20


@dataclass(frozen=True)
class _Truth:
    #: Minus twice the restricted log likelihood.
    score: float
    log_force: Array
    variance: Array


def band_of(seen: Observed, curve: Curve) -> tuple[Array, Array] | None:
    """Limits for the true rate at each age, stretched to hold the curve. None if the method gives none."""
    if curve.slopes is None:
        return None
    fitted = about = np.log(hazard_of(seen, curve.rates))
    slopes = curve.slopes / log_slope(seen, np.exp(fitted))
    if curve.differences is None:
        base, departure = fitted, _wandering(seen.middles)
    else:
        sums = np.linalg.pinv(curve.differences)
        base, departure = np.zeros_like(fitted), sums @ sums.T * len(sums) / (sums**2).sum()
    for _ in range(_MOST_PASSES):
        rates, slope = rates_of(seen, np.exp(about)), np.maximum(log_slope(seen, np.exp(about)), 1e-30)
        gaps, chance = about - base + (seen.rates - rates) / slope, seen.variance(rates) / slope**2
        best = _truth(gaps, chance, slopes, departure)
        for scatter in _SCATTERS[1:]:
            other = _truth(gaps, chance + scatter**2, slopes, departure)
            if other.score > best.score + Z95**2:
                break
            best = min(best, other, key=lambda truth: truth.score)
        step = base + best.log_force - about
        if (step**2 / 2 <= _NEAR * np.sqrt(best.variance)).all():
            break
        about = about + np.clip(step, -2, 2)
    bias, reach = base + best.log_force - fitted, Z95 * np.sqrt(best.variance)
    low, high = np.clip(bias - reach, -WIDEST_BAND, 0), np.clip(bias + reach, 0, WIDEST_BAND)
    return rates_of(seen, np.exp(fitted + low)), rates_of(seen, np.exp(fitted + high))


def _wandering(ages: Array) -> Array:
    """Matérn's covariance of order 3/2: that of a curve with a slope but no set shape."""
    distance = np.sqrt(3) * np.abs(ages - ages[:, None]) / _REACH
    return (1 + distance) * np.exp(-distance)


def _truth(gaps: Array, noise: Array, slopes: Array, departure: Array) -> _Truth:
    """The true gaps, given those seen with this variance of `noise`, and a departure of unknown size."""
    error = np.sqrt(noise)
    movable = slopes / error
    sizes = np.linalg.norm(movable, axis=1, keepdims=True)
    contrasts = null_space(movable / sizes)
    # Turned so that they are independent, each with variance 1 + the departure's variance × its `reach`.
    reach, turn = np.linalg.eigh((contrasts.T / error) @ departure @ (contrasts / error[:, None]))
    contrasts = contrasts @ turn
    found, spreads = (gaps / error) @ contrasts, 1 + np.outer(_DEPARTURES, np.maximum(reach, 0))
    scores = (np.log(spreads) + found**2 / spreads).sum(axis=1)
    allowed = (scores <= scores.min() + _CAUTION) & (_DEPARTURES <= _SLIGHT**2)
    spread = spreads[max(np.argmin(scores), np.flatnonzero(allowed).max(initial=0))]
    volume = np.log(noise).sum() + 2 * np.log(np.append(svdvals(movable / sizes) + 1e-300, sizes)).sum()
    return _Truth(
        float(scores.min() + volume),
        gaps - error * (contrasts @ (found / spread)),
        noise * np.maximum(1 - contrasts**2 @ (1 / spread), 0),
    )
