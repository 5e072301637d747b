"""Flask's signed cookie sessions, under a key that every worker and machine arrives at by itself."""

import hmac
from contextlib import suppress
from datetime import timedelta
from secrets import token_hex

from flask import Flask, Request
from flask.sessions import SecureCookieSession, SecureCookieSessionInterface
from sqlalchemy import select

from dashboard.config import config
from dashboard.hosting.visitor import is_https
from dashboard.storage import StorageError, transaction
from dashboard.storage.database import insert_new
from dashboard.storage.schema import secrets

#: How long a sign-in lasts.
LIFETIME = timedelta(days=14)


class _Sessions(SecureCookieSessionInterface):
    def open_session(self, app: Flask, request: Request) -> SecureCookieSession | None:
        # Not at start-up, so that a server started during a database outage recovers with it.
        if not app.secret_key:
            with suppress(StorageError):
                app.secret_key = _signing_key()
        return super().open_session(app, request)

    def get_cookie_secure(self, app: Flask) -> bool:
        return is_https()


def install(server: Flask) -> None:
    server.session_interface = _Sessions()
    server.config.update(
        SESSION_COOKIE_NAME="mortality_lab",
        SESSION_COOKIE_PATH=config().prefix,
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_REFRESH_EACH_REQUEST=False,
        PERMANENT_SESSION_LIFETIME=LIFETIME,
    )


def _signing_key() -> bytes:
    """The password is part of it, so changing the password ends every session."""
    secret = config().secret_key or _stored_secret()
    return hmac.digest(secret.encode(), (config().password or "").encode(), "sha256")


def _stored_secret() -> str:
    with transaction(wait=False) as connection:
        insert_new(connection, secrets, name="session", value=token_hex(32))
        return connection.execute(select(secrets.c.value).where(secrets.c.name == "session")).scalar_one()
