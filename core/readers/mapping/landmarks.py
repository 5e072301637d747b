"""Describes marked lines by their text, and finds them again where rows have been added or moved."""

import re
from typing import Any

import numpy as np

from core.arrays import Array
from core.readers.describe import listed
from core.readers.files.sheet import Sheet
from core.readers.grid import Extent, RowLabel
from core.readers.tables.marks import within

YEAR = re.compile(r"(?<!\d)(?:1[5-9]|2[0-2])\d\d(?!\d)")
#: How many rows of each kind, from the top and without figures, may be a header.
_SEARCHED = 300
#: A header is the same if it keeps more than this share of its cells.
_ALIKE = 0.5


class Misfit(Exception):
    """What a mapping expects and a file lacks."""


def undated(text: str) -> str:
    """
    >>> undated("Deaths 2023") == undated("2024 deaths")
    True
    """
    return " ".join(YEAR.sub("", text).casefold().split())


def landmarks(sheet: Sheet, figures: Array, extents: list[Extent], labels: list[RowLabel]) -> dict[str, Any]:
    """`figures` says which of the sheet's rows hold figures."""
    tables = []
    tops = [(*extent.header, extent.first)[0] for extent in extents[1:]]
    for extent, top in zip(extents, [*tops, int(sheet.lines[-1]) + 1], strict=False):
        rows = within(sheet.lines, extent.first, extent.last)
        header = np.flatnonzero(np.isin(sheet.lines[: rows.start], extent.header))
        cut = figures[within(sheet.lines, extent.last + 1, top - 1)].any()
        tables.append(
            {
                "header": [int(sheet.lines[row]) for row in header],
                "data": [extent.first, extent.last],
                "header_text": [list(filter(None, sheet.row(int(row)))) for row in header],
                "rows_above_data": [rows.start - int(row) for row in header] or [rows.start],
                "until": _landmark(sheet, rows.start, rows.stop) if cut else None,
            }
        )
    start = within(sheet.lines, *extents[0][1:]).start if extents else 0
    end = within(sheet.lines, *extents[-1][1:]).stop if extents else 0
    rows_marked = []
    for label in labels:
        rows = within(sheet.lines, label.first, label.last)
        if rows.start < rows.stop and rows.stop > start and rows.start < end:
            rows_marked.append(
                {
                    "lines": [label.first, label.last],
                    "kind": label.kind,
                    "value": label.value,
                    "from": _landmark(sheet, start, rows.start) if rows.start > start else None,
                    "until": _landmark(sheet, start, rows.stop) if rows.stop < end else None,
                    "rows": rows.stop - rows.start,
                }
            )
    return {"tables": tables, "rows": rows_marked}


def _runs(sheet: Sheet, start: int, position: int, text: str) -> Array:
    """The rows, from `start` on, at which a run of this text begins in a column."""
    codes, texts = sheet.columns[min(position, len(sheet.columns) - 1)].labels
    same = codes[start:] == (texts.index(text) if text in texts else -1)
    return start + np.flatnonzero(same & ~np.append(False, same[:-1]))


def _landmark(sheet: Sheet, start: int, row: int) -> dict[str, Any]:
    """A row's first cell that differs from the one above, and how many runs of that text come before."""
    cells, above = sheet.row(row), sheet.row(row - 1)
    position = next((i for i, cell in enumerate(cells) if cell and cell != above[i]), 0)
    earlier = int((_runs(sheet, start, position, cells[position]) < row).sum())
    return {"column": position, "text": cells[position], "earlier": earlier}


def _row_at(sheet: Sheet, start: int, landmark: dict[str, Any]) -> int:
    runs = _runs(sheet, start, landmark["column"], landmark["text"])
    if len(runs) <= landmark["earlier"]:
        raise Misfit(
            f"The row with “{landmark['text'][:40]}”, at which a marked range begins or ends, is missing."
        )
    return int(runs[landmark["earlier"]])


def find_extents(
    sheet: Sheet, figures: Array, detected: list[Extent], saved: list[dict[str, Any]]
) -> list[Extent]:
    """Each table starts as far below its header as it did, and ends at its landmark or with its figures."""
    starts: list[int] = []
    for table in saved:
        starts.append(_start(sheet, figures, table, starts[-1] + 1 if starts else 0))
    headers = [
        [start - above for above in table["rows_above_data"]] if table["header_text"] else []
        for start, table in zip(starts, saved, strict=True)
    ]
    tops = [min([*header, start]) for header, start in zip(headers, starts, strict=True)]
    extents = []
    for table, header, start, stop in zip(saved, headers, starts, [*tops[1:], len(figures)], strict=True):
        first = int(sheet.lines[start])
        ends = [within(sheet.lines, first, other.last).stop for other in detected if other.first == first]
        if table["until"]:
            stop = _row_at(sheet, start, table["until"])
        elif ends and ends[0] <= stop and not figures[ends[0] : stop].any():
            stop = ends[0]
        elif stop > start:
            stop -= int(figures[start:stop][::-1].argmax())
        if stop <= start:
            raise Misfit("There are no rows of figures below the header.")
        extents.append(
            Extent(tuple(int(sheet.lines[row]) for row in header), first, int(sheet.lines[stop - 1]))
        )
    return extents


def _start(sheet: Sheet, figures: Array, table: dict[str, Any], earliest: int) -> int:
    """The first row of data: the one below the rows that are most like the header."""
    above = table["rows_above_data"]
    if not table["header_text"]:
        if max(above[0], earliest) >= len(figures):
            raise Misfit("The file has too few rows.")
        return int(max(above[0], earliest))
    wanted = [{undated(cell) for cell in cells} for cells in table["header_text"]]
    wordy = earliest + np.flatnonzero(~figures[earliest:])[:_SEARCHED]
    rows = {*range(earliest, earliest + _SEARCHED), *wordy.tolist(), *(wordy + 1).tolist()}
    best, found = 0.0, 0
    for start in sorted(row + above[0] for row in rows if row + above[0] < len(figures)):
        there = [{undated(cell) for cell in sheet.row(start - n) if cell} for n in above]
        shared = sum(len(old & new) for old, new in zip(wanted, there, strict=True))
        extra = sum(map(len, there)) - shared  # only tells equally good rows apart
        if (score := shared / max(sum(map(len, wanted)), 1) - 1e-6 * extra) > best:
            best, found = score, start
    if best <= _ALIKE:
        names = listed([f"“{cell[:30]}”" for cell in table["header_text"][-1]], 5)
        raise Misfit(f"The header with {names} is missing.")
    return found


def find_labels(sheet: Sheet, extents: list[Extent], saved: list[dict[str, Any]]) -> list[RowLabel]:
    start, labels = within(sheet.lines, *extents[0][1:]).start, []
    for label in saved:
        first = _row_at(sheet, start, label["from"]) if label["from"] else start
        stop = within(sheet.lines, *extents[-1][1:]).stop
        stop = _row_at(sheet, start, label["until"]) if label["until"] else stop
        # A sex, group or measure holds for added rows too. An age, a year or leaving out may not.
        grows = label["kind"] in ("sex", "group", "measure") or label["value"].endswith(("..", "…"))
        if stop <= first or (stop - first != label["rows"] and not grows):
            lines = " to ".join(map(str, label["lines"]))
            raise Misfit(f"The rows marked as lines {lines} are no longer {label['rows']} in number.")
        labels.append(
            RowLabel(int(sheet.lines[first]), int(sheet.lines[stop - 1]), label["kind"], label["value"])
        )
    return labels
