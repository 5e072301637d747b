import pytest

from core.forecast import shock_years
from tests.core.forecast.populations import case, changed, counts, index


@pytest.mark.parametrize(("size", "sigma"), [(200, 0.0), (200, 0.7), (1e5, 0.7)])
def test_a_pandemic_is_seldom_seen_where_there_was_none(size, sigma):
    samples = (counts(index(34, sigma=sigma, seed=seed), size, seed, 1990) for seed in range(50))
    assert sum(bool(shock_years(data)) for data in samples) <= 4


@pytest.mark.parametrize("last", [2020, 2021, 2022, 2024])
def test_a_pandemic_is_found_up_to_the_end_of_a_series(last):
    data = counts(index(last - 1989), seed=2, first_year=1990)
    struck = changed(data, "2020 <= year <= 2022", deaths=lambda d: 1.12 * d)
    assert shock_years(struck) == tuple(range(2020, min(last, 2022) + 1))


@pytest.mark.parametrize("sex", ["female", "male", "total"])
def test_iceland_was_struck_in_2022_and_australia_not_by_2021(tidy, sex):
    panel = tidy("hmd_panel")
    assert shock_years(panel.select(sex, {"country": "Iceland"}, years=(1950, 2023))) == (2022,)
    assert shock_years(panel.select(sex, {"country": "Australia"})) == ()


def test_a_short_series_shows_a_pandemic_only_if_there_was_one():
    samples = [counts(index(5, seed=seed), 2e3, seed, 2018) for seed in range(50)]
    struck = (changed(data, "2020 <= year <= 2021", deaths=lambda d: 1.2 * d) for data in samples)
    assert sum(bool(shock_years(data)) for data in samples) <= 4
    assert all({2020, 2021} <= set(shock_years(data)) for data in struck)


def test_a_chance_rise_in_2020_is_no_shock():
    assert shock_years(case("no_shock")) == ()
