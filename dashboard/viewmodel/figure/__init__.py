"""A `Chart` as plotly's JSON. Plain dictionaries draw in two thirds of the time that `go.Figure` takes."""

import math

import numpy as np

from dashboard.viewmodel import colours
from dashboard.viewmodel.charts import Chart
from dashboard.viewmodel.figure.axes import axis_of, x_range_of, y_range_of
from dashboard.viewmodel.figure.labels import line_labels, mark_of
from dashboard.viewmodel.figure.traces import Json, escaped, traces_of

#: The right margin makes room for labels of up to so many letters. It grows in steps of so many pixels,
#: so that the plot seldom changes width under a slider.
_WIDEST_LABEL, _MARGIN_STEP = 20, 16
_INK, _GRID = "#3d4552", "rgba(128,138,152,0.2)"
_AXIS = {
    "gridcolor": _GRID,
    "linecolor": colours.OBSERVED,
    "zeroline": False,
    "exponentformat": "none",
    "title": {"standoff": 8, "font": {"size": 13}},
}
#: The one template. The style sheet turns its ink light in the dark theme.
TEMPLATE = {
    "layout": {
        "font": {
            "family": "system-ui, -apple-system, Segoe UI, Roboto, sans-serif",
            "size": 13,
            "color": _INK,
        },
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "separators": ".,",
        "xaxis": _AXIS | {"showgrid": False, "showline": True, "ticks": "outside"},
        "yaxis": _AXIS | {"minorloglabels": "complete", "separatethousands": True, "ticklabelstandoff": 4},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1,
            "yref": "container",
            "yanchor": "top",
            "traceorder": "normal",
        },
        "hoverlabel": {"bgcolor": "#ffffff", "font": {"color": "#1c2430"}},
        "annotationdefaults": {"showarrow": False, "font": {"size": 12}},
    }
}
CONFIG = {"displayModeBar": False, "showTips": False, "responsive": True}
#: The width of a label's letter in pixels.
_LETTER = 7.4


def figure_of(chart: Chart, with_legend: bool = False) -> Json:
    worded = any(np.asarray(series.x).dtype.kind in "OUT" for series in chart.series)
    x_range = None if worded else x_range_of(chart)
    y_range = y_range_of(chart)
    labels = list(line_labels(chart, x_range, y_range)) if x_range and y_range else []
    widths = [
        len(row) for label in labels if label["xanchor"] == "left" for row in label["text"].split("<br>")
    ]
    label_pixels = _LETTER * min(max(widths, default=0), _WIDEST_LABEL)
    traces = [trace for series in chart.series for trace in traces_of(series, chart)]
    marks = [mark_of(mark, chart) for mark in chart.marks]
    layout = {
        "template": TEMPLATE,
        "xaxis": axis_of(chart.x, x_range) | ({"type": "category", "automargin": True} if worded else {}),
        "yaxis": axis_of(chart.y, y_range) | {"automargin": True},
        "margin": {
            "l": 64,
            "r": _MARGIN_STEP * math.ceil(1 + label_pixels / _MARGIN_STEP),
            "t": 18,  # a legend adds its own height
            "b": 46,
        },
        "showlegend": with_legend,
        "shapes": [shape for shape, _ in marks],
        "annotations": labels + [label for _, label in marks if label["text"]],
        # `assets/zoom.js` keeps a zoom, and these ranges to return to, while the revision is the same.
        "meta": {"xaxis": x_range, "yaxis": y_range},
        "uirevision": f"{chart.name}|{escaped(chart.x.title)}|{chart.y.log}",
    }
    return {"data": traces, "layout": layout}
