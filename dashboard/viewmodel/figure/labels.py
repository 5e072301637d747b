"""Names beside lines, and labelled marks."""

import textwrap
from collections.abc import Iterator

import numpy as np

from dashboard.viewmodel import colours
from dashboard.viewmodel.charts import Chart, Line, Rule, Shade
from dashboard.viewmodel.figure.axes import Range, scaled
from dashboard.viewmodel.figure.traces import Json, escaped

#: Pixels by which a label may rise into the top margin.
_HEADROOM = 10
#: Labels are spaced for a plot of this height in pixels, about the least that is drawn.
_HEIGHT, _LINE_HEIGHT, _LABEL_LETTERS = 250, 15, 14


def line_labels(chart: Chart, x_range: Range, y_range: Range) -> Iterator[Json]:
    """Each line's name beside its last visible point, pushed apart where they would overlap."""
    ends: list[tuple[float, int, Json]] = []
    for line in chart.series:
        if not isinstance(line, Line) or line.label not in ("end", "peak") or not line.name:
            continue
        x, y = scaled(line.x, chart.x), scaled(line.y, chart.y)
        seen = np.flatnonzero((x >= x_range[0]) & (x <= x_range[1]) & (y >= y_range[0]) & (y <= y_range[1]))
        if not seen.size:
            continue
        at = seen[np.argmax(y[seen] if line.label == "peak" else x[seen])]
        label: Json = {"x": float(x[at]), "y": float(y[at]), "font": {"color": line.colour, "weight": 600}}
        if line.label == "peak":
            yield label | {"text": escaped(line.name), "xanchor": "auto", "yanchor": "bottom"}
        else:
            rows = textwrap.wrap(line.name, _LABEL_LETTERS, max_lines=3, placeholder="…")
            pixel = _HEIGHT * (y[at] - y_range[0]) / (y_range[1] - y_range[0])
            label |= {
                "text": "<br>".join(map(escaped, rows)),
                "xanchor": "left",
                "align": "left",
                "xshift": 4,
            }
            ends.append((float(pixel), _LINE_HEIGHT * len(rows) + 2, label))
    ends.sort(key=lambda end: end[0])
    near = (x_range[1] - x_range[0]) / 4  # labels further apart than this cannot overlap
    placed = [max(pixel, height / 2) for pixel, height, _ in ends]
    for i, (_, height, label) in enumerate(ends):
        for j in (j for j in range(i) if abs(ends[j][2]["x"] - label["x"]) < near):
            placed[i] = max(placed[i], placed[j] + (ends[j][1] + height) / 2)
    for i in reversed(range(len(ends))):
        pixel, height, label = ends[i]
        placed[i] = min(placed[i], _HEIGHT + _HEADROOM - height / 2)
        for j in (j for j in range(i + 1, len(ends)) if abs(ends[j][2]["x"] - label["x"]) < near):
            placed[i] = min(placed[i], placed[j] - (ends[j][1] + height) / 2)
        yield label | {"yshift": round(placed[i] - pixel)}


def mark_of(mark: Shade | Rule, chart: Chart) -> tuple[Json, Json]:
    """Its shape and its label."""
    label = {"text": escaped(mark.label), "xanchor": "left", "yanchor": "top"}
    tall = {"yref": "paper", "y0": 0, "y1": 1}
    dotted = {"type": "line", "line": {"color": colours.OBSERVED, "width": 1.2, "dash": "dot"}}
    if isinstance(mark, Shade):
        shape = {"type": "rect", "x0": mark.start, "x1": mark.end, "layer": "below", "line": {"width": 0}}
        place = {"x": float(scaled(mark.start, chart.x)[0]), "yref": "paper", "y": 1}
        return shape | tall | {"fillcolor": "rgba(128,138,152,0.1)"}, label | place
    if mark.x is not None:
        place = {"x": float(scaled(mark.x, chart.x)[0]), "yref": "paper", "y": 1}
        above = {"xanchor": "center", "yanchor": "bottom", "borderpad": 0}
        return dotted | tall | {"x0": mark.x, "x1": mark.x}, label | place | above
    place = {"xref": "paper", "x": 0, "y": float(scaled(mark.y, chart.y)[0]), "yanchor": "bottom"}
    return dotted | {"xref": "paper", "x0": 0, "x1": 1, "y0": mark.y, "y1": mark.y}, label | place
