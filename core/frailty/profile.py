"""The profile likelihood of k: how well the model can fit at each k, the other parameters refitted."""

import numpy as np

from core.estimation import Profile
from core.frailty.fit import Cohorts, fit_frailty, require_identified, sample_of
from core.frailty.likelihood import likelihood_of, trace_variance

_TOO_NARROW = (
    "This range trusts the model and can be far too narrow. The exact likelihood gives one that holds."
)


def profile_k(sample: Cohorts, model: str = "I", likelihood: str = "gamma", shape: str = "gamma") -> Profile:
    """The profile of k and its 95% interval. The parameters are those of `fit_frailty`.

    `low` is 0 and `high` infinite where the data sets no limit.

    >>> from core.data import load
    >>> profile = profile_k(load("denmark").data)
    >>> profile.low < profile.k[profile.deviance.argmin()] < profile.high
    np.True_
    """
    if likelihood == "exact" or shape != "gamma":
        fit = fit_frailty(sample, model, likelihood, shape=shape)
        assert fit.allowed
        return _in_k(fit.allowed, 0.0, fit.notes)
    sample = sample_of(sample)
    problem = likelihood_of(sample, model, likelihood)
    require_identified(problem, model)
    best = problem.maximum()
    error = float(np.sqrt(np.linalg.inv(best.information)[-1, -1]))

    def deviance_at(variance: float) -> float:
        return 2 * (problem.maximum(1 / variance if variance else np.inf).value - best.value)

    traced = trace_variance(deviance_at, float(best.at[-1]), error, problem.limits)
    return _in_k(traced, problem.limits[0], (_TOO_NARROW, *sample.notes))


def _in_k(traced: Profile, least_variance: float, notes: tuple[str, ...]) -> Profile:
    with np.errstate(divide="ignore"):
        k = 1 / traced.values[::-1]
    high = 1 / traced.low if traced.low > least_variance else np.inf
    return Profile("k", k, traced.deviance[::-1], 1 / traced.high if traced.high else 0.0, high, notes)
