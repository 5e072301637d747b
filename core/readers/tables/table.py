"""One table of a sheet: its titles, its named columns and its rows."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

from core.arrays import Array
from core.readers.files.sheet import Column
from core.readers.language.numbers import digits_of, is_missing


@dataclass(frozen=True, eq=False)
class Field:
    """A column with the header cells above it, from the top down."""

    #: The cell in the row that names the columns.
    heading: str
    path: tuple[str, ...]
    cells: Column
    #: A name that no other column of the table has.
    name: str = ""
    #: Its place among the sheet's columns, if it is one of them.
    position: int | None = None

    def share(self, accepts: Callable[[str], object]) -> float:
        """The share of the cells with something in them that pass this test."""
        return sum(bool(accepts(text)) for text in self.present) / max(len(self.present), 1)

    @cached_property
    def present(self) -> list[str]:
        return [text for text in self.cells.sample if not is_missing(text)]

    @cached_property
    def numeric(self) -> bool:
        return not self.present or self.share(digits_of) >= 0.5


@dataclass(frozen=True, eq=False)
class Table:
    fields: list[Field]
    lines: Array
    titles: tuple[str, ...] = ()
    footnotes: tuple[str, ...] = ()
    #: Headings among the rows: the position of the first row below each, and its text.
    sections: tuple[tuple[int, str], ...] = ()
    separator: str = ""
    sheet: str = ""
    #: Titles of the sheet's first table, which hold where a later table's own are silent.
    shared_titles: tuple[str, ...] = field(default=(), kw_only=True)


def named(fields: list[Field]) -> list[Field]:
    """The fields, each with a name of its own."""
    headings = Counter(field.heading for field in fields)
    taken: Counter[str] = Counter()
    result = []
    for number, item in enumerate(fields, 1):
        name = item.heading if item.heading and headings[item.heading] == 1 else " ".join(item.path)
        name = name[:80] or f"column {number}"
        taken[name] += 1
        result.append(replace(item, name=name if taken[name] == 1 else f"{name} ({taken[name]})"))
    return result
