"""A sheet as the user sees and marks it: its cells, where its tables lie, and what each column holds.

Marks are answers, so they go wherever answers do. Their topics are:

    tables            4-5:6-116      header lines and data lines, with `;` before another table
    column:NAME       deaths         a column's role
    label:KIND:NAME   female         a column's sex, age, year or group, or `none`
    lines:6-50:KIND   female         the sex, age, year, group or measure of these lines, or `skip`
"""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

TABLES, LABEL, LINES = "tables", "label:", "lines:"
LABELS = ("sex", "age", "year", "group")
ROW_LABELS = (*LABELS, "measure", "skip")
#: No header has more rows.
TALLEST = 30


class Extent(NamedTuple):
    """The lines of a table's header, and the first and last line of its data."""

    header: tuple[int, ...]
    first: int
    last: int

    def __str__(self) -> str:
        return f"{','.join(map(str, self.header))}:{self.first}-{self.last}"


class RowLabel(NamedTuple):
    first: int
    last: int
    kind: str
    value: str

    @property
    def topic(self) -> str:
        return f"{LINES}{self.first}-{self.last}:{self.kind}"


@dataclass
class GridColumn:
    #: Tables side by side may share a name, and with it a role.
    name: str
    position: int
    #: Empty until it is settled.
    role: str = ""
    #: The sex, age, year and group that its header or the user gives it.
    labels: dict[str, str] = field(default_factory=dict)


@dataclass
class Grid:
    """Filled in as the reading goes on, so that a refusal shows how far it came."""

    file: str
    #: The number of each column that is not empty, from 0.
    numbers: list[int]
    #: By line, the cells of the rows worth showing.
    rows: dict[int, list[str]]
    extents: list[Extent]
    #: By the name in the topics of their labels: the second column of one name is `NAME #2`.
    columns: dict[str, GridColumn] = field(default_factory=dict)
    row_labels: list[RowLabel] = field(default_factory=list)
    records: bool = False
    #: The name of the saved mapping that was applied, if any.
    mapping: str = ""
    #: The extents and row labels in the form that finds them again in another file.
    landmarks: dict[str, Any] = field(default_factory=dict)

    def key(self, name: str, position: int | None) -> str:
        """The key in `columns` that is, or would be, this column's."""
        key, number = name, 1
        while key in self.columns and self.columns[key].position != position:
            number += 1
            key = f"{name} #{number}"
        return key


def is_mark(topic: str) -> bool:
    return topic == TABLES or topic.startswith((LABEL, LINES))


def spelt(extents: list[Extent]) -> str:
    return "; ".join(map(str, extents))


def parse_extents(text: str) -> list[Extent] | None:
    """None unless each table lies below its header and below the table before.

    >>> parse_extents("3-4:5-90")
    [Extent(header=(3, 4), first=5, last=90)]
    """
    extents, reached = [], 0
    for part in text.replace(" ", "").split(";"):
        if not (match := re.fullmatch(r"((?:\d{1,9}[-,])*\d{1,9})?:(\d{1,9})-(\d{1,9})", part)):
            return None
        runs = [[int(line) for line in run.split("-")] for run in (match[1] or "").split(",") if run]
        header = sorted({line for run in runs for line in range(run[0], run[-1] + 1)[: TALLEST + 1]})
        first, last = int(match[2]), int(match[3])
        if len(header) > TALLEST or min([*header, first]) <= reached or not max([0, *header]) < first <= last:
            return None
        extents.append(Extent(tuple(header), first, last))
        reached = last
    return extents


def one_each(value: str, count: int) -> list[str]:
    """The ages or years of several rows or columns: one for all, a list, or a start to count on from.

    >>> one_each("60...", 3), one_each("0, 1-4", 2), one_each("2020", 2)
    (['60', '61', '62'], ['0', '1-4'], ['2020', '2020'])
    """
    if match := re.fullmatch(r"(\d{1,4}) ?(?:\.\.\.?|…)", value):
        return [str(int(match[1]) + step) for step in range(count)]
    values = [part.strip() for part in value.split(",")]
    return values * count if len(values) == 1 else values
