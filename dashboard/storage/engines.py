"""Connecting to SQLite and to PostgreSQL."""

import sqlite3
import time
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from dashboard.storage.errors import StorageError

#: What SQLite's write-ahead log shrinks back to after a large upload.
_JOURNAL_BYTES = 16 * 2**20
#: Seconds that a writer waits for another.
_BUSY = 30
#: Notice a dead server in seconds. An option given in DATABASE_URL takes precedence.
_POSTGRES_OPTIONS = {
    "connect_timeout": "3",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
    "tcp_user_timeout": "10000",
}


def engine_for(database_url: str) -> Engine:
    try:
        url = make_url(database_url)
    except (ArgumentError, ValueError):
        url = URL.create("unknown")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return _postgres(url)
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return _sqlite(url)
    raise StorageError("DATABASE_URL is not understood. Write it as postgresql://user:password@host/name.")


def _postgres(url: URL) -> Engine:
    url = url.set(drivername="postgresql+psycopg", query={**_POSTGRES_OPTIONS, **url.query})
    try:
        return create_engine(url, pool_pre_ping=True, pool_timeout=10, hide_parameters=True)
    except ImportError:
        raise StorageError("PostgreSQL needs a driver. Install it with: pip install '.[hosting]'.") from None


def _sqlite(url: URL) -> Engine:
    # The write lock is taken at a transaction's first write. Reads before that see what is committed and
    # wait for nobody, as in PostgreSQL.
    options = {"timeout": _BUSY, "isolation_level": "IMMEDIATE"}
    engine = create_engine(url, connect_args=options, max_overflow=-1, hide_parameters=True)

    @event.listens_for(engine, "do_connect")
    def make_file(*_: Any) -> None:
        file = Path(str(url.database))
        file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not file.exists():
            file.touch(0o600)  # a folder that was there already may be open to other accounts

    event.listen(engine, "connect", _prepare_sqlite)
    return engine


def _prepare_sqlite(connection: sqlite3.Connection, _: Any) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA secure_delete = ON")
    connection.execute(f"PRAGMA journal_size_limit = {_JOURNAL_BYTES}")
    deadline = time.monotonic() + _BUSY
    while True:  # SQLite does not apply its busy timeout to a change of journal mode
        try:
            if not connection.execute("PRAGMA page_count").fetchone()[0]:
                connection.execute("PRAGMA auto_vacuum = FULL")  # deleting data gives the disk space back
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            # The low byte of an extended result code is the primary code.
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
