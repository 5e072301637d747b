"""The data sets on offer: built in, saved, and in the library. The read-only demo has only the first."""

from contextlib import suppress
from functools import cache

from core.data import BUILT_IN, DataSet, load
from dashboard.catalog import library, library_files, stored
from dashboard.catalog.entry import Entry, Profile
from dashboard.catalog.stored import save
from dashboard.config import config
from dashboard.storage import StorageError

__all__ = ["MADE_HERE", "Entry", "Profile", "built_in", "entries", "get", "save"]
#: How the source of a saved result begins.
MADE_HERE = "Made with Mortality Lab"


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


@cache
def built_in() -> tuple[Entry, ...]:
    return tuple(Entry.of(load(name)) for name in BUILT_IN)
