"""What lasts from one reading of the same files to the next, and how far a reading has come."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from core.readers.log import Log

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True)
class Session:
    """Readings made within `active` parse each file once, whatever the answers."""

    #: Told the share of a long file that has been parsed.
    progress: Callable[[float], None] = lambda share: None
    parsed: dict[Hashable, Any] = field(default_factory=dict)

    @contextmanager
    def active(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


_current: ContextVar[Session | None] = ContextVar("session", default=None)


def report(share: float) -> None:
    if session := _current.get():
        session.progress(share)


def remembered(function: Callable[P, T]) -> Callable[P, T]:
    """Keep results for the session. The function may use a `Log` to refuse, but not to ask or to note."""

    @wraps(function)
    def remembering(*args: P.args, **kwargs: P.kwargs) -> T:
        session = _current.get()
        if session is None:
            return function(*args, **kwargs)
        key = (function, *(arg.file if isinstance(arg, Log) else arg for arg in args), *kwargs.items())
        if key not in session.parsed:
            session.parsed[key] = function(*args, **kwargs)
        return session.parsed[key]

    return remembering
