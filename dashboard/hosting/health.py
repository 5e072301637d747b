"""The health route, and what is worth saying about the configuration at start-up."""

import os
from collections.abc import Iterator
from pathlib import Path

from flask import Response, jsonify, request
from sqlalchemy import select

from dashboard.config import config
from dashboard.storage import StorageError, transaction

#: A password shorter than this draws a warning at start-up.
_SHORTEST_PASSWORD = 12
#: Set by platforms that have no lasting disk at all, and by those whose disk lasts only if one is attached.
_NO_DISK = ("DYNO", "K_SERVICE")
_PLATFORM = ("PORT", "RENDER", "RAILWAY_ENVIRONMENT_NAME", "FLY_APP_NAME", "KUBERNETES_SERVICE_HOST")
_CONTAINER_FILES = (Path("/.dockerenv"), Path("/run/.containerenv"))


def health() -> tuple[Response, int]:
    """200 even without the database, since the built-in data still works; `?strict` makes that a 503."""
    try:
        with transaction(wait=False) as connection:
            connection.execute(select(1))
    except StorageError:
        return jsonify(status="degraded", database="unavailable"), 503 if "strict" in request.args else 200
    return jsonify(status="ok", database="ok"), 200


def start_up_warnings() -> Iterator[str]:
    settings = config()
    on_sqlite = settings.database_url.startswith("sqlite")
    if on_sqlite and _disk_is_disposable():
        yield (
            f"Uploads and saved views are kept in {settings.home}, which may not survive a redeploy. "
            "Set DATABASE_URL to a PostgreSQL database, or MORTALITY_LAB_HOME to a disk that lasts."
        )
    if on_sqlite and settings.redis_url:
        yield "REDIS_URL is set without PostgreSQL in DATABASE_URL: the worker must run on this machine."
    if settings.password and len(settings.password) < _SHORTEST_PASSWORD:
        yield f"MORTALITY_LAB_PASSWORD is short enough to guess. Use {_SHORTEST_PASSWORD} characters or more."


def _disk_is_disposable() -> bool:
    if any(name in os.environ for name in _NO_DISK):
        return True
    if os.environ.get("MORTALITY_LAB_HOME") or os.environ.get("DATABASE_URL"):
        return False
    return any(name in os.environ for name in _PLATFORM) or any(map(Path.exists, _CONTAINER_FILES))
