"""Every term that the pages use, in plain words."""

from typing import Any

from dash import html

from dashboard.viewmodel.link import Link
from dashboard.web import Screen
from dashboard.web.terms import anchor, glossary


def _layout(link: Link) -> Any:
    entries = [
        html.Div(
            [html.Dt(term[0].upper() + term[1:] if term[1:2].islower() else term), html.Dd(meaning)],
            id=anchor(term),
        )
        for term, meaning in glossary().items()
    ]
    return html.Div([html.H1("Glossary"), html.Dl(entries, className="glossary")], className="screen")


SCREEN = Screen("/glossary", "Glossary", _layout)
