"""Turns a selection on the grid, and what the user says it is, into answers."""

from core.errors import InputError
from core.readers.cells.labelled import fault_in
from core.readers.grid import (
    LABEL,
    LABELS,
    ROW_LABELS,
    TABLES,
    TALLEST,
    Extent,
    Grid,
    RowLabel,
    one_each,
    parse_extents,
    spelt,
)
from dashboard.site_pages.data.editor import roles_for

_GONE = "That mark no longer applies. Look the upload over again."


def mark_lines(grid: Grid, first: int, last: int, kind: str, value: str) -> dict[str, str]:
    """By topic. `kind` is `header`, `no header`, `data`, or one of `ROW_LABELS` with its `value`."""
    end = max(grid.rows)
    if not 1 <= first <= min(last, end):
        raise InputError(f"Choose lines from 1 to {end:,}, the first before the last.")
    last = min(last, end)
    if kind in ROW_LABELS:
        _checked(kind, value, value.count(",") + 1)
        return {RowLabel(first, last, kind, value).topic: value}
    extents = grid.extents or [Extent((), min(grid.rows), end)]
    nearest = next((extent for extent in extents if extent.last > first), extents[-1])
    if kind == "header":
        start = last + 1
        if last - first >= TALLEST or start > end:
            raise InputError(f"A header has at most {TALLEST} lines, and data below it.")
        # Lines that were the header and lie below the new one are data.
        start = start if nearest.header and nearest.header[-1] > last else max(start, nearest.first)
        marked = Extent(tuple(range(first, last + 1)), start, nearest.last if nearest.last >= start else end)
        extents = [marked if extent is nearest else extent for extent in extents]
        extents = extents if parse_extents(spelt(extents)) else [marked]
    elif kind == "no header":
        extents = [Extent((), first, max(last, nearest.last))]
    elif kind == "data":
        extents = [Extent(tuple(line for line in nearest.header if line < first), first, last)]
    else:
        raise InputError(_GONE)
    return {TABLES: spelt(extents)}


def mark_columns(grid: Grid, first: int, last: int, kind: str, value: str) -> dict[str, str]:
    """By topic. `kind` is `role` or one of `LABELS`."""
    names = [name for name, column in grid.columns.items() if first <= column.position <= last]
    if not names:
        raise InputError("Mark the lines of the header and of the data first.")
    if kind == "role" and value in roles_for(grid):
        return {f"column:{grid.columns[name].name}": value for name in names}
    if kind not in LABELS:
        raise InputError(_GONE)
    values = _checked(kind, value, len(names))
    return {f"{LABEL}{kind}:{name}": text for name, text in zip(names, values, strict=True)}


def _checked(kind: str, value: str, count: int) -> list[str]:
    values = one_each(value, count) if kind in ("age", "year") else [value] * count
    if len(values) != count:
        raise InputError(f"There are {len(values)} labels for {count} columns. Give one, or one for each.")
    if fault := next(filter(None, (fault_in(kind, text) for text in values)), None):
        raise InputError(fault)
    return values
