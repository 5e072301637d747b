import numpy as np
import pytest
from scipy import stats

from core import forecast as lab
from core.compare import Improvement, improvement_scale
from core.data import Counts, Rates
from core.errors import InputError
from core.forecast.convergence import converging
from tests.core.forecast.populations import B, changed, counts, denmark, in_periods

STEADY = -0.8 * np.arange(40.0)


@pytest.mark.parametrize("kind", [lambda data: data, Rates.from_counts])
def test_smoothing_finds_a_steady_improvement_through_a_shock(kind):
    data = changed(counts(STEADY, seed=1), "year == 2010", deaths=lambda d: 1.4 * d)
    past = lab.smooth(kind(data))
    assert np.abs(past.improvement + np.expm1(-0.8 * B)[:, None]).mean() < 0.001
    assert "2010" in past.notes[0]


def test_smoothing_keeps_the_mortality_of_infants():
    past = lab.smooth(denmark())
    expected = past.rates[0] @ past.surface.exposure[0]
    assert expected == pytest.approx(past.surface.deaths[0].sum(), rel=0.02)


def test_past_and_future_improvement_join_without_a_gap():
    future = lab.long_term(counts(STEADY, seed=1), horizon=10)
    falls = lab.yearly_improvement(future, future.past).loc[60]
    assert falls.index.tolist() == list(range(1981, 2030))
    assert falls.loc[:2019].to_numpy() == pytest.approx(-np.expm1(-0.8 * B[10]), abs=0.002)
    assert falls.diff().abs().max() < 0.002


def test_a_scale_that_recovers_from_a_shock_holds_the_rise_too():
    data = changed(counts(STEADY, seed=1), "year == 2019", deaths=lambda d: 1.4 * d)
    falls = lab.yearly_improvement(lab.recommended(data), lab.smooth(data)).loc[70]
    assert 1 - falls[2019] == pytest.approx(1.4 * np.exp(-0.8 * B[20]), rel=0.03)
    assert falls[2020] > 0.05


@pytest.mark.parametrize("table", ["soa-3609", "soa-3610"])
def test_scale_mp_2020_is_rebuilt_from_its_last_historical_year(table):
    scale = improvement_scale(table, 2016)
    ages, last = scale.first_age + np.arange(len(scale.rates)), 2016 - scale.first_year
    shown = (ages >= 45) & (ages <= 100)
    printed = scale.rates[shown, last + 1 : last + 21]
    assert converging(ages, scale.rates[:, last])[shown] == pytest.approx(printed, abs=1e-4)


@pytest.mark.parametrize("rate", [0, 0.02])
def test_the_long_term_rate_is_reached_and_kept(rate):
    scale = lab.yearly_improvement(lab.long_term(denmark(), long_term_rate=rate))
    assert scale.loc[:62, 2032:].to_numpy() == pytest.approx(rate)


def test_exact_and_simulated_ranges_agree():
    future = lab.long_term(denmark())
    simulated = future.rates(future.simulate(2040, 4000, 1), np.array([2040]), np.array([70]))
    exact = lab.death_rates(future, 70, years=[2040])
    assert np.quantile(simulated, 0.9) == pytest.approx(exact.high[80][0], rel=0.02)


def test_the_long_term_range_adds_an_unknown_pace_to_the_random_walk():
    future, ahead = lab.long_term(denmark()), np.array([1, 10, 50])
    fan = lab.death_rates(future, 70, years=future.origin + ahead)
    sd = np.sqrt(ahead * future.summary["sigma"] ** 2 + (0.006 * ahead) ** 2)
    for level in (50, 80, 95):
        limits = np.log([fan.low[level], fan.high[level]] / fan.centre)
        assert limits == pytest.approx(np.array(stats.norm.interval(level / 100, scale=sd)))


def test_the_long_term_steps_are_the_yearly_swings_less_chance():
    swings = 0.01 * (-1.0) ** np.arange(40)
    table = counts(STEADY, size=5000).table
    table = table.assign(deaths=table.deaths * np.exp(swings[table.year - 1980]))
    chance = 2 * np.mean(1 / table.groupby("year").deaths.sum())
    sigma = lab.long_term(Counts(table), keep_shocks=True).summary["sigma"]
    assert sigma**2 == pytest.approx(np.diff(swings).var(ddof=1) - chance, rel=0.03)


@pytest.mark.parametrize("grouping", ["none", "five"])
def test_a_stored_scale_carries_the_first_year_to_the_last(grouping):
    future = lab.auto_forecast(lab.auto_fit(denmark(), grouping=grouping), 20)
    stored = lab.projected_rates(future)
    scale = lab.yearly_improvement(Rates(stored.table))
    improvement = Improvement("ours", 2012, scale.to_numpy(), scale.index[0], scale.columns[0])
    first, last = (stored.table[stored.table.year == year] for year in (2012, 2032))
    carried = improvement.applied(first.mx.to_numpy(), first.age.to_numpy(), last.year.to_numpy())
    assert carried == pytest.approx(last.mx.to_numpy())


def test_bad_input_is_refused_with_the_cause():
    with pytest.raises(InputError, match="single years"):
        lab.long_term(in_periods(counts()))
    with pytest.raises(InputError, match="fraction"):
        lab.long_term(counts(), long_term_rate=1.5)
    with pytest.raises(InputError, match="positive"):
        lab.smooth(counts(), smoothness=0)
