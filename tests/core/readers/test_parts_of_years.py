"""Months and weeks are added up to years, and what is left out is accounted for."""

import pandas as pd
import pytest

MONTHS = [f"{year}M{month:02}" for year in (2020, 2021) for month in range(1, 13)][:15]
WEEKS = [f"{year}W{week:02}" for year in (2021, 2022) for week in range(1, 53)][:55]


def test_months_down_add_up_to_years(data):
    rows = [f"{month},{age},{age - 58},1200" for month in MONTHS for age in (60, 61)]
    counts = data("\n".join(["month,age,deaths,population", *rows]))
    table = counts.table[["year", "age", "deaths", "exposure"]]
    assert table.to_numpy().tolist() == [[2020, 60, 24, 1200], [2020, 61, 36, 1200]]
    assert sum(tally.deaths for tally in counts.left_out) == 3 * (2 + 3)


@pytest.mark.parametrize("labels", [MONTHS, WEEKS])
def test_a_part_year_across_is_accounted_for(labels, data):
    year, deaths = labels[0][:4], {"female": 1, "male": 2, "total": 3}
    rows = [f"{sex},{age}" + f",{n}" * len(labels) for sex, n in deaths.items() for age in (60, 61)]
    exposure = [f"{year},{sex},{age},{n}000" for sex, n in deaths.items() for age in (60, 61)]
    counts = data(
        "\n".join(["Deaths", f"sex,age,{','.join(labels)}", *rows]),
        "\n".join(["year,sex,age,exposure", *exposure]),
    )
    assert counts.select("total").table.deaths.sum() == 6 * (len(labels) - 3)
    assert sum(tally.deaths for tally in counts.left_out) == 6 * 3


STARTS = pd.date_range("2010-01-01", periods=15, freq="MS")


@pytest.mark.parametrize(
    "spelling", ["%b %Y", "%B %Y", "%b-%y", "%Y-%m", "%m/%Y", "%Y-%m-%d", "%d/%m/%Y", "%Y,%B", "%Y,%m"]
)
def test_months_in_any_spelling(spelling, data):
    rows = [f"{day.strftime(spelling)},{age},2,{1200 + day.month}" for day in STARTS for age in (60, 61)]
    counts = data("\n".join([f"{'Year,' if ',' in spelling else ''}Month,Age,Deaths,Population", *rows]))
    assert counts.table[["year", "deaths", "exposure"]].to_numpy().tolist() == [[2010, 24, 1206.5]] * 2
    assert sum(tally.deaths for tally in counts.left_out) == 3 * 2 * 2


@pytest.mark.parametrize("spelling", ["Week %V %G", "%G-%V", "%d/%m/%Y", "%m/%d/%Y"])
def test_weeks_in_any_spelling(spelling, reading):
    days = pd.date_range("2021-01-08", periods=52, freq="7D")
    rows = [f"{day.strftime(spelling)},{age},1" for day in days for age in (60, 61)]
    (part,) = reading("\n".join(["Week,Age,Deaths", *rows])).waiting
    assert part.table[["year", "deaths"]].to_numpy().tolist() == [[2021, 52]] * 2
