"""The Stories page: saved views, ordered into stories that play in presentation mode."""

from collections.abc import Callable
from typing import Any

import dash_mantine_components as dmc
from dash import html
from flask import Blueprint, Response

from core.errors import InputError
from dashboard.components import message, url
from dashboard.components.elements import button, form, view_fields
from dashboard.config import config
from dashboard.json_api import field, reply
from dashboard.pages import page_at
from dashboard.site_pages.site_page import SitePage
from dashboard.storage import rights
from dashboard.storage.errors import why_read_only
from dashboard.stories import TOUR, SavedView, Story, saved
from dashboard.viewmodel import PageContext
from dashboard.viewmodel.link import Link

routes = Blueprint("stories", __name__)


def _save_view() -> None:
    link = Link.parse(field("link", str))
    page_at(link.path)
    saved.save_view(field("name", str), field("remark", str), link)


_ACTS: dict[str, Callable[[], object]] = {
    "save-view": _save_view,
    "edit-view": lambda: saved.edit_view(field("view", str), field("name", str), field("remark", str)),
    "delete-view": lambda: saved.delete_view(field("view", str)),
    "new-story": lambda: saved.new_story(field("name", str)),
    "rename-story": lambda: saved.rename_story(field("story", str), field("name", str)),
    "delete-story": lambda: saved.delete_story(field("story", str)),
    "add-step": lambda: saved.add_step(field("story", str), field("view", str)),
    "earlier": lambda: saved.move_step(field("story", str), field("step", str), -1),
    "later": lambda: saved.move_step(field("story", str), field("step", str), 1),
    "remove-step": lambda: saved.remove_step(field("step", str)),
}


@routes.post("/_stories")
def change() -> Response:
    if (act := field("change", str)) not in _ACTS:
        raise InputError("The request is incomplete. Reload the page.")
    _ACTS[act]()
    return reply({"message": "Saved. You will find it on the Stories page." if act == "save-view" else ""})


def _layout(link: Link) -> Any:
    try:
        views, stories, outage = saved.all_views(), saved.all_stories(), []
    except InputError as error:
        views, stories, outage = [], [], [message(str(error), warning=True)]
    told = [html.H2("Stories"), *(_story(story, views) for story in (*stories, TOUR))]
    if config().read_only:
        kept = [message(why_read_only()), message("Copy a page's link to keep its view.")]
    elif not rights.may_save():
        kept = [*map(_view, views)] or [message("None yet.")]
    else:
        name = dmc.TextInput(name="name", label="Name of a new story", required=True, withAsterisk=False)
        told.insert(1, form([name], "Create story", change="new-story"))
        kept = [*map(_view, views)] or [message("None yet. On any analysis page, choose “Save view”.")]
    return html.Div(
        [
            html.H1("Tell a story"),
            message("Save the views that make your case, put them in order, and play them to a meeting."),
            *outage,
            html.Div(
                [html.Section(told), html.Section([html.H2("Saved views"), *kept])], className="stories"
            ),
        ],
        className="screen",
    )


def _story(story: Story, views: list[SavedView]) -> Any:
    own = story is not TOUR and rights.may_save()
    actions, editing = [], []
    if story.steps:
        link = str(Link("/stories", {"story": story.id}))
        actions = [
            html.A("Play", href=url(story.link()), className="button strong"),
            button("Report (HTML)", export="html", link=link),
            button("Slides (PowerPoint)", export="pptx", link=link),
            button("Workbook (Excel)", export="xlsx", link=link),
        ]
    if own:
        question = f"Delete the story “{story.name}”? Its views stay saved."
        actions.append(button("Delete", change="delete-story", story=story.id, confirm=question))
        name = dmc.TextInput(name="name", label="Name", value=story.name)
        renaming = form([name], "Rename story", change="rename-story", story=story.id)
        editing = [html.Details([html.Summary("Rename"), renaming])]
    if own and views:
        choice = html.Select([html.Option(view.name, value=view.id) for view in views], name="view")
        editing.insert(
            0, form([html.Label(["Saved view", choice])], "Add to story", change="add-step", story=story.id)
        )
    steps = [
        html.Li(
            [
                html.A(step.name, href=url(story.link(number))),
                _mark(step) if own else None,
                _ordering(story, number) if own else None,
            ]
        )
        for number, step in enumerate(story.steps, 1)
    ]
    body = html.Ol(steps) if steps else message("No views in this story yet.")
    return html.Article([html.H3(story.name), body, html.Div(actions, className="links"), *editing])


def _mark(view: SavedView) -> Any:
    """A warning if the view's data is no longer there."""
    link = Link.parse(view.link)
    try:
        reason = next(iter(PageContext(page_at(link.path), link).missing.values()), None)
    except InputError as error:
        reason = str(error)
    return reason and html.Span("Data missing", title=reason, className="missing")


def _ordering(story: Story, number: int) -> Any:
    step = story.steps[number - 1]
    acts = []
    if number > 1:
        acts.append(("↑", "earlier"))
    if number < len(story.steps):
        acts.append(("↓", "later"))
    buttons = [
        button(sign, f"Move “{step.name}” {act}", change=act, story=story.id, step=step.id)
        for sign, act in acts
    ]
    remove = button("✕", f"Take “{step.name}” out", change="remove-step", step=step.id)
    return html.Span([*buttons, remove], className="ordering")


def _view(view: SavedView) -> Any:
    question = f"Delete the view “{view.name}”? It also leaves every story that it is in."
    editing = form(
        view_fields(view.id, view.name, view.remark), "Save changes", change="edit-view", view=view.id
    )
    delete = button("Delete view", change="delete-view", view=view.id, confirm=question)
    return html.Article(
        [
            html.H3(html.A(view.name, href=url(view.link))),
            _mark(view),
            message(view.remark),
            html.Details([html.Summary("Edit or delete"), editing, delete]) if rights.may_save() else None,
        ]
    )


SITE_PAGE = SitePage("/stories", "Stories", _layout, routes)
