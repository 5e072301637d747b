import numpy as np
import pytest
from scipy import optimize, stats

from core import estimation
from core.errors import FitError

LIVES = np.array([40.0, 25.0, 9.0, 3.0])
DEATHS = np.array([0.0, 7.0, 4.0, 3.0])
EXPECTED = np.array([1.5, 6.0, 5.2, 2.1])


def test_poisson_likelihood_and_deviance_are_scipys():
    fitted, perfect = stats.poisson.logpmf(DEATHS, EXPECTED), stats.poisson.logpmf(DEATHS, DEATHS)
    assert estimation.poisson_log_likelihood(DEATHS, EXPECTED) == pytest.approx(fitted.sum())
    assert estimation.poisson_deviances(DEATHS, EXPECTED) == pytest.approx(2 * (perfect - fitted))


def test_binomial_likelihood_and_deviance_are_scipys():
    fitted, perfect = (stats.binom.logpmf(DEATHS, LIVES, mean / LIVES) for mean in (EXPECTED, DEATHS))
    assert estimation.binomial_log_likelihood(DEATHS, EXPECTED, LIVES) == pytest.approx(fitted.sum())
    assert estimation.binomial_deviances(DEATHS, EXPECTED, LIVES) == pytest.approx(2 * (perfect - fitted))


@pytest.mark.parametrize("count", [3, 20, 500])
def test_the_profile_of_a_poisson_mean_crosses_where_a_root_finder_says(count):
    def deviance(mean):
        return 2 * (stats.poisson.logpmf(count, count) - stats.poisson.logpmf(count, mean))

    profile = estimation.trace_profile("mean", deviance, count, count**0.5, (0.01, 1e4))
    ends = [
        optimize.brentq(lambda mean: deviance(mean) - stats.chi2.ppf(0.95, 1), count, end)
        for end in (0.01, 1e4)
    ]
    assert [profile.low, profile.high] == pytest.approx(ends, abs=0.03 * count**0.5)


def test_a_flat_profile_has_an_open_interval():
    profile = estimation.trace_profile("x", lambda x: min(x * x, 1.0), 0.0, 1.0, (0.0, 20.0))
    assert (profile.low, profile.high) == (0.0, None)


@pytest.mark.parametrize("start", [-12.0, -2.0, 5.0])
def test_dense_and_banded_steps_reach_scipys_minimum_even_where_a_full_step_overshoots(start):
    differences = np.diff(np.eye(LIVES.size), axis=0)
    penalty = 3 * differences.T @ differences

    def by_cell(logs):
        expected, push = LIVES * np.exp(logs), penalty @ logs
        return expected.sum() + logs @ (push / 2 - DEATHS), expected - DEATHS + push, expected

    def dense(logs):
        value, gradient, weights = by_cell(logs)
        return value, gradient, penalty + np.diag(weights)

    best = optimize.root(lambda logs: by_cell(logs)[1], np.full(LIVES.size, -2.0)).x
    at, free = np.full(LIVES.size, start), np.full(LIVES.size, np.inf)
    banded = estimation.minimise_smooth(by_cell, estimation.bands_of(penalty, 1), at)
    assert banded.at == pytest.approx(best, abs=1e-6)
    assert estimation.minimise(dense, at, -free, free).at == pytest.approx(best, abs=1e-4)


def test_an_objective_without_a_minimum_is_refused_by_both_kinds_of_step():
    free = np.array([np.inf])
    with pytest.raises(FitError, match="did not converge"):
        estimation.minimise(lambda x: (x[0], np.ones(1), np.eye(1)), np.zeros(1), -free, free)
    with pytest.raises(FitError, match="does not settle"):
        estimation.minimise_smooth(lambda x: (x[0], np.ones(1), np.ones(1)), np.zeros((1, 1)), np.zeros(1))
