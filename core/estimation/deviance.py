"""How well expected deaths match those counted: Poisson for person-years, binomial for lives.

A deviance is twice the log likelihood by which a fit falls short of a perfect one. Deaths may be fractional.
"""

import numpy as np
from scipy.special import gammaln, xlogy

from core.arrays import Array

#: Stands in for an expectation of 0, so that a death there costs a great but finite amount.
_TINY = 1e-300


def poisson_deviances(deaths: Array, expected: Array) -> Array:
    """Each cell's share of the deviance.

    >>> poisson_deviances(np.array([0.0, 4.0]), np.array([1.5, 4.0])).tolist()
    [3.0, 0.0]
    """
    return 2 * (xlogy(deaths, deaths / np.maximum(expected, _TINY)) - deaths + expected)


def binomial_deviances(deaths: Array, expected: Array, lives: Array) -> Array:
    """Each cell's share of the deviance: that of its deaths and of its survivors."""
    return poisson_deviances(deaths, expected) + poisson_deviances(lives - deaths, lives - expected)


def poisson_log_likelihood(deaths: Array, expected: Array) -> float:
    """Summed over the cells, with all its constants.

    >>> poisson_log_likelihood(np.array([1.0]), np.array([1.0]))
    -1.0
    """
    return float((xlogy(deaths, np.maximum(expected, _TINY)) - expected - gammaln(deaths + 1)).sum())


def binomial_log_likelihood(deaths: Array, expected: Array, lives: Array) -> float:
    """Summed over the cells: that of Poisson deaths and survivors, given that they add up to the lives."""
    both = poisson_log_likelihood(deaths, expected) + poisson_log_likelihood(lives - deaths, lives - expected)
    return both - poisson_log_likelihood(lives, lives)
