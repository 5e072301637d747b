"""Small pieces that the Data page's sections share."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from core.wording import span
from dashboard.catalog import Entry, Profile
from dashboard.components import url
from dashboard.pages import all_pages
from dashboard.storage.names import LONGEST_CREDIT, LONGEST_NAME
from dashboard.viewmodel.link import Link

KINDS = {
    "counts": "Deaths and exposure",
    "rates": "Death rates",
    "lifespans": "Individual records",
    "parameters": "A model's parameters",
}


def attributes(**values: Any) -> dict[str, Any]:
    """`aria_label` becomes `aria-label`. None is left out."""
    return {name.replace("_", "-"): value for name, value in values.items() if value is not None}


def action(text: str, act: str, kind: str = "quiet", label: str | None = None, **data: str) -> Any:
    """A button for `assets/data.js`. `label` tells a screen reader which row it belongs to."""
    details = {f"data_{name}": value for name, value in data.items()}
    return html.Button(
        text,
        type="button",
        className=f"button {kind}",
        **attributes(data_do=act, aria_label=label, **details),
    )


def download(text: str, route: str, label: str | None = None) -> Any:
    return html.A(
        text, href=url(route), download="", className="button quiet", **attributes(aria_label=label)
    )


def folded(id: str, title: str, content: Sequence[Any], opened: bool = False) -> Any:
    return html.Details([html.Summary(title), *content], id=id, open=opened, className="fold")


def description_fields(id: str, name: str = "", source: str = "", licence: str = "") -> list[Any]:
    fields = (
        ("name", "Name", name, LONGEST_NAME),
        ("source", "Source, shown under charts", source, LONGEST_CREDIT),
        ("licence", "Licence or terms (optional)", licence, LONGEST_CREDIT),
    )
    return [
        dmc.TextInput(id=f"{id}-{key}", name=key, label=label, value=value, inputProps={"maxLength": longest})
        for key, label, value, longest in fields
    ]


def page_links(entry: Entry, kind: str = "plain") -> Any:
    """One click to each page that suits the data set."""
    pages = all_pages()
    links = [
        html.A(
            page.title,
            href=url(page.opening_link(entry.id)),
            title=page.question,
            className=f"button {kind}",
        )
        for page in pages
        if not page.unsuitable(entry.profile)
    ]
    if entry.profile.kind == "rates":
        standard = url(Link("/compare", {"standard": entry.id}))
        purpose = "Compare an experience with these rates"
        links.append(html.A("Use as a standard", href=standard, title=purpose, className=f"button {kind}"))
    if links:
        return html.Div(links, className="pages")
    reasons = [html.P(page.unsuitable(entry.profile)) for page in pages]
    return html.Details([html.Summary("Why no page suits it"), *reasons], className="soft")


def in_brief(profile: Profile) -> str:
    parts = [KINDS[profile.kind], f"ages {int(profile.ages[0])}–{int(profile.ages[1])}"]
    if profile.times:
        times = span(*profile.times)
        parts.append(f"born {times}" if profile.time == "cohort" else times)
    return ", ".join(parts)


def file_size(size: int) -> str:
    return f"{size / 1e6:.1f} MB" if size >= 10**6 else f"{max(size / 1e3, 1):.0f} kB"
