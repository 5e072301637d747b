from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from core.data import Counts, Lifespans, load
from core.deceleration import FOCUSES, default_ranges, fit_deceleration, profile_likelihood
from core.deceleration.curve import GammaMakeham
from core.errors import InputError
from core.laws import GammaGompertz

AGES = np.arange(60.0, 106)
TRUTH = GammaMakeham(0.002, 0.14, 0.12, 60.0, 0.003)


def counts(law, deaths, first=60, scatter=0.0, seed=None):
    """The expected deaths, or with a seed a draw about them."""
    ages = AGES[first - 60 :]
    lived, rates = law.survival(first, ages + 0.5), law.central_rate(ages)
    exposure = lived * deaths / (lived @ rates)
    died, random = exposure * rates, np.random.default_rng(seed)
    if seed is not None:
        died = random.poisson(died * random.lognormal(0, scatter, ages.size))
    return Counts(pd.DataFrame({"age": ages, "deaths": died, "exposure": exposure}))


def recommended(data, ages=None, **options):
    return fit_deceleration(data, ages, method="recommended", **options)


def test_the_makeham_term_uncovers_frailty_that_the_papers_curve_misses():
    data = counts(TRUTH, 200_000)
    assert recommended(data).gamma_gompertz.law.parameters == pytest.approx(TRUTH.parameters, rel=1e-4)
    assert fit_deceleration(data).sigma2 < 0.02
    assert "c" not in recommended(data, (85, 105)).summary


def test_swedish_women_from_60(tidy):
    women = tidy("hmd_sweden").select("female")
    assert fit_deceleration(women, (60, 104), years=(2015, 2019)).sigma2 == 0
    fit = recommended(women, (60, 104), years=(2015, 2019))
    # The reference takes the hazard at mid-age where we take the rate over the year of age.
    assert fit.sigma2 == pytest.approx(0.1257, abs=0.0015)
    assert fit.verdict() == "slowdown"


def test_the_shape_of_the_curve_matches_differences_of_its_log_hazard():
    fit = recommended(counts(TRUTH, 200_000), origin=70)
    before, at, after = np.log(TRUTH.hazard([79.99, 80, 80.01]))
    assert fit.gamma_gompertz.ageing_rate(80) == pytest.approx((after - before) / 0.02, rel=1e-4)
    assert fit.focus("curvature", 80).estimate_full == pytest.approx(
        (after - 2 * at + before) / 1e-4, rel=1e-3
    )
    assert TRUTH.survival(60, fit.focus("quantile").estimate_full) == pytest.approx(0.01, rel=1e-3)
    assert all(fit.choices(focus, 100)["fic"] for focus in FOCUSES)


def test_without_extra_scatter_the_adjusted_test_is_the_papers():
    fit = fit_deceleration(counts(GammaGompertz(0.01, 0.11, 0.08, 60.0), 8000, 85))
    assert fit.adjusted_p == pytest.approx(stats.chi2.sf(fit.criteria.lrt_statistic, 1) / 2, rel=1e-3)


def test_extra_scatter_raises_few_false_alarms_where_the_papers_test_raises_many():
    straight = GammaGompertz(0.01, 0.1, 0.0, 60.0)
    fits = [fit_deceleration(counts(straight, 1e6, 85, 0.03, seed)) for seed in range(150)]
    assert np.mean([fit.adjusted_p < 0.05 for fit in fits]) <= 0.08
    assert np.mean([fit.criteria.lrt_p < 0.05 for fit in fits]) > 0.2
    assert np.mean([fit.scatter.size for fit in fits]) == pytest.approx(0.03, rel=0.1)


@pytest.mark.parametrize("seed", range(8))
def test_the_interval_leaves_out_zero_just_when_the_verdict_is_a_slowdown(seed):
    fit = recommended(counts(TRUTH, 4000, 75, 0.02, seed))
    assert (fit.interval[0] > 0) == (fit.verdict() == "slowdown")
    profile = profile_likelihood(fit)
    assert np.interp(profile.high, profile.values, profile.deviance) == pytest.approx(3.84, abs=0.15)


def test_period_data_is_said_to_mix_generations():
    women = load("denmark").data.select("female")
    assert "generation" in " ".join(recommended(women, "auto").notes)
    assert "generation" not in " ".join(recommended(women, (75, 99), cohorts=(1900, 1909)).notes)


def test_missing_deaths_at_the_first_age_move_the_start():
    table = counts(TRUTH, 100_000, 92).table
    data = Counts(table.assign(deaths=table.deaths.where(table.age > 92, table.deaths / 20)))
    assert (default_ranges(data).first_age, default_ranges(data, "recommended").first_age) == (92, 93)
    assert "missing" in recommended(data, "auto").notes[1]


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match="paper, recommended"):
        fit_deceleration(counts(TRUTH, 1000), method="best")


@pytest.mark.parametrize("seed", range(20, 40))
def test_no_grid_finds_a_likelier_rising_curve_in_a_small_sample(seed):
    t = np.log1p(0.4 * np.random.default_rng(seed).exponential(size=30)) / 0.1
    fit = fit_deceleration(Lifespans(pd.DataFrame({"entry_age": 90.0, "exit_age": 90 + t, "event": 1})))

    def loss(at):
        share_of_plateau, b, sigma2 = np.exp(at)[..., None]
        law = GammaGompertz(share_of_plateau * b / sigma2, b, sigma2)
        return (law.cumulative_hazard(0, t) - np.log(law.hazard(t))).sum(axis=-1)

    limits = np.log([(1e-6, 1), (0.01, 200 / (t.max() + 20)), (0.001, 20)])
    grid = np.array(np.meshgrid(*np.linspace(*limits.T, 25).T)).reshape(3, -1)
    best = optimize.minimize(loss, grid[:, loss(grid).argmin()], bounds=limits)
    assert fit.criteria.log_likelihood_full >= -best.fun - 1e-3


def log_rate_slopes(law, names, ages):
    """By age and parameter."""

    def logs(values):
        return np.log(replace(law, **dict(zip(names, values, strict=True))).central_rate(ages))

    return optimize.approx_fprime([getattr(law, name) for name in names], logs, 1e-8)


def test_the_scatter_inflates_the_variance_as_the_sandwich_formula_says():
    data = counts(TRUTH, 1e6, 85, 0.03, 1)
    fit, ages = recommended(data, origin=85), data.table.age.to_numpy()
    law = fit.gamma_gompertz.law
    slopes, expected = log_rate_slopes(law, ["a", "b", "sigma2"], ages), data.table.exposure.to_numpy()
    expected = expected * law.central_rate(ages)
    bread = np.linalg.inv(slopes.T * expected @ slopes)
    filling = slopes.T * (expected + (fit.scatter.size * expected) ** 2) @ slopes
    assert fit.scatter.inflation == pytest.approx((bread @ filling @ bread)[2, 2] / bread[2, 2], rel=0.01)


def test_where_scatter_dwarfs_chance_the_test_and_the_interval_are_students():
    table = pd.DataFrame({"age": AGES[25:], "deaths": 1e6})
    rates = TRUTH.central_rate(table.age) * np.random.default_rng(1).lognormal(0, 0.03, len(table))
    fit = recommended(Counts(table.assign(exposure=table.deaths / rates)))
    student, scale = stats.t(len(table) - 3), fit.scatter.inflation
    assert fit.scatter.p_value(2**2 * scale) == pytest.approx(student.sf(2), rel=0.01)
    assert np.sqrt(fit.scatter.cut_offs()) == pytest.approx(
        student.ppf([0.95, 0.975]) * scale**0.5, rel=0.002
    )

    def deviance(sigma2):
        def misses(at):
            ratio = GammaGompertz(*at, sigma2, 85.0).central_rate(table.age) / rates
            return np.sign(ratio - 1) * np.sqrt(2 * table.deaths * (ratio - 1 - np.log(ratio)))

        return 2 * optimize.least_squares(misses, [0.06, 0.13], bounds=(0, 1)).cost

    lost = [deviance(limit) - deviance(fit.sigma2) for limit in fit.interval]
    assert lost == pytest.approx([scale * student.ppf(0.975) ** 2] * 2, rel=0.02)


def test_with_the_makeham_term_at_zero_the_p_value_is_that_of_simulated_ratios():
    data = counts(GammaGompertz(0.01, 0.1, 0.02, 60.0), 20_000)
    fit = recommended(data)
    straight = GammaMakeham(fit.gompertz.law.a, fit.gompertz.law.b, 1e-6, fit.gompertz.law.origin, 0.0)
    assert fit.gompertz.law.c == 0
    slopes = log_rate_slopes(straight, ["a", "b", "c", "sigma2"], AGES)
    # The plane in which c and σ² move the standardised deaths, once a and b are fitted. The first axis is c.
    plane = np.linalg.qr(slopes * np.sqrt(data.table.deaths.to_numpy())[:, None], "r")[2:, 2:]
    draws = stats.qmc.MultivariateNormalQMC([0, 0], seed=1).random(2**14)
    ratios = np.array([z @ z - optimize.nnls(plane, z)[1] ** 2 for z in draws[draws @ plane[:, 0] < 0]])
    for statistic in (0.5, 2, 4):
        assert fit.scatter.p_value(statistic) == pytest.approx((ratios > statistic).mean(), rel=0.02)
