import numpy as np
import pandas as pd
import pytest

from core.data import Counts, Lifespans, Rates, load
from core.errors import InputError
from core.expectancy import excess_deaths, expectancy_gap, latest_years, life_expectancy, rank_groups

AGES = np.arange(101)
GOMPERTZ = 2e-4 + 3e-5 * np.exp(0.097 * (AGES + 0.5))
ALIVE = np.exp(-np.append(0, GOMPERTZ.cumsum()[:-1]))


def counts(size=1e6, rates=GOMPERTZ, **columns):
    exposure, width = size * ALIVE / ALIVE.sum(), np.where(AGES == 100, np.inf, 1)
    cells = {"age": AGES, "age_width": width, "deaths": rates * exposure, "exposure": exposure}
    return pd.DataFrame(cells | columns)


def test_a_constant_force_gives_exponential_lifespans():
    table = pd.DataFrame({"age": range(60, 101), "age_width": [1] * 40 + [np.inf], "mx": 0.25})
    result = life_expectancy(Rates(table))
    assert result.summary["e0"] is None and result.interval is None
    assert result.expectancy == pytest.approx(4)
    assert result.age_reached_by(0.5) == pytest.approx(60 + 4 * np.log(2), abs=0.03)
    assert result.spread == pytest.approx({"sd": 4, "e_dagger": 4, "gini": 0.5}, rel=0.02)


def test_the_three_data_types_agree():
    truth = life_expectancy(Rates.from_counts(Counts(counts())), age=60).expectancy
    assert life_expectancy(Counts(counts()), age=60).expectancy == pytest.approx(truth)
    hazard = np.append(0, GOMPERTZ[60:].cumsum())
    died = np.interp(np.random.default_rng(1).exponential(size=20_000), hazard, np.arange(60, 102))
    low, high = life_expectancy(
        Lifespans(pd.DataFrame({"entry_age": 60, "exit_age": died, "event": 1}))
    ).interval
    assert low < truth < high
    assert (high - low) / 3.92 == pytest.approx(died.std() / np.sqrt(died.size), rel=0.03)


def test_an_extinct_cohort_has_its_mean_age_at_death():
    data = load("tyrannosaurs").data
    mean = np.average(data.table.age + 0.5, weights=data.table.deaths)
    assert life_expectancy(data).expectancy == pytest.approx(mean, abs=0.15)


def test_an_age_without_deaths_still_widens_the_interval():
    table = counts(20_000)
    table.loc[table.age < 40, "deaths"] = 0
    result = life_expectancy(Counts(table))
    assert result.errors[0] > 1.1 * result.errors[40]  # by Chiang's formula the two would be equal


def test_one_death_in_a_few_days_of_exposure_does_not_decide_the_table():
    table = counts(1e5).query("age >= 60").copy()
    truth = life_expectancy(Counts(table)).expectancy
    table.loc[61, ["deaths", "exposure"]] = 1, 0.02
    assert life_expectancy(Counts(table)).expectancy == pytest.approx(truth, abs=0.15)


def test_the_table_starts_after_a_gap_and_says_so():
    result = life_expectancy(Counts(counts().query("age < 10 or age >= 55")))
    assert result.age == 55 and "starts at 55" in " ".join(result.notes)


@pytest.mark.parametrize("kind", [Counts, lambda table: Rates.from_counts(Counts(table))])
def test_ages_that_stop_early(kind):
    truth = life_expectancy(Counts(counts())).expectancy
    assert life_expectancy(kind(counts().query("age < 90"))).expectancy == pytest.approx(truth, abs=0.1)
    with pytest.raises(InputError, match="too young"):
        life_expectancy(kind(counts().query("age < 65")))


def test_a_small_population_pools_five_years():
    for size, years in ((1e4, (2015, 2019)), (1e6, (2019, 2019))):
        assert latest_years(Counts(pd.concat(counts(size, year=year) for year in range(2010, 2020)))) == years


def test_the_gap_lies_where_the_rates_differ():
    first = life_expectancy(Counts(counts()))
    second = life_expectancy(Counts(counts(rates=GOMPERTZ * np.where((AGES >= 45) & (AGES < 65), 2, 1))))
    gap = expectancy_gap(first, second)
    assert gap.to_frame().contribution.tolist() == pytest.approx([0, 0, 0, gap.gap, 0, 0], abs=1e-9)
    assert expectancy_gap(second, first).contributions == pytest.approx(-gap.contributions)


def test_a_rate_that_is_the_same_at_all_ages_is_its_own_standardised_rate():
    tables = [life_expectancy(Counts(counts(1e8, rates=rate))) for rate in (0.05, 0.06)]
    assert expectancy_gap(*tables).standardised == pytest.approx((5000, 6000))


def test_a_group_too_small_to_rank_is_named():
    regions = {"north": (1e6, 1.2), "south": (1e6, 1.0), "isle": (100, 1.0)}
    data = Counts(pd.concat(counts(n, GOMPERTZ * f, region=name) for name, (n, f) in regions.items()))
    ranking = rank_groups(data, "region")
    assert ranking.table.group.tolist() == ["south", "north"] and "isle" in ranking.notes[0]


def test_the_baseline_can_change_the_sign_of_the_excess():
    def year_of(year):
        return counts(rates=GOMPERTZ * 0.98 ** (year - 2010) * (1.03 if year >= 2020 else 1), year=year)

    data = Counts(pd.concat(map(year_of, range(2005, 2024))))
    result = excess_deaths(data)
    trend, average = result.table.itertuples()
    assert result.years == (2020, 2022)
    assert trend.deaths / trend.expected == pytest.approx(1.03, abs=1e-4) and average.excess < 0
    assert excess_deaths(data, years=(2023, 2023)).table.baseline_years.tolist() == ["2010–2019", "2015–2019"]


def test_lives_that_never_die_bring_a_caution():
    assert not life_expectancy(Counts(counts())).cautions
    ghosts = counts(rates=np.where(AGES >= 95, 0.05, GOMPERTZ))
    assert "implausibly low" in life_expectancy(Counts(ghosts)).cautions[0]


def test_an_excess_that_lacks_the_oldest_ages_says_so():
    table = pd.concat(counts(year=year) for year in range(2010, 2020))
    assert excess_deaths(Counts(table)).ages == (0, np.inf)
    assert excess_deaths(Counts(table.assign(exposure=table.exposure.where(table.age < 85)))).ages == (0, 84)


@pytest.mark.parametrize(("years", "age"), [((1950, 1950), 0), ((2000, 2020), 65)])
def test_a_country_is_ranked_on_its_own_life_table(years, age):
    world = load("world").data
    ranked = rank_groups(world, "country", "male", years=years, age=age).table
    for country, expectancy in ranked[["group", "expectancy"]].to_numpy()[::20]:
        alone = life_expectancy(world.select("male", {"country": country}), years, age)
        assert expectancy == pytest.approx(alone.expectancy)
