"""On whose behalf storage is used, which data sets they may see and change, and the trail they leave.

There is no actor on a laptop, on the command line or in a job, and then nothing is held back.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from secrets import token_hex
from typing import NamedTuple

from sqlalchemy import Connection

from dashboard.config import config
from dashboard.storage import schema

#: Each may do all that those before it may.
ROLES = ("disabled", "viewer", "editor", "administrator")


class Actor(NamedTuple):
    #: None for whoever has the shared password.
    name: str | None
    role: str

    def is_at_least(self, role: str) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


TEAM = Actor(None, "editor")
_actor: ContextVar[Actor | None] = ContextVar("actor", default=None)


def actor() -> Actor | None:
    return _actor.get()


@contextmanager
def acting_as(who: Actor) -> Iterator[None]:
    token = _actor.set(who)
    try:
        yield
    finally:
        _actor.reset(token)


def is_viewer() -> bool:
    who = actor()
    return who is not None and not who.is_at_least("editor")


def may_save() -> bool:
    """Whether to offer the buttons that upload, save or change anything."""
    return not (config().read_only or is_viewer())


def may_see(private_to: str | None) -> bool:
    who = actor()
    return who is None or private_to in (None, who.name)


def may_change(owner: str | None) -> bool:
    """Of a data set that the actor may see."""
    who = actor()
    if who is None or not config().accounts:
        return True
    return who.is_at_least("editor" if owner in (None, who.name) else "administrator")


def note(connection: Connection, action: str, subject: str) -> None:
    """Add to the audit trail, in the transaction that does the deed."""
    if config().accounts:
        who = actor()
        name = "(command line)" if who is None else who.name or "(shared password)"
        row = {"id": token_hex(12), "time": time.time(), "who": name, "action": action, "subject": subject}
        connection.execute(schema.audit.insert().values(row))
