import numpy as np
import pytest

from core.closure import closure_for
from core.errors import InputError
from core.forecast import (
    Surface,
    backtest,
    base_periods,
    bootstrap,
    error_sources,
    fit,
    fit_errors,
    forecast,
    hindsight,
    life_expectancy,
    parameter_uncertainty,
    shock_years,
)
from core.forecast.history import observed_expectancy
from core.lifetable import life_table
from tests.core.forecast.populations import changed, counts, denmark, index


@pytest.mark.parametrize("model", ["lc-poisson", "lc-svd", "cbd"])
def test_the_bootstrap_spread_is_that_of_fresh_samples(model):
    def spread(all_terms):
        return np.std([terms.predictor()[:, -1] for terms in all_terms], axis=0).mean()

    fresh = [fit(counts(size=2e4, seed=seed), model).terms for seed in range(80)]
    refits = bootstrap(fit(counts(size=2e4, seed=99), model), 200)
    assert spread(refits.terms) == pytest.approx(spread(fresh), rel=0.15)


@pytest.mark.parametrize("model", ["lc-poisson", "apc", "m7", "rh"])
def test_a_refit_is_the_full_fit_to_its_resampled_deaths(model):
    fitted = fit(denmark(), model, ages=(55, 89), cohort_trend=False)
    deaths = np.random.default_rng(5).poisson(np.where(fitted.cells.used, fitted.surface.deaths, 0))
    full = fit(fitted.surface.with_deaths(deaths), model, cohort_trend=False)
    assert next(bootstrap(fitted, 2, seed=5).fits()).rates == pytest.approx(full.rates, rel=1e-4)


def test_progress_rises_and_can_cancel():
    seen = []

    def progress(done):
        seen.append(done)
        if done >= 0.5:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        bootstrap(fit(counts()), 10, progress=progress)
    assert seen == [0, 0.1, 0.2, 0.3, 0.4, 0.5]


def test_parameters_matter_in_a_small_population_only():
    widths = {}
    for size in (1e3, 1e8):
        found = parameter_uncertainty(bootstrap(fit(counts(size=size)), 60), years=[2040])
        widths[size] = [
            fan.high[95][0] - fan.low[95][0] for fan in (found.parameters, found.trend, found.both)
        ]
    assert widths[1e8][2] == pytest.approx(widths[1e8][1], rel=0.01)
    assert widths[1e3][2] > 1.2 * widths[1e3][1]
    assert widths[1e3][0] > 100 * widths[1e8][0]


def test_the_error_in_b_is_that_of_a_regression_on_k():
    fitted = fit(counts(size=1e7, seed=1), "lc-svd", adjust="none")
    errors = fit_errors(fitted)
    assert np.mean(errors.b / (errors.residual / (index() ** 2).sum())) == pytest.approx(1, abs=0.15)
    future = forecast(fitted)
    sources = error_sources(future, errors, 2050)
    assert sources.k == pytest.approx(fitted.terms.b[:, 0] ** 2 * future.sigma**2 * (31 + 31**2 / 39))


def test_the_bands_hold_the_truth_as_often_as_they_say():
    held = []
    for seed in range(150):
        surface = Surface.of(counts(index(50, seed=seed)))
        result = hindsight(forecast(fit(surface, years=(1980, 2019)), 10), surface)
        held.append([result.held(level)[-1] for level in (50, 80, 95)])
    assert np.mean(held, axis=0) == pytest.approx([0.5, 0.8, 0.95], abs=0.08)


def test_the_backtest_sees_only_the_past_and_skips_excluded_years():
    surface = Surface.of(changed(counts(np.linspace(15, -15, 40)), "year == 2019", deaths=lambda d: 2 * d))
    lasts = []

    def method(past):
        lasts.append(past.last_year)
        return forecast(fit(past), 5)

    def broken(past):
        raise InputError("It failed.")

    found = backtest(surface, {"exact": method, "broken": broken}, exclude=[2019])
    assert tuple(lasts) == found.cut_offs
    assert found.table.model.tolist() == ["exact"]
    assert found.table.absolute_error[0] == pytest.approx(0, abs=1e-4)
    assert "broken is not scored at 15 of 15" in found.notes[-1]


def test_each_base_period_has_its_own_drift():
    fitted = fit(counts())
    future = forecast(fitted)
    table = base_periods(fitted, future).set_index("start")
    assert table.drift[2000] == pytest.approx(np.diff(index()[20:]).mean(), rel=1e-5)
    assert table.life_expectancy[1980] == pytest.approx(life_expectancy(future).centre[-1])


def test_observed_life_expectancy_is_the_life_tables_and_never_spans_a_gap():
    surface = denmark()
    expected = life_table(surface.ages, surface.rates.T, "female").ex
    surface.rates[40, 3] = np.nan
    expected[3, :41] = np.nan
    closure = closure_for(surface.ages, surface.widths, "female")
    assert observed_expectancy(surface, closure) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("raised", "found"),
    [
        ("year < 0", ()),
        ("year == 1999", (1999,)),
        ("1990 <= year <= 1994", tuple(range(1990, 1995))),
        ("year == 2019", (2019,)),
        ("year >= 2000", ()),
    ],
)
def test_shocks_are_told_from_a_new_level(raised, found):
    assert shock_years(Surface.of(changed(counts(seed=1), raised, deaths=lambda d: 1.35 * d))) == found


def test_real_shocks_are_found(tidy):
    assert shock_years(Surface.of(tidy("hmd_usa").select())) == (2020, 2021, 2022)
    assert {1773, 1809, 1918, 2020} <= set(shock_years(Surface.of(tidy("hmd_sweden").select())))


def test_the_return_from_a_dip_in_2020_is_no_shock():
    steady = counts(-0.8 * np.arange(42.0), seed=1)
    assert shock_years(Surface.of(changed(steady, "year == 2020", deaths=lambda d: 0.9 * d))) == ()
    assert shock_years(Surface.of(changed(steady, "year == 2021", deaths=lambda d: 1.1 * d))) == (2021,)
