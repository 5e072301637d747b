"""Every term that the pages use, in plain words."""

from typing import Any

from dash import html

from dashboard.components.terms import anchor, glossary
from dashboard.site_pages.site_page import SitePage
from dashboard.viewmodel.link import Link


def _layout(link: Link) -> Any:
    entries = [
        html.Div(
            [html.Dt(term[0].upper() + term[1:] if term[1:2].islower() else term), html.Dd(meaning)],
            id=anchor(term),
        )
        for term, meaning in glossary().items()
    ]
    return html.Div([html.H1("Glossary"), html.Dl(entries, className="glossary")], className="screen")


SITE_PAGE = SitePage("/glossary", "Glossary", _layout)
