"""Each series and mark of a chart, as XlsxWriter's."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from xlsxwriter.utility import quote_sheetname, xl_range_abs

from core.wording import number
from dashboard.export.cells import write_cell
from dashboard.export.office_chart.scales import categories_of, numbered
from dashboard.viewmodel import Band, Bars, Chart, Heatmap, Line, Points, Rule, Shade, colours
from dashboard.viewmodel.charts import is_in_legend
from dashboard.viewmodel.figure.axes import Range, x_range_of, y_range_of

FONT = {"name": "Arial", "size": 11, "color": "#3d4552", "bold": False}
_NONE, _GRID = {"none": True}, "#e3e6ea"
_DASHES = {"solid": "solid", "dash": "dash", "dot": "square_dot"}
_POINTS_PER_PIXEL = 0.75
#: A heat map's classes, from far below to far above, and where they part as shares of its limit.
_HEAT = (colours.BELOW, "#73add3", "#bcd5e4", "#f1f1ef", "#ebceb7", "#e39e69", colours.ABOVE)
_HEAT_CUTS = np.array([-2, -1, -0.3, 0.3, 1, 2]) / 3
#: Points of a chart's height that its legend and x axis take.
_FRAME = 75
#: More words than this along an axis are slanted.
_MOST_LEVEL = 8


class ChartData:
    """A worksheet that holds charts' numbers, a column each. Charts take all their text from its cells."""

    def __init__(self, sheet: Any) -> None:
        self.sheet, self.columns = sheet, 0

    def add(self, heading: str, values: Iterable[Any]) -> tuple[list[Any], str]:
        """Returns references to the heading and to the values."""
        column, cells = self.columns, [heading or " ", *values]
        self.columns += 1
        for row, value in enumerate(cells):
            infinite = isinstance(value, float) and np.isinf(value)
            write_cell(self.sheet, row, column, None if infinite else value)
        self.sheet.set_column(column, column, 18)
        below = xl_range_abs(1, column, max(len(cells) - 1, 1), column)
        return [self.sheet.name, 0, column], f"={quote_sheetname(self.sheet.name)}!{below}"


class Drawing:
    """Lines and points lie on a scatter chart, or on a line chart over the bars or areas, if any."""

    def __init__(self, workbook: Any, data: ChartData, chart: Chart, height: float) -> None:
        """`height` is in points."""
        self.workbook, self.data, self.chart, self.height = workbook, data, chart, height
        self.grid = categories_of(chart)
        y_range = y_range_of(chart)
        if rows := [series.y for series in chart.series if isinstance(series, Heatmap)]:
            y_range = (float(np.min(rows[0])), float(np.max(rows[0])) + 0.5)
        self.x = self.grid.options() if self.grid else numbered(chart.x, _across(chart))
        self.y = numbered(chart.y, y_range)
        self.x_name, self.x_cells = data.add(chart.x.title, self.grid.values if self.grid else ())
        if self.grid and not self.grid.worded:
            self.x_cells = data.add("Label on the axis", self.grid.labels)[1]
        #: By kind of chart, each series and whether the legend names it.
        self.layers: dict[str, list[tuple[dict[str, Any], bool]]] = {"area": [], "column": [], "line": []}
        #: Whether a line skips categories, so that blanks are no gaps.
        self.bridged = False
        #: Columns are all this long, since LibreOffice loses a series that is shorter than a later one.
        self.rows = max([2, *(np.size(s.z if isinstance(s, Heatmap) else s.x) for s in chart.series)])

    def finished(self, titled: bool = False) -> Any:
        """The chart, to insert in a worksheet."""
        bands = [series for series in self.chart.series if isinstance(series, Band) and len(series.x)]
        if self.grid and not self.grid.worded and not any(isinstance(s, Bars) for s in self.chart.series):
            self._areas(bands)
        else:
            self._edges(bands)
        for series in (series for series in self.chart.series if len(series.x)):
            if isinstance(series, Line):
                self._line(series)
            elif isinstance(series, Points):
                self._points(series)
            elif isinstance(series, Bars):
                self._bars(series)
            elif isinstance(series, Heatmap):
                self._heatmap(series)
        for mark in self.chart.marks:
            self._mark(mark)
        if not any(self.layers.values()):
            self._add("line", "", [], [], False)
        drawn = self._combined()
        drawn.set_title(
            {"name": self.data.add(self.chart.title, ())[0], "name_font": FONT | {"size": 13, "bold": True}}
            if titled
            else _NONE
        )
        return drawn

    def _combined(self) -> Any:
        kinds = {
            "area": {"type": "area", "subtype": "stacked"},
            "column": {"type": "column"},
            "line": {"type": "line"}
            if self.grid
            else {"type": "scatter", "subtype": "straight_with_markers"},
        }
        charts, named = [], []
        for kind, layer in self.layers.items():
            if layer:
                charts.append(self.workbook.add_chart(kinds[kind]))
            for options, in_legend in layer:
                charts[-1].add_series(options)
                named.append(in_legend)
        drawn = charts[0]
        if len(charts) > 1:
            drawn.combine(charts[1])
        both = {"name_font": FONT, "num_font": FONT, "label_position": "low"}
        x = {"name": self.x_name, "line": {"color": colours.OBSERVED}, "major_gridlines": {"visible": False}}
        y = {"name": self.data.add(self.chart.y.title, ())[0], "line": _NONE, "major_tick_mark": "none"}
        y["major_gridlines"] = {"visible": True, "line": {"color": _GRID, "width": 0.75}}
        if not self.layers["column"] or self.chart.y.log:  # bars stand on zero
            y["crossing"] = self.y["min"]
        if not self.grid:
            x["crossing"] = self.x["min"]
        elif self.grid.worded and len(self.grid.values) > _MOST_LEVEL:
            x["num_font"] = FONT | {"size": 9, "rotation": -45}
        drawn.set_x_axis(both | x | self.x)
        drawn.set_y_axis(both | y | self.y)
        unnamed = [index for index, in_legend in enumerate(named) if not in_legend]
        drawn.set_legend({"position": "top", "font": FONT, "delete_series": unnamed} if any(named) else _NONE)
        drawn.set_chartarea({"border": _NONE})
        drawn.show_blanks_as("span" if self.bridged else "gap")
        return drawn

    def _placed(self, x: Any, values: Any) -> Any:
        """A whole column: each value by its category, or else from the top."""
        column = np.full(len(self.grid.values) if self.grid else self.rows, np.nan)
        column[self.grid.places(x) if self.grid else slice(len(values))] = np.asarray(values, float)
        return column

    def _add(self, kind: str, name: str, x: Any, y: Any, in_legend: bool, **style: Any) -> dict[str, Any]:
        across = (
            self.x_cells
            if self.grid
            else self.data.add(f"{self.chart.x.title}: {name}", self._placed(x, x))[1]
        )
        if self.chart.y.log and kind != "area":
            y = np.where(np.asarray(y, float) > 0, y, np.nan)
        heading, values = self.data.add(name, self._placed(x, y))
        options = {"name": heading, "categories": across, "values": values, "line": _NONE} | style
        if kind == "line":
            options.setdefault("marker", {"type": "none"})
        self.layers[kind].append((options, in_legend and bool(name)))
        return options

    def _line(self, line: Line) -> None:
        pen = {"color": line.colour, "width": line.width * _POINTS_PER_PIXEL, "dash_type": _DASHES[line.dash]}
        marker = _marker(line.colour, 5) if line.markers else {"type": "none"}
        self._add("line", line.name, line.x, line.y, line.label != "none", line=pen, marker=marker)
        self.bridged |= bool(self.grid and np.any(np.diff(self.grid.places(line.x)) > 1))

    def _points(self, points: Points) -> None:
        marker = _marker(points.colour, points.size * _POINTS_PER_PIXEL, points.hollow)
        options = self._add("line", points.name, points.x, points.y, is_in_legend(points), marker=marker)
        if points.low is not None and points.high is not None:
            y, low, high = (np.asarray(values, float) for values in (points.y, points.low, points.high))
            low, high = np.clip([low, high], self.y["min"], self.y["max"])
            bars = options["y_error_bars"] = _whisker(points.colour, 0.75) | {"type": "custom"}
            for side, word, lengths in (("plus", "above", high - y), ("minus", "below", y - low)):
                placed = self._placed(points.x, lengths.clip(0))
                bars[f"{side}_values"] = self.data.add(f"{points.name}: range {word}", placed)[1]
                bars[f"{side}_data"] = np.nan_to_num(placed).tolist()  # XlsxWriter does not copy these itself

    def _bars(self, bars: Bars) -> None:
        """A series for each colour. They overlap, unless several sets of bars must stand side by side."""
        several = sum(isinstance(series, Bars) for series in self.chart.series) > 1
        each = np.broadcast_to(np.asarray(bars.colour), len(bars.x))
        for index, colour in enumerate(dict.fromkeys(each)):
            y = np.where(each == colour, np.asarray(bars.y, float), np.nan)
            style = {"fill": {"color": str(colour)}, "gap": 25, "overlap": 0 if several else 100}
            self._add("column", bars.name, bars.x, y, bars.in_key and not index, **style)

    def _areas(self, bands: Sequence[Band]) -> None:
        """Stacked areas: a clear one up to each fan, then its strips from the lowest edge to the highest."""
        assert self.grid
        x, reached = self.grid.values, np.zeros(len(self.grid.values))
        for colour in dict.fromkeys(band.colour for band in bands):
            fan = [band for band in bands if band.colour == colour]
            lows, highs = zip(*map(self._limits, fan), strict=True)
            edges = np.maximum.accumulate([*lows, *reversed(highs)])
            self._add("area", "Up to the range", x, edges[0] - reached, False, fill=_NONE)
            for index, (lower, upper) in enumerate(pairwise(edges)):
                depth = min(index, len(edges) - 2 - index)
                clear = np.prod([1 - band.opacity for band in fan[: depth + 1]])
                fill = {"color": colour, "transparency": round(100 * clear)}
                # Left blank where it has no width, nor have its neighbours, or it would show as a hairline.
                width = np.where(np.convolve(upper - lower, [1, 1, 1])[1:-1] > 0, upper - lower, np.nan)
                self._add("area", fan[depth].name, x, width, fan[depth].in_key and index == depth, fill=fill)
            reached = edges[-1]

    def _limits(self, band: Band) -> tuple[Any, Any]:
        """At every category. Beyond its own ends the band has no width."""
        assert self.grid
        x, limits = np.asarray(band.x, float), np.clip([band.low, band.high], self.y["min"], self.y["max"])
        known = np.isfinite(limits).all(axis=0)
        if not known.any():
            return (np.full(len(self.grid.values), self.y["min"]),) * 2
        x, limits = x[known], limits[:, known]
        ends = limits.mean(axis=0)[[0, -1]]
        low, high = (np.interp(self.grid.values, x, limit, *ends) for limit in limits)
        return low, high

    def _edges(self, bands: Sequence[Band]) -> None:
        """Where Office can fill no area, a band is its two edges."""
        for band in bands:
            edge = Line(band.x, band.low, band.name, band.colour, dash="dot", width=1, label="none")
            self._line(replace(edge, label="key") if band.in_key else edge)
            self._line(replace(edge, y=band.high))

    def _heatmap(self, heat: Heatmap) -> None:
        """A series for each class. A cell is a point, widened by a thick error bar."""
        x, y = np.meshgrid(heat.x, heat.y)
        z, cuts = np.asarray(heat.z, float), heat.limit * _HEAT_CUTS
        names = [f"{number(low, 2)} to {number(high, 2)}" for low, high in pairwise(cuts)]
        names = [f"{heat.name}: below {number(cuts[0], 2)}", *names, f"above {number(cuts[-1], 2)}"]
        across, up = (np.ptp(values) / max(len(values) - 1, 1) or 1 for values in (heat.x, heat.y))
        tall = (self.height - _FRAME) * up / (self.y["max"] - self.y["min"])
        for index, (name, colour) in enumerate(zip(names, _HEAT, strict=True)):
            if (chosen := np.isfinite(z) & (np.digitize(z, cuts) == index)).any():
                cell = _whisker(colour, tall) | {"type": "fixed", "value": across / 2}
                marker = _marker(colour, min(tall, 7)) | {"type": "square"}
                self._add("line", name, x[chosen], y[chosen], True, marker=marker, x_error_bars=cell)

    def _mark(self, mark: Shade | Rule) -> None:
        """A shaded stretch is a dotted line at each end that lies inside the chart."""
        first, last = self.grid.values[[0, -1]] if self.grid else (self.x["min"], self.x["max"])
        pen = {"color": colours.OBSERVED, "width": 1, "dash_type": "square_dot"}
        if isinstance(mark, Rule) and mark.y is not None:
            x = self.grid.values if self.grid else [first, last]
            self._add("line", mark.label, x, np.full(len(x), mark.y), True, line=pen)
            return
        if self.grid and self.grid.worded:
            return
        ends = [mark.x] if isinstance(mark, Rule) else [max(mark.start, first), mark.end]
        room = (last - first) / 20
        for index, at in enumerate(ends):
            if at is None or not first <= at <= (last - room if index else last):
                continue
            # The line hangs from a point near the top, which carries the label.
            top = self._height(0.97 - 0.07 * (self.chart.marks.index(mark) % 3))
            options = self._add("line", mark.label, [at], [top], False)
            drop = {"type": "fixed", "direction": "minus", "value": top - self.y["min"]}
            options["y_error_bars"] = drop | {"end_style": 0, "line": pen}
            if mark.label and not index:
                side = "left" if isinstance(mark, Rule) and at > (first + last) / 2 else "right"
                options["data_labels"] = {"series_name": True, "position": side, "font": FONT | {"size": 10}}

    def _height(self, share: float) -> float:
        low, high = self.y["min"], self.y["max"]
        return float(low * (high / low) ** share if self.chart.y.log else low + share * (high - low))


def _across(chart: Chart) -> Range | None:
    """Without the room left of the first point, which would put a whole empty step there."""
    padded = x_range_of(chart)
    if any(isinstance(series, Heatmap) for series in chart.series):
        return padded
    tight = x_range_of(replace(chart, series=[Line(series.x, (), "") for series in chart.series]))
    return padded and tight and (tight[0], padded[1])


def _marker(colour: str, size: float, hollow: bool = False) -> dict[str, Any]:
    # LibreOffice draws no border, so a hollow marker is pale and not white.
    pale = bytes(255 - (255 - part) // 3 for part in bytes.fromhex(colour[1:]))
    fill = {"color": f"#{pale.hex()}" if hollow else colour}
    return {"type": "circle", "size": max(round(size), 2), "fill": fill, "border": {"color": colour}}


def _whisker(colour: str, width: float) -> dict[str, Any]:
    return {"end_style": 0, "line": {"color": colour, "width": width}}
