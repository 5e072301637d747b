"""Cuts a sheet into tables: one below another, or side by side."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from core.arrays import Array
from core.readers.files.sheet import Sheet
from core.readers.grid import TABLES, Extent, GridColumn
from core.readers.language.dates import parse_date
from core.readers.language.labels import parse_period
from core.readers.language.numbers import digits_of
from core.readers.language.words import WHOLE, roles_of
from core.readers.limits import MAX_TABLES
from core.readers.log import Log, lines_in_words
from core.readers.mapping.fitting import fit_columns, fit_lines
from core.readers.mapping.landmarks import landmarks
from core.readers.tables.headers import Header, header_of, in_words, read_header
from core.readers.tables.marks import grid_of, marked_extents, row_labels, within, without_skipped
from core.readers.tables.rows import data_rows, is_figure, is_header, known_names
from core.readers.tables.table import Field, Table, named

#: Rows of words are looked at one by one, so only so many: above a table, and among its rows.
_MOST_TITLES = 200
_MOST_WORDY_ROWS = 20_000


@dataclass
class _Block:
    header: Header
    start: int
    end: int
    sections: list[tuple[int, str]] = field(default_factory=list)

    def extent(self, lines: Array) -> Extent:
        return Extent(self.header.lines, int(lines[self.start]), int(lines[self.end - 1]))


def find_tables(sheet: Sheet, log: Log) -> list[Table]:
    """The sheet's tables, as detected and then corrected by any marks. Empty if it has no rows of figures."""
    filled = np.zeros(len(sheet.lines), np.int16)
    for column in sheet.columns:
        filled += column.filled
    rows = slice(None) if filled.all() else np.flatnonzero(filled)
    numbers = [number for number, column in enumerate(sheet.columns) if column.filled.any()]
    columns = [sheet.columns[number].kept(rows) for number in numbers]
    sheet, filled = replace(sheet, columns=columns, lines=sheet.lines[rows]), filled[rows]
    if not columns:
        return []
    data = data_rows(sheet, filled)
    _skip_settings(sheet, data, filled)
    blocks = _blocks(sheet, data, filled) if data.any() else []
    detected = [block.extent(sheet.lines) for block in blocks]
    misfit = fit_lines(sheet, data, detected, log)
    extents, labels = marked_extents(log) or detected, row_labels(log)
    if not extents and min(len(columns), len(data)) < 2:
        return []
    grid = log.grids[log.file] = grid_of(sheet, numbers, extents, labels, log)
    if len(extents) > MAX_TABLES:
        raise log.error(f"There are more than {MAX_TABLES} tables in one sheet. Put them under one header.")
    grid.landmarks = landmarks(sheet, data, extents, labels)
    if extents != detected:
        blocks = _corrected(sheet, dict(zip(detected, blocks, strict=True)), extents, data, filled, log)
    tables = [without_skipped(table, labels, log) for table in _tables(sheet, blocks, data, filled, log)]
    for table in tables:
        for item in table.fields:
            if item.position is not None:
                grid.columns[grid.key(item.name, item.position)] = GridColumn(item.name, item.position)
    fit_columns(list(grid.columns), misfit, log)
    return [table for table in tables if len(table.lines)]


def _corrected(
    sheet: Sheet, detected: dict[Extent, _Block], extents: list[Extent], data: Array, filled: Array, log: Log
) -> list[_Block]:
    """A block for each marked extent. Figures outside them are reported, and `data` follows the marks."""
    blocks: list[_Block] = []
    outside = data.copy()
    for extent in extents:
        rows, top = within(sheet.lines, extent.first, extent.last), blocks[-1].end if blocks else 0
        if rows.start == rows.stop:
            raise log.error(f"Lines {extent.first} to {extent.last} are marked as data, but are empty.")
        own = np.flatnonzero(np.isin(sheet.lines[: rows.start], extent.header)).tolist()
        outside[rows] = outside[own] = False
        if extent in detected:
            blocks.append(detected[extent])
            continue
        words = [row for row in range(top, rows.start)[-_MOST_TITLES:] if not data[row] and row not in own]
        above = [row for row in words if not own or row < own[-1]]
        below = [row for row in words if row not in above and filled[row] == 1]
        header = header_of(*([(sheet.lines[r], sheet.row(r)) for r in part] for part in (above, own, below)))
        blocks.append(_Block(header, rows.start, rows.stop, [(rows.start, text) for text in header.sections]))
        doubtful = rows.start + np.flatnonzero(~data[rows])[:_MOST_WORDY_ROWS]
        data[rows] = True
        for row in doubtful.tolist():
            cells = sheet.row(row)
            if tuple(cells) in header.rows:
                data[row] = False
            elif filled[row] == 1 and not _is_sparse_data(cells):
                data[row] = False
                blocks[-1].sections.append((row, in_words(cells)))
    log.pass_over(sheet.lines[outside], "outside the lines marked as data")
    return blocks


def _tables(sheet: Sheet, blocks: list[_Block], data: Array, filled: Array, log: Log) -> list[Table]:
    if not blocks:
        return []
    below = blocks[-1].end + np.flatnonzero(~data[blocks[-1].end :])
    footnotes = tuple(in_words(sheet.row(row)) for row in below[:_MOST_TITLES])
    _account_for(sheet, below, "footnotes", log)
    for block in blocks:
        inner = block.start + np.flatnonzero(
            ~data[block.start : block.end] & (filled[block.start : block.end] == 1)
        )
        start = np.arange(block.start - len(block.header.sections), block.start)
        _account_for(sheet, np.concatenate([start, inner]), "headings or remarks", log)
    tables = [_table(sheet, block, data, log) for block in blocks]
    return [
        replace(part, footnotes=footnotes, shared_titles=tables[0].titles)
        for table in tables
        for part in _side_by_side(table)
    ]


def _account_for(sheet: Sheet, rows: Array, kind: str, log: Log) -> None:
    """Says which lines are not data. One that is mostly figures is a row with the wrong separator."""
    broken = np.zeros(len(rows), bool)
    for index, row in enumerate(rows[:_MOST_WORDY_ROWS]):
        pieces = re.split(r"\s*[,;|\t]\s*|\s+", in_words(sheet.row(row)))
        figures = sum(bool(digits_of(piece) or parse_date(piece)) for piece in pieces[:100])
        broken[index] = figures >= 2 and figures > len(pieces) / 2
    if kind == "footnotes":  # once the prose has begun, figures are part of it
        broken = np.logical_and.accumulate(broken)
    log.set_aside(sheet.lines[rows[broken]], "figures that are not in the table's columns")
    if not broken.all():
        log.note(f"Read as {kind}: {lines_in_words(sheet.lines[rows[~broken]])}.")


def _skip_settings(sheet: Sheet, data: Array, filled: Array) -> None:
    """Figures above the first header, such as the date of an export, are no table."""
    for row in np.flatnonzero(filled[:40] > 1).tolist():
        if not data[row] and is_header(sheet.row(row)):
            if data[:row].sum() < 8 and not any(
                known_names(sheet.row(r)[1:]) for r in range(row) if not data[r]
            ):
                data[:row] = False
            return


def _blocks(sheet: Sheet, data: Array, filled: Array) -> list[_Block]:
    """The runs of rows under each header. Rows of words that are neither header nor heading join `data`."""

    def numbered(start: int, end: int) -> list[tuple[int, list[str]]]:
        return [(sheet.lines[row], sheet.row(row)) for row in range(max(start, end - _MOST_TITLES), end)]

    first, end = int(data.argmax()), len(data) - int(data[::-1].argmax())
    while first > 1 and _is_sparse_data(sheet.row(first - 1)) and not data[first - 1]:
        first -= 1
        data[first] = True
    while end < len(data) and (filled[end] > filled[end - 1] / 2 > 0.5 or _is_sparse_data(sheet.row(end))):
        if filled[end] > 1 and max(map(len, sheet.row(end))) > 40:
            break
        data[end] = True
        end += 1
    header = read_header(numbered(0, first))
    blocks = [_Block(header, first, end, [(first, text) for text in header.sections])]
    edges = np.flatnonzero(np.diff(data[first:end])) + first + 1
    if (~data[first:end]).sum() > _MOST_WORDY_ROWS:
        data[first:end] |= filled[first:end] > 1
        edges = (np.flatnonzero(np.diff(data[first:end])) + first + 1)[: 2 * _MOST_WORDY_ROWS]
    for start, stop in zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True):
        block, gap = blocks[-1], numbered(start, stop)
        if any(tuple(cells) in block.header.rows or _starts_table(cells) for _, cells in gap):
            header = read_header(gap)
            if header.rows == block.header.rows:
                block.sections += [(stop, text) for text in (*header.titles, *header.sections)]
            else:
                block.end = start
                blocks.append(_Block(header, stop, end, [(stop, text) for text in header.sections]))
            continue
        for row in range(start, stop):
            if filled[row] > 1 or _is_sparse_data(sheet.row(row)):
                data[row] = True
            else:
                block.sections.append((row, in_words(sheet.row(row))))
    return blocks


def _starts_table(cells: list[str]) -> bool:
    return is_header(cells) and not _is_sparse_data(cells)


def _is_sparse_data(cells: list[str]) -> bool:
    """A row with one figure and no names: an age whose cells are empty, or a total."""
    figures = [cell for cell in cells if cell and is_figure(cell)]
    if len(figures) != 1 or cells[0].endswith(":") or parse_period(figures[0]) or figures == ["-"]:
        return False
    return not known_names(cells[:1]) and known_names(cells) < 2 and max(map(len, cells)) < 40


def _table(sheet: Sheet, block: _Block, data: Array, log: Log) -> Table:
    rows = block.start + np.flatnonzero(data[block.start : block.end])
    names = block.header.columns(len(sheet.columns))
    names, rows = _within_header(sheet, names, rows, log)
    whole = len(rows) == block.end - block.start
    chosen = slice(block.start, block.end) if whole else rows
    fields = [Field(*name, sheet.columns[i].kept(chosen), position=i) for i, name in enumerate(names)]
    return Table(
        [item for item in fields if item.path or item.cells.filled.any()],
        sheet.lines[chosen],
        block.header.titles,
        sections=tuple((int(np.searchsorted(rows, row)), text) for row, text in block.sections),
        separator=sheet.separator,
        sheet=sheet.name,
    )


def _within_header(
    sheet: Sheet, names: list[tuple[str, tuple[str, ...]]], rows: Array, log: Log
) -> tuple[list[tuple[str, tuple[str, ...]]], Array]:
    """Sets aside rows of text with a figure past the header's end: a stray separator has shifted them."""
    width = max((i + 1 for i, (_, path) in enumerate(names) if path), default=len(names))
    if width == len(names) or not sheet.separator:
        return names, rows
    beyond = np.zeros(len(rows), bool)
    for column in sheet.columns[width:]:
        cells = column.take(rows)
        beyond |= cells.filled & ~cells.each_text(lambda text: text and not is_figure(text), bool)
    numbering = [sheet.columns[0][row] for row in rows[:50]]
    counted = len(rows) > 2 and numbering == [str(number + 1) for number in range(len(numbering))]
    if counted and beyond.any() and sheet.columns[width].take(rows).filled.mean() > 0.9:
        return [("row", ("row",)), *names[:-1]], rows  # R writes no name over its row numbers
    if beyond.mean() > 0.5 and log.given(TABLES):
        return names, rows
    if beyond.mean() > 0.5:
        raise log.error(
            f"There are more cells than column names on {lines_in_words(sheet.lines[rows[beyond]])}. "
            "Name every column, and put quotation marks round numbers that hold a comma."
        )
    log.set_aside(sheet.lines[rows[beyond]], "more cells than the header has names")
    return names, rows[~beyond]


def _side_by_side(table: Table) -> Iterator[Table]:
    """A column of ages that comes again starts another table."""
    ages = [i for i, item in enumerate(table.fields) if ("age", WHOLE) in roles_of(item.heading)]
    ages = [i for i in ages if table.fields[i].heading == table.fields[ages[0]].heading]
    if len(ages) < 2 or np.diff(ages).min() < 2:
        yield replace(table, fields=named(table.fields))
        return
    lead = ages[0]
    headings = [item.heading for item in table.fields]
    repeated = headings[ages[1] - lead : ages[1]] == headings[:lead]
    starts = [age - lead * repeated for age in ages]
    for start, end in zip(starts, [*starts[1:], len(headings)], strict=True):
        fields = [*table.fields[: 0 if repeated else lead], *table.fields[start:end]]
        used = np.flatnonzero(np.any([item.cells.filled for item in table.fields[start:end]], axis=0))
        fields = [replace(item, cells=item.cells.take(used)) for item in fields]
        sections = tuple((int(np.searchsorted(used, row)), text) for row, text in table.sections)
        if len(used):
            yield replace(table, fields=named(fields), lines=table.lines[used], sections=sections)
