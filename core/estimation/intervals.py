"""95% limits, defined once for every page."""

import numpy as np
from scipy.special import betaincinv, gammaincinv, ndtri

from core.arrays import Array

_TAIL = 0.025
#: How many standard errors a 95% range reaches on either side.
Z95 = float(ndtri(1 - _TAIL))
#: The 95% point of chi-square on one degree of freedom, where a profile likelihood is cut.
CUT_OFF = Z95**2


def poisson_limits(count: Array) -> tuple[Array, Array]:
    """Garwood's exact limits for the mean of a count."""
    low = np.where(count > 0, gammaincinv(np.maximum(count, 1e-9), _TAIL), 0.0)
    return low, gammaincinv(count + 1, 1 - _TAIL)


def binomial_limits(count: Array, trials: Array) -> tuple[Array, Array]:
    """Clopper and Pearson's exact limits for a chance."""
    rest = np.maximum(trials - count, 0)
    low = np.where(count > 0, betaincinv(np.maximum(count, 1e-9), rest + 1, _TAIL), 0.0)
    high = np.where(rest > 0, betaincinv(count + 1, np.maximum(rest, 1e-9), 1 - _TAIL), 1.0)
    return low, high
