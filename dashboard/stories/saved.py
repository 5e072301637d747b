"""Views and stories in the database. The read-only demo sees none and can change none."""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, delete, func, insert, select, update
from sqlalchemy.exc import IntegrityError

from core.errors import InputError
from dashboard.config import config
from dashboard.storage import datasets, transaction
from dashboard.storage.schema import stories, story_steps, views
from dashboard.stories.story import SavedView, Story
from dashboard.viewmodel.link import Link

#: Characters in a name and in a remark, and views in a story.
LONGEST_NAME, LONGEST_REMARK, MOST_STEPS = 120, 600, 50
_GONE = "That view or story has been deleted. Reload the page to see what is left."
_VIEW = (views.c.name, views.c.remark, views.c.link)
_IN_ORDER = (story_steps.c.position, story_steps.c.id)


def all_views() -> list[SavedView]:
    """Newest first."""
    if config().read_only:
        return []
    with transaction() as connection:
        rows = connection.execute(select(views.c.id, *_VIEW).order_by(views.c.created.desc()))
        found = [SavedView(*row) for row in rows]
    hidden = datasets.hidden()
    return [view for view in found if not _names_any(view.link, hidden)]


def all_stories(only: str | None = None) -> list[Story]:
    """Newest first. `only` is the id of the one story wanted."""
    if config().read_only or (only is not None and not only.isalnum()):
        return []
    named = select(stories.c.id, stories.c.name).order_by(stories.c.created.desc())
    steps = select(story_steps.c.story_id, story_steps.c.id, *_VIEW).join(views).order_by(*_IN_ORDER)
    if only is not None:
        named, steps = named.where(stories.c.id == only), steps.where(story_steps.c.story_id == only)
    with transaction() as connection:
        found, rows = connection.execute(named).all(), connection.execute(steps).all()
    hidden = datasets.hidden()
    rows = [row for row in rows if not _names_any(row.link, hidden)]
    return [Story(id, name, tuple(SavedView(*row[1:]) for row in rows if row[0] == id)) for id, name in found]


def save_view(name: str, remark: str, link: Link) -> str:
    id = _new_id()
    row = _described(name, remark) | {"id": id, "link": str(link.bare()), "created": time.time()}
    with _writing() as connection:
        connection.execute(insert(views).values(row))
    return id


def edit_view(id: str, name: str, remark: str) -> None:
    with _writing() as connection:
        if not connection.execute(
            update(views).where(views.c.id == id).values(_described(name, remark))
        ).rowcount:
            raise InputError(_GONE)


def delete_view(id: str) -> None:
    """It also leaves every story that it was in."""
    with _writing() as connection:
        connection.execute(delete(views).where(views.c.id == id))


def new_story(name: str) -> str:
    id = _new_id()
    with _writing() as connection:
        connection.execute(insert(stories).values(id=id, name=_name(name), created=time.time()))
    return id


def rename_story(id: str, name: str) -> None:
    with _writing() as connection:
        if not connection.execute(
            update(stories).where(stories.c.id == id).values(name=_name(name))
        ).rowcount:
            raise InputError(_GONE)


def delete_story(id: str) -> None:
    """Its views stay saved."""
    with _writing() as connection:
        connection.execute(delete(stories).where(stories.c.id == id))


def add_step(story: str, view: str) -> None:
    with _writing() as connection:
        _lock(connection, story)
        used = select(func.count(), func.max(story_steps.c.position)).where(story_steps.c.story_id == story)
        count, last = connection.execute(used).one()
        if count >= MOST_STEPS:
            raise InputError(f"A story holds at most {MOST_STEPS} views. Start another.")
        row = {"id": _new_id(), "story_id": story, "view_id": view, "position": (last or 0) + 1}
        connection.execute(insert(story_steps).values(row))


def move_step(story: str, step: str, by: int) -> None:
    with _writing() as connection:
        _lock(connection, story)
        in_story = select(story_steps.c.id).where(story_steps.c.story_id == story).order_by(*_IN_ORDER)
        order = list(connection.scalars(in_story))
        if step not in order:
            raise InputError(_GONE)
        place = order.index(step)
        order.insert(max(place + by, 0), order.pop(place))
        for position, id in enumerate(order, 1):
            connection.execute(update(story_steps).where(story_steps.c.id == id).values(position=position))


def remove_step(step: str) -> None:
    with _writing() as connection:
        connection.execute(delete(story_steps).where(story_steps.c.id == step))


@contextmanager
def _writing() -> Iterator[Connection]:
    if config().read_only:
        raise InputError("This is a read-only demo, so nothing can be saved. Copy the link to keep a view.")
    try:
        with transaction() as connection:
            yield connection
    except IntegrityError:
        raise InputError(_GONE) from None


def _names_any(link: str, dataset_ids: list[str]) -> bool:
    """A view of private data is private too, since its name and remark may quote the data."""
    return any(dataset_id in link for dataset_id in dataset_ids)


def _lock(connection: Connection, story: str) -> None:
    """A write that changes nothing makes others who order this story wait, on either database."""
    connection.execute(update(stories).where(stories.c.id == story).values(id=stories.c.id))


def _new_id() -> str:
    return secrets.token_hex(6)


def _name(text: str) -> str:
    name = " ".join(text.replace("\0", "").split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"Give a name of 1 to {LONGEST_NAME} characters.")
    return name


def _described(name: str, remark: str) -> dict[str, object]:
    if len(remark) > LONGEST_REMARK:
        raise InputError(f"The remark has {len(remark)} characters. Shorten it to {LONGEST_REMARK}.")
    return {"name": _name(name), "remark": remark.replace("\0", "").strip()}
