"""The layout that every analysis page shares: controls, answer, tabs, and the notes below."""

from collections.abc import Sequence
from typing import Any

from dash import html

from dashboard.components.blocks import block_region
from dashboard.components.controls import slot
from dashboard.components.elements import attributes, button
from dashboard.components.headline import answer_region, notices_region
from dashboard.components.regions import Region, container, text_leaf
from dashboard.components.tabs import tabs_region
from dashboard.components.terms import with_terms
from dashboard.storage import rights
from dashboard.viewmodel import Formula
from dashboard.viewmodel.analysis import View, prose_of, source_of
from dashboard.viewmodel.population import MAIN


def analysis_page(view: View) -> Region:
    ctx = view.ctx
    places: dict[str, list[Region]] = {"data": [], "main": [], "more": []}
    for item in (MAIN, *ctx.page.settings):
        places[item.place].append(slot(ctx, item))
    panel, head, tabs, about = _panel(view), answer_region(view), tabs_region(ctx), _about(view)
    notices = notices_region(ctx)

    def make() -> Any:
        made = {place: [region.make() for region in regions] for place, regions in places.items()}
        more = html.Details([html.Summary("More settings"), *made["more"]], className="more")
        settings = html.Form(
            [html.Div(made["data"], className="data"), html.Div(made["main"], className="main"), more],
            className="controls",
            **attributes("aria", label="Settings"),
        )
        top = html.Div([html.H1(ctx.page.question), _toolbar()], className="top")
        result = [top, notices.make(), head.make(), tabs.make(), panel.make()]
        parts = [html.Div(result, className="result"), settings, about.make()]
        return html.Main(html.Div(parts, className="analysis"), id="page")

    inner = [
        panel,
        head,
        notices,
        tabs,
        about,
        *(region for regions in places.values() for region in regions),
    ]
    return Region("page", ctx.page.path, make, inner)


def _toolbar() -> Any:
    formats = {
        "html": "Report (HTML)",
        "pptx": "Slides (PowerPoint)",
        "xlsx": "Workbook (Excel)",
        "json": "Numbers (JSON)",
    }
    save = button("Save view", "Keep this view under a name, for a story", open="save-view")
    downloads = html.Div([button(label, export=kind) for kind, label in formats.items()], className="menu")
    return html.Div(
        [
            button(
                "Present", "Large type, one chart; arrow keys change the view", set="present", value="yes"
            ),
            *([save] if rights.may_save() else []),
            html.Details([html.Summary("Export", className="button quiet"), downloads], className="export"),
        ],
        className="toolbar",
    )


def _panel(view: View) -> Region:
    blocks = [block_region(view.ctx, block, index) for index, block in enumerate(view.panel.blocks)]
    return container(
        html.Div, "panel", blocks, role="tabpanel", className="panel", **attributes("aria", label="Result")
    )


def _about(view: View) -> Region:
    ctx = view.ctx
    data = [
        text
        for text in (ctx.selection.title + ".", ctx.dataset.description, f"Source: {source_of(ctx)}")
        if text
    ]
    parts = [
        _prose("notes", "Notes on this result", view.notes, True),
        _prose("how-to-read", "How to read this", prose_of(ctx, ctx.page.how_to_read), True),
        _prose("about-data", "About the data", data, True),
        _prose("method", "Method", prose_of(ctx, ctx.page.method), False),
        _folded(
            "python",
            "Repeat this in Python",
            text_leaf(html.Pre, "code", view.code, tabIndex=0),
            False,
        ),
    ]
    return container(html.Div, "about", parts, className="about")


def _prose(id: str, title: str, paragraphs: Sequence[str], opened: bool) -> Region:
    def make() -> Any:
        seen: set[str] = set()
        made = [
            html.P(text, className="formula") if isinstance(text, Formula) else html.P(with_terms(text, seen))
            for text in paragraphs
        ]
        return html.Div(made, id=f"{id}-text", className="prose")

    return _folded(id, title, Region(f"{id}-text", list(map(str, paragraphs)), make), opened)


def _folded(id: str, title: str, content: Region, opened: bool) -> Region:
    return Region(
        id, None, lambda: html.Details([html.Summary(title), content.make()], id=id, open=opened), [content]
    )
