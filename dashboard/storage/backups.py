"""Backing up and restoring. A backup is one SQLite file, whichever database it came from."""

import logging
import os
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from secrets import token_hex
from tempfile import TemporaryDirectory

from sqlalchemy import (
    URL,
    Connection,
    Engine,
    Executable,
    MetaData,
    NullPool,
    create_engine,
    exc,
    func,
    select,
)

from dashboard.config import config
from dashboard.storage.errors import StorageError
from dashboard.storage.migrations import migrate, stored_format, upgrade

#: Rows copied at a time. A row can hold several megabytes.
_BATCH = 8
#: Days for which the copy made before a migration is kept: long enough to find that the upgrade went wrong.
_OLD_FORMAT_DAYS = 30


class _Unusable(StorageError):
    """The source is missing, damaged or not Mortality Lab's."""


def back_up(engine: Engine, file: Path) -> None:
    """Write the database, as it stands at one instant, to `file`, which must be new."""
    if file.exists():
        raise StorageError(f"{file} exists already. Choose a new name for the backup.")
    with _explained(), TemporaryDirectory(dir=file.parent) as folder:
        copy = Path(folder, "copy.sqlite")
        if engine.dialect.name == "sqlite":
            _snapshot(Path(str(engine.url.database)), copy)
        else:
            _dump(engine, copy)
        copy.chmod(0o600)
        with copy.open("r+b") as written:
            os.fsync(written.fileno())
        copy.replace(file)


def keep(engine: Engine, occasion: str) -> Path:
    """Back up into the home folder, under a name that starts with `occasion`, and return the file."""
    file = _kept_name(occasion)
    back_up(engine, file)
    return file


def old_formats() -> list[Path]:
    """The copies made before migrations. Those that have had their time are deleted."""
    kept = []
    for file in (config().home / "backups").glob("format-*.sqlite"):
        with suppress(OSError):  # another worker was first
            if file.stat().st_mtime < time.time() - _OLD_FORMAT_DAYS * 24 * 3600:
                file.unlink()
            else:
                kept.append(file)
    return kept


def erase_from_old_formats(statements: Sequence[Executable]) -> None:
    """Nobody asked for these copies, so what a user erases must leave them too."""
    for file in old_formats():
        try:
            made = file.stat()
            with _open(file).begin() as connection:
                connection.exec_driver_sql("PRAGMA foreign_keys = ON")
                connection.exec_driver_sql("PRAGMA secure_delete = ON")
                for statement in statements:
                    connection.execute(statement)
            os.utime(file, (made.st_atime, made.st_mtime))  # its days still count from when it was made
        except (OSError, exc.DBAPIError):
            logging.getLogger(__name__).warning("%s could not be changed, and holds erased data.", file)


def restore(engine: Engine, file: Path) -> Path | None:
    """Replace the database's contents by the backup `file`. Returns where the old ones are kept, if any."""
    with _explained(), TemporaryDirectory(dir=_folder()) as folder:
        copy = Path(folder, "copy.sqlite")
        _snapshot(file, copy)
        with _open(copy).begin() as connection:
            migrate(connection)
        if engine.dialect.name == "sqlite":
            return _replace_sqlite(engine, copy)
        upgrade(engine)
        kept = keep(engine, "before-restore")
        with _open(copy).connect() as source, engine.begin() as target:
            _copy_rows(source, target)
        return kept


def _replace_sqlite(engine: Engine, copy: Path) -> Path | None:
    live, kept = Path(str(engine.url.database)), None
    try:
        kept = keep(engine, "before-restore")
    except _Unusable:  # so whatever is there is set aside as it is
        aside = live.with_name(_kept_name("damaged").name)
        for suffix in ("", "-wal", "-shm"):
            if (part := Path(f"{live}{suffix}")).exists():
                part.rename(f"{aside}{suffix}")
                kept = aside
    with closing(sqlite3.connect(copy)) as source, closing(engine.raw_connection()) as target:
        source.backup(target.driver_connection)  # type: ignore[arg-type]
    return kept


def _snapshot(file: Path, copy: Path) -> None:
    """Copy a SQLite database and check the copy."""
    if not file.is_file():
        raise _Unusable(f"There is no database at {file.absolute()}. Check the path and MORTALITY_LAB_HOME.")
    unusable = _Unusable(f"{file} is empty, damaged or not from Mortality Lab. Use another file.")
    try:
        with closing(sqlite3.connect(f"{file.absolute().as_uri()}?mode=ro", uri=True)) as source:
            source.execute("VACUUM INTO ?", [str(copy)])  # one read, which writers do not restart
        with closing(sqlite3.connect(copy)) as written:
            tables = {name for (name,) in written.execute("SELECT name FROM sqlite_master")}
            if not (
                {"alembic_version", "datasets", "files", "chunks"} <= tables
                and written.execute("SELECT 1 FROM alembic_version").fetchone()
                and written.execute("PRAGMA integrity_check").fetchone() == ("ok",)
                and not written.execute("PRAGMA foreign_key_check").fetchone()
            ):
                raise unusable
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorname.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            raise unusable from None
        raise


def _dump(engine: Engine, copy: Path) -> None:
    with engine.connect().execution_options(isolation_level="REPEATABLE READ") as source:
        found = stored_format(source)
        if found is None:
            raise _Unusable("That database holds nothing of Mortality Lab's. Check DATABASE_URL.")
        with _open(copy).begin() as target:
            migrate(target, found)
            _copy_rows(source, target)


def _copy_rows(source: Connection, target: Connection) -> None:
    """Between databases of one format. Other programs' tables in PostgreSQL are left alone."""
    ours, read, written = MetaData(), MetaData(), MetaData()
    ours.reflect(source if source.dialect.name == "sqlite" else target)
    read.reflect(source, only=list(ours.tables))
    written.reflect(target, only=list(ours.tables))
    for table in reversed(written.sorted_tables):
        target.execute(table.delete())
    for table in written.sorted_tables:
        rows = source.execute(read.tables[table.name].select().execution_options(yield_per=_BATCH))
        for batch in rows.mappings().partitions(_BATCH):
            target.execute(table.insert(), [dict(row) for row in batch])
        if target.dialect.name == "postgresql" and (serial := table.autoincrement_column) is not None:
            sequence = func.pg_get_serial_sequence(table.name, serial.name)
            target.execute(select(func.setval(sequence, func.max(serial))))


def _open(file: Path) -> Engine:
    return create_engine(URL.create("sqlite", database=str(file)), poolclass=NullPool, hide_parameters=True)


def _folder() -> Path:
    folder = config().home / "backups"
    for level in (folder.parent, folder):
        level.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def _kept_name(occasion: str) -> Path:
    return _folder() / f"{occasion}-{datetime.now(UTC):%Y%m%d-%H%M%S}-{token_hex(2)}.sqlite"


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error, exc.SQLAlchemyError) as error:
        cause = getattr(error, "orig", error)  # whose own words may hold the address or users' data
        reason = getattr(cause, "strerror", None) or getattr(cause, "sqlite_errorname", type(cause).__name__)
        raise StorageError(
            f"The database could not be copied ({reason}), and is unchanged. Check that it can be reached, "
            "and that the backup's folder exists, can be written and has room."
        ) from None
