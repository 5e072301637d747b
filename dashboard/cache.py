"""One cache per process, bounded in bytes and keyed by content."""

import dataclasses
import sys
import threading
from collections.abc import Callable, Hashable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd
from cachetools import LRUCache

from core.data.tidy import Tidy
from core.errors import InputError

#: Rough bytes of an array and of a dataclass apart from what they hold.
_ARRAY_BYTES, _OBJECT_BYTES = 128, 256
P = ParamSpec("P")
T = TypeVar("T")

#: Bytes of results that one process keeps.
BUDGET = 48 * 2**20
#: What an entry costs beyond its arrays, so that many small ones are bounded too.
_OVERHEAD = 4096


def size_of(value: Any) -> int:
    """Roughly the bytes that `value` keeps alive."""
    if isinstance(value, np.ndarray):
        return max(value.nbytes, getattr(value.base, "nbytes", 0)) + _ARRAY_BYTES
    if isinstance(value, pd.DataFrame | pd.Series):
        return int(np.sum(value.memory_usage(deep=True))) + _OVERHEAD
    if isinstance(value, Mapping):
        return sys.getsizeof(value) + sum(map(size_of, value.values()))
    if isinstance(value, tuple | list):
        return sys.getsizeof(value) + sum(map(size_of, value))
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return _OBJECT_BYTES + sum(size_of(getattr(value, f.name)) for f in dataclasses.fields(value))
    return sys.getsizeof(value)


def content_key(value: Any) -> Hashable:
    """A key that is equal for equal content and keeps no data alive."""
    if isinstance(value, Tidy):
        return value.fingerprint
    if isinstance(value, Mapping):
        return tuple((name, content_key(item)) for name, item in value.items())
    if isinstance(value, tuple | list):
        return tuple(map(content_key, value))
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        parts = (content_key(getattr(value, f.name)) for f in dataclasses.fields(value))
        return (type(value).__name__, *parts)
    if value is None or isinstance(value, str | int | float | np.generic):
        return value
    raise TypeError(
        f"A {type(value).__name__} cannot be a cache key: pass the data and settings it came from."
    )


_entries: LRUCache[Hashable, tuple[Any, int]] = LRUCache(BUDGET, getsizeof=lambda entry: entry[1])
#: Results too large for the budget, such as millions of records, would else be rebuilt at every step.
_giants: LRUCache[Hashable, tuple[Any, int]] = LRUCache(3)
_lock = threading.Lock()


def cached(function: Callable[P, T]) -> Callable[P, T]:
    """Remember results, and refusals, by the content of the arguments. Treat a result as read-only."""

    @wraps(function)
    def remembering(*args: P.args, **kwargs: P.kwargs) -> T:
        key = (function, content_key(args), content_key(kwargs))
        with _lock:
            entry = _entries.get(key) or _giants.get(key)
        if entry is None:
            try:
                value: Any = function(*args, **kwargs)
            except InputError as error:
                if getattr(error, "transient", False):  # an outage
                    raise
                value = type(error)(*error.args)  # without the traceback, which holds the data
            entry = (value, size_of(value) + _OVERHEAD)
            with _lock:
                (_entries if entry[1] <= BUDGET / 2 else _giants)[key] = entry
        if isinstance(entry[0], InputError):
            raise type(entry[0])(*entry[0].args)
        return entry[0]

    return remembering
