import numpy as np
import pandas as pd
import pytest
from scipy import stats

import core.forecast as api
from core.compare import forecast_standard
from core.data import Counts, Rates, load
from core.errors import InputError
from core.forecast import life_expectancy, recommended
from core.forecast.blend import world
from tests.core.forecast.populations import AGES, A, changed, counts, in_periods

DENMARK = load("denmark").data
US = {"data": load("us-nchs").data, "groups": {"ethnicity": "all"}}


def steady(fall=0.02, size=1e6, first=1980, last=2009):
    """Every death rate falls at the same steady pace."""
    age, year = (one.ravel() for one in np.meshgrid(AGES, np.arange(first, last + 1), indexing="ij"))
    deaths = size * np.exp(A[age - AGES[0]] - fall * (year - first))
    return Counts(pd.DataFrame({"year": year, "age": age, "deaths": deaths, "exposure": size}))


def test_without_borrowing_a_steady_trend_is_continued():
    fan = api.death_rates(recommended(steady(), borrow=0), 70)
    assert fan.centre == pytest.approx(np.exp(A[20] - 0.02 * (fan.x - 1980)), rel=2e-3)


def test_a_short_look_back_follows_a_new_trend_and_a_long_one_the_old():
    data = steady()
    stalled = Counts(
        data.table.assign(deaths=data.table.eval("deaths * exp(0.02 * (year > 1999) * (year - 1999))"))
    )
    short, long = (recommended(stalled, look_back=years, keep_shocks=True).own_slope[20] for years in (4, 60))
    assert short == pytest.approx(0, abs=5e-4)
    assert -0.02 < long < -0.01


def test_nothing_after_the_origin_is_used(monkeypatch):
    def figures(data, **options):
        future = recommended(data, "male", **options)
        return pd.concat([life_expectancy(future).to_frame(), api.death_rates(future, 80).to_frame()])

    expected = figures(DENMARK.within(years=(1974, 1999)))
    ages, years, rates = world._estimates()
    later = np.random.default_rng(1).uniform(0.2, 3, rates.shape) ** (years > 1999)[:, None, None]
    monkeypatch.setattr(world, "_estimates", lambda: (ages, years, rates * later))
    monkeypatch.setattr(world, "_leaders", world._leaders.__wrapped__)
    spoilt = changed(DENMARK, "year > 1999", deaths=lambda deaths: 3 * deaths)
    pd.testing.assert_frame_equal(figures(spoilt, years=(1974, 1999)), expected)
    assert not figures(
        changed(DENMARK, "year == 1999 and sex == 'female'", deaths=0.0), years=(1974, 1999)
    ).equals(expected)


def test_before_the_worlds_trend_is_known_the_own_long_trend_stands_in():
    future = recommended(steady(first=1920, last=1955))
    assert future.world_years is None
    assert future.improvement == pytest.approx(-np.expm1(-0.02), abs=2e-4)


@pytest.mark.parametrize("origin", range(2019, 2024))
def test_it_starts_from_the_last_observation_even_in_a_pandemic(origin):
    future = recommended(**US, years=(2001, origin))
    seen = api.observed_expectancy(future.surface)[-1, 0]
    assert life_expectancy(future).centre[0] == pytest.approx(seen, abs=0.1)


def test_a_pandemic_is_neither_a_trend_nor_forgotten():
    before, during = (recommended(**US, years=(2001, origin)) for origin in (2019, 2021))
    kept = recommended(**US, years=(2001, 2021), keep_shocks=True)
    assert (during.shocks, kept.shocks) == ((2020, 2021), ())
    assert any("still raised in 2021" in caution for caution in api.cautions(during))
    worst, middle, best = (life_expectancy(one, years=[2022, 2030]).centre for one in (kept, during, before))
    assert (worst < middle).all()
    assert (middle < best - 0.5).all()
    assert api.hindsight(during, US["data"].select("total", US["groups"])).held(80).all()


@pytest.mark.parametrize("years", [(2017, 2021), (2019, 2021), (2018, 2020), (2018, 2023), (2021, 2023)])
def test_a_short_series_does_not_take_the_pandemic_for_its_trend(years):
    data = steady(first=1990, last=2023)
    for year, factor in {2020: 1.15, 2021: 1.2, 2022: 1.08}.items():
        data = changed(data, f"year == {year}", deaths=lambda deaths, factor=factor: factor * deaths)
    fan = api.death_rates(recommended(data.within(years=years)), 70, years=[2035])
    assert fan.centre[0] == pytest.approx(np.exp(A[20] - 0.02 * (2035 - 1990)), rel=0.08)


@pytest.mark.parametrize(("excess", "is_raised"), [(0.005, False), (0.05, True)])
def test_an_ordinary_year_after_the_pandemic_is_not_called_raised(excess, is_raised):
    data = changed(steady(last=2023), "2020 <= year <= 2022", deaths=lambda deaths: 1.15 * deaths)
    future = recommended(changed(data, "year == 2023", deaths=lambda deaths: (1 + excess) * deaths))
    assert any("still raised" in caution for caution in api.cautions(future)) == is_raised


@pytest.mark.parametrize(("country", "is_warned"), [("Nigeria", True), ("Poland", False)])
def test_a_population_far_behind_the_leaders_is_warned_of(country, is_warned):
    future = recommended(load("world").data, "male", groups={"country": country})
    assert any("too hopeful" in caution for caution in api.cautions(future)) == is_warned


def test_a_past_shock_leaves_no_trace():
    struck = changed(steady(), "year == 2005", deaths=lambda deaths: 1.5 * deaths)
    future = recommended(struck)
    assert future.shocks == (2005,)
    assert future.summary["e0_end"] == pytest.approx(recommended(steady()).summary["e0_end"], abs=0.01)


def test_after_a_century_the_sexes_are_in_order_and_rates_rise_with_age():
    women, men = (api.central_tables(recommended(DENMARK, sex, horizon=100)) for sex in ("female", "male"))
    gap = women.ex[:, 0] - men.ex[:, 0]
    assert 0 < gap.min() <= gap.max() < gap[0] + 0.5
    assert (np.diff(women.mx[-1, 35:]) > 0).all()
    assert (np.diff(men.mx[-1, 35:]) > 0).all()


def test_traced_ranges_agree_with_simulated_paths():
    future = recommended(steady(size=1e8), horizon=30)
    traced = life_expectancy(future, 65, years=[2019, 2039])
    measure = api.fans.period_expectancy(future, 65, traced.x)
    simulated = api.Fan.of_sample(traced.x, traced.centre, measure(future.simulate(2039, 20_000, 1)))
    for level in (50, 80, 95):
        width = simulated.high[level] - simulated.low[level]
        assert traced.high[level] - traced.low[level] == pytest.approx(width, rel=0.05)


def test_the_range_of_a_rate_is_students_t_about_a_random_walk_with_an_unknown_pace():
    future, ahead = recommended(steady(size=1e10)), np.array([1, 10, 30])
    fan = api.death_rates(future, 60, years=future.origin + ahead)
    reach = np.log(fan.high[95] / fan.centre)
    for level in (50, 80, 95):
        shape = np.array(stats.t.interval(level / 100, 7)) / stats.t.ppf(0.975, 7)
        limits = np.log([fan.low[level], fan.high[level]] / fan.centre)
        assert limits == pytest.approx(np.outer(shape, reach), rel=1e-3)
    # The 95% range is that of a normal law, whose variance grows by the step's each year.
    _, yearly, _ = np.polyfit(ahead, (reach / stats.norm.ppf(0.975)) ** 2, 2)
    assert yearly**0.5 == pytest.approx(future.summary["sigma"], rel=0.02)


@pytest.mark.parametrize("size", [3000, 1e8])
def test_the_ranges_hold_their_share_of_simulated_deaths(size):
    future, random = recommended(steady(size=size)), np.random.default_rng(1)
    paths = future.simulate(2029, 20_000, 1)
    rates = future.rates(paths, np.array([2029]), np.arange(AGES.size))
    observed = random.poisson(size * rates[:, 20]) / size
    fan = api.death_rates(future, 70, years=[2029])
    for level in (50, 80, 95):
        width = np.ptp(np.quantile(observed, [0.5 - level / 200, 0.5 + level / 200]))
        assert fan.high[level] - fan.low[level] == pytest.approx(width, rel=0.05)


def test_the_range_of_life_expectancy_in_a_small_population_includes_chance():
    future, random = recommended(steady(size=500), closure="last"), np.random.default_rng(1)
    rates = future.rates(future.simulate(2012, 20_000, 1), np.array([2012]), np.arange(AGES.size))
    rates = np.maximum(random.poisson(500 * rates), 1e-6) / 500
    lived = (-np.diff(np.exp(rates - rates.cumsum(axis=1)), append=0) / rates).sum(axis=1)
    fan = life_expectancy(future, years=[2012])
    assert fan.high[95] - fan.low[95] == pytest.approx(np.ptp(np.quantile(lived, [0.025, 0.975])), rel=0.05)


def test_a_later_last_year_continues_the_same_paths():
    future = recommended(steady())
    assert np.array_equal(future.simulate(2050, 10, 1).k[:, :11], future.simulate(2019, 10, 1).k)


def test_the_range_of_a_rare_death_reaches_zero():
    future = recommended(steady(size=200))
    assert api.death_rates(future, 50, years=[2010]).low[95][0] == 0


def test_the_size_of_a_population_is_found_from_its_rates():
    data = load("denmark").data.select("female")
    counted, implied = (recommended(one).person_years[:60].mean() for one in (data, Rates.from_counts(data)))
    assert implied == pytest.approx(counted, rel=0.4)


@pytest.mark.parametrize(
    "data",
    [
        counts(seed=1),
        counts(size=20, seed=2),
        Rates.from_counts(counts(size=500, seed=3)),
        in_periods(counts(seed=4)),
        counts(seed=5).within(years=(2018, 2019)),
        counts(seed=6).within(ages=(50, 64)),
        changed(counts(seed=7), "(age == 70 and year != 2018) or (year == 2019 and age > 90)", deaths=np.nan),
        api.Surface.of(DENMARK.select("male")).grouped(85),
        load("world").data.select("male", {"country": "Nigeria"}),
    ],
    ids=["counts", "tiny", "rates", "periods", "two years", "young", "gaps", "groups", "ten-yearly"],
)
def test_any_series_gives_ordered_ranges_and_every_measure(data):
    future = recommended(data, horizon=30)
    fans = [
        life_expectancy(future, 60),
        life_expectancy(future, 60, cohort=True, years=[future.end], paths=100),
        api.death_rates(future, 60),
        api.rates_by_age(future, future.end),
        api.survival(future, future.end, 60, paths=100),
        api.annuity(future, 60, 0.03, years=[future.end], paths=100).fan,
    ]
    for fan in fans:
        edges = np.array([fan.low[95], fan.low[80], fan.centre, fan.high[80], fan.high[95]])
        assert (np.diff(edges, axis=0) >= -1e-9).all()
    start = life_expectancy(future).centre[0]
    assert start == pytest.approx(np.nanmean(api.observed_expectancy(future.surface)[-2:, 0]), rel=0.06)


def test_it_can_be_backtested_and_serve_as_a_standard():
    men = DENMARK.select("male")
    found = api.backtest(men, {"Recommended": lambda past: recommended(past, horizon=5)}, 65)
    assert found.table["cut_offs"].tolist() == [15]
    future = recommended(DENMARK, "male")
    standard = forecast_standard(future, 2030)
    assert (standard.sex, standard.year) == ("male", 2030)
    with pytest.raises(InputError, match="2013 to 2062"):
        forecast_standard(future, 2070)


def test_a_pace_of_zero_freezes_the_rates():
    assert recommended(DENMARK, pace=0).improvement == pytest.approx(0)


@pytest.mark.parametrize(
    "options", [{"borrow": 45}, {"look_back": 0}, {"horizon": 0}, {"years": (2012, 2012)}, {"sex": "other"}]
)
def test_bad_arguments_are_refused(options):
    with pytest.raises(InputError):
        recommended(DENMARK, **options)


def test_an_open_group_from_85_is_closed_by_its_own_rate():
    table = load("denmark").data.select("female").table
    starts = np.array([0, 1, *range(5, 86, 5)])
    row = np.searchsorted(starts, table["age"], "right") - 1
    grouped = table.assign(age=starts[row], age_width=np.diff([*starts, np.inf])[row])
    abridged = grouped.groupby(["year", "age", "age_width"], as_index=False)[["deaths", "exposure"]].sum()
    short, full = (recommended(Counts(t.assign(sex="female")), "female") for t in (abridged, table))
    assert short.closure.method == "open-group"
    assert api.central_tables(short).ex[0, 0] == pytest.approx(api.central_tables(full).ex[0, 0], abs=0.5)
