"""The home page: what each page answers, with a small chart of its opening view."""

from dataclasses import replace
from typing import Any

from dash import html

from dashboard.cache import cached
from dashboard.components import url
from dashboard.components.blocks import plot
from dashboard.components.elements import attributes
from dashboard.config import config
from dashboard.pages import all_pages, page_at
from dashboard.site_pages.site_page import SitePage
from dashboard.storage import rights
from dashboard.storage.errors import why_read_only
from dashboard.stories import TOUR
from dashboard.viewmodel import Chart, Page, PageContext
from dashboard.viewmodel.analysis import view_of
from dashboard.viewmodel.figure import figure_of
from dashboard.viewmodel.link import Link


def _layout(link: Link) -> Any:
    introduction = [
        html.H1("How long do people live, and how sure can we be?"),
        html.P("Questions about mortality, answered from real data. Open one and move the sliders."),
    ]
    return html.Div(
        [*introduction, html.Div([*map(_card, all_pages()), _start()], className="cards")],
        className="screen home",
    )


def _card(page: Page) -> Any:
    title, figure = _sketch(page.path)
    graph = plot(figure | {"config": {"staticPlot": True}}, f"sketch-{page.path[1:]}")
    return html.Article(
        [
            html.P(page.title, className="kicker"),
            html.H2(html.A(page.question, href=url(page.path))),
            html.Div(graph, role="img", **attributes("aria", label=title)),
            html.P(title, className="source"),
        ]
    )


@cached
def _sketch(path: str) -> tuple[str, dict[str, Any]]:
    """The lead chart's title, and its figure without labels."""
    page = page_at(path)
    view = view_of(PageContext(page, page.opening_link()))
    chart = next(block for block in view.panel.blocks if isinstance(block, Chart))
    figure = figure_of(replace(chart, marks=(), x=replace(chart.x, title=""), y=replace(chart.y, title="")))
    layout = figure["layout"] | {
        "annotations": [],
        "margin": {"l": 0, "r": 14, "t": 4, "b": 24},
        "font": {"size": 11},
    }
    layout["yaxis"] |= {"nticks": 4, "dtick": None}
    return chart.title, figure | {"layout": layout}


def _start() -> Any:
    links = [html.A("Take the tour", href=url(TOUR.link()), className="button strong")]
    text = f"New here? The tour shows {len(TOUR.steps)} findings in the built-in data, one chart each."
    if config().read_only:
        own = why_read_only()
    elif not rights.may_save():
        own = "Your team's data sets are on the Data page, and its stories on the Stories page."
    else:
        own = "Or drop in your own files: national statistics, a scheme's experience, or policy records."
        links.append(html.A("Use your own data", href=url("/data"), className="button plain"))
    parts = [html.H2("Where to start"), html.P(text), html.P(own), html.Div(links, className="links")]
    return html.Section(parts, className="start")


SITE_PAGE = SitePage("/", "Home", _layout)
