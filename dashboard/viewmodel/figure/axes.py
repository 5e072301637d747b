"""Axis ranges that hold the data and seldom move."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from core.arrays import Array
from dashboard.viewmodel.charts import Axis, Band, Bars, Chart, Heatmap, Line, Points, Rule
from dashboard.viewmodel.figure.traces import Json, escaped

#: The x and y axes reach past the data by its spread divided by these, so that no point is cut in half.
_X_ROOM, _Y_ROOM = 80, 50
#: The y axis ends on a round step, of which the data spans at least this many.
_FEWEST_STEPS = 6
#: A nearly flat series is drawn as if it varied by this share of its value.
_LEAST_SPREAD = 1e-3
#: By the powers of ten that a log axis spans: ticks at 1, 2 and 5 between the first two, at each power of
#: ten between the last two, and plotly's own outside.
_FEW_DECADES, _SOME_DECADES, _MANY_DECADES = 0.9, 3.2, 9
Range = tuple[float, float]


def scaled(values: Any, axis: Axis) -> Array:
    """In plotly's units for the axis, NaN where a value cannot be drawn."""
    array = np.atleast_1d(np.asarray(values, float))
    return np.log10(np.where(array > 0, array, np.nan)) if axis.log else array


def _extent(axis: Axis, parts: Iterable[Any]) -> Range | None:
    values = np.concatenate([[], *(scaled(part, axis) for part in ([axis.range] if axis.range else parts))])
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if values.size else None


def x_range_of(chart: Chart) -> Range | None:
    extent = _extent(chart.x, (series.x for series in chart.series))
    if extent is None:
        return None
    pad = 0.0 if extent[1] > extent[0] else 1.0
    for series in chart.series:
        if isinstance(series, Points):
            pad = max(pad, (extent[1] - extent[0]) / _X_ROOM)
        elif isinstance(series, Bars | Heatmap) and len(steps := np.diff(np.unique(series.x))):
            pad = max(pad, float(steps.min()) / 2)
    return extent[0] - pad, extent[1] + pad


def y_range_of(chart: Chart) -> Range | None:
    if any(isinstance(series, Heatmap) for series in chart.series):
        return None
    parts: list[Any] = [mark.y for mark in chart.marks if isinstance(mark, Rule) and mark.y is not None]
    for series in chart.series:
        parts += [series.low, series.high] if isinstance(series, Band) else [series.y]
        if isinstance(series, Points) and series.low is not None and not chart.y.log:
            parts += [series.low, series.high]
        if isinstance(series, Bars) or (isinstance(series, Line) and series.fill):
            parts.append(0)
    extent = _extent(chart.y, parts)
    if extent is None or (chart.y.range and extent[1] > extent[0]):
        return extent
    low, high = extent
    spread = max(high - low, abs(high) * _LEAST_SPREAD) or 1.0
    power = 10 ** math.floor(math.log10(spread / _FEWEST_STEPS))
    step = next(power * multiple for multiple in (5, 2, 1, 0.5) if power * multiple <= spread / _FEWEST_STEPS)
    room = spread / _Y_ROOM
    bottom = low - room if low else 0.0  # an axis that starts at zero stays there
    return step * math.floor(bottom / step), step * math.ceil((high + room) / step)


def axis_of(axis: Axis, extent: Range | None) -> Json:
    result: Json = {"title": {"text": escaped(axis.title)}, "tickformat": axis.format}
    if axis.log:
        result |= {"type": "log", "tickformat": axis.format.replace(".0%", "~%") or ",~r"}
        if extent and _FEW_DECADES < (decades := extent[1] - extent[0]) < _MANY_DECADES:
            result["dtick"] = "D2" if decades < _SOME_DECADES else 1
    if extent:
        result["range"] = list(extent)
    return result
