"""Reads one file, or the chosen sheets of a workbook."""

from collections.abc import Iterator
from itertools import pairwise

from core.readers import soa
from core.readers.cells.build import read_cells
from core.readers.cells.headings import read_headings
from core.readers.files.decode import to_utf8
from core.readers.files.delimited import text_sheet
from core.readers.files.sheet import Sheet
from core.readers.files.workbook import Workbook, is_workbook
from core.readers.grid import LABEL, TABLES
from core.readers.language.labels import Period, parse_age, parse_period
from core.readers.language.words import roles_of
from core.readers.log import Log, Unanswered
from core.readers.mapping.fitting import fit_sheet_name
from core.readers.part import Part
from core.readers.records.build import read_records
from core.readers.records.roles import looks_like_records
from core.readers.result import Found
from core.readers.tables.layout import find_tables
from core.readers.tables.table import Field, Table
from core.readers.tables.titles import Titles

_EVERY_SHEET = "all"
#: A table's measure, sex and period, as far as its titles say.
_Signature = tuple[str | None, str | None, Period | None]


def read_file(content: bytes, log: Log) -> list[Part | Found]:
    """What the file holds. Raises `Unanswered` once every table has had its first open question logged."""
    if is_workbook(content):
        return _read_workbook(Workbook(content, log), log)
    content = to_utf8(content, log)
    if not content or content.isspace():
        raise log.error("The file is empty. Save or download it again.")
    if soa.is_xml(content):
        return [soa.read_xtbml(content, log)]
    return _read_sheets([(text_sheet(content, log), log)])


def _read_sheets(sheets: list[tuple[Sheet, Log]]) -> list[Part | Found]:
    results: list[Part | Found] = []
    unanswered = False
    for sheet, log in sheets:
        log.counts["rows"] += len(sheet.lines)
        try:
            results.extend(
                [soa.read_soa_sheet(sheet, log)] if soa.is_soa_sheet(sheet) else _read_tables(sheet, log)
            )
        except Unanswered:
            unanswered = True
    if unanswered:
        raise Unanswered
    return results


def _read_tables(sheet: Sheet, log: Log) -> Iterator[Part | Found]:
    tables = find_tables(sheet, log)
    if not tables:
        raise log.error("There are no rows of figures. The table needs a header, and rows below it.")
    for table in tables:
        if len(tables) > 1 and not _is_about_lives(table) and any(map(_is_about_lives, tables)):
            log.set_aside(table.lines, "part of another table, which has no ages")
        elif _are_records(table, log):
            titles = Titles(table, log.file)
            grid = log.grids[log.file]
            grid.records = True
            data = read_records(table, log)
            for item in table.fields:
                if asked := log.questions.get(f"{log.file}:column:{item.name}"):
                    grid.columns[grid.key(item.name, item.position)].role = asked.answer or ""
            yield Found(titles.name, data, titles.credit, (log.file,))
        else:
            yield read_cells(table, log)


def _are_records(table: Table, log: Log) -> bool:
    given = {log.given(f"column:{item.name}") for item in table.fields}
    by_role = {"exit_age", "exit_date", "death_age", "death_date", "birth_date", "time"} & given
    options = {"cells": "Counts or rates for an age", "records": "One person or policy"}
    default = "records" if by_role or (looks_like_records(table) and not _has_ages_across(table)) else "cells"
    default = "cells" if log.given_under(LABEL) else default
    return log.ask("rows", "What does a row hold?", options, default) == "records"


def _has_ages_across(table: Table) -> bool:
    aged = sum(heading.age is not None for heading in read_headings(table.fields).values())
    return aged > max(len(table.fields) / 2, 3)


def _is_index(item: Field) -> bool:
    """Whether a column only counts up by one, as table numbers and years do."""
    numbers = [int(text) for text in item.present if text.isdecimal() and len(text) < 5]
    return len(numbers) == len(item.present) and all(later == n + 1 for n, later in pairwise(numbers))


def _is_about_lives(table: Table) -> bool:
    named = any(role in ("age", "issue_age") for item in table.fields for role, _ in roles_of(item.heading))
    across = sum(any(map(parse_age, item.path)) for item in table.fields) > 2
    figures = sum(item.numeric and bool(item.present) for item in table.fields)
    # A list of contents has numbers like ages, but beside them only years or more such numbers.
    counted = sum(item.numeric and bool(item.present) and not _is_index(item) for item in table.fields)
    down = any(
        item.share(parse_age) > 0.8 and counted > (item.numeric and not _is_index(item))
        for item in table.fields
    )
    across = across or _has_ages_across(table)
    return (named and figures > 0) or across or (down and len(table.lines) > 4) or looks_like_records(table)


def _read_workbook(book: Workbook, log: Log) -> list[Part | Found]:
    """By default every sheet if their titles tell them apart by measure, sex or year; else the first."""
    fit_sheet_name(book.names, log)
    asked = log.given("sheet")
    sheets, signatures = _survey(book, asked is None, log) if asked in (None, _EVERY_SHEET) else ({}, [])
    options = {name: name for name in book.names}
    marked = asked is None and (log.given(TABLES) or log.given_under("column:") or log.file in log.mapped)
    if not book.names or (
        asked in (None, _EVERY_SHEET) and not sheets and len(book.names) > 1 and not marked
    ):
        if book.names and asked is None:  # so that another sheet can be chosen, or this one marked
            find_tables(book.sheet(log.ask("sheet", "Which sheet is wanted?", options, book.names[0])), log)
        raise log.error("No sheet holds a table by age, or records of persons. Check the columns' names.")
    if len(book.names) > 1:
        options = {_EVERY_SHEET: "All sheets with a table"} | options
    together = len(signatures) > 1 and _complement(signatures)
    answer = log.ask(
        "sheet",
        "Which sheet is wanted?",
        options,
        _EVERY_SHEET if together else next(iter(sheets or book.names)),
    )
    if answer in book.names:
        if len(book.names) > 1:
            say = log.warn if len(signatures) > 1 else log.note
            advice = " Choose another sheet, or all, for the other tables." if len(signatures) > 1 else ""
            say(f"Only the sheet “{answer}” is read, of {len(book.names)}.{advice}")
        return _read_sheets([(sheets.get(answer) or book.sheet(answer), log)])
    log.note(f"{len(sheets)} of the {len(book.names)} sheets hold a table, and are read.")
    return _read_sheets([(sheet, log.within(name)) for name, sheet in sheets.items()])


def _survey(book: Workbook, briefly: bool, log: Log) -> tuple[dict[str, Sheet], list[_Signature]]:
    """The sheets with data, and what their titles say. A small table amid prose comes last."""
    sheets, signatures, asides = {}, [], {}
    for name in book.names:
        sheet = book.sheet(name)
        tables = [table for table in find_tables(sheet, Log({}, log.file)) if _is_about_lives(table)]
        rows = sum(len(table.lines) for table in tables)
        if soa.is_soa_sheet(sheet) or rows >= max(min(len(sheet.lines) / 3, 12), 1):
            sheets[name] = sheet
            signatures.append(_signature(tables[0], log) if tables else (None, None, None))
            if briefly and len(signatures) > 1 and not _complement(signatures):
                break
        elif tables:
            asides[name] = sheet
    return sheets or asides, signatures


def _signature(table: Table, log: Log) -> _Signature:
    titles = Titles(table, log.file)
    return (titles.measure, titles.sex, parse_period(table.sheet) or titles.period)


def _complement(signatures: list[_Signature]) -> bool:
    periods = sorted({signature[2][:2] for signature in signatures if signature[2]})
    overlap = any(start + width > later for (start, width), (later, _) in pairwise(periods))
    return len(set(signatures)) == len(signatures) and (None, None, None) not in signatures and not overlap
