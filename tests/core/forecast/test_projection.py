import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.closure import closure_for
from core.data import load
from core.errors import InputError
from core.forecast import (
    MODELS,
    Fan,
    Surface,
    annuity,
    central_tables,
    death_rates,
    fit,
    forecast,
    life_expectancy,
    period_index,
    survival,
)
from core.forecast.arima import Arima
from core.forecast.fans import period_expectancy, rates_by_age
from core.forecast.walk import Walk
from core.laws import Kannisto
from tests.core.forecast.populations import A, B, changed, counts, denmark, in_periods, index


def pension_ages(model, **options):
    return forecast(fit(denmark(), model, ages=(55, 89), cohort_trend=False), 30, **options)


def test_drift_and_sigma_are_the_mean_and_spread_of_the_steps():
    future, steps = forecast(fit(counts())), np.diff(index())
    assert (future.drift, future.sigma) == pytest.approx((steps.mean(), steps.std(ddof=1)), rel=1e-5)
    assert period_index(future).centre[0] == pytest.approx(index()[-1], abs=1e-4)


@pytest.mark.parametrize("jump_off", ["fitted", "observed"])
def test_an_excluded_last_year_leaves_no_trace(jump_off):
    data = changed(counts(seed=1), "year == 2019", deaths=lambda d: 1.4 * d)
    without = forecast(fit(data, years=(1980, 2018)), 21, jump_off=jump_off)
    excluded = forecast(fit(data, exclude=[2019]), 20, jump_off=jump_off)
    assert (excluded.origin, excluded.end) == (2018, 2039)
    assert life_expectancy(excluded).to_frame().to_numpy() == pytest.approx(
        life_expectancy(without).to_frame().to_numpy()
    )


def test_an_excluded_inner_year_narrows_the_fan_and_keeps_the_drift():
    k = index()
    k[15] += 12
    kept, excluded = forecast(fit(counts(k))), forecast(fit(counts(k), exclude=[1995]))
    assert excluded.drift == pytest.approx(kept.drift, rel=1e-5)
    assert excluded.sigma == pytest.approx(np.diff(index()).std(ddof=1), rel=0.1)
    assert kept.sigma > 3 * excluded.sigma


def test_five_year_periods_give_the_yearly_drift_and_sigma():
    k = index(4000, drift=-0.01, sigma=0.3)
    walk = Walk.through(np.arange(2.0, 4000, 5), k.reshape(-1, 5).mean(axis=1)[:, None], np.full(800, 5))
    assert walk.sigma[0] == pytest.approx(0.3, rel=0.06)
    future = forecast(fit(in_periods(counts(np.linspace(19.5, -19.5, 40)))), 10)
    assert (future.drift, future.origin, future.end) == pytest.approx((-1, 2017, 2029), rel=1e-3)


def test_discounting_chance_recovers_sigma_in_a_small_population():
    fits = [fit(counts(index(100, drift=-0.3, seed=seed), size=1000, seed=seed)) for seed in range(100)]
    raw, net = (
        np.mean([forecast(one, discount_noise=on).sigma ** 2 for one in fits]) for on in (False, True)
    )
    assert raw > 2 * 0.7**2
    assert net == pytest.approx(0.7**2, abs=0.09)


@pytest.mark.parametrize("model", MODELS)
def test_the_observed_jump_off_moves_the_line_and_the_paths_alike(model):
    observed, fitted = pension_ages(model, jump_off="observed"), pension_ages(model)
    start = rates_by_age(observed, 2012).centre
    assert start == pytest.approx(denmark().within((55, 89)).rates[:, -1])
    moved, plain = death_rates(observed, 70), death_rates(fitted, 70)
    assert moved.high[95] / plain.high[95] == pytest.approx(moved.centre / plain.centre, rel=1e-3)


@pytest.mark.parametrize("model", MODELS)
def test_fans_nest_round_the_centre_and_repeat_with_the_seed(model):
    future = pension_ages(model)
    fan = life_expectancy(future, 65, cohort=True, years=[2015, 2040], paths=400)
    edges = [fan.low[95], fan.low[80], fan.low[50], fan.centre, fan.high[50], fan.high[80], fan.high[95]]
    assert (np.diff(edges, axis=0) > 0).all()
    alone = life_expectancy(future, 65, cohort=True, years=[2015], paths=400)
    assert alone.high[95][0] == pytest.approx(fan.high[95][0])
    assert (
        life_expectancy(future, 65, cohort=True, years=[2015], paths=400, seed=2).high[95] != alone.high[95]
    )


@pytest.mark.parametrize("mixed_signs", [False, True])
def test_the_exact_fan_agrees_with_simulated_paths(mixed_signs):
    future = forecast(fit(counts(index(sigma=2.5))), 40)
    if mixed_signs:
        future.b[:12] *= -2
    years = np.array([2030, 2059])
    sample = period_expectancy(future, None, years)(future.simulate(2059, 10_000, 1))
    exact = life_expectancy(future, years=years)
    simulated = Fan.of_sample(years, exact.centre, sample)
    assert exact.paths == 0
    assert exact.to_frame().to_numpy() == pytest.approx(
        simulated.to_frame().to_numpy(), abs=0.06 * sample.std()
    )


@pytest.mark.parametrize("uncertain", [False, True])
def test_paths_of_several_indices_have_the_walks_covariance(uncertain):
    future = pension_ages("cbd", drift_uncertainty=uncertain)
    steps = np.diff(fit(denmark(), "cbd", ages=(55, 89)).terms.k, axis=0)
    expected = np.cov(steps.T) * (30 + uncertain * 30**2 / 38)
    assert np.cov(future.simulate(2042, 20_000, 1).k[:, -1].T) == pytest.approx(expected, rel=0.08)


def test_the_cohort_series_is_recovered():
    shocks, changes = np.random.default_rng(1).normal(0, 0.02, 5000), [0.0]
    for shock in shocks:
        changes.append(-0.4 * changes[-1] + shock)
    effect = Arima.through(np.arange(5001), np.cumsum(np.add(changes, 0.01)), p=1, d=1)
    assert (effect.phi[0], effect.sigma, effect.mean) == pytest.approx((-0.4, 0.02, 0.01), rel=0.08)


def test_cohort_measures_match_a_calculation_by_hand():
    k, future = index(), forecast(fit(counts()), closure="last")
    ages = np.arange(65, 121)
    rows = np.minimum(ages - 50, 49)
    rates = np.exp(A[rows] + B[rows] * (k[-1] + np.diff(k).mean() * (1 + ages - 65)))
    alive = np.exp(-np.append(0, rates.cumsum()[:-1]))
    assert survival(future, 2020, 65, cohort=True, paths=2).centre == pytest.approx(alive, rel=1e-4)
    value = annuity(future, 65, 0.03, years=[2020], paths=2).fan.centre[0]
    assert value == pytest.approx(alive @ 1.03 ** (65 - ages), rel=1e-5)
    lived = life_expectancy(future, 65, cohort=True, years=[2020], paths=2).centre[0]
    assert lived == pytest.approx(alive @ (-np.expm1(-rates) / rates), rel=1e-4)


@pytest.mark.parametrize("groups", [None, 85])
@pytest.mark.parametrize("closure", [None, "kannisto"])
def test_without_improvement_cohort_and_period_agree(groups, closure):
    surface = denmark().grouped(groups) if groups else denmark()
    future = forecast(fit(surface), pace=0, closure=closure)
    period, cohort = (
        life_expectancy(future, 60, cohort=c, years=[2030], paths=2).centre for c in (False, True)
    )
    assert cohort == pytest.approx(period, abs=0.02)


def test_twice_the_pace_gets_there_in_half_the_time():
    fitted = fit(denmark())
    assert central_tables(forecast(fitted, 20, pace=2)).mx[-1] == pytest.approx(
        central_tables(forecast(fitted, 40)).mx[-1]
    )


@given(st.floats(0.02, 0.1), st.floats(0.08, 0.14), st.integers(80, 101))
def test_the_kannisto_closure_continues_a_kannisto_curve(a, b, end):
    law, ages = Kannisto(a, b, 80), np.arange(60.0, end)
    closure = closure_for(ages, np.ones(ages.size), "total")
    assert closure.closed(law.hazard(ages + 0.5)) == pytest.approx(law.hazard(np.arange(60.5, 121)))


def test_coale_guo_ends_at_the_rate_of_75_plus_066():
    rates = central_tables(forecast(load("lee-carter-1992").data, closure="coale-guo")).mx
    assert rates[:, -1] == pytest.approx(rates[:, 16] + 0.66)


def test_young_ages_alone_give_the_years_lived_within_them():
    future = forecast(fit(counts(), ages=(50, 59)))
    rates = np.exp(A + B * index()[-1])[:10]
    alive = np.exp(-np.append(0, rates.cumsum()[:-1]))
    assert life_expectancy(future).centre[0] == pytest.approx(alive @ (-np.expm1(-rates) / rates))
    assert annuity(future, 59, 0.0, years=[2020]).fan.centre[0] == 1
    assert "end at 60" in future.notes[-1]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda f: forecast(f, 0), "at least 1"),
        (lambda f: forecast(f, closure="coale-guo"), "75–79"),
        (lambda f: forecast(f, jump_off="actual"), "fitted, observed"),
        (lambda f: life_expectancy(forecast(f), 20), "Choose 50 to 120"),
        (lambda f: life_expectancy(forecast(f), years=[2000]), "starts in 2019"),
    ],
)
def test_refusals_name_the_remedy(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt(fit(Surface.of(counts())))


def test_pooling_leaves_ages_with_many_deaths_alone_and_steadies_the_rest():
    large, small = fit(counts(seed=1)), fit(counts(size=100, seed=1))
    assert forecast(large, pool_ages=True).b == pytest.approx(large.terms.b)
    own, pooled = forecast(small), forecast(small, pool_ages=True)
    true_pace = B * (index()[-1] - index()[0]) / 39
    misses = [np.abs(one.b[:, 0] * one.drift - true_pace).mean() for one in (own, pooled)]
    assert misses[1] < 0.7 * misses[0]
    deaths = [np.exp(one.a[:, None] + one.b @ small.terms.k.T).sum(axis=1) for one in (own, pooled)]
    assert deaths[1] == pytest.approx(deaths[0])


def test_single_ages_that_end_in_a_young_open_group_are_continued_by_a_curve():
    law, ages = Kannisto(0.05, 0.11, 80), np.arange(60.0, 86)
    closure = closure_for(ages, np.append(np.ones(25), np.inf), "total", "kannisto")
    assert closure.closed(law.hazard(ages + 0.5)) == pytest.approx(law.hazard(np.arange(60.5, 121)))
