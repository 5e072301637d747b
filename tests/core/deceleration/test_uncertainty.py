"""Every interval, error and p-value against a binomial likelihood written out here."""

import numpy as np
import pytest
from scipy import optimize, stats

from core.data import load
from core.deceleration import SCENARIOS, profile_likelihood, scan_cases, scan_deceleration, simulate_study

Z = stats.norm.ppf(0.975)
AGES = np.array([85.0, 95.0, 105.0])


def hazard(p, age):
    a, b, sigma2 = (*p, 0.0)[:3]
    return a * np.exp(b * (age - 60)) / (1 + sigma2 * a / b * np.expm1(b * (age - 60)))


def chance(p, cells):
    a, b, sigma2 = (*p, 1e-12)[:3]
    low, high = (np.log1p(sigma2 * a / b * np.expm1(b * (cells.ages + w - 60))) for w in (0, cells.widths))
    return -np.expm1((low - high) / sigma2)


def log_likelihood(p, cells):
    q = chance(p, cells)
    return cells.deaths @ np.log(q) + (cells.exposure - cells.deaths) @ np.log1p(-q)


def slopes(function, p, step=1e-4):
    return np.array([(function(p + d) - function(p - d)) / (2 * d.sum()) for d in np.diag(p * step)])


def parameters(curve):
    return np.array(list(curve.law.parameters.values()))


@pytest.mark.parametrize("name", ["gompertz", "gamma_gompertz"])
def test_errors_and_bands_follow_from_a_numerical_hessian(swedish_women, name):
    curve, cells = getattr(swedish_women, name), swedish_women.rates.observed
    p = parameters(curve)
    covariance = np.linalg.inv(-slopes(lambda x: slopes(lambda y: log_likelihood(y, cells), x), p))
    assert list(curve.standard_errors.values()) == pytest.approx(covariance.diagonal() ** 0.5, rel=2e-3)

    def ageing(x):
        return np.log(hazard(x, AGES + 0.01) / hazard(x, AGES - 0.01)) / 0.02

    bands = (lambda x: np.log(hazard(x, AGES)), np.log(curve.band(AGES))), (ageing, curve.ageing_band(AGES))
    for function, (low, high) in bands:
        gradient = slopes(function, p)
        margin = Z * np.sqrt(np.diag(gradient.T @ covariance @ gradient))
        assert high - function(p) == pytest.approx(margin, rel=3e-3)
        assert function(p) - low == pytest.approx(margin, rel=3e-3)


def test_the_criteria_follow_from_the_likelihood(swedish_women):
    fit, found = swedish_women, swedish_women.criteria
    null, full = (
        log_likelihood(parameters(c), fit.rates.observed) for c in (fit.gompertz, fit.gamma_gompertz)
    )
    ratio = fit.sigma2 / fit.gamma_gompertz.standard_errors["sigma2"]
    assert found.ratio == pytest.approx(ratio)
    assert found.lrt_p == pytest.approx(stats.chi2.sf(2 * (full - null), 1) / 2, rel=1e-4, abs=0)
    assert found.aic_null == pytest.approx(2 * 2 - 2 * null, abs=1e-4)
    assert found.aic_star_full == pytest.approx(2 * 3 - 2 * full - 2 * stats.norm.sf(ratio), abs=1e-4)


def test_goodness_is_pearsons_test(swedish_women):
    cells, good = swedish_women.rates.observed, swedish_women.goodness
    q = chance(parameters(swedish_women.gamma_gompertz), cells)
    gap, variance = cells.deaths - cells.exposure * q, cells.exposure * q * (1 - q)
    assert swedish_women.rates.residuals == pytest.approx(gap / variance**0.5)
    # The last two groups are small, so they count as one.
    gap, variance = (np.append(column[:-2], column[-2:].sum()) for column in (gap, variance))
    assert good.p_value == pytest.approx(
        stats.chi2.sf((gap**2 / variance).sum(), gap.size - 3), abs=0, rel=1e-6
    )


def test_both_profile_limits_lose_the_95_percent_point(swedish_women):
    cells, best = swedish_women.rates.observed, parameters(swedish_women.gamma_gompertz)
    profile = profile_likelihood(swedish_women)
    for limit in profile.low, profile.high:
        refit = optimize.minimize(
            lambda x, s: -log_likelihood((*np.exp(x), s), cells), np.log(best[:2]), (limit,), "Nelder-Mead"
        )
        assert 2 * (log_likelihood(best, cells) + refit.fun) == pytest.approx(Z**2, abs=0.02)


def test_a_scan_by_the_papers_method_has_walds_limits(swedish_women):
    data = load("oldest-old").data.select("female", {"country": "Sweden", "period": "1979-1984"})
    row = scan_deceleration(data, scan_cases(data, "start")[:1]).rows[0]
    p, cells = parameters(swedish_women.gamma_gompertz), swedish_women.rates.observed
    covariance = np.linalg.inv(-slopes(lambda x: slopes(lambda y: log_likelihood(y, cells), x), p))
    limits = stats.norm.interval(0.95, p[2], covariance[2, 2] ** 0.5)
    assert (row["low"], row["high"]) == pytest.approx(limits, rel=2e-3)


def test_the_sampling_error_of_a_study_is_binomial():
    study = simulate_study(SCENARIOS["S1"], 10_000, samples=12)
    assert study.standard_error("pretest") == pytest.approx(stats.binom.std(12, study.shares["pretest"]) / 12)
    assert study.standard_error("pretest") > 0
