"""The row of tabs, and below it the views that the open tab gathers."""

from typing import Any

from dash import html

from dashboard.components.elements import attributes
from dashboard.components.paths import next_step
from dashboard.components.regions import Region
from dashboard.viewmodel import PageContext, Tab


def tabs_region(ctx: PageContext) -> Region:
    sections: dict[str, list[Tab]] = {}
    for tab in ctx.page.tabs:
        sections.setdefault(tab.section or tab.label, []).append(tab)
    reasons = {tab.id: ctx.given(tab.disabled) for tab in ctx.page.tabs}

    def opener(tab: Tab, label: str, **props: Any) -> Any:
        look: dict[str, Any] = {
            "title": reasons[tab.id],
            "className": "unsupported" if reasons[tab.id] else "",
        }
        return html.Button(label, **look, **props, **attributes("data", set="tab", value=tab.id))

    def heading(label: str, tabs: list[Tab]) -> Any:
        chosen = ctx.tab in tabs
        state = attributes("aria", selected=str(chosen).lower(), controls="panel")
        target = ctx.tab if chosen else next((tab for tab in tabs if not reasons[tab.id]), tabs[0])
        return opener(
            target, label, id=f"tab-{tabs[0].id}", role="tab", tabIndex=0 if chosen else -1, **state
        )

    def view(tab: Tab) -> Any:
        state = attributes("aria", pressed=str(tab is ctx.tab).lower())
        return opener(tab, tab.label, id=f"view-{tab.id}", **state)

    def make() -> Any:
        row = html.Div([heading(*section) for section in sections.items()], role="tablist")
        views = [view(tab) for tab in sections.get(ctx.tab.section, [])]
        return html.Div([row, next_step(ctx), html.Div(views, className="views")], id="tabs")

    return Region("tabs", [ctx.tab.id, reasons, str(ctx.population_link), ctx.given(ctx.page.onward)], make)
