"""Small pieces of HTML. The scripts in `assets` find and handle them by their `data-*` attributes."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from dashboard.components.urls import url


def attributes(family: str, **values: str) -> dict[str, Any]:
    """`aria-*` or `data-*` attributes."""
    return {f"{family}-{name}": value for name, value in values.items()}


def tag(name: str, children: Any, **props: Any) -> Any:
    """An HTML component as its JSON, which is far quicker to build: for the many small ones of a step."""
    return {"type": name, "namespace": "dash_html_components", "props": {"children": children, **props}}


def message(text: str | list[Any], warning: bool = False) -> Any:
    return html.P(text, className="message warning" if warning else "message")


def button(text: str, title: str | None = None, kind: str = "quiet", **data: str) -> Any:
    """`title` says more, and names a button whose text is only a sign."""
    named = attributes("aria", label=title) if title and len(text) == 1 else {}
    return html.Button(
        text, type="button", title=title, className=f"button {kind}", **named, **attributes("data", **data)
    )


def page_link(text: Any, link: str, population: str = "", **props: Any) -> Any:
    """A link that finds a page as it was left, and takes this population along, or the last chosen."""
    return html.A(text, href=url(link), **attributes("data", follows=population), **props)


def form(fields: Sequence[Any], action: str, **data: str) -> Any:
    submit = html.Button(action, type="submit", className="button plain")
    return html.Form([*fields, submit], className="form", **attributes("data", **data))


def view_fields(id: str, name: str = "", remark: str = "") -> list[Any]:
    return [
        dmc.TextInput(
            id=f"{id}-name", name="name", label="Name", value=name, required=True, withAsterisk=False
        ),
        dmc.Textarea(
            id=f"{id}-remark",
            name="remark",
            label="Remark, shown to the audience",
            value=remark,
            autosize=True,
            minRows=2,
        ),
    ]
