"""What stays on screen from page to page. `assets/link.js` fills in the page that the address names."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from dashboard.components.elements import button, form, page_link, view_fields
from dashboard.components.urls import url
from dashboard.config import config
from dashboard.pages import all_pages
from dashboard.storage import rights

_THEME: Any = {
    "fontFamily": "system-ui, -apple-system, Segoe UI, Roboto, sans-serif",
    "primaryColor": "blue",
    "primaryShade": {"light": 8, "dark": 8},
    "defaultRadius": "sm",
}
#: What the menu offers beside the analyses.
SITE_MENU = {"/data": "Data", "/stories": "Stories", "/glossary": "Glossary"}


def app_shell() -> Any:
    places = {page.path: page.title for page in all_pages()}
    links = [page_link(title, path) for path, title in places.items()]
    others = [html.A(title, href=url(path)) for path, title in SITE_MENU.items()]
    header = html.Header(
        [
            html.A("Skip to the content", href="#page", className="skip"),
            html.A(
                [html.Img(src=url("assets/logo.svg"), alt=""), "Mortality Lab"],
                href=url("/"),
                className="brand",
            ),
            html.Nav([*links, html.Span(className="gap"), *others]),
            html.Div(
                [
                    *_access(),
                    dmc.ColorSchemeToggle(
                        lightIcon="☾",
                        darkIcon="☀",
                        variant="subtle",
                        color="gray",
                        **{"aria-label": "Switch between light and dark"},
                    ),
                ],
                className="tools",
            ),
        ]
    )
    toast = html.Div(id="toast", role="status")
    return dmc.MantineProvider(
        [header, html.Main(id="page"), _save_dialog(), toast], theme=_THEME, defaultColorScheme="auto"
    )


def _save_dialog() -> Any:
    fields = [*view_fields("view"), html.P(role="alert", className="message warning")]
    head = html.Div([html.H2("Save this view"), button("✕", "Close", close="yes")], className="top")
    return html.Dialog(
        [head, form(fields, "Save", change="save-view")], id="save-view", title="Save this view"
    )


def _access() -> list[Any]:
    if config().locked:
        hint = "Built-in data only, until this browser shows your token."
        return [html.A("Unlock", href=url("/unlock"), target="_top", className="demo", title=hint)]
    if config().read_only:
        return [
            html.Span("Read-only demo", className="demo", title="Built-in data only. Nothing can be saved.")
        ]
    leave = button("Sign out", leave="yes")
    if config().accounts:
        return [leave] if rights.is_viewer() else [html.A("Team", href=url("/team"), target="_top"), leave]
    return [leave] if config().password else []
