"""Flask's signed cookie sessions, under a key that every worker and machine arrives at by itself."""

import hmac
import time
from contextlib import suppress
from datetime import timedelta
from secrets import token_hex

from flask import Flask, Request, g, session
from flask.sessions import SecureCookieSession, SecureCookieSessionInterface
from sqlalchemy import bindparam, select

from dashboard.accounts.users import User
from dashboard.config import config
from dashboard.hosting.visitor import is_https
from dashboard.storage import StorageError, transaction
from dashboard.storage.database import insert_new
from dashboard.storage.schema import secrets

#: How long a sign-in lasts.
LIFETIME = timedelta(days=14)
#: A sign-in that has ended is a row of `secrets`: this and its id, with the time as the value.
_ENDED = "signed-out:"
_SECRET = select(secrets.c.value).where(secrets.c.name == bindparam("name"))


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


def begin(user: User | None = None) -> None:
    """Sign this browser in, under an id that `end` can revoke."""
    session.clear()
    session.permanent = True
    session["sign_in"] = token_hex(16)
    if user:
        session.update(user=user.name, stamp=user.stamp)
    g.signed_out = False
    g.pop("member", None)


def is_signed_in() -> bool:
    """Whether the cookie holds a sign-in that has not ended.

    While the database is down the cookie alone decides, so that the built-in data still works.
    """
    if "sign_in" not in session:
        return False
    if "signed_out" not in g:
        g.signed_out = False
        with suppress(StorageError), transaction(wait=False) as connection:
            g.signed_out = connection.scalar(_SECRET, {"name": _ENDED + session["sign_in"]}) is not None
    return not g.signed_out


def end() -> None:
    """Sign out this browser and every copy of its cookie."""
    sign_in = session.get("sign_in")
    session.clear()
    g.pop("member", None)
    if sign_in is None:
        return
    now = int(time.time())
    # The times have ten digits each, so they compare as text.
    expired = secrets.c.value < str(now - int(LIFETIME.total_seconds()))
    with transaction() as connection:
        connection.execute(secrets.delete().where(secrets.c.name.startswith(_ENDED), expired))
        insert_new(connection, secrets, name=_ENDED + sign_in, value=str(now))


def _signing_key() -> bytes:
    """The password is part of it, so changing the password ends every session."""
    secret = config().secret_key or _stored_secret()
    return hmac.digest(secret.encode(), (config().password or "").encode(), "sha256")


def _stored_secret() -> str:
    with transaction(wait=False) as connection:
        insert_new(connection, secrets, name="session", value=token_hex(32))
        return connection.execute(_SECRET, {"name": "session"}).scalar_one()
