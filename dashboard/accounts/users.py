"""The users table. A user is disabled and never removed, so that nobody inherits a name and its data."""

import re
from functools import cache
from secrets import token_hex
from typing import NamedTuple

from sqlalchemy import bindparam, select
from werkzeug.security import check_password_hash, generate_password_hash

from core.errors import InputError
from dashboard.storage import rights, transaction
from dashboard.storage.database import insert_new
from dashboard.storage.schema import users

_SHORTEST_PASSWORD = 12
_NAME = re.compile(r"[\w.@+'\\-]{1,200}")
_ONE = select(users).where(users.c.name == bindparam("name"))


class User(NamedTuple):
    name: str
    role: str
    password_hash: str | None
    #: Every sign-in carries it, so a new one ends them all.
    stamp: str


def everyone() -> list[User]:
    with transaction() as connection:
        return [User(*row) for row in connection.execute(select(users).order_by(users.c.name))]


def active(name: str) -> User | None:
    """The user of that name, in either case, unless disabled."""
    name = name.strip().lower()
    if not _NAME.fullmatch(name):
        return None
    with transaction(wait=False) as connection:
        row = connection.execute(_ONE, {"name": name}).first()
    return User(*row) if row and row.role != "disabled" else None


def with_password(name: str, password: str) -> User | None:
    """It takes as long for an unknown name as for a wrong password."""
    user = active(name)
    return user if check_password_hash((user and user.password_hash) or _decoy(), password) else None


def save(name: str, role: str, password: str = "") -> None:
    """Add a user, or change one. An empty password leaves theirs as it is; a new one ends their sign-ins."""
    name = name.strip().lower()
    if not _NAME.fullmatch(name):
        raise InputError("Give a name without spaces, such as ann or ann@example.org.")
    if role not in rights.ROLES:
        raise InputError(f"Choose one of these roles: {', '.join(rights.ROLES)}.")
    if 0 < len(password) < _SHORTEST_PASSWORD:
        raise InputError(f"Use a password of {_SHORTEST_PASSWORD} characters or more.")
    if (who := rights.actor()) and who.name == name and role != who.role:
        raise InputError("You cannot change your own role. Ask another administrator.")
    changes = {"role": role}
    if password:
        changes["password_hash"] = generate_password_hash(password)
    if password or role == "disabled":
        changes["stamp"] = token_hex(16)
    with transaction() as connection:
        if not insert_new(connection, users, **{"name": name, "stamp": token_hex(16), **changes}):
            connection.execute(users.update().filter_by(name=name).values(changes))
        rights.note(connection, f"set as {role}{', with a new password' if password else ''}", name)


def revoke(name: str) -> None:
    """End all of a user's sign-ins."""
    user = active(name)
    if user is None:
        raise InputError("There is no such user, or they are disabled already.")
    with transaction() as connection:
        connection.execute(users.update().filter_by(name=user.name).values(stamp=token_hex(16)))
        rights.note(connection, "signed out", user.name)


@cache
def _decoy() -> str:
    return generate_password_hash(token_hex(16))
