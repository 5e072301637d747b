"""Every interval, standard error and p-value of an experience study, against an independent calculation."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from core.compare import Experience, actual_to_expected, experience_study, graduate, run_tests, simulate_sizes
from core.data import Counts, Rates

AGES = np.arange(70, 84)
FORCE = 0.03 * np.exp(0.1 * (AGES - 70))
EXPOSURE = np.linspace(900, 300, AGES.size)
DEATHS = np.array([35, 33, 25, 27, 41, 40, 37, 49, 30, 31, 44, 26, 29, 41.0])
EXPECTED = EXPOSURE * FORCE
Z95 = stats.norm.ppf(0.975)


def study(model="poisson", **columns):
    counts = Counts(pd.DataFrame({"age": AGES, "deaths": DEATHS, "exposure": EXPOSURE, **columns}))
    return experience_study(Experience.of(counts, model), Rates(pd.DataFrame({"age": AGES, "mx": FORCE})))


def test_the_limits_by_lives_leave_one_chance_in_40_on_each_side():
    found = actual_to_expected(study(), "age", band=1)
    assert stats.poisson.sf(DEATHS - 1, found.low * EXPECTED) == approx(0.025)
    assert stats.poisson.cdf(DEATHS, found.high * EXPECTED) == approx(0.025)


def test_the_binomial_limits_are_clopper_and_pearsons():
    found, lives = actual_to_expected(study("binomial"), "age", band=1), EXPOSURE + DEATHS / 2
    assert stats.beta.cdf(found.low * found.expected / lives, DEATHS, lives - DEATHS + 1) == approx(0.025)
    assert stats.beta.sf(found.high * found.expected / lives, DEATHS + 1, lives - DEATHS) == approx(0.025)


@pytest.mark.parametrize(("accuracy", "confidence", "needed"), [(0.05, 0.9, 1082.2), (0.03, 0.95, 4268.3)])
def test_credibility_is_the_root_of_the_share_of_the_deaths_needed(accuracy, confidence, needed):
    found = actual_to_expected(study(), accuracy=accuracy, confidence=confidence)
    weight = np.sqrt(DEATHS.sum() / needed)
    assert (found.full_credibility, found.credibility[0]) == approx((needed, weight), rel=1e-4)
    assert found.blended[0] == approx(1 + weight * (DEATHS.sum() / EXPECTED.sum() - 1), rel=1e-5)


def test_unequal_amounts_count_as_fewer_deaths():
    # Exponential amounts have a mean square of twice the squared mean, which halves the effective count.
    amounts = {"deaths_amount": 50 * DEATHS, "exposure_amount": 50 * EXPOSURE}
    found = actual_to_expected(study(**amounts, exposure_amount_squared=2 * 50**2 * EXPOSURE), amounts=True)
    actual, expected = DEATHS.sum() / 2, EXPECTED.sum() / 2
    limits = stats.gamma.ppf([0.025, 0.975], [actual, actual + 1]) / expected
    assert [found.low[0], found.high[0]] == approx(limits)
    assert found.credibility[0] == approx(np.sqrt(actual / 1082.2), rel=1e-4)


@pytest.mark.parametrize("model", ["poisson", "binomial"])
def test_the_six_p_values(model):
    one = study(model)
    expected = one.observed.exposure * one.rates
    variance = expected * (1 - one.rates) if model == "binomial" else expected
    z, cuts = (DEATHS - expected) / np.sqrt(variance), [-np.inf, -2, -1, 0, 1, 2, np.inf]
    above = np.flatnonzero(z > 0)
    # Every way to place the positive signs is equally likely; a gap between two of them ends a run.
    gaps = (np.diff(list(combinations(range(z.size), above.size))) > 1).sum(axis=1)
    by_chance = z.size * np.diff(stats.norm.cdf(cuts))
    assert {key: test.p_value for key, test in run_tests(one).tests.items()} == approx(
        {
            "chi_square": stats.chi2.sf(z @ z, z.size),
            "standardised_deviations": stats.chisquare(np.histogram(z, cuts)[0], by_chance).pvalue,
            "signs": stats.binomtest(above.size, z.size).pvalue,
            "cumulative_deviations": stats.chi2.sf((DEATHS - expected).sum() ** 2 / variance.sum(), 1),
            "grouping_of_signs": (gaps <= (np.diff(above) > 1).sum()).mean(),
            "serial_correlation": stats.norm.sf(stats.pearsonr(z[1:], z[:-1]).statistic * np.sqrt(z.size)),
        }
    )


def test_a_true_table_is_rejected_one_time_in_20():
    sizes = simulate_sizes(study(), simulations=20_000)
    assert [sizes.rejected["chi_square"], sizes.rejected["cumulative_deviations"]] == approx(
        [0.05, 0.05], abs=0.008
    )
    assert sizes.error == approx(stats.binom.std(20_000, 0.05) / 20_000)


def assert_band(fitted, log_variance):
    reach = Z95 * np.sqrt(log_variance)
    assert np.log(fitted.high / fitted.rates) == approx(reach, rel=2e-3)
    assert np.log(fitted.rates / fitted.low) == approx(reach, rel=2e-3)


@pytest.mark.parametrize(
    ("method", "names", "formula"),
    [
        ("multiple", ["b"], lambda b: b * FORCE),
        ("linear", ["a", "b"], lambda a, b: a + b * FORCE),
        ("gompertz", ["B", "theta"], lambda b, theta: b * np.exp(theta * AGES) * np.expm1(theta) / theta),
    ],
)
def test_a_formula_has_the_errors_of_its_information_matrix(method, names, formula):
    fitted = graduate(study(), method)
    values = np.array([fitted.parameters[name].value for name in names])
    rates = fitted.rates
    assert rates == approx(formula(*values), rel=2e-3)
    moved = [np.log(formula(*(values + step)) / formula(*(values - step))) for step in np.diag(1e-5 * values)]
    slopes = np.array(moved) / (2e-5 * values[:, None])
    covariance = np.linalg.inv((slopes * EXPOSURE * rates) @ slopes.T)
    errors = [fitted.parameters[name].standard_error for name in names]
    assert errors == approx(np.sqrt(covariance.diagonal()), rel=2e-3)
    assert_band(fitted, np.diag(slopes.T @ covariance @ slopes))
    assert fitted.aic == approx(2 * len(names) - 2 * stats.poisson.logpmf(DEATHS, EXPOSURE * rates).sum())
    pearson = ((DEATHS - EXPOSURE * rates) ** 2 / (EXPOSURE * rates)).sum()
    assert run_tests(study(), fitted).p_value == approx(stats.chi2.sf(pearson, AGES.size - len(names)))


def test_least_squares_allows_for_unequal_variances():
    fitted = graduate(study(), "multiple", "ols")
    variance = FORCE**2 @ (fitted.rates / EXPOSURE) / (FORCE @ FORCE) ** 2
    assert fitted.parameters["b"].standard_error == approx(np.sqrt(variance))


def test_an_age_band_is_as_sure_as_its_deaths():
    assert_band(graduate(study(), "bands", width=5), 1 / np.bincount(AGES // 5, DEATHS)[AGES // 5])


def test_the_binomial_band_is_taken_on_the_log_of_the_force():
    fitted = graduate(study("binomial"), "bands", width=1)
    q, lives = fitted.rates, EXPOSURE + DEATHS / 2
    reach = Z95 * np.sqrt(q / (1 - q) / lives) / -np.log1p(-q)
    assert fitted.low == approx(1 - (1 - q) ** np.exp(-reach))
    assert fitted.high == approx(1 - (1 - q) ** np.exp(reach))


def test_without_scatter_the_band_for_the_truth_reaches_196_standard_errors_of_its_centre():
    def log_band(deaths):
        return np.log(graduate(study(deaths=deaths), "multiple").band)

    low, high = log_band(EXPECTED)
    nudged = np.array([log_band(EXPECTED + step).mean(axis=0) for step in 0.1 * np.eye(AGES.size)])
    variance = EXPECTED @ ((nudged - (low + high) / 2) / 0.1) ** 2  # the delta method, on Poisson deaths
    assert (high - low) / 2 == approx(Z95 * np.sqrt(variance), rel=0.01)


def test_whittakers_band_is_that_of_the_posterior():
    fitted, differences = graduate(study(), smoothness=100), np.diff(np.eye(AGES.size), 2, axis=0)
    expected = EXPOSURE * fitted.rates
    variance = np.linalg.inv(np.diag(expected) + 100 * differences.T @ differences).diagonal()
    assert_band(fitted, variance)
    likelihood = stats.poisson.logpmf(DEATHS, expected).sum()
    assert fitted.aic == approx(2 * variance @ expected - 2 * likelihood, abs=1e-3)
