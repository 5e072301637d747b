"""Bringing a database up to this release's format."""

from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection, Engine, inspect

from dashboard.storage.errors import StorageError
from dashboard.storage.schema import VERSION

if TYPE_CHECKING:
    from alembic.config import Config

#: Any number will do for PostgreSQL's advisory lock, as long as every release uses the same.
_LOCK = 0x4D4C4142


def upgrade(engine: Engine) -> None:
    """Of several processes that start at once, one migrates and the others wait for it."""
    with engine.connect() as connection:
        if stored_format(connection) == VERSION:
            return
    from dashboard.storage.backups import keep  # which imports this module

    with engine.begin() as connection:
        sqlite = engine.dialect.name == "sqlite"
        connection.exec_driver_sql("BEGIN IMMEDIATE" if sqlite else f"SELECT pg_advisory_xact_lock({_LOCK})")
        found = stored_format(connection)
        if found not in (None, VERSION):
            _settings(found)  # a newer format is refused before any copy is made
            keep(engine, f"format-{found}")
        migrate(connection)


def migrate(connection: Connection, to: str | None = None) -> None:
    """Bring a database to the format `to`, by default the newest, with no lock and no backup."""
    from alembic import command  # slow to import, and seldom needed

    settings = _settings(to or stored_format(connection))
    settings.attributes["connection"] = connection
    command.upgrade(settings, to or "head")


def _settings(found: str | None) -> "Config":
    """Alembic's settings, or a StorageError if this release does not know the format `found`."""
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    settings = Config()
    settings.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    known = {script.revision for script in ScriptDirectory.from_config(settings).walk_revisions()}
    if found is not None and found not in known:
        raise StorageError(
            f"The database has format {found}, from a newer release of Mortality Lab; this one reads "
            f"format {VERSION}. Upgrade Mortality Lab, or point it at another database."
        )
    return settings


def stored_format(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
