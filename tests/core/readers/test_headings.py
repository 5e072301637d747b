"""Units, periods and ages as headings and labels give them."""

from pathlib import Path

import numpy as np
import pytest

from core.readers import read

XLS = Path(__file__).parents[2] / "fixtures" / "readers" / "scheme.xls"


def test_an_xls_workbook_with_merged_headings_and_dates():
    assert read(XLS, sheet="Counts").select("male").table.exposure.tolist() == [1500.5, 1400.25, 5000]
    lives = read(XLS, sheet="Members").table
    assert lives[["entry_age", "exit_age", "event"]].values.tolist() == [[70, 76, 1], [75, 85, 0]]


@pytest.mark.parametrize(
    ("heading", "figure"),
    [("Exposure (months)", 14400), ("person-days", 438300), ("Mid-year population (millions)", 0.0012)],
)
def test_exposure_in_other_units(data, heading, figure):
    counts = data(f"Age,Deaths,{heading}\n70,10,{figure}\n71,12,{figure}\n")
    np.testing.assert_allclose(counts.table.exposure, 1200)


def test_an_average_population_is_lived_in_each_year_of_a_lone_period(data):
    text = "period,age,deaths,population\n2018-2020,70,30,1000\n2018-2020,71,33,900\n"
    assert data(text, population="mid-year").table.exposure.tolist() == [3000, 2700]


def test_a_financial_year_is_one_year(data):
    text = "year,age,deaths,population\n2018/19,70,30,1000\n2019/20,70,33,900\n"
    table = data(text, population="mid-year").table
    assert table[["year", "exposure"]].values.tolist() == [[2018, 1000], [2019, 900]]


def test_rolling_rates_stand_at_their_middle_years_but_counts_do_not(data):
    rates = "period,age,qx\n2017-2019,70,0.03\n2018-2020,70,0.02\n2019-2021,70,0.01\n"
    assert data(rates).table[["year", "qx"]].values.tolist() == [[2018, 0.03], [2019, 0.02], [2020, 0.01]]
    counts = rates.replace("qx", "deaths,exposure").replace("0.0", "1,10")
    for kept in (data(rates, periods="group"), data(counts)):
        assert kept.levels("period") == ("2017-2019", "2018-2020", "2019-2021")


@pytest.mark.parametrize("form", ["{sex} {age}", "{age} {sex}", "{letter}_{age}", "{letter}{age}"])
def test_a_sex_and_an_age_in_one_heading(reading, form):
    names = [form.format(sex=s, letter=s[0], age=age) for s in ("Males", "Females") for age in range(4)]
    text = f"code,{','.join(names)}\nE06000001,11,12,13,14,21,22,23,24\n"
    table = reading(("deaths.csv", text)).waiting[0].table
    assert table.query("sex == 'female'")[["age", "deaths"]].values.tolist() == [
        [a, 21 + a] for a in range(4)
    ]


def test_ages_across_and_measures_down(data):
    table = data("Age,70,71,72,73\nDeaths,5,2,3,9\nExposure,900,800,700,600\n").table
    assert table[["age", "deaths", "exposure"]].values.tolist()[2] == [72, 3, 700]


def test_sexes_with_smoking_in_one_heading(data):
    text = "Age,Male NS,Male SM,Female NS,Female SM\n70,0.02,0.04,0.01,0.03\n71,0.02,0.04,0.01,0.03\n"
    assert data(text, rate="q").select("female", {"group": "sm"}).table.qx.tolist() == [0.03, 0.03]


def test_total_deaths_beside_those_of_one_cause(data):
    text = "age,COVID deaths,Total deaths,exposure\n70,1,10,900\n71,2,12,800\n"
    assert data(text).table.deaths.tolist() == [10, 12]


def test_a_select_table_with_durations_in_its_headings(data):
    text = "Age x,Duration 0,Duration 1,Durations 2+\n70,0.01,0.02,0.03\n71,0.04,0.05,0.06\n"
    table = data(text, rate="q").table.query("age == 70")
    np.testing.assert_array_equal(table[["duration", "qx"]], [[1, 0.01], [2, 0.02], [np.nan, 0.03]])


def test_an_attained_age_beside_a_select_grid_is_the_ultimate_rates(data):
    text = "Issue Age,1,2,3,Ultimate,Attained Age\n70,0.01,0.02,0.03,0.04,73\n80,0.05,0.06,0.07,0.08,83\n"
    table = data(text, rate="q").table.sort_values("qx")
    assert table.age.tolist() == [70, 71, 72, 73, 80, 81, 82, 83]


@pytest.mark.parametrize(
    ("labels", "ages", "widths"),
    [
        (("0", "04-Jan", "09-May", "Oct-14", "15-19"), [0, 1, 5, 10, 15], [1, 4, 5, 5, 5]),
        (("52.5", "57.5", "62.5"), [50, 55, 60], [5, 5, 5]),
    ],
)
def test_age_groups_as_dates_or_midpoints(data, labels, ages, widths):
    table = data("age,deaths,exposure\n" + "".join(f"{label},5,1000\n" for label in labels)).table
    assert (table.age.tolist(), table.age_width.tolist()) == (ages, widths)


@pytest.mark.parametrize("missing", ["NA", "na", "n/a", "NULL"])
def test_a_row_of_missing_figures_is_not_another_header(data, missing):
    rows = [f"m,qx,{age},{missing if age == 72 else 0.02}\n" for age in range(70, 76)]
    table = data("sex,measure,age,value\n" + "".join(rows)).table
    assert table.dropna().age.tolist() == [70, 71, 73, 74, 75]


def test_a_place_with_a_remark_is_joined_with_the_place(data):
    deaths = 'geo,age,deaths\n"Canada, place of residence",70,10\n"Canada, place of residence",71,12\n'
    exposure = "geo,age,exposure\nCanada,70,900\nCanada,71,800\n"
    assert data(deaths, exposure).table.exposure.tolist() == [900, 800]


def test_files_that_cannot_be_joined_say_why(reading):
    result = reading("year,age,deaths\n2019,70,10\n2019,71,12\n", "age,exposure\n70,900\n71,800\n")
    assert "only one of them is by calendar year" in result.warnings[0]


@pytest.mark.parametrize(
    "header",
    [
        "age,Deaths Male,Exposure Male,Deaths Fmale,Exposure Fmale",
        ",Male,,Fmale,\nage,Deaths,Exposure,Deaths,Exposure",
    ],
)
def test_a_misspelt_sex_is_asked_about(header, reading, data):
    text = f"{header}\n60,2,100,1,110\n61,4,100,3,110\n"
    assert [question.topic for question in reading(text).questions] == ["sex_of:fmale"]
    counts = data(text, answers={"sex_of:fmale": "female"})
    assert [counts.select(sex).table.deaths.sum() for sex in ("female", "male")] == [4, 6]
