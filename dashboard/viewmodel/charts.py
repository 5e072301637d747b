"""Charts as plain descriptions. `figure_of` turns one into plotly's JSON; `numbers` gives its table."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from dashboard.viewmodel import colours

#: A numpy array, a pandas Series or a list. NaN leaves a gap.
Values = Any


@dataclass(frozen=True)
class Axis:
    #: With the unit: "Deaths per person-year".
    title: str
    _: KW_ONLY
    log: bool = False
    #: In the data's units. Without it the range is the data's, rounded outwards so that it seldom moves.
    #: Give one that the page's sliders do not change.
    range: tuple[float, float] | None = None
    #: A d3 format for ticks and hover, such as ".0%".
    format: str = ""


@dataclass(frozen=True)
class Line:
    """A fit or a forecast."""

    x: Values
    y: Values
    name: str
    colour: str = colours.FIT
    _: KW_ONLY
    dash: Literal["solid", "dash", "dot"] = "solid"
    width: float = 2.5
    #: Where its name stands: beside its right end, over its highest point, in the key, or nowhere.
    label: Literal["end", "peak", "key", "none"] = "end"
    #: Tint the area down to zero.
    fill: bool = False
    markers: bool = False


@dataclass(frozen=True)
class Points:
    """Observations, with intervals if `low` and `high` are given. A name puts them in the key."""

    x: Values
    y: Values
    name: str
    colour: str = colours.OBSERVED
    _: KW_ONLY
    low: Values = None
    high: Values = None
    size: float = 6
    hollow: bool = False
    in_key: bool = True
    #: Shown on hover, one per point.
    text: Sequence[str] = ()


@dataclass(frozen=True)
class Band:
    """An interval. Overlapping bands of one colour make a fan: list the widest first."""

    x: Values
    low: Values
    high: Values
    name: str
    colour: str = colours.FIT
    _: KW_ONLY
    opacity: float = 0.16
    in_key: bool = True


@dataclass(frozen=True)
class Bars:
    """`x` may be text. One colour, or one per bar."""

    x: Values
    y: Values
    name: str
    colour: str | Sequence[str] = colours.FIT
    _: KW_ONLY
    in_key: bool = False


@dataclass(frozen=True)
class Heatmap:
    """`z` has a row per `y`. Colours run from BELOW at `-limit` to ABOVE at `limit`."""

    x: Values
    y: Values
    z: Values
    name: str
    limit: float


@dataclass(frozen=True)
class Shade:
    """A stretch of the x axis, such as the part that is extrapolated."""

    start: float
    end: float
    label: str = ""


@dataclass(frozen=True)
class Rule:
    """A dotted line across the chart at one x or one y."""

    _: KW_ONLY
    x: float | None = None
    y: float | None = None
    label: str = ""


Series = Line | Points | Band | Bars | Heatmap


@dataclass(frozen=True)
class Chart:
    #: Its key in the JSON export and its file name: unique on the page.
    name: str
    title: str
    x: Axis
    y: Axis
    #: Drawn in order. Each costs drawing time: keep to about eight.
    series: Sequence[Series]
    marks: Sequence[Shade | Rule] = ()
    #: Share a row with a neighbour on a wide screen.
    half: bool = False
    #: Stands in for the data set's source under the chart.
    source: str = ""

    def numbers(self) -> pd.DataFrame:
        """What is plotted, a row per point: `series`, `x`, and `y`, `low`, `high` or `value`."""
        return pd.concat([_numbers(series) for series in self.series], ignore_index=True)


def is_in_legend(series: Series) -> bool:
    asked = series.label == "key" if isinstance(series, Line) else getattr(series, "in_key", False)
    return asked and bool(series.name)


def _numbers(series: Series) -> pd.DataFrame:
    if isinstance(series, Heatmap):
        x, y = np.meshgrid(series.x, series.y)
        columns = {"x": x.ravel(), "y": y.ravel(), "value": np.ravel(series.z)}
    else:
        present = [name for name in ("x", "y", "low", "high") if getattr(series, name, None) is not None]
        columns = {name: np.asarray(getattr(series, name)) for name in present}
    frame = pd.DataFrame({"series": series.name} | columns)
    measured = ["value"] if "value" in frame else list(frame.columns[2:])
    return frame.dropna(subset=measured, how="all")
