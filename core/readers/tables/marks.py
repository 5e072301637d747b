"""What the user has marked on a sheet, and the grid on which to mark it."""

import re
from dataclasses import replace

import numpy as np

from core.arrays import Array
from core.readers.files.sheet import Sheet
from core.readers.grid import LINES, ROW_LABELS, TABLES, Extent, Grid, RowLabel, parse_extents
from core.readers.log import Log
from core.readers.tables.table import Table

#: A sheet of up to this many cells is shown whole. Of a larger one, the rows around each mark are.
_CELLS, _AROUND, _TOP = 6_000, 5, 40
_WIDEST, _LONGEST = 400, 80


def marked_extents(log: Log) -> list[Extent] | None:
    if not (given := log.given(TABLES)):
        return None
    if not (extents := parse_extents(given)):
        raise log.error(
            f"“{given}” does not mark a table. Give the header's lines, then the data's: 3-4:5-90."
        )
    log.ask(TABLES, "Where are the header and the data?", {given: given})
    return extents


def row_labels(log: Log) -> list[RowLabel]:
    """In the order given, in which a later one overrides an earlier one."""
    labels = []
    for topic, value in log.given_under(LINES).items():
        match = re.fullmatch(rf"{LINES}(\d{{1,9}})-(\d{{1,9}}):(\w+)", topic)
        if match and match[3] in ROW_LABELS and value != "none":
            log.ask(topic, f"What is the {match[3]} of lines {match[1]} to {match[2]}?", {value: value})
            labels.append(RowLabel(int(match[1]), int(match[2]), match[3], value))
    return labels


def within(lines: Array, first: int, last: int) -> slice:
    """The positions of the lines from `first` to `last`."""
    return slice(int(np.searchsorted(lines, first)), int(np.searchsorted(lines, last, "right")))


def without_skipped(table: Table, labels: list[RowLabel], log: Log) -> Table:
    skipped = np.zeros(len(table.lines), bool)
    for label in labels:
        skipped[within(table.lines, label.first, label.last)] |= label.kind == "skip"
    if not skipped.any():
        return table
    log.pass_over(table.lines[skipped], "marked to be left out")
    kept = np.flatnonzero(~skipped)
    return replace(
        table,
        fields=[replace(item, cells=item.cells.kept(kept)) for item in table.fields],
        lines=table.lines[kept],
        sections=tuple((int(np.searchsorted(kept, row)), text) for row, text in table.sections),
    )


def grid_of(
    sheet: Sheet, numbers: list[int], extents: list[Extent], labels: list[RowLabel], log: Log
) -> Grid:
    length, columns = len(sheet.lines), sheet.columns[:_WIDEST]
    shown = set(range(length if length * len(columns) <= _CELLS else min(_TOP, length)))
    edges = [line for extent in extents[:10] for line in (*extent.header, extent.first, extent.last)]
    edges += [line for label in labels[:20] for line in label[:2]]
    for row in (*np.searchsorted(sheet.lines, edges).tolist(), length):
        shown.update(range(max(row - _AROUND, 0), min(row + _AROUND, length)))
    rows = {int(sheet.lines[row]): [column[row][:_LONGEST] for column in columns] for row in sorted(shown)}
    return Grid(log.file, numbers[:_WIDEST], rows, extents, row_labels=labels)
