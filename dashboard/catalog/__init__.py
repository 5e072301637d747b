"""The data sets on offer: built in, saved, and in the library. The read-only demo has only the first."""

from contextlib import suppress
from functools import cache

from core.data import BUILT_IN, Counts, DataSet, Lifespans, load
from core.data.dataset import Data
from core.errors import InputError
from dashboard.catalog import library, library_files, stored
from dashboard.catalog.entry import Entry, Profile
from dashboard.catalog.stored import save
from dashboard.config import config
from dashboard.storage import StorageError, rights

__all__ = ["Entry", "Profile", "built_in", "check_breadth", "entries", "get", "save"]
#: The fewest records, or deaths in a table of counts, that a viewer may look at on their own.
_FEWEST = 20


def entries() -> list[Entry]:
    """Every data set, without loading the large ones. While the database is down, the built-in ones."""
    found = list(built_in())
    if not config().read_only:
        with suppress(StorageError):
            found += stored.entries()
            found += library.entries()
    return found


def get(name: str) -> DataSet:
    """A data set by its id, or an InputError that says why it is not to be had."""
    if name in BUILT_IN:
        return load(name)
    return library.get(name) if name.startswith(library_files.PREFIX) else stored.get(name)


def check_breadth(dataset: DataSet, part: Data) -> None:
    """Refuse a viewer a part of the team's data so small that people could be recognised in it."""
    if not rights.is_viewer() or dataset.id in BUILT_IN or not isinstance(part, Lifespans | Counts):
        return
    if (len(part.table) if isinstance(part, Lifespans) else part.table["deaths"].sum()) < _FEWEST:
        raise InputError(
            "This view covers so few people that they could be recognised. Go back and widen it."
        )


@cache
def built_in() -> tuple[Entry, ...]:
    return tuple(Entry.of(load(name)) for name in BUILT_IN)
