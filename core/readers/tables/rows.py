"""Tells rows of data from headers, titles and notes."""

import re
from functools import lru_cache
from itertools import pairwise

import numpy as np

from core.arrays import Array
from core.readers.files.session import remembered
from core.readers.files.sheet import Column, Sheet
from core.readers.language.dates import parse_date
from core.readers.language.labels import parse_age, parse_period
from core.readers.language.numbers import digits_of, is_missing
from core.readers.language.words import WHOLE, roles_of
from core.readers.records.names import record_word

_DIGIT = re.compile(r"\d")
#: How many rows of figures are examined for being a header of years or ages.
_AXIS_CHECKS = 1_000


@lru_cache(maxsize=4_000)
def is_figure(text: str) -> bool:
    """Whether a cell is a number, a date, an age or a period, or stands in for one."""
    if not _DIGIT.search(text):
        return text.lower() in (".", "..", "...", "-", ":", "na", "n/a", "#n/a", "nan", "null")
    return len(text) < 50 and bool(
        digits_of(text) or parse_date(text) or parse_age(text) or parse_period(text)
    )


def known_names(cells: list[str]) -> int:
    """How many of the cells are names of columns that the vocabulary knows."""
    return sum(
        bool(record_word(cell)) or any(role != "ignore" or fit == WHOLE for role, fit in roles_of(cell))
        for cell in cells
        if cell and not is_figure(cell)
    )


def data_rows(sheet: Sheet, filled: Array) -> Array:
    """Which rows hold figures. `filled` is each row's count of cells."""
    figures = _figures_in_rows(*sheet.columns)
    enough = 2 if (figures >= 2).sum() > 0.3 * (figures >= 1).sum() else 1
    data = figures >= enough
    _unmark_headers(sheet, data, filled)
    return data


@remembered
def _figures_in_rows(*columns: Column) -> Array:
    """Counted up to two, which is enough."""
    figures = np.zeros(len(columns[0]), np.int16)
    for column in columns:
        if column.plain is not None:
            figures += ~np.isnan(column.plain)
    for column in sorted(columns, key=lambda column: len(column.texts)):
        undecided = np.flatnonzero(figures < 2)
        figures[undecided] += column.take(undecided).each_text(is_figure, bool)
    return figures


def _unmark_headers(sheet: Sheet, data: Array, filled: Array) -> None:
    """A run of figures may open with a header of years, ages or column numbers."""
    opens = data & np.concatenate([[True], ~data[:-1] | (np.diff(sheet.lines) > 1)])
    for start in np.flatnonzero(opens)[:_AXIS_CHECKS]:
        above = sheet.row(start - 1) if start and not data[start - 1] and filled[start - 1] > 1 else []
        if sum(record_word(cell) in ("birth", "entry", "exit") for cell in above if cell) > 1:
            continue
        if _names_these(above, sheet.row(start)):
            continue
        seen = set()
        for row in range(start, min(start + 3, len(data) - 1)):
            cells = sheet.row(row)
            axis = axis_of(cells) or ("names" if _is_names(cells, sheet.row(row + 1)) else None)
            if axis is None or axis in seen or not data[row] or axis == axis_of(sheet.row(row + 1)):
                break
            if axis == "numbering" and not above:
                break
            data[row] = False
            seen.add(axis)


def _names_these(names: list[str], cells: list[str]) -> bool:
    """Whether the row above already names these figures one by one, the age among them."""
    over = list({name for name, cell in zip(names, cells, strict=False) if name and is_figure(cell)})
    return known_names(over) > 1 and any(("age", WHOLE) in roles_of(name) for name in over)


def _is_names(cells: list[str], below: list[str]) -> bool:
    """A header in which a few names look like figures, such as `12a(x)`. Labels come again `below`."""
    names = known_names([cell for cell, other in zip(cells, below, strict=True) if cell != other])
    return names >= 3 and names > 1.5 * sum(map(is_figure, cells))


def axis_of(cells: list[str]) -> str | None:
    """`years`, `ages` or `numbering`, if the row labels the columns with them."""
    figures = [cell for cell in cells if cell and is_figure(cell) and not is_missing(cell)]
    if len(cells) > 4 and cells == [str(number + 1) for number in range(len(cells))]:
        return "numbering"
    periods = [period.start for period in map(parse_period, figures) if period]
    steady = len(periods) > 3 and len(set(np.diff(periods))) == 1 and periods[0] != periods[1]
    if not figures or (
        is_figure(cells[0]) and not (steady or any(("age", WHOLE) in roles_of(c) for c in cells))
    ):
        return None
    if len(periods) == len(figures) or (
        len(periods) > 0.8 * len(figures) and set(np.diff(periods)) <= {-1, 0, 1, 2}
    ):
        return "years"
    ages = [parse_age(cell) for cell in figures]
    if len(ages) < 3 or not all(ages):
        return None
    steps = [later.start - age.start for age, later in pairwise(age for age in ages if age)]
    worded = sum(age.kind != "bare" for age in ages if age) > len(ages) / 2
    rising = (
        sum(step in (0, 1, 4, 5, 10) for step in steps) >= 0.85 * len(steps) and sum(map(bool, steps)) > 1
    )
    return "ages" if worded or (rising and sum(step > 0 for step in steps) >= len(steps) / 3) else None


def is_header(cells: list[str]) -> bool:
    """Whether a row of words among the data starts another table."""
    return known_names(cells) >= 2 or axis_of(cells) in ("years", "ages")
