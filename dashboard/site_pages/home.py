"""The home page: the jobs that people come to do, each with a small chart and its steps."""

from dataclasses import replace
from typing import Any

from dash import html

from dashboard.cache import cached
from dashboard.components import url
from dashboard.components.blocks import plot
from dashboard.components.elements import attributes
from dashboard.components.paths import PATHS, Path
from dashboard.config import config
from dashboard.pages import page_at
from dashboard.site_pages.site_page import SitePage
from dashboard.storage import rights
from dashboard.storage.errors import why_read_only
from dashboard.stories import TOUR
from dashboard.viewmodel import Chart, PageContext
from dashboard.viewmodel.analysis import view_of
from dashboard.viewmodel.figure import figure_of
from dashboard.viewmodel.link import Link


def _layout(link: Link) -> Any:
    introduction = [
        html.H1("How long do people live, and how sure can we be?"),
        html.P("Choose a job and follow its steps. Each page opens on its answer."),
    ]
    cards = html.Div([*map(_card, PATHS)], className="cards")
    return html.Div([*introduction, cards, _start()], className="screen home")


def _card(path: Path) -> Any:
    title, figure = _sketch(path.pictured)
    graph = plot(figure | {"config": {"staticPlot": True}}, f"sketch-{path.pictured[1:]}")
    steps = [
        html.Li(html.A(page.question, href=url(page.opening_link(path.data))))
        for page in map(page_at, path.pages)
    ]
    return html.Article(
        [
            html.H2(path.title),
            html.P(path.introduction),
            html.Div(graph, role="img", **attributes("aria", label=title)),
            html.P(title, className="source"),
            html.Ol(steps),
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
    return f"{chart.title}. {view.ctx.selection.named()}.", figure | {"layout": layout}


def _start() -> Any:
    links = [html.A("Take the tour", href=url(TOUR.link()), className="button strong")]
    text = f"New here? The tour shows {len(TOUR.steps)} findings, one chart each. "
    if config().read_only:
        text += why_read_only()
    elif not rights.may_save():
        text += "Your team's data sets are on the Data page, and its stories on the Stories page."
    else:
        text += "Or drop in your own files: national statistics, a scheme's experience, or policy records."
        links.append(html.A("Use your own data", href=url("/data"), className="button plain"))
    return html.Section([html.P(text), html.Div(links, className="links")], className="start")


SITE_PAGE = SitePage("/", "Home", _layout)
