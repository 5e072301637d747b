"""How far each browser's upload has been read. It is in the jobs table, for any worker to see."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from sqlalchemy import select

from core.errors import InputError
from dashboard.storage import StorageError, transaction
from dashboard.storage.database import insert_new
from dashboard.storage.schema import jobs

#: Seconds without news after which a reading is taken to have ended with its worker.
_SILENCE = 5


class Cancelled(InputError):
    """The user has ended the reading, which says nothing of the files."""


@contextmanager
def watched(owner: str) -> Iterator[Callable[[float], None]]:
    """A function that records the share read, and raises once the reading is cancelled."""
    key, recorded = _key(owner), False

    def watch(share: float) -> None:
        nonlocal recorded
        news = {"state": "reading", "fraction": share, "heartbeat": time.time()}
        with suppress(StorageError), transaction() as connection:
            if not recorded:
                insert_new(connection, jobs, key=key, **news)
            elif connection.scalar(select(jobs.c.state).filter_by(key=key)) == "cancelled":
                raise Cancelled("The reading was cancelled.")
            connection.execute(jobs.update().filter_by(key=key).values(news))
            recorded = True

    try:
        yield watch
    finally:
        if recorded:
            with suppress(StorageError), transaction() as connection:
                connection.execute(jobs.update().filter_by(key=key, state="reading").values(state="read"))


def share_read(owner: str) -> float | None:
    """None unless a long reading is under way."""
    query = select(jobs.c.fraction).filter_by(key=_key(owner), state="reading")
    with transaction(wait=False) as connection:
        return connection.scalar(query.where(jobs.c.heartbeat > time.time() - _SILENCE))


def cancel(owner: str) -> None:
    with transaction() as connection:
        connection.execute(jobs.update().filter_by(key=_key(owner)).values(state="cancelled"))


def _key(owner: str) -> str:
    return f"reading-{owner}"
