"""The profile likelihood of σ², and the interval that follows from it."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from core.deceleration.derivatives import SIGMA2, B
from core.deceleration.fit import Deceleration
from core.deceleration.search import LARGEST_VARIANCE, Search
from core.errors import FitError, InputError
from core.estimation import Profile, trace_profile

_STEPS_TO_ZERO = 5


def profile_likelihood(fit: Deceleration) -> Profile:
    """How much worse each value of σ² fits than the estimate in `fit`, with a and b refitted.

    >>> from core.data import load
    >>> from core.deceleration import fit_deceleration
    >>> profile_likelihood(fit_deceleration(load("tyrannosaurs").data)).low
    0.0
    """
    if not isinstance(fit, Deceleration):
        raise InputError("A profile starts from a fit. Pass the result of fit_deceleration(data).")
    search, curve, estimate = Search.of(fit.sample), fit.gamma_gompertz, fit.sigma2
    # On each side of the estimate: the last maximum, and how it moves with σ². They give the next start.
    ridges = dict.fromkeys(
        (False, True), (curve.theta, curve.covariance[SIGMA2] / curve.covariance[SIGMA2, SIGMA2])
    )

    def deviance_at(value: float) -> float:
        theta, direction = ridges[value > estimate]
        step = value - theta[SIGMA2]
        guess = theta + direction * step
        guess = guess if guess[B] > 0 else theta.copy()
        guess[SIGMA2] = value
        peak = search.maximise(guess, held=True)
        ridges[value > estimate] = peak.theta, (peak.theta - theta) / step
        return 2 * (fit.criteria.log_likelihood_full - peak.log_likelihood)

    # A flat likelihood has a huge standard error, so the equal steps span at most the estimate, or 0.5.
    error = min(curve.standard_errors["sigma2"], max(estimate, 0.5) / 3)
    profile = trace_profile("sigma2", deviance_at, estimate, error, (0.0, LARGEST_VARIANCE))
    # The lower side goes on to 0, however poor the fit there: that is the likelihood ratio test.
    lost = dict(zip(profile.values.tolist(), profile.deviance.tolist(), strict=True))
    with suppress(FitError):
        for value in np.linspace(min(lost), 0, _STEPS_TO_ZERO + 1)[1:].tolist():
            if value not in lost:
                lost[value] = max(deviance_at(value), 0.0)
    values, deviance = np.array(sorted(lost.items())).T
    notes = ("The data sets no upper limit on σ².",) if profile.high is None else ()
    return replace(profile, values=values, deviance=deviance, notes=notes)
