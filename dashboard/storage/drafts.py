"""Uploads that wait for review. Each browser has one draft, which any worker can carry on."""

import json
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from sqlalchemy import Connection, func, select

from core.errors import InputError
from core.readers.limits import MAX_BYTES, MAX_FILES
from dashboard.storage import datasets, files, schema
from dashboard.storage.database import insert_new, transaction
from dashboard.storage.errors import refuse_in_demo
from dashboard.storage.files import File
from dashboard.storage.names import one_line, unused

#: Characters kept of a file's name: the last ones, which hold its extension.
_LONGEST_FILE_NAME = 150
#: Seconds after its last change that a draft is discarded.
LIFETIME = 24 * 3600
_TABLE = schema.drafts


@dataclass(frozen=True)
class Draft:
    files: tuple[File, ...] = ()
    answers: Mapping[str, str] = field(default_factory=dict)
    #: The data sets already saved from files that hold several: the keys given to `save`, with file names.
    saved: Mapping[str, Sequence[str]] = field(default_factory=dict)


def load(owner: str) -> Draft:
    refuse_in_demo()
    with transaction() as connection:
        if connection.scalar(select(_TABLE.c.id).where(_TABLE.c.touched < time.time() - LIFETIME).limit(1)):
            _expire(connection)
        return _read(connection, owner)


def add(
    owner: str, uploads: Iterable[tuple[str, bytes]], answers: Mapping[str, str] | None = None
) -> list[str]:
    """Add named files, all or none. Gives the names of those that were there already."""
    arrivals = [(File.of(_file_name(name), content), content) for name, content in uploads]
    repeated = []
    with _editing(owner) as (connection, draft):
        held = list(draft.files)
        last = connection.scalar(select(func.max(schema.files.c.position)).filter_by(draft_id=owner)) or 0
        for position, (file, content) in enumerate(arrivals, last + 1):
            if any(other.sha256 == file.sha256 for other in held):
                repeated.append(file.name)
                continue
            path = PurePosixPath(file.name)
            held.append(replace(file, name=unused(path.stem, {other.name for other in held}, path.suffix)))
            _check_room(held)
            files.put(connection, held[-1], content, draft_id=owner, role="original", position=position)
        # What was saved from a file is offered afresh when the file comes again.
        again = {other.name for other in held if other.sha256 in {file.sha256 for file, _ in arrivals}}
        saved = {key: names for key, names in draft.saved.items() if again.isdisjoint(names)}
        _write(connection, owner, answers={**draft.answers, **(answers or {})}, saved=saved)
    return repeated


def answer(owner: str, answers: Mapping[str, str]) -> None:
    with _editing(owner) as (connection, draft):
        earlier = {other: given for other, given in draft.answers.items() if other not in answers}
        _write(connection, owner, answers={**earlier, **answers})  # in the order given


def forget_answers(owner: str) -> None:
    with _editing(owner) as (connection, _):
        _write(connection, owner, answers={})


def remove(owner: str, unwanted: Callable[[File], bool]) -> None:
    with _editing(owner) as (connection, draft):
        _drop(connection, owner, draft, list(filter(unwanted, draft.files)))


def remove_copies(originals: Sequence[File]) -> None:
    """Take these files out of every browser's draft, where reviewing them again leaves a copy."""
    digests = {file.sha256 for file in originals}
    holders = select(schema.files.c.draft_id).where(schema.files.c.sha256.in_(digests))
    with transaction() as connection:
        owners = set(connection.scalars(holders))
    for owner in filter(None, owners):
        remove(owner, lambda file: file.sha256 in digests)


def save(owner: str, key: str, new: datasets.NewDataSet, finished: Sequence[File]) -> str:
    """In one transaction, store a data set and drop the files that have nothing more to give."""
    with _editing(owner) as (connection, draft):
        if key in draft.saved or not set(new.originals) <= set(draft.files):
            raise InputError("That upload has already been saved or discarded.")
        dataset_id = datasets.add(connection, new)
        saved = {**draft.saved, key: [file.name for file in new.originals]}
        _drop(connection, owner, replace(draft, saved=saved), finished)
    return dataset_id


def comes_from(label: str, file: File) -> bool:
    """Whether the readers' label, or an answer's key, is about this file or a part of it."""
    return label == file.name or label.startswith((f"{file.name}/", f"{file.name} [", f"{file.name}:"))


@contextmanager
def _editing(owner: str) -> Iterator[tuple[Connection, Draft]]:
    """Holds the draft's lock, so that two tabs or a double click cannot lose or repeat a change."""
    refuse_in_demo()
    with transaction() as connection:
        _expire(connection)
        insert_new(connection, _TABLE, id=owner, answers="{}", saved="{}", touched=time.time())
        connection.execute(_TABLE.update().filter_by(id=owner).values(touched=time.time()))
        yield connection, _read(connection, owner)


def _expire(connection: Connection) -> None:
    connection.execute(_TABLE.delete().where(_TABLE.c.touched < time.time() - LIFETIME))


def _read(connection: Connection, owner: str) -> Draft:
    row = connection.execute(select(_TABLE).filter_by(id=owner)).first()
    if row is None:
        return Draft()
    held = files.listed(connection, schema.files.c.draft_id == owner)
    return Draft(held, json.loads(row.answers), json.loads(row.saved))


def _write(connection: Connection, owner: str, **values: Mapping[str, object]) -> None:
    encoded = {name: json.dumps(value) for name, value in values.items()}
    connection.execute(_TABLE.update().filter_by(id=owner).values(encoded))


def _drop(connection: Connection, owner: str, draft: Draft, gone: Sequence[File]) -> None:
    """A later file of the same name must not inherit these files' answers."""
    connection.execute(schema.files.delete().where(schema.files.c.id.in_([file.id for file in gone])))
    left = [file for file in draft.files if file not in gone]
    answers = {key: value for key, value in draft.answers.items() if any(comes_from(key, f) for f in left)}
    saved = {key: names for key, names in draft.saved.items() if any(f.name in names for f in left)}
    _write(connection, owner, answers=answers, saved=saved)


def _check_room(held: Sequence[File]) -> None:
    if len(held) > MAX_FILES or sum(file.size for file in held) > MAX_BYTES:
        raise InputError(
            f"The files under review would pass the limit of {MAX_BYTES // 10**6} MB or {MAX_FILES} files "
            "together. Save or remove some first, or add fewer."
        )


def _file_name(name: str) -> str:
    """The last part of whatever a browser sent."""
    return one_line(name.replace("\\", "/").rpartition("/")[2][-_LONGEST_FILE_NAME:]).lstrip(".") or "upload"
