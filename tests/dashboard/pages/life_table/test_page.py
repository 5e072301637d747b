import pandas as pd
import pytest

from core.data import Counts, Rates, load
from dashboard.catalog import Profile
from dashboard.components.controls import _describe
from dashboard.pages import all_pages
from dashboard.pages.life_table.settings import YEARS
from tests.links import context, export, view

TABLE = load("us-nchs").data.select("male", years=(2019, 2019)).table
ONE_YEAR = Rates(pd.DataFrame(TABLE[["age", "age_width", "mx"]]))


def test_it_opens_on_a_country_and_names_the_pandemic():
    shown = view("life-table")
    assert shown.answer.startswith("United Kingdom, women, 2020")
    assert "2020 was a pandemic year" in shown.warnings[0] and "years=2010" in shown.warnings[0].link
    assert not view("life-table?years=2010").warnings


def test_one_year_of_rates_is_enough_and_other_pages_point_here():
    assert export("life-table", ONE_YEAR)["summary"]["e0"] == pytest.approx(76.31, abs=0.01)
    for page in all_pages():
        reason = context(page.path).unsuitable(Profile.of(ONE_YEAR))
        assert reason is None or "Life table page" in reason


@pytest.mark.parametrize(
    ("query", "other"),
    [
        ("", "Japan, men, 2020"),
        ("versus_years=1950", "Japan, women, 1950"),
        ("versus_country=Chad", "Chad, women, 2020"),
        ("versus_sex=female", "Japan, women, 1950"),
    ],
)
def test_the_population_compared_differs_in_one_way(query, other):
    assert f"than for {other}." in view(f"life-table?country=Japan&tab=versus&{query}").answer


def test_the_gap_is_the_difference_of_the_two_answers():
    link = "life-table?data=denmark&sex=male&age=65&years="
    late, early = (export(f"{link}{year}")["summary"]["expectancy"] for year in (2012, 1980))
    assert export(f"{link}2012&versus_years=1980")["summary"]["gap"] == pytest.approx(late - early)


def test_the_chosen_country_is_ranked_with_its_own_figure():
    result = export("life-table?country=Peru&tab=ranking&years=2010")
    rows = {row["group"]: row["expectancy"] for row in result["tables"]["ranking"]}
    assert len(rows) == 187 and rows["Peru"] == pytest.approx(result["summary"]["e0"])


def test_the_year_slider_stops_only_at_years_with_data():
    assert _describe(context("life-table"), YEARS).data["stops"] == ",".join(map(str, range(1950, 2021, 10)))


@pytest.mark.parametrize("name", ["world", "us-nchs"])
def test_the_national_rates_come_with_their_limits_elsewhere(name):
    assert load(name).description in " ".join(view(f"compare?data=denmark&standard={name}").notes)
    assert "no evidence" in " ".join(view(f"old-age?data={name}&method=best").warnings)


def test_a_small_area_is_not_called_the_best_on_a_lead_within_chance():
    nation = load("denmark").data.select("male", years=(2010, 2010)).table
    areas = [
        nation.assign(area=name, deaths=nation.deaths * size * risk, exposure=nation.exposure * size)
        for name, size, risk in (("Village", 0.01, 0.98), ("City", 1, 1), ("Port", 1, 1.5))
    ]
    answer = view("life-table?tab=ranking", Counts(pd.concat(areas))).answer
    assert answer.endswith("highest for Village and lowest for Port. But for chance, City might be first.")
