"""Graduation by averaging the crude rates over neighbouring ages."""

import numpy as np

from core.arrays import Array
from core.compare.graduation.curve import Estimate, GraduatedCurve
from core.errors import FitError, InputError
from core.laws import Observed
from core.wording import ages_named


def by_averaging(seen: Observed, method: str, fit: str, width: int) -> GraduatedCurve:
    """One rate for each band of `width` years, or for a window of that width centred on each age.

    Ordinary least squares takes the plain mean of the crude rates. The other fits agree on deaths over
    exposure. A band or window grows until it holds a death (and, if binomial, a survivor).
    """
    if not width >= 1:
        raise InputError("The width must be at least one year.")
    if fit == "whole-years":
        raise InputError("Whole-year ages are fitted by Gompertz alone. Choose another way of fitting.")
    if seen.initial and np.unique(seen.widths).size > 1:
        raise InputError("The q of age groups of unequal width cannot be averaged. Use the Poisson model.")
    survivors = seen.exposure - seen.deaths if seen.initial else seen.exposure
    members, widened = (_bands if method == "bands" else _windows)(seen, width, survivors)
    smoother = members * (1.0 if fit == "ols" else seen.exposure)
    smoother /= smoother.sum(axis=1, keepdims=True)
    rates = smoother @ seen.rates
    notes = []
    if widened.any():
        where = ages_named(seen.ages[widened], seen.widths[widened])
        notes.append(f"At {where} the average takes in more ages, to keep the rate above 0 and q below 1.")
    over = f"bands of {width} years" if method == "bands" else f"a moving window of {width} years"
    formula = f"{'The mean crude rate' if fit == 'ols' else 'Deaths over exposure'} in {over}"
    count = round(float(smoother.trace()), 9)
    variance = smoother**2 @ seen.variance(rates)
    return GraduatedCurve(rates, variance, count, formula, {"width": Estimate(width)}, tuple(notes))


def _bands(seen: Observed, width: int, survivors: Array) -> tuple[Array, Array]:
    plain = np.unique(seen.ages // width, return_inverse=True)[1]
    dead, alive = np.bincount(plain, seen.deaths) > 0, np.bincount(plain, survivors) > 0
    merged, band, start = np.zeros(dead.size, int), 0, 0
    for position in range(dead.size):
        merged[position] = band
        if dead[start : position + 1].any() and alive[start : position + 1].any():
            band, start = band + 1, position + 1
    joined = np.minimum(merged, max(band - 1, 0))[plain]
    members = joined == joined[:, None]
    return members.astype(float), members.sum(axis=1) > np.bincount(plain)[plain]


def _windows(seen: Observed, width: int, survivors: Array) -> tuple[Array, Array]:
    """An even width gives half weight to its two end ages, which keeps it centred."""
    distance = np.abs(seen.middles - seen.middles[:, None])
    if not (survivors > 0).any():
        raise FitError("Nobody survives at these ages. Choose more ages.")
    needed = np.maximum(distance[:, seen.deaths > 0].min(axis=1), distance[:, survivors > 0].min(axis=1))
    widened = needed > width / 2
    reach = np.where(widened, needed + 0.5, width / 2)[:, None]
    return (distance < reach) + 0.5 * (distance == reach), widened
