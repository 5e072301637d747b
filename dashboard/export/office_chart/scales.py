"""Axes as Office needs them. It counts ticks from an axis's start, so each starts on a round number."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from dashboard.export.cells import excel_format
from dashboard.viewmodel import Axis, Band, Bars, Chart
from dashboard.viewmodel.figure.axes import Range

_MOST_TICKS, _MOST_CATEGORIES = 9, 600
#: A log axis that spans fewer powers of ten has a tick at each doubling, unless those would be long numbers.
_FEW_DECADES, _TINY = 1.7, 0.01
#: Values closer than this share of a step are the same.
_ROUNDING = 1e-4


@dataclass(frozen=True)
class Categories:
    """An x axis of evenly spaced places, the only kind on which Office draws bars and areas."""

    values: Array
    #: Every so many have a label.
    labelled: int = 1
    spec: str = ""

    @property
    def worded(self) -> bool:
        return self.values.dtype.kind in "OUT"

    @property
    def labels(self) -> list[str]:
        """Blank between the ticks, since not every program skips labels when told to."""
        spec = _format(self.spec, self.values[:: self.labelled])
        return ["" if index % self.labelled else format(x, spec) for index, x in enumerate(self.values)]

    def places(self, x: Any) -> Array:
        """The index of each value, or of the nearest number."""
        if self.worded:
            return pd.Index(self.values).get_indexer(np.atleast_1d(x).astype(str))
        return np.abs(np.subtract.outer(np.atleast_1d(x).astype(float), self.values)).argmin(axis=1)

    def options(self) -> dict[str, Any]:
        if self.worded:
            return {"text_axis": True}
        return {"text_axis": True, "interval_unit": self.labelled, "major_tick_mark": "none"}


def categories_of(chart: Chart) -> Categories | None:
    """None where the chart is better drawn on a numbered axis."""
    xs = [np.asarray(series.x) for series in chart.series]
    if any(x.dtype.kind in "OUT" for x in xs):
        return Categories(np.array(list(dict.fromkeys(str(word) for x in xs for word in x)), object))
    kinds = {type(series) for series in chart.series}
    if Bars not in kinds and (Band not in kinds or chart.x.log):
        return None
    values = np.unique(np.concatenate(xs).astype(float).round(9))
    values = values[np.isfinite(values)]
    if len(values) > 1:
        least, unit = np.diff(values).min(), round_step(np.ptp(values) * (1.5 if chart.half else 1))
        if Bars not in kinds and not _whole(values[:1] / least) and _whole(2 * values[:1] / least):
            least /= 2  # the middles of ages leave no place for a round tick
        for step in (least, least / 2, min(least, 1.0), min(least, 0.5)):
            if (values[-1] - values[0]) / step < _MOST_CATEGORIES and _whole((values - values[0]) / step):
                return _evenly(values[0], values[-1], step, unit, chart.x.format)
    if Bars not in kinds:
        return None
    return Categories(values, math.ceil(len(values) / _MOST_TICKS) or 1, chart.x.format)


def _evenly(first: float, last: float, step: float, unit: float, spec: str) -> Categories:
    if _whole(np.array([first, unit]) / step):
        first = unit * math.floor(first / unit + _ROUNDING)
    values = first + step * np.arange(round((last - first) / step) + 1)
    return Categories(values.round(9), max(round(unit / step), 1), spec)


def _whole(values: Array) -> bool:
    return bool(np.all(np.abs(values - values.round()) < _ROUNDING))


def round_step(spread: float) -> float:
    """The least of 1, 2 or 5 times a power of ten that needs few enough ticks."""
    power = 10.0 ** math.floor(math.log10(spread / _MOST_TICKS))
    return next(power * multiple for multiple in (1, 2, 5, 10) if spread <= power * multiple * _MOST_TICKS)


def numbered(axis: Axis, extent: Range | None) -> dict[str, Any]:
    """XlsxWriter's options for an axis that holds `extent`, which on a log axis is in powers of ten."""
    low, high = extent if extent and extent[1] > extent[0] else (0.0, 1.0)
    if axis.log:
        base = 2 if high - low < _FEW_DECADES and _TINY < 10**low < 1 else 10
        powers = np.array([low, high]) / math.log10(base)
        ticks = float(base) ** np.arange(math.floor(powers[0] + _ROUNDING), math.ceil(powers[1]) + 1)
        decimals = "#" * max(-math.floor(math.log10(ticks[0])) + (base == 2) - 2 * ("%" in axis.format), 1)
        spec = f"[<0.1]0.{decimals}%;0%" if "%" in axis.format else f"[<1]0.{decimals};#,##0"
        return {"log_base": base, "major_unit": base, "min": ticks[0], "max": ticks[-1], "num_format": spec}
    step = max(round_step(high - low), 1 if axis.format == "d" else 0)
    start = step * math.floor(low / step + _ROUNDING)
    spec = excel_format(_format(axis.format, np.arange(start, high, step)))
    return {"min": start, "max": high, "major_unit": step, "num_format": spec}


def _format(spec: str, ticks: Array) -> str:
    """With the decimals that tell the ticks apart. Numbers below 10,000 may be years, so have no comma."""
    kind, shown = ("%", 100 * ticks) if "%" in spec else ("f", ticks)
    gap = np.diff(shown).min() if len(shown) > 1 else 1.0
    enough = max(1 - math.floor(math.log10(gap)), 1)
    decimals = next((n for n in range(enough) if _whole(shown * 10**n) and gap * 10**n > 0.5), enough)
    sign, comma = "+" if "+" in spec else "", "," if np.abs(shown).max(initial=0) >= 10_000 else ""
    return f"{sign}{comma}.{decimals}{kind}"
