"""A read-only folder of files, offered as data sets.

A folder may hold thousands, so a file is read only when it is opened, or in the background if it is among
the first few. What it held is recorded in the database, and from then on every worker's pages list it.
"""

import json
import os
import random
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PurePosixPath

from core.data import DataSet
from core.errors import InputError
from core.readers import MAX_BYTES, Reading, Source
from dashboard import __version__
from dashboard.cache import cached
from dashboard.catalog.entry import Entry, Profile
from dashboard.catalog.library_files import FileGroup, items_in
from dashboard.catalog.reading import with_warnings
from dashboard.config import config
from dashboard.isolation import read_apart
from dashboard.storage import StorageError, library_index
from dashboard.storage.errors import refuse_in_demo
from dashboard.storage.names import LONGEST_NAME, one_line, shortened

#: How many items are read without being asked for: about one for each country of the HMD.
READ_AHEAD = 60
#: Seconds for which a listing of the folder counts as fresh.
_FRESH = 10
_RELEASE = __version__


@dataclass(frozen=True)
class Contents:
    """What an item holds, or why it gives no data set."""

    entries: tuple[Entry, ...]
    problem: str = ""


@dataclass(frozen=True)
class _Listing:
    items: dict[str, FileGroup]
    made: float


_listings: dict[Path, _Listing] = {}
_reading_ahead: dict[tuple[int, Path], threading.Thread] = {}


def items(fresh: bool = False) -> dict[str, FileGroup]:
    """By id. The folder is listed once, and again only if `fresh`."""
    refuse_in_demo()
    folder = config().library
    if folder is None:
        return {}
    listing = _listings.get(folder)
    if listing is None or (fresh and time.monotonic() - listing.made > _FRESH):
        listing = _listings[folder] = _Listing({item.id: item for item in items_in(folder)}, time.monotonic())
    return listing.items


def entries() -> list[Entry]:
    """The data sets in the items that have been read."""
    if config().library is None:
        return []
    listed, rows = items(), library_index.rows()
    return [e for row in rows if row.id in listed for e in _decoded(row.contents).entries]


def known(chosen: Iterable[FileGroup]) -> dict[str, Contents]:
    """The contents of those items that have been read since their files last changed."""
    rows = {row.id: row for row in library_index.rows()}
    return {
        item.id: _decoded(rows[item.id].contents)
        for item in chosen
        if item.id in rows and rows[item.id].signature == _signature(item)
    }


def item_named(item_id: str) -> FileGroup:
    item = items().get(item_id) or items(fresh=True).get(item_id)
    if item is None:
        raise InputError("That data set is not in this library. Choose another on the Data page.")
    return item


def get(dataset_id: str) -> DataSet:
    item = item_named(dataset_id.partition(".")[0])
    found, problem = _opened(item, _signature(item))
    for dataset in found:
        if dataset.id == dataset_id:
            return dataset
    raise InputError(problem or "That data set is no longer in its library file. Choose another.")


def examine(item: FileGroup) -> None:
    """Read an item and record what it holds, without keeping it in memory."""
    signature = _signature(item)
    library_index.record(item.id, signature, _encoded(*_read(item)))


def size_of(item: FileGroup) -> int:
    return sum(status.st_size for status in _statuses(item))


def sources(item: FileGroup) -> list[Source]:
    refuse_in_demo()
    folder = _folder().resolve()
    found = []
    for inside in item.paths:
        name, path = one_line(PurePosixPath(inside).name), (folder / inside).resolve()
        if not path.is_relative_to(folder):
            raise InputError(f"{name} is a link that leads out of the library. Copy the file itself there.")
        try:
            if not path.is_file():
                raise FileNotFoundError
            if path.stat().st_size > MAX_BYTES:
                raise InputError(f"{name} is larger than the limit of {MAX_BYTES // 10**6} MB. Split it.")
            # Twins from folders such as deaths/ and exposures/ are told apart by those folders.
            twins = len({PurePosixPath(other).name for other in item.paths}) < len(item.paths)
            found.append(Source(one_line(inside.replace("/", " ")) if twins else name, path.read_bytes()))
        except OSError:
            raise InputError(f"{name} cannot be opened. Check that it is there and may be read.") from None
    return found


def read_ahead() -> threading.Thread | None:
    """Start reading the first items in the background, once in each process."""
    settings = config()
    if settings.library is None or settings.read_only:
        return None
    new = threading.Thread(target=_read_first_items, daemon=True)
    thread = _reading_ahead.setdefault((os.getpid(), settings.library), new)
    if thread is new:
        thread.start()
    return thread


def _read_first_items() -> None:
    first = list(items().values())[:READ_AHEAD]
    random.shuffle(first)  # so that several workers share the work
    for item in first:
        try:
            if not known([item]):
                examine(item)
        except StorageError:
            _reading_ahead.pop((os.getpid(), _folder()), None)  # a later request starts again
            return


def _folder() -> Path:
    folder = config().library
    if folder is None:
        raise InputError("There is no library here. Start Mortality Lab with --library.")
    return folder


def _signature(item: FileGroup) -> str:
    """Changes when a file does, or the readers may have."""
    return " ".join([_RELEASE, *(f"{s.st_size}-{s.st_mtime_ns}-{s.st_mode}" for s in _statuses(item))])


def _statuses(item: FileGroup) -> Iterator[os.stat_result]:
    for inside in item.paths:
        with suppress(OSError):
            yield (_folder() / inside).stat()


@cached
def _opened(item: FileGroup, signature: str) -> tuple[tuple[DataSet, ...], str]:
    found, problem = _read(item)
    with suppress(StorageError):  # the file can be analysed without the database
        library_index.record(item.id, signature, _encoded(found, problem))
    return found, problem


def _read(item: FileGroup) -> tuple[tuple[DataSet, ...], str]:
    try:
        files = sources(item)
        reading = read_apart(lambda: files, {})
    except InputError as error:
        return (), str(error)
    found = []
    for number, each in enumerate(reading.datasets, 1):
        data = with_warnings(each, reading)
        name = shortened(f"{each.name} ({PurePosixPath(item.paths[0]).name})", LONGEST_NAME)
        found.append(DataSet(item.id if number == 1 else f"{item.id}.{number}", name, data, each.source))
    return tuple(found), _unfinished(reading)


def _unfinished(reading: Reading) -> str:
    if reading.questions:
        return f"It needs an answer first: {reading.questions[0].text} Review it on the Data page."
    if reading.waiting:
        waiting = reading.waiting[0]
        return (
            f"It holds {waiting.holds}, and no file of {waiting.needs} fits it. "
            "Review it on the Data page together with one that does."
        )
    return "" if reading.datasets else "No mortality data was found in it."


def _encoded(found: tuple[DataSet, ...], problem: str) -> str:
    described = [[d.id, d.name, Profile.of(d.data).to_json(), d.source] for d in found]
    return json.dumps({"datasets": described, "problem": problem})


@lru_cache(maxsize=8192)
def _decoded(text: str) -> Contents:
    contents = json.loads(text)
    found = (Entry(id_, name, Profile.from_json(p), source) for id_, name, p, source in contents["datasets"])
    return Contents(tuple(found), contents["problem"])
