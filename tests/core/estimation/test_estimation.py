import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from core import estimation
from core.data.lexis import share_born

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


@given(st.integers(0, 100), st.integers(1, 10), st.integers(1, 10))
def test_the_cohorts_of_a_cell_make_up_all_of_it(age, width, length):
    born = np.arange(1850, 2020)
    shares = share_born(age, width, 2000, length, born, born)
    assert shares.sum() == pytest.approx(1)
    assert shares @ (born + 0.5) == pytest.approx(2000 + length / 2 - age - width / 2)
