"""The Excel export: for each view a sheet that describes it, then a sheet for each table and chart."""

import math
import re
from collections.abc import Iterable, Sequence
from io import BytesIO
from typing import Any

import pandas as pd
import xlsxwriter

from dashboard.export.document import Document
from dashboard.viewmodel import Chart, Table
from dashboard.viewmodel.accounts import cells_table

#: Column widths in characters: a summary's labels and texts, and a table's columns.
_LABEL_WIDTH, _TEXT_WIDTH, _TABLE_WIDTH = 38, 110, 18
#: Excel's limit on the name of a sheet.
_LONGEST_NAME = 31


def to_workbook(documents: Sequence[Document], story: str = "") -> bytes:
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": story or documents[0].title})
        book = _Book(workbook)
        for number, document in enumerate(documents, 1):
            lead = f"{number} " if story else ""
            book.describe(f"{lead}Summary", document, story)
            for block in document.tables():
                book.tabulate(lead + block.name, block)
            if document.reconciliation and (cells := cells_table(document.ctx.selection)):
                book.tabulate(lead + cells.name, cells)
    return content.getvalue()


class _Book:
    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self.bold = workbook.add_format({"bold": True, "valign": "top", "text_wrap": True})
        self.title = workbook.add_format({"bold": True, "font_size": 13})
        self.wrapped = workbook.add_format({"text_wrap": True, "valign": "top", "align": "left"})

    def sheet(self, name: str) -> Any:
        taken = {sheet.name.casefold() for sheet in self.workbook.worksheets()}
        name = re.sub(r"[\[\]:*?/\\']", "-", name)[:_LONGEST_NAME]
        if name.casefold() in taken:
            name = f"{name[: _LONGEST_NAME - 4]} {len(taken)}"  # room for a space and three digits
        return self.workbook.add_worksheet(name)

    def describe(self, name: str, document: Document, story: str) -> None:
        view = document.view
        heading = {"Story": story, "Remark": document.remark, "Answer": view.answer} | document.facts
        sections: dict[str, Iterable[Sequence[Any]]] = {
            document.title: [pair for pair in heading.items() if pair[1]],
            "Key figures": [
                (f.label, f"{f.value} ({f.detail})" if f.detail else f.value) for f in view.figures
            ],
            "Summary": document.summary.items(),
            "Settings": [(f"{label} [{name}]", value) for label, name, value in document.settings],
            "Notes": [("", note) for note in document.notes],
            "Method": [("", paragraph) for paragraph in document.method],
        }
        sheet, row = self.sheet(name), 0
        sheet.set_column(0, 0, _LABEL_WIDTH)
        sheet.set_column(1, 1, _TEXT_WIDTH)
        for title, rows in sections.items():
            _write(sheet, row, [title], self.title)
            for pair in rows:
                row += 1
                _write(sheet, row, pair, self.wrapped)
            row += 2

    def tabulate(self, name: str, block: Chart | Table) -> None:
        frame, sheet = block.numbers(), self.sheet(name)
        if isinstance(block, Chart):
            labels = {"series": "Series", "x": block.x.title, "y": block.y.title}
        else:
            labels = {key: column.label for key, column in block.columns.items()}
        _write(sheet, 0, [block.title], self.title)
        _write(sheet, 1, [labels.get(key, str(key)) for key in frame], self.bold)
        for row, values in enumerate(frame.itertuples(index=False), 2):
            _write(sheet, row, values)
        sheet.set_column(0, frame.shape[1], _TABLE_WIDTH)
        sheet.freeze_panes(2, 0)


def _write(sheet: Any, row: int, values: Iterable[Any], style: Any = None) -> None:
    """Each cell is written by its type, so that no text is ever taken for a formula or a link."""
    for column, value in enumerate(values):
        if pd.api.types.is_bool(value):
            sheet.write_boolean(row, column, bool(value), style)
        elif pd.api.types.is_number(value) and math.isfinite(value):
            sheet.write_number(row, column, value, style)
        elif not pd.api.types.is_scalar(value) or not pd.isna(value):
            sheet.write_string(row, column, str(value), style)
