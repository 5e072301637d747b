"""The saved and built-in data sets, and what can be done with each."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from dash import html

from core.errors import InputError
from dashboard import catalog
from dashboard.accounts.holdings import BIN_DAYS
from dashboard.catalog import Entry, stored
from dashboard.components import message
from dashboard.config import config
from dashboard.site_pages.data.widgets import (
    action,
    attributes,
    description_fields,
    download,
    in_brief,
    page_links,
)
from dashboard.storage import datasets, rights


def section(id: str, title: str, content: Sequence[Any]) -> Any:
    heading = html.H2(title, id=f"{id}-title", tabIndex=-1)
    return html.Section([heading, *content], id=id, **attributes(aria_labelledby=f"{id}-title"))


def row(
    entry: Entry, actions: Sequence[Any] = (), remarks: Sequence[str] = (), alerts: Sequence[Any] = ()
) -> Any:
    credit = [entry.source and f"Source: {entry.source}", entry.licence and f"Licence: {entry.licence}"]
    small_print = [
        html.P(text, className="source") for text in (*remarks, " · ".join(filter(None, credit))) if text
    ]
    about = html.Div(
        [html.H3(entry.name), html.P(in_brief(entry.profile)), *small_print, *alerts], className="about-set"
    )
    tidy = download("CSV", f"_data/tidy/{entry.id}.csv", f"CSV of {entry.name}")
    downloadable = entry.profile.kind != "parameters" and not rights.is_viewer()
    tools = html.Div([*([tidy] if downloadable else []), *actions], className="tools")
    return html.Li(
        [about, html.Div([page_links(entry), tools], className="uses")], **attributes(data_id=entry.id)
    )


def built_in_list() -> Any:
    rows = [row(entry, remarks=[catalog.get(entry.id).description]) for entry in catalog.built_in()]
    return section("built-in", "Built in", [html.Ul(rows, className="sets")])


def shared_list(entries: Sequence[Entry]) -> Any:
    """For a viewer, who can open them and no more."""
    rows = html.Ul([row(entry) for entry in entries], className="sets") if entries else message("None yet.")
    return section("saved", "Shared with you", [rows])


def saved_list(entries: Sequence[Entry]) -> Any:
    uploaded = datasets.with_originals()
    rows = [row(entry, _actions(entry, entry.id in uploaded), alerts=_gap(entry)) for entry in entries]
    return section(
        "saved", "Your data sets", [html.Ul(rows, className="sets"), _rename_dialog(), _delete_dialog()]
    )


def just_saved(entries: Sequence[Entry]) -> Any:
    cards = [
        html.Div(
            [html.H2(f"“{entry.name}” is saved. Analyse it:"), page_links(entry, "strong")],
            className="card done",
        )
        for entry in entries
    ]
    return html.Div(cards, id="just-saved", tabIndex=-1)


def _gap(entry: Entry) -> list[Any]:
    with suppress(InputError):  # a damaged data set must still be listed, to be deleted
        dated = (entry.profile.kind, entry.profile.time) == ("lifespans", "year")
        if dated and (start := stored.late_start(entry.id)):
            remedy = action(stored.remedy(start), "mend", "strong", id=entry.id)
            return [message(stored.gap_in_words(start), warning=True), html.Div(remedy, className="buttons")]
    return []


def _actions(entry: Entry, uploaded: bool) -> list[Any]:
    name = entry.name
    from_files = [
        download("Originals", f"_data/originals/{entry.id}", f"Originals of {name}"),
        action("Review again", "review", label=f"Review again: {name}", id=entry.id),
    ]
    described = {"id": entry.id, "name": name, "source": entry.source, "licence": entry.licence}
    return [
        *(from_files if uploaded else []),
        action("Rename", "rename", "quiet", f"Rename {name}", **described),
        action("Delete", "delete", label=f"Delete {name}", id=entry.id, name=name),
    ]


def _dialog(name: str, title: str, content: Sequence[Any], confirm: str) -> Any:
    buttons = [action("Cancel", "close", "plain"), html.Button(confirm, className="button strong")]
    form = html.Form(
        [
            html.H2(title, id=f"{name}-title"),
            *content,
            html.Div(className="failure", role="alert"),
            html.Div(buttons, className="buttons"),
        ],
        **attributes(data_form=name),
    )
    return html.Dialog(form, id=f"{name}-dialog", **attributes(aria_labelledby=f"{name}-title"))


def _rename_dialog() -> Any:
    content = [*description_fields("rename"), html.P("Links to it keep working.", className="soft")]
    return _dialog("rename", "Rename this data set", content, "Save changes")


def _delete_dialog() -> Any:
    warning = (
        "It will be gone for everyone who uses this dashboard, with its original files. Links and saved "
        "views that name it will stop working. This cannot be undone."
    )
    if config().accounts:
        warning = f"It goes to the bin on the Team page, where you can restore it for {BIN_DAYS} days."
    content = [html.P(html.Strong(id="delete-name")), html.P(warning)]
    return _dialog(
        "delete", "Delete this data set?", content, "Delete" if config().accounts else "Delete for good"
    )
