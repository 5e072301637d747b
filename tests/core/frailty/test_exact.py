from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

from core.data import Counts, load
from core.errors import FitError, InputError
from core.frailty import fit_frailty, profile_k
from core.frailty.exact import ExactLikelihood
from core.frailty.shapes import InverseGaussian
from validation.frailty import simulated

SHAPES = ["gamma", "inverse-gaussian"]


def distribution(shape, variance):
    if shape == "gamma":
        return stats.gamma(1 / variance, scale=variance)
    return stats.invgauss(variance, scale=1 / variance)


def mixed(shape, variance, width, years=(1900, 1901, 1902)):
    """Cohorts without noise, from people of 2,000 frailties who are followed one by one."""
    z = np.geomspace(1e-3, 12, 2000)
    people = distribution(shape, variance).pdf(z) * z
    time = np.linspace(0, 25, 501)
    alive = np.exp(-0.005 * time - np.outer(z, 0.05 * np.expm1(0.11 * time) / 0.11))
    alive, steps = 1e6 * people @ alive / people.sum(), 20 * width
    lived = [integrate.simpson(alive[i : i + steps + 1], dx=0.05) for i in range(0, 500, steps)]
    cells = {"age": range(80, 105, width), "deaths": -np.diff(alive[::steps]), "exposure": lived}
    return Counts(pd.concat(pd.DataFrame(cells).assign(cohort=year, age_width=width) for year in years))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("width", [1, 5])
def test_people_followed_one_by_one_give_back_their_spread(shape, width):
    fit = fit_frailty(mixed(shape, 0.2, width), likelihood="exact", shape=shape)
    assert (fit.variance, fit.evidence, fit.scatter) == (pytest.approx(0.2, rel=0.002), "clear", 0)
    expected = {"beta": 0.11, "makeham": 0.005, "level_1901": np.log(0.05)}
    assert {name: fit.coefficients[name] for name in expected} == pytest.approx(expected, rel=0.005)

    def surviving(z):
        return distribution(shape, 0.2).pdf(z) * np.exp(-z * 0.05 * np.expm1(1.1) / 0.11)

    z = np.array([0.5, 1, 2])
    density = surviving(z) / integrate.quad(surviving, 0, 20)[0]
    assert fit.survivors(1901, 90).density(z) == pytest.approx(density, rel=0.005)


def test_the_inverse_gaussian_agrees_with_scipy():
    ours, theirs, z = InverseGaussian(3, 0.7), stats.invgauss(1 / 3, scale=3 * 0.7), np.array([0.2, 0.7, 2])
    assert ours.quantile([0.1, 0.9]) == pytest.approx(theirs.ppf([0.1, 0.9]), rel=1e-4)
    assert ours.share_above(2) == pytest.approx(theirs.sf(2), rel=1e-3)
    assert ours.of_the_dying().density(z) == pytest.approx(z * theirs.pdf(z) / 0.7)
    assert ours.of_the_dying().mean == pytest.approx(theirs.moment(2) / 0.7)


def test_the_range_and_the_error_follow_from_the_poisson_likelihood():
    data = mixed("gamma", 0.2, 1)
    fit, profile = fit_frailty(data, likelihood="exact"), profile_k(data, likelihood="exact")

    def lost(k):
        held = fit_frailty(fit.sample, likelihood="exact", k=k)
        return held.chi_square - fit.chi_square

    assert [lost(profile.low), lost(profile.high)] == pytest.approx([stats.chi2.ppf(0.95, 1)] * 2, abs=0.01)
    low, high = (optimize.brentq(lambda k: lost(k) - 1, fit.k, end) for end in (profile.low, profile.high))
    assert (high - low) / 2 == pytest.approx(fit.k_se, rel=0.01)


@pytest.mark.parametrize("by_year", [False, True])
def test_the_scatter_is_found_and_the_error_matches_repeated_samples(by_year):
    random = np.random.default_rng(3)
    samples = [simulated(random, 1e6, 0.2, 0.03, by_year=by_year) for _ in range(25)]
    fits = [fit_frailty(sample, likelihood="exact") for sample in samples]
    assert np.mean([fit.scatter for fit in fits]) == pytest.approx(0.03, rel=0.15)
    misses = np.array([(fit.variance - 0.2) / (fit.k_se * fit.variance**2) for fit in fits])
    assert 0.65 < np.sqrt(np.mean(misses**2)) < 1.35


def test_where_the_data_cannot_tell_the_middle_of_the_range_is_assumed():
    fit = fit_frailty(simulated(np.random.default_rng(1), 3000, 0.0), likelihood="exact")
    assert (fit.evidence, fit.k_se, fit.allowed.low) == ("assumed", None, 0)
    assert fit.variance == pytest.approx(fit.allowed.high / 2, rel=0.05)
    assert "everybody were alike" in fit.notes[0]


def test_heaped_ages_and_wild_rates_give_no_estimate():
    random = np.random.default_rng(2)
    sample = simulated(random, 1e5, 0.2)
    heaped = replace(sample, deaths=sample.deaths * np.where(sample.ages % 5, 1, 1.08)[:, None])
    assert fit_frailty(sample, likelihood="exact").evidence == "clear"
    for bad in (heaped, simulated(random, 1e5, 0.2, scatter=0.1)):
        assert "do not follow the model" in fit_frailty(bad, likelihood="exact").doubt


def test_a_last_age_whose_rate_falls_is_left_out():
    """The built-in Danish person-years at 98 are too high, which alone would make the men seem to differ."""
    fit = fit_frailty(load("denmark").data.select("male"), likelihood="exact")
    assert (fit.sample.ages[-1], fit.evidence) == (97, "assumed")
    assert any("Ages from 98 are left out" in note for note in fit.notes)
    assert fit_frailty(mixed("gamma", 0.4, 1), likelihood="exact").sample.ages[-1] == 104


def test_what_cannot_be_fitted_is_refused():
    data = mixed("gamma", 0.2, 5)
    with pytest.raises(FitError, match="5 or more ages"):
        fit_frailty(data.within(ages=(80, 95)), likelihood="exact")
    for wrong in ({"model": "II"}, {"shape": "normal"}, {"k": 0.1}):
        with pytest.raises(InputError, match="Choose"):
            fit_frailty(data, likelihood="exact", **wrong)


def test_runs_of_bad_years_widen_the_range():
    """Each run hits all cohorts at once, so it tells less than the same misses spread over the cells."""
    sample = simulated(np.random.default_rng(4), 1e6, 0.2)
    shocks = np.repeat(np.random.default_rng(5).normal(1, 0.03, 20), 5)
    year = (sample.ages[:, None] + sample.born - 1950).astype(int)
    widths = []
    for factors in (shocks[year], np.random.default_rng(6).permuted(shocks[year])):
        fit = fit_frailty(replace(sample, deaths=sample.deaths * factors), likelihood="exact")
        widths.append(fit.allowed.high - fit.allowed.low)
    assert widths[0] > 1.2 * widths[1]


def test_the_two_tests_of_fit_are_pearsons_by_cell_and_by_age():
    sample = simulated(np.random.default_rng(1), 1e6, 0.2, 0.01)
    problem = ExactLikelihood(sample, sample.exposure > 0, "gamma")
    at = problem.maximum().at
    deaths, expected = sample.deaths, problem.expected(at).reshape(25, 20)
    squares = (deaths - expected) ** 2 / (expected + (0.01 * expected) ** 2)
    # Each cohort has a level, and they share four parameters.
    assert problem.scatter_p(at, 0.01**2) == pytest.approx(stats.chi2.sf(squares.sum(), 25 * 20 - 20 - 4))
    # By age, the levels count as one and the drift as none.
    by_age = stats.chisquare(deaths.sum(axis=1), expected.sum(axis=1), ddof=3, sum_check=False)
    assert problem.age_pattern_p(at) == pytest.approx(by_age.pvalue)


@pytest.mark.parametrize(("ratio", "is_clear"), [(2.5, False), (2.9, True)])
def test_a_spread_of_zero_is_rejected_by_a_one_sided_test(ratio, is_clear):
    """The one-sided 5% point of the likelihood ratio is 2.71. Without noise, it grows as the counts do."""
    sample = fit_frailty(mixed("gamma", 0.2, 1), likelihood="exact").sample
    alike = fit_frailty(sample, likelihood="exact", k=1e9).chi_square
    fewer = replace(sample, deaths=sample.deaths * ratio / alike, exposure=sample.exposure * ratio / alike)
    assert (fit_frailty(fewer, likelihood="exact").allowed.low > 0) == is_clear
