"""The component for each kind of block in a tab."""

from collections.abc import Iterable
from typing import Any

import dash_ag_grid as dag
from dash import html

from dashboard import jobs
from dashboard.components.elements import attributes, button, message, tag
from dashboard.components.legend import legend_region
from dashboard.components.regions import Region, dumps, text_leaf
from dashboard.components.urls import url
from dashboard.viewmodel import Chart, Download, Links, PageContext, Run, Save, Table, Text
from dashboard.viewmodel.analysis import credit_of
from dashboard.viewmodel.figure import CONFIG, figure_of
from dashboard.viewmodel.view import Block

#: Longer tables scroll and sort in a grid.
_SHORT_TABLE = 30
#: In pixels: the least width of a grid's column, and a letter's.
_NARROWEST, _LETTER = 96, 8


def chart(block: Chart, id: str, source: str = "") -> Any:
    """A chart outside an analysis page. It has no downloads."""
    return _chart(block, id, source, None).make()


def table(block: Table, id: str) -> Any:
    """A table outside an analysis page. It has no downloads."""
    return _table(block, id, None).make()


def plot(figure: dict[str, Any], id: str) -> Any:
    """Where `assets/charts.js` draws a plotly figure."""
    return html.Div(id=id, className="graph", **attributes("data", figure=dumps(figure).decode()))


def block_region(ctx: PageContext, block: Block, index: int) -> Region:
    id = f"block-{index}"
    if isinstance(block, Chart):
        chart_id = f"chart-{index}-half" if block.half else f"chart-{index}"
        return _chart(block, chart_id, block.source or credit_of(ctx), index)
    if isinstance(block, Table):
        return _table(block, f"table-{index}", index)
    if isinstance(block, Run):
        return _run(ctx, block, id)
    if isinstance(block, Text):
        return Region(
            id, block, lambda: html.Div(message(block.text, block.warning), id=id, className="block")
        )
    if isinstance(block, Links):
        return Region(id, [block.text, dict(block.links)], lambda: _links(block, id))
    assert isinstance(block, Download | Save)
    action = {"download" if isinstance(block, Download) else "save": str(index)}
    id = f"action-{index}"
    return Region(
        id,
        [block.label, action],
        lambda: html.Div(button(block.label, None, "plain", **action), id=id, className="block action"),
    )


def _links(block: Links, id: str) -> Any:
    links = [html.A(label, href=url(link), className="button plain") for label, link in block.links.items()]
    return html.Div(html.Div([html.Span(block.text), *links], className="links"), id=id, className="block")


def _downloads(index: int | None, *formats: str) -> Any:
    if index is None:
        return None
    buttons = [
        button(kind.upper(), f"Download as {kind.upper()}", download=str(index), kind="quiet", format=kind)
        for kind in formats
    ]
    return html.Div(buttons, className="downloads")


def _chart(block: Chart, id: str, source: str, index: int | None) -> Region:
    figure = figure_of(block)
    figure["layout"]["uirevision"] += f"|{source}"  # a zoom does not carry over to other data
    figure["config"] = CONFIG
    graph = Region(f"{id}-graph", {"figure": figure}, lambda: plot(figure, f"{id}-graph"), live=())
    title = text_leaf(html.H2, f"{id}-title", block.title)
    key = legend_region(block, f"{id}-key")
    credit = text_leaf(html.P, f"{id}-source", source and f"Source: {source}", className="source")

    def make() -> Any:
        foot = html.Div([credit.make(), _downloads(index, "png", "svg", "csv")], className="foot")
        kind = "block chart half" if block.half else "block chart"
        named = attributes("aria", labelledby=f"{id}-title")
        return html.Figure([title.make(), key.make(), graph.make(), foot], id=id, className=kind, **named)

    return Region(id, None, make, [graph, title, key, credit])


def _table(block: Table, id: str, index: int | None) -> Region:
    cells = block.cells()
    columns = list(zip((column.label for column in block.columns.values()), block.numeric(), strict=True))
    if len(cells) <= _SHORT_TABLE or block.links:
        state = [columns, cells, list(block.links)]
        body = Region(f"{id}-rows", state, lambda: _short(block, cells, columns, f"{id}-rows"))
    else:
        live = ("rowData", "columnDefs")
        body = Region(f"{id}-grid", [columns, cells], lambda: _grid(cells, columns, f"{id}-grid"), live=live)
    title = text_leaf(html.H2, f"{id}-title", block.title)
    caption = text_leaf(html.P, f"{id}-caption", block.caption, className="source")

    def make() -> Any:
        foot = html.Div([caption.make(), _downloads(index, "csv")], className="foot")
        return html.Div([title.make(), body.make(), foot], id=id, className="block table")

    return Region(id, None, make, [body, title, caption])


def _short(block: Table, cells: list[list[str]], columns: list[tuple[str, bool]], id: str) -> Any:
    kinds = ["number" if numeric else "" for _, numeric in columns]
    rows: list[list[Any]] = [list(row) for row in cells]
    for row, link in zip(rows, block.links, strict=False):
        row[0] = html.A(row[0], href=url(link)) if link else row[0]
    head = tag(
        "Tr", [tag("Th", label, className=kind) for (label, _), kind in zip(columns, kinds, strict=True)]
    )
    body = [
        tag("Tr", [tag("Td", cell, className=kind) for cell, kind in zip(row, kinds, strict=True)])
        for row in rows
    ]
    return html.Div(html.Table([html.Thead(head), html.Tbody(body)]), id=id, className="rows", tabIndex=0)


def _grid(cells: list[list[str]], columns: list[tuple[str, bool]], id: str) -> Any:
    numbers = {"type": "rightAligned", "comparator": {"function": "byNumber"}}
    return dag.AgGrid(
        id=id,
        rowData=[{str(place): cell for place, cell in enumerate(row)} for row in cells],
        columnDefs=[
            {"field": str(place), "headerName": label, "minWidth": _width(row[place] for row in cells)}
            | (numbers if numeric else {})
            for place, (label, numeric) in enumerate(columns)
        ],
        defaultColDef={"flex": 1, "wrapHeaderText": True, "autoHeaderHeight": True},
        dashGridOptions={
            "rowHeight": 28,
            "animateRows": False,
            "enableCellTextSelection": True,
            # Screen readers need every column there, in the order shown, even out of sight.
            "ensureDomOrder": True,
            "suppressColumnVirtualisation": True,
            "suppressContentVisibilityAuto": True,
        },
        className="grid",
        style={"height": None},
    )


def _width(cells: Iterable[str]) -> int:
    return max(_NARROWEST, _LETTER * (max(map(len, cells)) + 2))


def _run(ctx: PageContext, block: Run, id: str) -> Region:
    status, label = jobs.status(ctx.job_key(block.job)), ctx.given(block.job.label)
    percent = round(100 * status.fraction)
    if status.state in ("queued", "running", "done"):
        text = "Waiting for a free worker…" if status.state == "queued" else f"Working… {percent}%"
        bar = Region(
            f"{id}-progress",
            text,
            lambda: html.Label([html.Progress(value=str(percent), max=100), text], id=f"{id}-progress"),
        )
        cancel = button("Cancel", None, "plain", job=block.job.name, act="cancel")
        return Region(
            id,
            block.job.name,
            lambda: html.Div(html.Div([bar.make(), cancel], className="run"), id=id, className="block"),
            [bar],
        )
    text = status.message or ("Cancelled." if status.state == "cancelled" else "")
    start = [button(label, None, "strong", job=block.job.name, act="start"), html.Span(text, role="status")]
    return Region(
        id, [label, text], lambda: html.Div(html.Div(start, className="run"), id=id, className="block")
    )
