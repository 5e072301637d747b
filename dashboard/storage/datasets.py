"""Saved data sets. The read-only demo can neither read nor write them."""

import json
import secrets
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, select

from core.errors import InputError
from dashboard.config import config
from dashboard.storage import files, rights, schema
from dashboard.storage.database import insert_new, transaction
from dashboard.storage.erasing import erase
from dashboard.storage.errors import refuse_in_demo
from dashboard.storage.files import File
from dashboard.storage.names import LONGEST_CREDIT, checked, checked_name, slug

#: Longer than any id that is given out, so that other text never reaches the database.
_LONGEST_ID = 60
_TABLE = schema.datasets
_LIVE = _TABLE.c.deleted.is_(None)
_LISTED = select(_TABLE.c.id, _TABLE.c.name, _TABLE.c.source, _TABLE.c.licence, _TABLE.c.profile)
_ALL = (
    _LISTED.add_columns(_TABLE.c.private_to)
    .where(_LIVE, _TABLE.c.binned.is_(None))
    .order_by(_TABLE.c.created.desc(), _TABLE.c.id)
)
_ONE = _LISTED.add_columns(_TABLE.c.deleted, _TABLE.c.binned, _TABLE.c.private_to).where(
    _TABLE.c.id == bindparam("id")
)
#: No vowels, so that an id's ending spells no word, and nothing that looks like something else.
_LETTERS, _DIGITS = "bcdfghjkmnpqrstvwxz", "23456789"


class Record(NamedTuple):
    id: str
    name: str
    source: str
    licence: str
    #: The catalog's Profile, as JSON.
    profile: str


@dataclass(frozen=True)
class NewDataSet:
    """A data set ready to be written, so that no lock is held while it is packed."""

    name: str
    source: str
    licence: str
    profile: str
    content: bytes = field(repr=False)
    #: The uploads that it was read from, and the answers that it was read with.
    originals: Sequence[File] = ()
    answers: Mapping[str, str] = field(default_factory=dict)


def records() -> list[Record]:
    """Newest first, in one small query that does not wait for a database known to be down."""
    refuse_in_demo()
    with transaction(wait=False) as connection:
        return [Record(*row[:-1]) for row in connection.execute(_ALL) if rights.may_see(row.private_to)]


def hidden() -> list[str]:
    """The ids of other people's private data sets."""
    if rights.actor() is None:
        return []
    with transaction() as connection:
        rows = connection.execute(select(_TABLE.c.id, _TABLE.c.private_to))
        return [row.id for row in rows if not rights.may_see(row.private_to)]


def record(dataset_id: str) -> Record:
    refuse_in_demo()
    row = None
    if dataset_id == slug(dataset_id, _LONGEST_ID):
        with transaction() as connection:
            row = connection.execute(_ONE, {"id": dataset_id}).first()
    if row is None or not rights.may_see(row.private_to):
        raise InputError("There is no such data set here. Choose another, or add it on the Data page.")
    if row.deleted is not None or row.binned is not None:
        raise InputError("That data set has been deleted. Choose another, or add it again on the Data page.")
    return Record(*row[: len(Record._fields)])


def add(connection: Connection, new: NewDataSet) -> str:
    """Write a data set and copies of its originals in the caller's transaction, and give its id."""
    refuse_in_demo()
    row = _described(new.name, new.source, new.licence)
    row |= {"profile": new.profile, "answers": json.dumps(dict(new.answers)), "created": time.time()}
    if who := rights.actor():
        row |= {"owner": who.name, "private_to": who.name}
    while True:
        dataset_id = f"{slug(new.name)}-{_ending()}"
        if insert_new(connection, _TABLE, id=dataset_id, **row):
            break
    rights.note(connection, "uploaded" if new.originals else "saved", dataset_id)
    packed = File.of("data.zip", new.content)
    files.put(connection, packed, new.content, dataset_id=dataset_id, role="data", position=0)
    for position, original in enumerate(new.originals):
        files.copy(connection, original, dataset_id=dataset_id, role="original", position=position)
    return dataset_id


def content(dataset_id: str) -> bytes:
    """The stored form."""
    found = _files(dataset_id, "data")
    if not found:
        record(dataset_id)  # deleted a moment ago, which this says
    return files.content_of(found[0])


def originals(dataset_id: str) -> tuple[File, ...]:
    return _files(record(dataset_id).id, "original")


def with_originals() -> set[str]:
    """The ids of the data sets that came from files."""
    refuse_in_demo()
    with transaction() as connection:
        return set(connection.scalars(select(schema.files.c.dataset_id).filter_by(role="original")))


def answers(dataset_id: str) -> dict[str, str]:
    record(dataset_id)
    with transaction() as connection:
        return json.loads(connection.execute(select(_TABLE.c.answers).filter_by(id=dataset_id)).scalar_one())


def describe(dataset_id: str, name: str, source: str, licence: str) -> None:
    """Rename a data set or change its credit. Its id, and so every link to it, stays."""
    _check_changeable(dataset_id)
    changes = _described(name, source, licence)
    with transaction() as connection:
        connection.execute(_TABLE.update().where(_TABLE.c.id == dataset_id, _LIVE).values(changes))
        rights.note(connection, "renamed", dataset_id)


def delete(dataset_id: str) -> None:
    """Into the bin where there are accounts, and otherwise for good."""
    _check_changeable(dataset_id)
    if not config().accounts:
        erase(dataset_id)
        return
    with transaction() as connection:
        connection.execute(_TABLE.update().filter_by(id=dataset_id).values(binned=time.time()))
        rights.note(connection, "deleted", dataset_id)


def _check_changeable(dataset_id: str) -> None:
    record(dataset_id)
    with transaction() as connection:
        owner = connection.scalar(select(_TABLE.c.owner).filter_by(id=dataset_id))
    if not rights.may_change(owner):
        raise InputError(f"Only {owner}, who owns this data set, or an administrator can change it.")


def _ending() -> str:
    """It starts with a letter, so that no id can be taken for a standard table's, such as `soa-2345`."""
    return secrets.choice(_LETTERS) + "".join(secrets.choice(_LETTERS + _DIGITS) for _ in range(3))


def _files(dataset_id: str, role: str) -> tuple[File, ...]:
    with transaction() as connection:
        return files.listed(connection, schema.files.c.dataset_id == dataset_id, schema.files.c.role == role)


def _described(name: str, source: str, licence: str) -> dict[str, object]:
    return {
        "name": checked_name(name),
        "source": checked(source, "source", LONGEST_CREDIT),
        "licence": checked(licence, "licence", LONGEST_CREDIT),
    }
