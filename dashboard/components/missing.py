"""What stands in place of a view whose data is not there."""

from typing import Any

from dash import html

from dashboard.components.elements import message
from dashboard.components.presentation import story_bar
from dashboard.components.regions import Region
from dashboard.components.urls import url
from dashboard.pages import page_at
from dashboard.viewmodel import PageContext


def missing_page(ctx: PageContext) -> Region:
    """No figures and no controls, since both would be those of other data. A story can still be stepped."""
    name, reason = next(iter(ctx.missing.items()))
    other = ctx.page.opening_link() if name == "data" else ctx.link.bare().changed(dict.fromkeys(ctx.missing))
    links = {"Choose other data": other}
    life_table = page_at("/life-table")
    for entry in ctx.entries:
        if name == "data" and entry.id == ctx.link.query["data"] and not life_table.unsuitable(entry.profile):
            links = {"Open its life table": life_table.opening_link(entry.id)} | links

    def make() -> Any:
        bar = story_bar(ctx)
        parts = [
            bar or html.H1(ctx.page.question),
            html.P(ctx.absence, id="answer", className="answer refused"),
            message(reason),
            html.Div(
                [html.A(label, href=url(str(link)), className="button") for label, link in links.items()],
                className="links",
            ),
        ]
        return html.Main(html.Div(parts, className="stage" if bar else "screen"), id="page")

    return Region("page", ["missing", str(ctx.link), reason], make)
