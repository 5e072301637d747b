"""The profile likelihood of σ², and the interval that follows from it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from core.deceleration.curve import Curve
from core.deceleration.derivatives import SIGMA2, B
from core.deceleration.sample import Sample
from core.deceleration.scatter import Scatter
from core.deceleration.search import LARGEST_VARIANCE, Search
from core.errors import FitError
from core.estimation import Profile, trace_profile

_STEPS_TO_ZERO = 5


def profile_of(sample: Sample, curve: Curve, peak: float, scatter: Scatter | None, drawn: bool) -> Profile:
    """Around the `curve` whose log likelihood is `peak`. Unless it is to be `drawn`, a few points will do."""
    estimate = float(curve.theta[SIGMA2])
    # A flat likelihood has a huge standard error, so the equal steps span at most the estimate, or 0.5.
    error = min(curve.standard_errors["sigma2"], max(estimate, 0.5) / 3)
    lost_at = _loss(Search.of(sample), curve, peak)
    cut_offs = scatter.cut_offs() if scatter else (Profile.cut_off, Profile.cut_off)

    def deviance_at(value: float) -> float:
        """Scaled to the usual cut-off. Near 0 the test is one-sided, as in Feldman and Cousins (1998)."""
        return lost_at(value) * Profile.cut_off / float(np.interp(value, (0, 2 * error), cut_offs))

    profile = trace_profile(
        "sigma2", deviance_at, estimate, error, (0.0, LARGEST_VARIANCE), 10 if drawn else 4
    )
    # The lower side goes on to 0, however poor the fit there: that is the likelihood ratio test.
    lost = dict(zip(profile.values.tolist(), profile.deviance.tolist(), strict=True))
    with suppress(FitError):
        for value in np.linspace(min(lost), 0, _STEPS_TO_ZERO + 1)[1:].tolist() if drawn else ():
            if value not in lost:
                lost[value] = max(deviance_at(value), 0.0)
    values, deviance = np.array(sorted(lost.items())).T
    notes = ("The data sets no upper limit on the spread of frailty.",) if profile.high is None else ()
    return replace(profile, values=values, deviance=deviance, notes=notes)


def _loss(search: Search, curve: Curve, best: float) -> Callable[[float], float]:
    """Twice the log likelihood lost at a value of σ², for values that move away from the estimate."""
    estimate = curve.theta[SIGMA2]
    # On each side of the estimate: the last maximum, and how it moves with σ². They give the next start.
    ridges = dict.fromkeys(
        (False, True), (curve.theta, curve.covariance[SIGMA2] / curve.covariance[SIGMA2, SIGMA2])
    )

    def lost_at(value: float) -> float:
        theta, direction = ridges[value > estimate]
        step = value - theta[SIGMA2]
        guess = theta + direction * step
        guess = guess if guess[B] > 0 else theta.copy()
        guess[SIGMA2] = value
        peak = search.maximise(guess, held=True)
        ridges[value > estimate] = peak.theta, (peak.theta - theta) / step
        return 2 * (best - peak.log_likelihood)

    return lost_at
