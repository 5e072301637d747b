"""The Data page from top to bottom."""

import uuid
from typing import Any

from dash import html

from dashboard import catalog
from dashboard.catalog import stored
from dashboard.components import message
from dashboard.config import config
from dashboard.jobs.readings import Cancelled
from dashboard.site_pages.data.draft_cookie import owner
from dashboard.site_pages.data.draft_reading import read_draft
from dashboard.site_pages.data.library_list import library_list
from dashboard.site_pages.data.lists import built_in_list, just_saved, saved_list, shared_list
from dashboard.site_pages.data.review import review
from dashboard.site_pages.data.upload_box import upload_box
from dashboard.site_pages.data.where_to_find import where_to_find
from dashboard.site_pages.data.widgets import action, attributes
from dashboard.storage import StorageError, drafts, rights
from dashboard.storage.errors import why_read_only
from dashboard.viewmodel.link import Link


def layout(link: Link) -> Any:
    try:
        own = [message(why_read_only())] if config().read_only else _own_data(link)
    except StorageError as error:
        own = [
            html.Div(
                [message(str(error), warning=True), action("Try again", "refresh", "plain")], id="outage"
            )
        ]
    return html.Div(
        [html.H1("Data"), *own, built_in_list()],
        id="data-screen",
        className="screen data-screen",
        **attributes(data_drawn=uuid.uuid4().hex),  # tells the script that the page has been redrawn
    )


def _review(draft: drafts.Draft, taken: set[str]) -> Any:
    try:
        return review(read_draft(draft), taken)
    except Cancelled as error:
        buttons = [action("Read again", "refresh", "plain"), action("Discard all", "discard", "plain")]
        return html.Div([message(str(error)), html.Div(buttons, className="buttons")], className="review")


def _own_data(link: Link) -> list[Any]:
    if rights.is_viewer():
        return [shared_list(catalog.entries()[len(catalog.built_in()) :])]
    draft = drafts.load(owner() or "")  # first: unlike the list, it waits to see if the database is back
    saved = stored.entries()
    new = [entry for entry in saved if entry.id in link.query.get("saved", "").split(",")]
    return [
        *([just_saved(new)] if new else []),
        upload_box(compact=bool(draft.files)),
        *([_review(draft, {entry.name for entry in saved})] if draft.files else []),
        *([] if draft.files else [where_to_find()]),
        *([saved_list(saved)] if saved else []),
        *([library_list(link)] if config().library else []),
    ]
