"""Removing a data set, or its originals, from everywhere that the app has put them."""

import logging
import time
from collections.abc import Sequence

from sqlalchemy import Executable, exc

from dashboard.storage import backups, rights, schema
from dashboard.storage.database import transaction

_log = logging.getLogger(__name__)


def erase(dataset_id: str) -> None:
    """Erase all but the id, with every calculation whose link names the data set. It checks no rights."""
    emptied = dict.fromkeys(("name", "source", "licence", "profile", "answers"), "")
    statements = (
        schema.datasets.update().filter_by(id=dataset_id).values(deleted=time.time(), **emptied),
        schema.files.delete().filter_by(dataset_id=dataset_id),
        schema.jobs.delete().where(schema.jobs.c.link.contains(dataset_id)),
    )
    _for_good(statements, "erased", dataset_id)


def drop_originals(dataset_id: str) -> None:
    """The files that were uploaded, and with them every column that the data set does not use."""
    statement = schema.files.delete().filter_by(dataset_id=dataset_id, role="original")
    _for_good([statement], "dropped the originals of", dataset_id)


def _for_good(statements: Sequence[Executable], action: str, dataset_id: str) -> None:
    with transaction() as connection:
        for statement in statements:
            connection.execute(statement)
        rights.note(connection, action, dataset_id)
    backups.erase_from_old_formats(statements)
    if not _clear_remains():
        _log.warning("The database was busy or full, so its files hold erased data until the next erasure.")


def _clear_remains() -> bool:
    """Deleted rows linger in SQLite's write-ahead log, and in PostgreSQL's tables until a rewrite."""
    with transaction() as connection:
        if connection.dialect.name == "sqlite":
            return not connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").scalar()
        engine = connection.engine
    try:
        with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            connection.detach()  # so that the setting below ends with it
            connection.exec_driver_sql("SET lock_timeout = '10s'")
            connection.exec_driver_sql("VACUUM FULL chunks, files, drafts, datasets, jobs")
    except exc.DBAPIError:
        return False
    return True
