import numpy as np
import plotly.graph_objects as go
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.components.regions import dumps
from dashboard.viewmodel import Axis, Band, Bars, Chart, Heatmap, Line, Points, Rule, Shade
from dashboard.viewmodel.figure import figure_of

X = np.arange(5.0)


def chart(*series, y=None, marks=(), text="Age"):
    return Chart("c", text, Axis(text), y or Axis(text), series, marks)


def everything(text):
    series = [
        Band(X, X, X + 2, text),
        Line(X, X + 1, text),
        Points(X, X, text, low=X - 1, high=X + 1, text=[text] * 5),
    ]
    return [
        chart(*series, marks=[Shade(1, 2, text), Rule(x=1, label=text), Rule(y=1, label=text)], text=text),
        chart(Bars([text, "b"], [1, 2], text), text=text),
        chart(Heatmap(X, X[:2], np.ones((2, 5)), text, 3), text=text),
    ]


@pytest.mark.parametrize("one", everything("Fit"))
def test_plotly_knows_every_property(one):
    assert len(go.Figure(figure_of(one)).data) >= len(one.series)


@pytest.mark.parametrize("one", everything("<b>%{x}</b>"))
def test_text_stays_text(one):
    drawn = dumps(figure_of(one)).decode()
    assert "<b>" not in drawn
    assert "&lt;b&gt;%&#123;x}" in drawn


@given(st.lists(st.floats(-1e9, 1e9), min_size=5, max_size=5))
def test_the_axis_holds_every_value(values):
    low, high = figure_of(chart(Line(X, values, "Fit")))["layout"]["yaxis"]["range"]
    assert low <= min(values) <= max(values) < high


def test_labels_of_lines_that_end_together_are_pushed_apart():
    lines = [Line(X, np.full(5, 10.0), name) for name in "abc"]
    shifts = [
        label["yshift"]
        for label in figure_of(chart(*lines, y=Axis("", range=(0, 10))))["layout"]["annotations"]
    ]
    assert np.diff(sorted(shifts)).min() >= 15


def test_a_chart_s_numbers_are_what_it_plots():
    numbers = chart(Line([1, 2], [0.5, np.nan], "Fit"), Band([1], [0.1], [0.9], "95%")).numbers()
    assert numbers.fillna(0).values.tolist() == [["Fit", 1, 0.5, 0, 0], ["95%", 1, 0, 0.1, 0.9]]
