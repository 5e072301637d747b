"""Reads the rows above a table: titles, a header of one or more rows, and headings of the first block."""

from dataclasses import dataclass

from core.readers.language.labels import parse_period, sex_named
from core.readers.language.words import WHOLE, roles_of
from core.readers.tables.rows import axis_of, is_figure, known_names
from core.readers.tables.titles import is_about_the_file, measure_named

_Rows = list[tuple[int, list[str]]]
_MOST_ROWS = 6
_PLACING = ("age", "year", "sex", "cohort")
_NOT_SPANNING = {(role, WHOLE) for role in _PLACING}


@dataclass(frozen=True)
class Header:
    titles: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    sections: tuple[str, ...]
    #: The line of each of the `rows`.
    lines: tuple[int, ...] = ()

    def columns(self, width: int) -> list[tuple[str, tuple[str, ...]]]:
        """Each column's heading, and all the header cells that stand over it."""
        if not self.rows:
            return [("", ())] * width
        main = max(reversed(self.rows), key=lambda row: known_names(list(dict.fromkeys(row))))
        last = self.rows[-1]
        spread = [_spread(row, last) for row in self.rows[:-1]] + [last]
        paths = [tuple(dict.fromkeys(row[i] for row in spread if row[i])) for i in range(width)]
        return [(main[i] or (path[-1] if path else ""), path) for i, path in enumerate(paths)]


def in_words(cells: list[str]) -> str:
    return ", ".join(filter(None, cells))


def read_header(rows: list[tuple[int, list[str]]]) -> Header:
    """From the numbered rows between the previous table, or the top of the sheet, and the first figures."""
    wide = [i for i, (_, cells) in enumerate(rows) if _count(cells) > 1 and not _is_setting(cells)]
    if not wide:
        lone = bool(rows) and (len(rows[-1][1]) == 1 or any(rows[-1][1][1:]))
        wide = [len(rows) - 1] if lone else []
    if not wide:
        return Header(tuple(in_words(cells) for _, cells in rows), (), ())
    top = bottom = wide[-1]
    while top and bottom - top < _MOST_ROWS and _belongs(rows[top - 1], rows[top : bottom + 1]):
        top -= 1
    above, own = rows[:top], rows[top : bottom + 1]
    if not any(
        axis_of(cells) for _, cells in own
    ):  # a title may stand between a row of ages and a row of codes
        axes = [row for row in above if axis_of(row[1]) and _count(row[1]) > max(_count(own[-1][1]) - 4, 3)]
        above, own = [row for row in above if row not in axes[-1:]], axes[-1:] + own
    return header_of(above, own, rows[bottom + 1 :])


def header_of(above: _Rows, own: _Rows, below: _Rows) -> Header:
    """From the numbered rows above the header, of it, and below it."""
    return Header(
        tuple(in_words(cells) for _, cells in above),
        tuple(tuple(cells) for _, cells in own),
        tuple(in_words(cells) for _, cells in below),
        tuple(int(line) for line, _ in own),
    )


def _count(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _is_setting(cells: list[str]) -> bool:
    return cells[0].endswith(":") and _count(cells) == 2


def _belongs(row: tuple[int, list[str]], below: list[tuple[int, list[str]]]) -> bool:
    """Whether a row is the header's next one up, and not a title. How long its cells are does not count."""
    line, cells = row
    if not any(cells[1:]) or _is_setting(cells):
        return False
    if not any(known_names(names) >= 2 or any(map(is_figure, names)) for _, names in below):
        return True
    filled, names = list(filter(None, cells)), list(filter(None, below[-1][1]))
    repeats = len(set(names)) < len(names)  # then only a row above can tell the columns apart
    labels = max(sum(map(bool, map(read, filled))) for read in (sex_named, parse_period))
    apart = line < below[0][0] - 1
    if cells[0].startswith("#") or (apart and cells[0]):
        return False
    if labels > 1:
        return True
    if not repeats and any(is_about_the_file(cell) for cell in filled[1:]):
        return False
    if not cells[0]:
        names_only = all(fit == WHOLE for cell in filled for _, fit in roles_of(cell)[:1] or [("", 0)])
        return repeats or not apart or len(filled) > 2 or names_only
    over_labels = any(role in _PLACING for role, _ in roles_of(cells[0])[:1]) and not measure_named(cells[0])
    if "" in cells[: max(i for i, cell in enumerate(cells) if cell)]:
        return repeats or over_labels or known_names(filled[1:]) > 0 or any(map(sex_named, filled[1:]))
    # A title cut at its commas fills the first cells, without gaps.
    full = len(filled) == _count(below[0][1]) > 2
    return (over_labels and known_names(cells) >= 2) or (full and (repeats or over_labels))


def _spread(row: tuple[str, ...], last: tuple[str, ...]) -> tuple[str, ...]:
    """An upper header row with each label repeated over the columns that it spans."""
    first = next((name for name in last if name and last.count(name) > 1), None)
    starts = [i for i, name in enumerate(last) if name == first]
    blocks = [range(start, end) for start, end in zip(starts, [*starts[1:], len(row)], strict=False)]
    labels = [[row[i] for i in block if row[i]] for block in blocks]
    cells = list(row)
    if blocks and all(len(found) == 1 for found in labels):  # wherever in its block a label stands
        for block, (label,) in zip(blocks, labels, strict=True):
            cells[block.start : block.stop] = [label] * len(block)
        return tuple(cells)
    for i in range(1, len(cells)):
        if not cells[i] and last[i] and not _NOT_SPANNING.intersection(roles_of(cells[i - 1])):
            cells[i] = cells[i - 1]
    return tuple(cells)
