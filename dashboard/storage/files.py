"""Files kept in the database, in chunks so that no statement is large."""

import hashlib
import io
import uuid
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Connection, literal, select

from dashboard.storage.database import transaction
from dashboard.storage.errors import StorageError
from dashboard.storage.schema import chunks, files

#: Bytes of a file in one row.
_CHUNK = 4 * 2**20


@dataclass(frozen=True)
class File:
    """The content under an id never changes."""

    id: str
    name: str
    size: int
    sha256: str

    @classmethod
    def of(cls, name: str, content: bytes) -> "File":
        return cls(uuid.uuid4().hex, name, len(content), hashlib.sha256(content).hexdigest())


def put(connection: Connection, file: File, content: bytes, **place: object) -> None:
    """`place` gives the `draft_id` or `dataset_id`, the `role` and the `position`."""
    connection.execute(files.insert().values(**vars(file), **place))
    for position, start in enumerate(range(0, len(content), _CHUNK)):
        piece = content[start : start + _CHUNK]
        connection.execute(chunks.insert(), {"file_id": file.id, "position": position, "content": piece})


def copy(connection: Connection, file: File, **place: object) -> None:
    """A second copy, made inside the database."""
    new = uuid.uuid4().hex
    connection.execute(files.insert().values(**vars(file) | {"id": new}, **place))
    pieces = select(literal(new), chunks.c.position, chunks.c.content).where(chunks.c.file_id == file.id)
    connection.execute(chunks.insert().from_select(["file_id", "position", "content"], pieces))


def listed(connection: Connection, *conditions: ColumnElement[bool]) -> tuple[File, ...]:
    query = select(files.c.id, files.c.name, files.c.size, files.c.sha256).where(*conditions)
    return tuple(File(*row) for row in connection.execute(query.order_by(files.c.position)))


def content_of(file: File) -> bytes:
    buffer = io.BytesIO()
    query = select(chunks.c.content).where(chunks.c.file_id == file.id).order_by(chunks.c.position)
    with transaction() as connection:
        for piece in connection.execute(query.execution_options(yield_per=1)).scalars():
            buffer.write(piece)
    if buffer.tell() != file.size:
        raise StorageError("The data was removed while it was being read. Reload the page.")
    return buffer.getvalue()
