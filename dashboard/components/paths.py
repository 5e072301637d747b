"""The jobs that people come to do, each a short path through the pages."""

from dataclasses import dataclass
from typing import Any

from dash import html

from dashboard.components.elements import page_link
from dashboard.components.urls import url
from dashboard.pages import page_at
from dashboard.viewmodel import PageContext


@dataclass(frozen=True)
class Path:
    title: str
    introduction: str
    #: The pages in order, and the one whose opening chart stands for the path.
    pages: tuple[str, ...]
    pictured: str
    #: The data to start on, if not the first page's own example.
    data: str | None = None


PATHS = (
    Path(
        "Explore a country",
        "Pick any of 187 countries, or load the latest figures for your own.",
        ("/life-table", "/forecast"),
        "/forecast",
    ),
    Path(
        "Study and value a scheme",
        "Start on a simulated pension scheme, or load your members' records.",
        ("/compare", "/value"),
        "/value",
        "example-scheme",
    ),
    Path(
        "Examine the oldest ages",
        "See what the records of the very old do and do not show.",
        ("/old-age", "/deceleration", "/frailty"),
        "/old-age",
    ),
)


def next_step(ctx: PageContext) -> Any:
    """The link to the next page of this page's path, for the same population. None on the last."""
    pages = next(path.pages for path in PATHS if ctx.page.path in path.pages)
    for later in map(page_at, pages[pages.index(ctx.page.path) + 1 :]):
        text = f"Next: {later.title} →"
        if link := ctx.given(ctx.page.onward):
            return html.A(text, href=url(link), title=later.question)
        return page_link(text, later.path, str(ctx.population_link), title=later.question)
    return None
