import numpy as np
import pandas as pd
import pytest

from core.data import Counts, Lifespans, Rates, load
from dashboard.site_pages.data.preview import preview


def figures(data):
    return {figure.label: figure.value for figure in preview(data).figures}


def test_totals_are_not_counted_twice():
    table = {"age": 70, "sex": ["female", "male", "total"], "deaths": [1, 2, 3], "exposure": [100, 100, 200]}
    data = Counts(pd.DataFrame(table))
    assert figures(data) == {"Rows": "3", "Deaths": "3", "Person-years": "200"}
    assert {s.name: list(s.y) for s in preview(data).chart.series} == {"Women": [0.01], "Men": [0.02]}


def test_records_are_totalled_and_charted():
    data = Lifespans(pd.DataFrame({"entry_age": [70.0, 70.0], "exit_age": [70.5, 72.5], "event": [1, 0]}))
    assert figures(data) == {"Records": "2", "Deaths": "1", "Years observed": "3"}
    assert list(preview(data).chart.series[0].y) == pytest.approx([1 / 1.5])


def test_rates_are_charted_for_one_year_which_the_title_names():
    chart = preview(load("us-ssa").data).chart
    assert chart.title.endswith("2017") and [len(series.x) for series in chart.series] == [120, 120]


def test_a_select_table_shows_its_ultimate_rates():
    chart = preview(Rates(pd.DataFrame({"age": 40, "duration": [1, np.nan], "qx": [0.1, 0.2]}))).chart
    assert "ultimate" in chart.title and list(chart.series[0].y) == [0.2]


def test_without_deaths_there_is_no_chart():
    assert preview(Counts(pd.DataFrame({"age": [1, 2], "deaths": 0, "exposure": [5, 0]}))).chart is None
