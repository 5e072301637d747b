"""Each standard error, p-value and criterion, against a calculation of its own."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special, stats

from core.data import load
from core.laws import GeneralizedPerks, Observed
from core.old_age import fit_generalized_perks, oldest_ages, rank_laws, ridge
from core.old_age.best import curve_through
from core.old_age.squares import squares_of


@pytest.fixture(scope="module")
def men():
    return oldest_ages(load("oldest-old").data.select("male", {"country": "France", "period": "1920-1929"}))


@pytest.mark.parametrize("method", ["wls", "likelihood"])
@pytest.mark.parametrize(("floor", "estimated"), [(None, 2), (0.3, 1)])
def test_the_p_value_has_a_degree_of_freedom_for_each_age_less_the_estimates(men, method, floor, estimated):
    fit = fit_generalized_perks(men, method=method, c_over_m=floor)
    assert fit.p_value == pytest.approx(stats.chi2.sf(fit.chi_square, 18 - estimated), rel=1e-9, abs=0)


def test_the_chi_square_of_a_likelihood_fit_is_pearsons_split_at_95(men):
    fit = fit_generalized_perks(men, method="likelihood")
    deaths = stats.binom(men.exposure, fit.law.q(men.ages))
    terms = (men.deaths - deaths.mean()) ** 2 / deaths.var()
    assert fit.chi_square_parts == pytest.approx((terms[:10].sum(), terms[10:].sum()))


@pytest.mark.parametrize("initial", [True, False])
def test_the_papers_standard_errors_are_those_of_scipys_weighted_regression(men, initial):
    seen = Observed(
        men.ages, men.widths, men.deaths, men.exposure - (0 if initial else men.deaths / 2), initial
    )
    start = GeneralizedPerks(seen.hazards[0] * np.exp(-0.12 * 85.5), 0.25).hazard(seen.middles)
    sigma = np.sqrt((np.expm1(start) if initial else start) / seen.exposure)
    (_, floor), spread = optimize.curve_fit(
        lambda x, m, floor: GeneralizedPerks(m * 1e-6, floor).hazard(x),
        seen.middles,
        seen.hazards,
        [9, 0.25],
        sigma,
    )
    fit = fit_generalized_perks(seen)
    assert fit.law.c_over_m == pytest.approx(floor, abs=0.002)
    assert [fit.m_se * 1e6, fit.c_over_m_se] == pytest.approx(np.sqrt(np.diag(spread)), rel=0.025)
    assert fit.residuals == pytest.approx((seen.hazards - fit.law.hazard(seen.middles)) / sigma)


def test_the_likelihoods_standard_errors_follow_from_the_binomial_information(men):
    fit = fit_generalized_perks(men, method="likelihood")
    at = np.array([fit.law.m * 1e6, fit.law.c_over_m])
    slopes = optimize.approx_fprime(at, lambda v: GeneralizedPerks(v[0] * 1e-6, v[1]).q(men.ages), 1e-6)
    q = fit.law.q(men.ages)
    spread = np.linalg.inv(slopes.T * men.exposure / (q * (1 - q)) @ slopes)
    assert [fit.m_se * 1e6, fit.c_over_m_se] == pytest.approx(np.sqrt(np.diag(spread)), rel=1e-3)


def test_aic_counts_the_estimated_parameters(men):
    ranking = rank_laws(men)
    counts = {"generalized-perks": 2, "gompertz": 2, "kannisto": 2, "perks": 4}
    expected = [
        2 * counts.get(name, 3) - 2 * stats.binom.logpmf(men.deaths, men.exposure, fit.law.q(men.ages)).sum()
        for name, fit in ranking.fits.items()
    ]
    assert ranking.to_frame()["aic"].tolist() == pytest.approx(sorted(expected))
    assert ranking.to_frame()["behind"].tolist() == pytest.approx(
        np.subtract(expected, min(expected)), abs=1e-6
    )


def test_the_ridge_is_cut_at_95_per_cent_widened_by_the_misfit(men):
    valley = ridge(men)
    least = valley.chi_square.min()
    assert least > 14
    assert valley.limit == pytest.approx(least + stats.chi2.ppf(0.95, 1) * least / 14)


def test_the_ridge_takes_the_deeper_of_two_dips(men):
    seen = oldest_ages(men, (95, 130))
    valley, squares = ridge(seen), squares_of(seen, 0.5, 0.12)
    for k, found in zip(valley.k[::4], valley.chi_square[::4], strict=True):
        searches = (
            optimize.least_squares(
                lambda v, k=k: squares.residuals(
                    GeneralizedPerks(v[0] * np.exp(-95.5 * k), v[1], v[2], k, 95.5)
                ),
                [0.4, 0.3, alpha],
                bounds=([0, 0, 0.05], [2, 1, 2]),
            )
            for alpha in (0.2, 1.9)
        )
        assert found <= min(2 * search.cost for search in searches) + 0.002


def scattered(scatter):
    """Central rates about a logistic curve, which stray by this share beyond chance."""
    ages, random = np.arange(80.0, 105), np.random.default_rng(3)
    exposure, rates = 2e5 * 0.8 ** (ages - 80), special.expit(0.115 * (ages - 101))
    deaths = random.poisson(exposure * rates * random.lognormal(0, scatter, ages.size))
    return Observed(ages, np.ones(ages.size), deaths.astype(float), exposure, False)


def log_hazard(fit, age):
    """Its estimate and standard error, from the Poisson information of the parameters that are free."""
    free, seen = {name: error for name, error in fit.standard_errors.items() if error}, fit.observed

    def logs(steps):
        moved = {name: getattr(fit.law, name) + free[name] * s for name, s in zip(free, steps, strict=True)}
        law = replace(fit.law, **moved)
        return np.log(np.append(law.central_rate(seen.ages), law.hazard(age)))

    at = np.zeros(len(free))
    slopes, expected = optimize.approx_fprime(at, logs, 1e-5), seen.exposure * np.exp(logs(at)[:-1])
    information = slopes[:-1].T * expected @ slopes[:-1]
    return logs(at)[-1], np.sqrt(slopes[-1] @ np.linalg.solve(information, slopes[-1]))


@pytest.mark.parametrize("scatter", [0, 0.1])
def test_the_best_curves_range_leaves_a_40th_of_the_mixed_laws_on_either_side(scatter):
    curve = curve_through(scattered(scatter))
    fits = curve.fits.values()
    weights = special.softmax([-fit.aic / 2 for fit in fits])
    # Chance is known, so it is normal. Scatter that dwarfs it is estimated, as in any regression.
    shape = stats.t(curve.fits[curve.name].df) if scatter else stats.norm()
    for age in (80.5, 100.5, 110.5):
        centres, errors = np.transpose([log_hazard(fit, age) for fit in fits])
        low, high = np.log(curve.hazard_limits([age]))
        tails = shape.cdf((low - centres) / errors), shape.sf((high - centres) / errors)
        assert tails @ weights == pytest.approx([0.025, 0.025], abs=0.003)
        assert curve.q_limits(age - 0.5) == pytest.approx(-np.expm1(-np.exp([*low, *high])), rel=1e-3)


def test_the_scatter_brings_the_chi_square_down_to_its_degrees_of_freedom():
    curve = curve_through(scattered(0.1))
    seen, fit = curve.observed, min(curve.fits.values(), key=lambda fit: fit.deviance / fit.df)
    expected = seen.exposure * fit.law.central_rate(seen.ages)
    squares = (seen.deaths - expected) ** 2 / (expected + (curve.scatter * expected) ** 2)
    assert squares.sum() == pytest.approx(fit.df, rel=0.2)
    # The counts are scaled down until their own Poisson variance is that of chance and scatter together.
    assert 1 / curve.weighted.deaths == pytest.approx(1 / seen.deaths + curve.scatter**2)
