"""Opens packed files, never unpacking more than the limit."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any

from core.errors import InputError
from core.readers import limits
from core.readers.files.foreign import as_csv
from core.readers.result import Source

_DEPTH = 3
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile, lzma.LZMAError)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
#: How a stream of each compression begins. R uses all three.
_STREAMS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}


@dataclass(frozen=True)
class Member:
    name: str
    content: bytes = field(repr=False)
    #: Whether it is one of several in a zip, where a read-me or a picture is no cause to fail.
    optional: bool = False


def unpack(sources: Iterable[Source]) -> list[Member]:
    """The plain files and workbooks inside these sources."""
    budget = _Budget()
    return [found for source in sources for found in budget.open(Member(source.name, source.content), 0)]


class _Budget:
    def __init__(self) -> None:
        self.bytes, self.files = limits.MAX_BYTES, limits.MAX_FILES

    def open(self, member: Member, depth: int) -> Iterator[Member]:
        self.files -= 1
        if self.files < 0:
            raise InputError(f"There are more than {limits.MAX_FILES} files. Add fewer at a time.")
        if depth > _DEPTH:
            raise InputError(f"{member.name} is packed too many times over. Unpack it first.")
        try:
            if opener := next(
                (op for start, op in _STREAMS.items() if re.match(start, member.content)), None
            ):
                yield from self._stream(member, opener, depth)
            elif member.content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                yield from self._zip(member, depth)
            elif tables := as_csv(member.name, member.content):
                for inner, content in tables.items():
                    name, optional = f"{member.name}/{inner}".rstrip("/"), member.optional or len(tables) > 1
                    yield from self.open(Member(name, content, optional), depth)
            else:
                self.bytes -= self._checked(member.name, len(member.content))
                yield member
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(
                f"{member.name} is damaged or needs a password. Download or save it again."
            ) from error

    def _checked(self, name: str, size: int) -> int:
        if size > self.bytes:
            raise limits.too_large(name)
        return size

    def _stream(self, member: Member, opener: Callable[..., Any], depth: int) -> Iterator[Member]:
        with opener(io.BytesIO(member.content)) as stream:
            content = stream.read(self.bytes + 1)
        self._checked(member.name, len(content))
        yield from self.open(Member(member.name, content, member.optional), depth + 1)

    def _zip(self, member: Member, depth: int) -> Iterator[Member]:
        with zipfile.ZipFile(io.BytesIO(member.content)) as archive:
            entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
            size = self._checked(member.name, sum(entry.file_size for entry in entries))
            if _WORKBOOK_PARTS.intersection(archive.namelist()):
                for entry in entries:  # the workbook reader would trust a size that is understated
                    entry.file_size += 1
                    with archive.open(entry) as stream:
                        stream.read(entry.file_size)
                self.bytes -= size
                yield member
                return
            entries = [entry for entry in entries if not _is_clutter(entry.filename)]
            if not entries:
                raise InputError(f"{member.name} holds no files. Check the download.")
            for entry in entries:
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError(f"{member.name} uses an unusual compression. Unpack it first.")
                with archive.open(entry) as stream:
                    content = stream.read(entry.file_size)
                optional = member.optional or len(entries) > 1
                yield from self.open(Member(f"{member.name}/{entry.filename}", content, optional), depth + 1)


def _is_clutter(name: str) -> bool:
    return any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(name).parts if part != "..")
