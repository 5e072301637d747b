"""Every range, standard error and criterion of a forecast, against a closed form or a plain simulation."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from core import forecast as lab
from core.data import load

LEVELS = (50, 80, 95)
SHARES = np.array([0.025, 0.1, 0.25, 0.75, 0.9, 0.975])
DEVIATES = stats.norm.ppf(SHARES)


@cache
def men():
    return lab.Surface.of(load("denmark").data.select("male")).within(ages=(60, 98))


@cache
def fitted(model="lc-poisson"):
    return lab.fit(men(), model)


def edges(fan, place=-1):
    return np.array([fan.low[n][place] for n in LEVELS[::-1]] + [fan.high[n][place] for n in LEVELS])


def walk(k, ahead, drift_uncertainty=True):
    """The mean and standard deviation of a random walk with an estimated drift."""
    steps = np.diff(k)
    variance = steps.var(ddof=1) * (ahead + drift_uncertainty * ahead**2 / steps.size)
    return k[-1] + ahead * steps.mean(), np.sqrt(variance)


def expectancy(rates):
    """At a constant force within each age; the last age is open."""
    dying = -np.expm1(-rates)
    dying[..., -1] = 1
    return (np.exp(rates - rates.cumsum(axis=-1)) * dying / rates).sum(axis=-1)


@cache
def cohort_rates():
    """By path, the rates at ages 65 to 120 of men who reach 65 ten years after the data ends."""
    terms, rng = fitted().terms, np.random.default_rng(5)
    steps = np.diff(terms.k[:, 0])
    drifts = rng.normal(steps.mean(), stats.sem(steps), (40_000, 1))
    k = terms.k[-1, 0] + rng.normal(drifts, steps.std(ddof=1), (40_000, 65)).cumsum(axis=1)
    rows = np.minimum(np.arange(65, 121), 98) - 60
    return np.exp(terms.a[rows] + terms.b[rows, 0] * k[:, 9:])


@pytest.mark.parametrize("uncertain", [True, False])
def test_the_traced_fans_follow_the_normal_quantiles_of_k(uncertain):
    terms = fitted().terms
    future = lab.forecast(fitted(), 30, drift_uncertainty=uncertain, closure="last")
    k = stats.norm.ppf(SHARES, *walk(terms.k[:, 0], 30, uncertain))
    rates = np.exp(terms.a + np.outer(k, terms.b))
    assert edges(lab.period_index(future)) == approx(k)
    assert edges(lab.death_rates(future, 70)) == approx(rates[:, 10])
    assert edges(lab.life_expectancy(future)) == approx(expectancy(rates)[::-1], abs=0.01)
    alive = np.exp(-rates[::-1, :20].sum(axis=1))
    assert edges(lab.survival(future, future.end), 20) == approx(alive, rel=1e-3)


def test_the_cohort_fans_match_a_plain_simulation():
    future, rates = lab.forecast(fitted(), closure="last"), cohort_rates()
    year, draws = future.origin + 10, {"cohort": True, "paths": 20_000}
    lived, alive = expectancy(rates), np.exp(-rates[:, :20].sum(axis=1))
    fan = lab.life_expectancy(future, 65, years=[year], **draws)
    assert edges(fan) == approx(np.quantile(lived, SHARES), abs=0.07 * lived.std())
    fan = lab.survival(future, year, 65, **draws)
    assert edges(fan, 20) == approx(np.quantile(alive, SHARES), abs=0.07 * alive.std())


def test_one_annuity_in_200_exceeds_the_stressed_value():
    future, rates = lab.forecast(fitted(), closure="last"), cohort_rates()
    pension = lab.annuity(future, 65, 0.03, years=[future.origin + 10], paths=20_000)
    values = np.exp(rates - rates.cumsum(axis=1)) @ 1.03 ** -np.arange(rates.shape[1])
    assert edges(pension.fan) == approx(np.quantile(values, SHARES), abs=0.07 * values.std())
    assert pension.percentile_995[0] == approx(np.quantile(values, 0.995), abs=0.12 * values.std())
    assert (pension.values > pension.percentile_995).sum() == approx(20_000 / 200, abs=1)


def test_several_indices_move_with_their_covariance():
    terms, future = fitted("cbd").terms, lab.forecast(fitted("cbd"), 30)
    mean, sd = walk(terms.k @ terms.b[30], 30)
    rates = edges(lab.death_rates(future, 90, years=[future.end], paths=40_000))
    assert (np.log(rates / (1 - rates / 2)) - mean) / sd == approx(DEVIATES, abs=0.05)
    assert edges(lab.period_index(future, 1)) == approx(stats.norm.ppf(SHARES, *walk(terms.k[:, 1], 30)))


def test_unborn_cohorts_widen_the_fan_as_their_arima_says():
    model = fitted("apc")
    future = lab.forecast(model, 30)
    changes = np.diff(model.terms.gamma)
    z = changes - changes.mean()
    phi = z[1:] @ z[:-1] / (z @ z)
    responses = np.cumsum(phi ** np.arange(future.end - 60 - model.cells.cohorts[-1]))
    variance = z @ z * (1 - phi**2) / (z.size - 2) * responses @ responses
    assert future.simulate(future.end, 40_000, 1).gamma[:, -1].var() == approx(variance, rel=0.03)
    fan = lab.death_rates(future, 60, years=[future.end], paths=40_000)
    sd = np.sqrt(variance + walk(model.terms.k[:, 0], 30)[1] ** 2)
    assert np.log(edges(fan) / fan.centre) / sd == approx(DEVIATES, abs=0.05)


def test_each_base_period_has_the_standard_errors_of_its_own_steps():
    table = lab.base_periods(fitted(), lab.forecast(fitted(), 30))
    assert len(table) > 2
    for row in table.itertuples():
        k = fitted().terms.k[men().years >= row.start, 0]
        assert (row.drift_se, row.sigma) == approx((stats.sem(np.diff(k)), np.diff(k).std(ddof=1)))
        assert (row.k, row.k_se) == approx(walk(k, 30, drift_uncertainty=False))


def test_aic_and_bic_come_from_the_poisson_likelihood():
    surface = men().within(ages=(60, 79))
    table = lab.compare_models(surface, clip_cohorts=0).table.set_index("model")
    for name, count in {"lc-poisson": 20 + 20 + 39 - 2, "cbd": 2 * 39, "apc": 20 + 39 + 58 - 3}.items():
        expected = lab.fit(surface, name, clip_cohorts=0).rates * surface.exposure
        misfit = -2 * stats.poisson.logpmf(surface.deaths, expected).sum()
        assert table.aic[name] == approx(misfit + 2 * count)
        assert table.bic[name] == approx(misfit + np.log(20 * 39) * count)


def test_the_bootstrap_spreads_as_the_information_matrix_says():
    model = fitted("cbd")
    q, b = model.rates[:, -1] / (1 + model.rates[:, -1] / 2), model.terms.b
    lives = (men().exposure + men().deaths / 2)[:, -1]
    inverse = np.linalg.inv((b.T * lives * q * (1 - q)) @ b)
    # Poisson deaths, with the lives at the start moving by half of each.
    sandwich = inverse @ (b.T * men().deaths[:, -1] * (1 - q / 2) ** 2) @ b @ inverse
    last = np.array([terms.k[-1] for terms in lab.bootstrap(model, 400).terms])
    assert last.std(axis=0) == approx(np.sqrt(sandwich.diagonal()), rel=0.1)


def test_the_bootstrap_fans_hold_the_refits_the_trend_and_both():
    refits = lab.bootstrap(fitted(), 150)
    year = men().last_year + 3
    found = lab.parameter_uncertainty(refits, lambda one: lab.forecast(one, 3, closure="last"), years=[year])

    def lived(terms, deviates):
        mean, sd = walk(terms.k[:, 0], 3)
        return expectancy(np.exp(terms.a + np.outer(mean + sd * deviates, terms.b)))

    centres = [lived(terms, np.zeros(1)) for terms in refits.terms]
    assert edges(found.parameters) == approx(np.quantile(centres, SHARES), abs=0.005)
    trend = lived(fitted().terms, -DEVIATES)
    assert edges(found.trend) == approx(trend, abs=0.05 * np.ptp(trend))
    both = [lived(terms, stats.norm.ppf(np.arange(0.5, 200) / 200)) for terms in refits.terms]
    assert edges(found.both) == approx(np.quantile(both, SHARES), abs=0.05 * np.ptp(trend))


def test_the_sources_of_error_follow_the_papers_appendix():
    model, logs = lab.fit(men(), "lc-svd", adjust="none"), np.log(men().rates)
    a, b, k = model.terms.a, model.terms.b[:, 0], model.terms.k[:, 0]
    future, errors = lab.forecast(model, 5, closure="last"), lab.fit_errors(model)
    misfit = (logs - a[:, None] - np.outer(b, k)).var(axis=1)
    # Each b is nearly the slope of a regression on k; the others' errors reach it through Σ b = 1.
    slopes = (np.eye(b.size) - b[:, None]) ** 2 @ misfit / (k @ k)
    assert np.median(errors.b / slopes) == approx(1, abs=0.2)
    (mean, sd), found = walk(k, 5), lab.error_sources(future, errors, future.end)
    parts = np.array([misfit, logs.var(axis=1) / k.size, errors.b * mean**2, errors.b * sd**2, (b * sd) ** 2])
    assert np.array([found.fit, found.a, found.b, found.k_and_b, found.k]) == approx(parts)
    assert found.share == approx(np.sqrt(parts[-1] / parts.sum(axis=0)))
    rng = np.random.default_rng(1)
    trend = a + np.outer(rng.normal(mean, sd, 20_000), b)
    whole = rng.normal(trend, np.sqrt(parts[:-1].sum(axis=0)))
    share = expectancy(np.exp(trend)).std() / expectancy(np.exp(whole)).std()
    assert found.expectancy_share == approx(share, abs=0.01)


def test_the_backtest_counts_the_years_within_each_range():
    result = lab.backtest(men(), {"Lee-Carter": lambda past: lab.forecast(lab.fit(past), 10, closure="last")})
    observed, scores = expectancy(men().rates.T), []
    for cut_off in result.cut_offs:
        terms, later = lab.fit(men(), years=(0, cut_off)).terms, observed[men().years > cut_off][:10]
        mean, sd = walk(terms.k[:, 0], np.arange(1, later.size + 1))
        k = mean + np.outer(np.append(DEVIATES, 0), sd)
        *limits, centre = expectancy(np.exp(terms.a + k[..., None] * terms.b[:, 0]))
        held = [(later - limits[i]) * (later - limits[5 - i]) <= 0 for i in (2, 1, 0)]
        scores.append([centre - later, np.abs(centre - later), *held])
    found = result.table.iloc[0][["error", "absolute_error", "held_50", "held_80", "held_95"]]
    assert found.tolist() == approx(np.hstack(scores).mean(axis=1), abs=0.01)


def test_a_life_expectancy_that_falls_on_both_sides_of_a_best_k_keeps_its_quantiles():
    a, (mean, sd) = fitted().terms.a, walk(fitted().terms.k[:, 0], 30)
    b = 0.5 / sd * (-1.0) ** np.arange(a.size)
    future = replace(lab.forecast(fitted(), 30, closure="last"), a=a - b * mean, b=b[:, None])
    lived = expectancy(np.exp(a + np.outer(sd * stats.norm.ppf(np.arange(0.5, 20_000) / 20_000), b)))
    assert 0 < lived.argmax() < lived.size - 1
    fan = lab.life_expectancy(future, years=[future.end])
    assert edges(fan) == approx(np.quantile(lived, SHARES), abs=0.04)


def test_an_excluded_year_leaves_one_step_of_twice_the_variance():
    model = lab.fit(men(), "lc-poisson", exclude=[1990])
    k, gaps = model.terms.k[:, 0], np.diff(model.surface.years)
    line, squares = np.linalg.lstsq(np.sqrt(gaps)[:, None], np.diff(k) / np.sqrt(gaps))[:2]
    sigma, future = np.sqrt(squares[0] / (gaps.size - 1)), lab.forecast(model)
    assert (future.drift, future.sigma) == approx((line[0], sigma))
    assert future.walk.drift_se[0] == approx(sigma / np.sqrt(gaps.sum()))
