"""A link is the whole state of an analysis: a page's path and its settings as text."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, urlencode, urlsplit

from core.errors import InputError

#: Names that say how a view is shown, not what is computed.
DISPLAY = ("present", "story", "step")
#: Characters in a link. Escaped once more for signing in, it still fits gunicorn's request line.
_LONGEST = 4000
#: Characters of a name or value that a message quotes.
_QUOTED = 40


@dataclass(frozen=True)
class Link:
    path: str
    query: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def parse(cls, text: str) -> "Link":
        """From a full address or just `forecast?horizon=30`. Host and path prefix are dropped."""
        if len(text) > _LONGEST:
            raise InputError(f"The link is longer than {_LONGEST:,} characters. Copy it again.")
        try:
            parts = urlsplit(text.strip())
        except ValueError:
            raise InputError("That is not a link. Copy it from the address bar.") from None
        page = parts.path.rstrip("/").rpartition("/")[2]
        return cls(f"/{page}", dict(parse_qsl(parts.query, keep_blank_values=True)))

    def changed(self, changes: Mapping[str, object]) -> "Link":
        """With these settings set, or removed where the value is None. A pair is a range: 55-89."""
        ranges = {name: "-".join(map(str, pair)) for name, pair in changes.items() if isinstance(pair, tuple)}
        merged = {**self.query, **changes, **ranges}
        return Link(self.path, {name: str(value) for name, value in merged.items() if value is not None})

    def bare(self) -> "Link":
        """Without presentation mode or a place in a story."""
        return self.changed(dict.fromkeys(DISPLAY))

    def __str__(self) -> str:
        return f"{self.path}?{urlencode(self.query, safe=',')}" if self.query else self.path


def excerpt(text: str) -> str:
    """A name or value from a link, short enough to quote in a message."""
    return text if len(text) <= _QUOTED else f"{text[:_QUOTED]}…"
