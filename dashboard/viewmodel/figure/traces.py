"""Each series as plotly traces."""

import html
from collections.abc import Iterator
from typing import Any

import numpy as np

from dashboard.viewmodel import colours
from dashboard.viewmodel.charts import Axis, Band, Bars, Chart, Line, Points, Series, is_in_legend

Json = dict[str, Any]


def escaped(text: object) -> str:
    """Plotly reads a little HTML, and `%{...}` in hover templates."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def _values(values: Any) -> Any:
    array = np.asarray(values)
    return (
        [escaped(value) for value in array]
        if array.dtype.kind in "OUT"
        else array.astype(np.float32, order="C")
    )


def traces_of(series: Series, chart: Chart) -> Iterator[Json]:
    name = escaped(series.name)
    x_is = f"%{{x:{chart.x.format or '.6~r'}}}" if np.asarray(series.x).dtype.kind not in "OUT" else "%{x}"
    y_is = f"%{{y:{chart.y.format if '%' not in chart.y.format and chart.y.format else _hover(chart.y)}}}"
    base = {"name": name, "x": _values(series.x), "hovertemplate": f"{name}<br>{x_is}: {y_is}<extra></extra>"}
    base["showlegend"] = is_in_legend(series)
    if isinstance(series, Band):
        base |= {"mode": "lines", "line": {"width": 0, "color": series.colour}, "legendgroup": name}
        yield base | {"y": _values(series.low), "showlegend": False}
        fill = {"fill": "tonexty", "fillcolor": _tint(series.colour, series.opacity)}
        yield base | fill | {"y": _values(series.high)}
        return
    base["y"] = _values(series.y)
    if isinstance(series, Line):
        yield base | {
            "mode": "lines+markers" if series.markers else "lines",
            "line": {"color": series.colour, "width": series.width, "dash": series.dash},
            **({"fill": "tozeroy", "fillcolor": _tint(series.colour, 0.14)} if series.fill else {}),
        }
    elif isinstance(series, Points):
        symbol = "circle-open" if series.hollow else "circle"
        base |= {"mode": "markers", "marker": {"color": series.colour, "size": series.size, "symbol": symbol}}
        if series.low is not None and series.high is not None:
            above, below = _values(series.high) - base["y"], base["y"] - _values(series.low)
            style = {"color": _tint(series.colour, 0.55), "thickness": 1.2, "width": 0}
            base["error_y"] = {"array": above, "arrayminus": below} | style
        if len(series.text):
            base |= {"text": _values(series.text), "hovertemplate": "%{text}<br>" + base["hovertemplate"]}
        yield base
    elif isinstance(series, Bars):
        colour = series.colour if isinstance(series.colour, str) else list(map(str, series.colour))
        yield base | {
            "type": "bar",
            "marker": {"color": colour, "line": {"width": 0}},
        }
    else:
        yield base | {
            "type": "heatmap",
            "z": _values(series.z),
            "zmin": -series.limit,
            "zmax": series.limit,
            "colorscale": [[0, colours.BELOW], [0.5, "#f1f1ef"], [1, colours.ABOVE]],
            "colorbar": {"thickness": 12, "outlinewidth": 0, "title": {"text": name, "side": "right"}},
            "hovertemplate": f"{x_is}, {y_is}: %{{z:.3~r}}<extra></extra>",
            "hoverongaps": False,
        }


def _hover(axis: Axis) -> str:
    return ".3~p" if "%" in axis.format else ".4~r"


def _tint(colour: str, opacity: float) -> str:
    return "rgba({},{},{},{})".format(*bytes.fromhex(colour[1:]), opacity)
