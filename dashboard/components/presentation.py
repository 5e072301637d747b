"""Presentation mode: the answer in large type, the lead chart and its main slider."""

from dataclasses import dataclass
from typing import Any

from dash import html

from core.errors import InputError
from dashboard.components.blocks import block_region
from dashboard.components.controls import slot
from dashboard.components.elements import attributes
from dashboard.components.headline import answer_region, notices_region
from dashboard.components.regions import Region, container
from dashboard.components.urls import url
from dashboard.stories import story_named
from dashboard.viewmodel import Chart, PageContext, Run, Table, Text
from dashboard.viewmodel.analysis import View
from dashboard.viewmodel.link import Link


@dataclass(frozen=True)
class _StoryPosition:
    """Where the view stands in its story, or else among its page's tabs."""

    title: str
    remark: str
    number: int
    links: list[str]


def presentation(view: View) -> Region:
    ctx = view.ctx
    place = _place(ctx)
    bar = Region("bar", [place, str(ctx.link)], lambda: _bar(place, ctx.link))
    blocks = [block_region(ctx, view.panel.blocks[index], index) for index in _lead(view)]
    slider = [slot(ctx, main)] if (main := ctx.given(ctx.tab.slider)) else []
    inner = [
        bar,
        notices_region(ctx),
        answer_region(view),
        container(html.Div, "panel", blocks, className="panel"),
        container(html.Div, "slider", slider),
    ]
    return Region(
        "page",
        [ctx.page.path, "present"],
        lambda: html.Main(html.Div([region.make() for region in inner], className="stage"), id="page"),
        inner,
    )


def story_bar(ctx: PageContext) -> Any:
    """The title and keys of a story that is playing, or None."""
    place = _place(ctx) if "story" in ctx.link.query else None
    return _bar(place, ctx.link) if place and "story" not in ctx.problems else None


def _lead(view: View) -> list[int]:
    """The first chart, with its neighbour if they share a row; without a chart, what there is."""
    blocks = view.panel.blocks
    charts = {index: block for index, block in enumerate(blocks) if isinstance(block, Chart)}
    if charts:
        return list(charts)[: 2 if all(chart.half for chart in list(charts.values())[:2]) else 1]
    runs = [index for index, block in enumerate(blocks) if isinstance(block, Run)]
    tables = [index for index, block in enumerate(blocks) if isinstance(block, Table)]
    return runs + (tables or [index for index, block in enumerate(blocks) if isinstance(block, Text)])[:1]


def _place(ctx: PageContext) -> _StoryPosition:
    query = ctx.link.query
    if "story" in query:
        try:
            story, step = story_named(query["story"]), query.get("step", "1")
            if step not in map(str, range(1, len(story.steps) + 1)):
                raise InputError("The story has no such step. Play it again from the Stories page.")
        except InputError as error:
            ctx.problems["story"] = str(error)
        else:
            links = [str(story.link(number)) for number in range(1, len(story.steps) + 1)]
            shown = story.steps[int(step) - 1]
            return _StoryPosition(shown.name, shown.remark, int(step), links)
    tabs = [tab for tab in ctx.page.tabs if tab is ctx.tab or not ctx.given(tab.disabled)]
    links = [ctx.link_with(tab=tab.id) for tab in tabs]
    return _StoryPosition(ctx.page.question, ctx.selection.title, tabs.index(ctx.tab) + 1, links)


def _bar(place: _StoryPosition, link: Link) -> Any:
    def key(text: str, name: str, target: str | None) -> Any:
        if target is None:
            return html.Span(text, className="button spent", **attributes("aria", hidden="true"))
        return html.A(text, href=url(target), id=f"key-{name}", className="button plain")

    neighbours = [None, *place.links, None]
    keys = [
        key("← Back", "back", neighbours[place.number - 1]),
        html.Span(f"{place.number} of {len(place.links)}"),
        key("Next →", "next", neighbours[place.number + 1]),
        key("Close", "close", str(link.bare())),
    ]
    words = html.Div([html.H1(place.title), html.P(place.remark)])
    return html.Div([words, html.Nav(keys, **attributes("aria", label="Views"))], id="bar")
