"""What every fit shares: deviances, the search for a maximum, and 95% limits. None of it is public."""

from core.estimation.deviance import (
    binomial_deviances,
    binomial_log_likelihood,
    poisson_deviances,
    poisson_log_likelihood,
)
from core.estimation.intervals import CUT_OFF, Z95, binomial_limits, poisson_limits
from core.estimation.newton import Minimum, covariance, minimise
from core.estimation.profile import Profile, trace_profile
from core.estimation.regression import regress
from core.estimation.smoothing import Smooth, bands_of, minimise_smooth

__all__ = [
    "CUT_OFF",
    "Z95",
    "Minimum",
    "Profile",
    "Smooth",
    "bands_of",
    "binomial_deviances",
    "binomial_limits",
    "binomial_log_likelihood",
    "covariance",
    "minimise",
    "minimise_smooth",
    "poisson_deviances",
    "poisson_limits",
    "poisson_log_likelihood",
    "regress",
    "trace_profile",
]
