"""Invented figures in publishers' layouts, each with the value that a person reads off the file."""

import math
from datetime import date, timedelta
from pathlib import Path

import pytest

from core.errors import InputError

TABLES = Path(__file__).parents[2] / "fixtures" / "readers" / "tables"


@pytest.fixture
def table(reading):
    """The one table that such files give, finished or waiting. A name alone is that of a fixture."""

    def read(*files, **answers):
        files = [(f, (TABLES / f).read_bytes()) if isinstance(f, str) and "\n" not in f else f for f in files]
        result = reading(*files, **answers)
        assert not result.questions
        (only,) = [found.data.table for found in result.datasets] + [part.table for part in result.waiting]
        return only

    return read


@pytest.mark.parametrize(
    ("name", "answers", "where", "expected"),
    [
        ("hmd-old-title.txt", {}, "sex == 'male' and year == 2000 and age == 60", {"deaths": 210}),
        (
            "lexis-triangles.txt",
            {"population": "initial"},
            "year == 2000 and age == 80",
            {"deaths": 100, "exposure": 1000},
        ),
        (
            "lexis-triangles.txt",
            {"population": "person-years"},
            "year == 2000 and age == 80",
            {"exposure": 1950},
        ),
        ("lexis-triangles.txt", {"population": "start"}, "year == 2000 and age == 80", {"exposure": 950}),
        ("deathprob-beside-lives.csv", {}, "age == 113", {"qx": 0.713816}),
        ("sex-in-long-side-by-side-titles.xlsx", {}, "sex == 'male' and age == 0", {"qx": 0.000602}),
        (
            "total-in-group-name.xlsx",
            {"rate": "q"},
            "sex == 'male' and age == 60 and group == 'total dataset employee'",
            {"qx": 0.007628},
        ),
        ("midpoint-ages.csv", {"ages": "middle"}, "age == 50", {"age_width": 5, "qx": 0.02309}),
        ("midpoint-ages.csv", {"ages": "single"}, "age == 52", {"age_width": 1}),
        ("periods-sharing-end-year.csv", {}, "year == 2005 and age == 60", {"year_width": 5, "mx": 0.008772}),
        ("age-end-mixed.csv", {}, "age == 0", {"age_width": 1, "deaths": 900}),
        ("ages-in-days.csv", {}, "age == 0", {"age_width": 1, "deaths": 180, "exposure": 9860}),
        (
            "mean-population-by-year-of-birth.csv",
            {},
            "year == 2018 and age == 60 and sex == 'male'",
            {"exposure": 4940.5},
        ),
        ("tall-header-with-symbols.xlsx", {}, "sex == 'male' and age == 0", {"qx": 0.000602}),
        ("header-with-blank-rows.xlsx", {}, "sex == 'female' and age == 0", {"qx": 0.00043}),
        ("ages-inside-column-names.csv", {}, "year == 2000 and age == 0", {"age_width": 5, "deaths": 900}),
        ("weekly-counts-and-rates.csv", {}, "sex == 'male' and age == 85", {"deaths": 180, "exposure": 1200}),
        ("weeks-in-period-label.csv", {}, "year == 2018 and age == 0", {"age_width": 65, "deaths": 36}),
        ("korean-ages.csv", {}, "age == 8", {"age_width": math.inf}),
        (
            "select-durations-across.csv",
            {"select_age": "attained", "rate": "q"},
            "age == 18 and duration == 2",
            {"qx": 0.000623},
        ),
        (
            "select-durations-across.csv",
            {"select_age": "issue", "rate": "q"},
            "age == 19 and duration == 2",
            {"qx": 0.000623},
        ),
        (
            "ages-across-with-code-row.xlsx",
            {},
            "sex == 'female' and year == 2011 and age == 1",
            {"qx": 0.000424},
        ),
        ("q_x-q_y-side-by-side.xlsx", {}, "sex == 'female' and age == 60", {"qx": 0.009534}),
        (
            "survivors-by-year-korean.csv",
            {"holds": "lx"},
            "sex == 'male' and year == 2000 and age == 0",
            {"qx": 0.0009},
        ),
        ("contents-sheet-of-numbers.xlsx", {}, "cohort == 1901 and age == 0", {"qx": 0.00043}),
        (
            "week-taken-for-age.csv",
            {"holds": "deaths"},
            "year == 2000 and age == 0",
            {"age_width": 5, "deaths": 60},
        ),
    ],
)
def test_the_right_value(name, answers, where, expected, table):
    (row,) = table(name, **answers).query(where).to_dict("records")
    assert {key: row[key] for key in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "words"),
    [("life-expectancy.tsv", "life expectancies"), ("who-numbered-age-columns.csv", "WHO Mortality")],
)
def test_what_is_not_read_is_refused_by_name(name, words, table):
    with pytest.raises(InputError, match=f"{words}.*Download"):
        table(name)


def test_stmomo_matrices_are_known_by_their_names(table):
    assert table("Dxt.csv", "Ext.csv").iloc[0][["deaths", "exposure"]].tolist() == [170.2, 8510]


@pytest.mark.parametrize(
    "pattern",
    ["deaths_age_{}_{}", "Deaths aged {} to {} years", "Number of deaths ({}-{}), males", "dth{}_{}"],
)
def test_ages_inside_names(pattern, table):
    names = ";".join(pattern.format(age, age + 4) for age in range(60, 80, 5))
    result = table(f"Year;{names}\n2000;11;12;13;14\n2001;21;22;23;24\n").query("year == 2001")
    assert result[["age", "age_width", "deaths"]].to_numpy().tolist() == [
        [60 + 5 * i, 5, 21 + i] for i in range(4)
    ]


@pytest.mark.parametrize(
    "labels",
    [
        ("Early Neonatal", "Late Neonatal", "Post Neonatal"),
        ("<28 days", "1-5 months", "6-11 months"),
        ("0 days", "1-27 days", "28-364 days"),
    ],
)
def test_parts_of_the_first_year(labels, table):
    rows = "".join(f"{label},{deaths}\n" for label, deaths in zip(labels, (50, 20, 7), strict=True))
    older = "12-23 months,5\n2-4 years,4\n5-9 years,3\n"
    assert table(f"Age,Deaths\n{rows}{older}").set_index("age").deaths.to_dict() == {0: 77, 1: 5, 2: 4, 5: 3}
    assert table(f"Age,Deaths\n<1 year,77\n{rows}{older}").deaths.sum() == 89


def test_a_first_group_that_names_the_start_of_the_next(table):
    result = table("Age,Deaths\n0-1,90\n1-4,20\n5-9,9\n10-14,8\n15+,900\n")
    assert result.age_width.tolist() == [1, 4, 5, 5, math.inf]


def test_a_word_for_years_in_another_language(table):
    assert table("age,qx\n60 éves,0.01\n61 éves,0.011\n62 éves,0.012\n").age.tolist() == [60, 61, 62]


def test_triangles_named_without_a_cohort(table):
    rows = "".join(f"2000,{age},{side},{age},500\n" for age in (80, 81, 82) for side in ("TL", "TU"))
    result = table(f"Year,Age,Lexis,Deaths,Exposure\n{rows}")
    assert result[["deaths", "exposure"]].to_numpy().tolist() == [[160, 1000], [162, 1000], [164, 1000]]


WEEKS = [(2019, week) for week in range(1, 53)] + [(2020, week) for week in range(1, 11)]


def test_stmf_gives_whole_years_only(reading):
    ages = ("0_14", "15_64", "65_74", "75_84", "85p", "Total")
    header = ",".join(["CountryCode,Year,Week,Sex", *(kind + age for kind in "DR" for age in ages), "Split"])
    rows = []
    for year, week in WEEKS:
        deaths = [week % 2, 4, 10, 20, 40]
        rates = [52 * count / 10_400 for count in deaths]
        rows.append(",".join(map(str, ["RUR", year, week, "m", *deaths, sum(deaths), *rates, 0.07, 0])))
    result = reading("\n".join([header, *rows]))
    counts = result.datasets[0].data.table
    assert set(counts.year) == {2019}
    assert counts.deaths.tolist() == [26, 208, 520, 1040, 2080]
    assert counts.exposure.tolist() == pytest.approx([10_400] * 5)
    assert sum(tally.deaths for tally in result.datasets[0].data.left_out) == 745
    assert any("2020" in warning and "745 deaths" in warning for warning in result.warnings)


def test_eurostat_weeks_across_count_the_unknown_week(table):
    header = "freq,age,sex,geo\\TIME_PERIOD" + "".join(f"\t{y}-W{w:02}" for y, w in [*WEEKS, (2019, 99)])
    rows = [f"W,{age},F,AT" + "\t2 p" * 63 for age in ("Y_LT5", "Y5-9", "Y_GE10")]
    assert table(("demo_r_mwk_05.tsv", "\n".join([header, *rows]))).deaths.tolist() == [106] * 3


@pytest.mark.parametrize("name", ["{}", "Week {}"])
def test_numbered_weeks_across(name, table):
    header = "Year,Age," + ",".join(name.format(week) for week in range(1, 53))
    rows = [f"2020,{age}" + ",3" * 52 for age in range(60, 64)]
    assert table(("deaths.csv", "\n".join([header, *rows]))).deaths.tolist() == [156] * 4


@pytest.mark.parametrize(("name", "value"), [("Population", 5200), ("Exposure", 5200), ("Exposure", 100)])
def test_those_at_risk_beside_weekly_deaths_count_once(name, value, table):
    rows = "".join(f"2019,{week},{age},2,{value}\n" for week in range(1, 53) for age in (70, 71))
    assert table(f"Year,Week,Age,Deaths,{name}\n{rows}").exposure.tolist() == pytest.approx([5200] * 2)


def test_part_of_a_year_is_not_joined_to_a_whole_years_exposure(reading):
    deaths = "Year,Week,Age,Deaths\n" + "".join(f"2020,{w},{a},3\n" for w in (1, 2, 3) for a in (70, 71))
    result = reading(deaths, "year,age,exposure\n2020,70,900\n2020,71,800\n")
    assert not result.datasets
    assert any("part of a year" in warning for warning in result.warnings)


def test_world_population_prospects_are_a_series_in_thousands(table):
    def file(names, figures):
        rows = [
            f"4,Ruritania,2,Medium,{year}-{year + 5},{year + 3},{age}-{age + 4},{age},5,{figures}"
            for year in (1950, 1955)
            for age in (60, 65, 70)
        ]
        return "\n".join(
            [f"LocID,Location,VarID,Variant,Time,MidPeriod,AgeGrp,AgeGrpStart,AgeGrpSpan,{names}", *rows]
        )

    result = table(file("DeathMale,DeathFemale", "1.5,1.25"), file("PopMale,PopFemale", "10.5,11.5"))
    row = result.query("year == 1955 and age == 60 and sex == 'male'").iloc[0]
    assert row[["year_width", "deaths", "exposure"]].tolist() == [5, 1500, 52_500]


def test_the_un_data_portal(table):
    def file(indicator, values):
        header = "IndicatorName,Source,Author,LocationId,Location,Time,Variant,Sex,AgeStart,AgeEnd,Age,Value"
        credit = "World Population Prospects,United Nations Population Division"
        rows = [
            f"{indicator},{credit},4,Ruritania,1990,Median,Male,{age},{age + 5},{age}-{age + 4},{value}"
            for age, value in zip((60, 65, 70), values, strict=True)
        ]
        return "\n".join([header, *rows])

    rates = [0.01, 0.02, 0.03]
    assert table(file("Age-specific mortality rates by age groups and by sex", rates)).mx.tolist() == rates
    with pytest.raises(InputError, match="life expectancies"):
        table(file("Life expectancy E(x) - abridged", (20.5, 16.6, 13.1)))


def test_dates_a_week_apart_are_weeks(table):
    days = [date(2019, 1, 4) + timedelta(weeks=week) for week in range(60)]
    rows = "".join(f"{day},{age},3\n" for day in days for age in (60, 61, 62))
    assert table(f"date,age,deaths\n{rows}")[["year", "deaths"]].to_numpy().tolist() == [[2019, 156]] * 3


def test_lives_by_triangle_are_not_added(table):
    rows = "".join(f"2000,{a},{2000 - a - up},50,{1000 - 50 * up}\n" for a in (80, 81) for up in (0, 1))
    assert table(f"Year,Age,Cohort,Deaths,Lives\n{rows}", exposure="initial").exposure.tolist() == [1000] * 2


def test_a_column_of_life_expectancies_alone(table):
    with pytest.raises(InputError, match="life expectancies"):
        table("age,ex\n60,22.5\n61,21.7\n62,20.9\n")


def test_eurostats_csv_with_codes_and_labels_keeps_its_first_row(reading):
    header = (
        "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,age,Age class,sex,Sex,unit,Unit of measure,"
        "TIME_PERIOD,Time,OBS_VALUE,Observation value"
    )
    about = 'dataflow,ESTAT:DEMO_MAGEC(1.0),"Deaths by age and sex"'
    ages = ("TOTAL,Total", 6), ("Y1,1 year", 1), ("Y2,2 years", 2), ("Y3,3 years", 3)
    rows = [f"{about},{age},F,Females,NR,Number,{year},,{n}," for age, n in ages for year in (2020, 2021)]
    result = reading("\n".join([header, *rows]))
    assert [(check.stated, check.computed) for check in result.totals] == [(12, 12)]
