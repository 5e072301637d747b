"""The one way into the database: `with transaction() as connection`."""

import logging
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

from sqlalchemy import Connection, Engine, Table, exc

from dashboard.config import config
from dashboard.storage.backups import old_formats
from dashboard.storage.engines import engine_for
from dashboard.storage.errors import StorageError
from dashboard.storage.migrations import upgrade

__all__ = ["StorageError", "insert_new", "transaction"]

_log = logging.getLogger(__name__)
#: A failure that took more seconds than this is not one to wait for at every step of a slider.
_SLOW = 0.25
_OUTAGE = (
    "The database cannot be reached just now, so saved data is not available. Built-in data still works. "
    "Try again in a moment."
)
_SQLITE_FAULTS = {
    "SQLITE_FULL": "The disk that holds the database is full. Free some space and try again.",
    "SQLITE_BUSY": "The database is busy with another save. Try again in a moment.",
    "SQLITE_READONLY": "The database cannot be written. Check the permissions of the data folder.",
    "SQLITE_CORRUPT": "The database file is damaged. Restore it from a backup.",
    "SQLITE_NOTADB": "The database file is damaged. Restore it from a backup.",
}


class _Database:
    """One database, as one process knows it."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.migrated = False
        self.failing = False
        self.timing_out = False
        self.probing = threading.Lock()

    def connect(self) -> Connection:
        began = time.monotonic()
        try:
            if not self.migrated:
                with _migrating:
                    upgrade(self.engine)
                self.migrated = True
                old_formats()  # which deletes those that have expired
            connection = self.engine.connect()
        except (exc.DBAPIError, exc.TimeoutError, OSError) as error:
            self.timing_out = time.monotonic() - began > _SLOW
            raise self.failure(error) from None
        self.failing = self.timing_out = False
        return connection

    def failure(self, error: Exception) -> StorageError:
        cause = getattr(error, "orig", error)
        code = getattr(cause, "sqlite_errorname", "")
        if not self.failing:  # the driver's own words may hold the address or users' data
            _log.warning("The database failed: %s", code or type(cause).__name__)
        self.failing = True
        self.migrated = False  # it may come back empty, or restored from an older backup
        self.engine.dispose()
        return StorageError(_SQLITE_FAULTS.get(code, _OUTAGE))

    def probe(self) -> None:
        """Find out in the background whether the database is back."""

        def attempt() -> None:
            try:
                with suppress(StorageError):
                    self.connect().close()
            finally:
                self.probing.release()

        if self.probing.acquire(blocking=False):
            threading.Thread(target=attempt, daemon=True).start()


_databases: dict[str, _Database] = {}
#: Alembic keeps its state in module globals.
_migrating = threading.Lock()
#: The parent's connections, kept so that a forked child never closes them.
_inherited: list[_Database] = []


@contextmanager
def transaction(wait: bool = True) -> Iterator[Connection]:
    """Commits at the end of the block, or rolls back on an exception. An outage is a StorageError.

    Reads see what others have committed and take no lock. With `wait=False`, a database that was timing
    out when last tried is reported at once: use it for what a slider step can do without.
    """
    database = _current()
    if database.timing_out and not wait:
        database.probe()
        raise StorageError(_OUTAGE)
    try:
        with database.connect() as connection, connection.begin():
            yield connection
    except (exc.IntegrityError, exc.DataError):
        raise
    except exc.DBAPIError as error:
        raise database.failure(error) from error


def insert_new(connection: Connection, table: Table, **values: object) -> bool:
    """Insert a row unless its key is taken, and say whether it was inserted."""
    dialect = import_module(f"sqlalchemy.dialects.{connection.dialect.name}")
    statement = dialect.insert(table).values(values).on_conflict_do_nothing()
    return connection.execute(statement.returning(*table.primary_key)).first() is not None


def _current() -> _Database:
    url = config().database_url
    if url not in _databases:
        _databases.setdefault(url, _Database(engine_for(url)))
    return _databases[url]


def _after_fork() -> None:
    global _migrating
    _migrating = threading.Lock()
    _inherited.extend(_databases.values())
    _databases.clear()


def _before_fork() -> None:
    """SQLite's locks go wrong in a child that inherits an open database, so idle connections are closed."""
    for database in list(_databases.values()):
        if database.engine.dialect.name == "sqlite":
            database.engine.dispose()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_child=_after_fork)
