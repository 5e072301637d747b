"""A chart's legend. In HTML it wraps tightly on a phone, and plotly need not draw it at each slider step."""

from typing import Any

from dash import html

from dashboard.components.regions import Region
from dashboard.viewmodel import Band, Chart, Line, Points
from dashboard.viewmodel.charts import Series, is_in_legend


def legend_region(chart: Chart, id: str) -> Region:
    entries = [(series.name, *_swatch(series, chart)) for series in chart.series if is_in_legend(series)]

    def make() -> Any:
        items = [html.Li([html.I(className=kind, style=style), name]) for name, kind, style in entries]
        return html.Ul(items, id=id, className="key")

    return Region(id, entries, make)


def _swatch(series: Series, chart: Chart) -> tuple[str, dict[str, Any]]:
    colour = getattr(series, "colour", None)
    style: dict[str, Any] = {"color": colour if isinstance(colour, str) else None}
    if isinstance(series, Line):
        return f"line {series.dash}", style
    if isinstance(series, Points):
        return "point hollow" if series.hollow else "point", style
    if isinstance(series, Band):  # as dark as it looks, on top of the wider bands of its fan
        clear = 1.0
        for band in chart.series:
            clear *= 1 - band.opacity if isinstance(band, Band) and band.colour == colour else 1
            if band is series:
                break
        style["opacity"] = round(1 - clear, 2)
    return "area", style
