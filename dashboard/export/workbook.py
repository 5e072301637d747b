"""The Excel export: for each view a sheet that describes it, then a sheet for each table and chart."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from io import BytesIO
from typing import Any

import xlsxwriter
from xlsxwriter.utility import quote_sheetname

from dashboard.export.cells import excel_format, write_cell, write_row
from dashboard.export.document import Document
from dashboard.export.exhibit import subject_of
from dashboard.export.office_chart.drawing import ChartData, Drawing
from dashboard.viewmodel import Chart, Figure, Table, colours
from dashboard.viewmodel.accounts import cells_table

#: Column widths in characters: a summary's labels and texts, and the least and most for a table's columns.
_LABEL_WIDTH, _TEXT_WIDTH, _NARROWEST, _WIDEST = 38, 110, 14, 60
#: In points: a line of text, and a chart's size.
_LINE, _CHART_WIDTH, _CHART_HEIGHT = 15, 570, 330
#: The share of a column that wrapped text fills.
_FULL = 0.9
_PIXELS_PER_POINT = 4 / 3
#: Excel's limit on the name of a sheet.
_LONGEST_NAME = 31
#: Headings for the columns that a page does not show, and so does not label.
_HEADINGS = {
    "low": "Lower end of range",
    "high": "Upper end of range",
    "age_width": "Years in the age group",
    "ax": "Years lived in the age group by those who die in it",
    "Lx": "Years lived in the age group",
    "a": "Level of mortality (a)",
    "b": "Rate of ageing (b)",
    "lrt_statistic": "Likelihood-ratio statistic",
    "lrt_p": "p-value, for chance alone",
    "adjusted_p": "p-value, allowing for extra scatter",
    "aic": "Akaike's information criterion",
    "id": "Name in a link",
}


def to_workbook(documents: Sequence[Document], story: str = "") -> bytes:
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": story or documents[0].title})
        book = _Book(workbook)
        for number, document in enumerate(documents, 1):
            lead = f"{number} " if story else ""
            summary, blocks = book.sheet(f"{lead}Summary"), list(document.tables())
            if document.reconciliation and (cells := cells_table(document.ctx.selection)):
                blocks.append(cells)
            sheets = {book.tabulate(lead + block.name, block).name: block.title for block in blocks}
            book.describe(summary, document, story, sheets)
        book.draw_charts()
    return content.getvalue()


class _Book:
    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        heading = {"bold": True, "align": "center", "valign": "vcenter", "text_wrap": True}
        self.heading = workbook.add_format(heading | {"font_color": "#ffffff", "bg_color": colours.FIT})
        self.title = workbook.add_format({"bold": True, "font_size": 13})
        self.wrapped = workbook.add_format({"text_wrap": True, "valign": "top", "align": "left"})
        #: Each chart, with its sheet and the first free column there.
        self.charts: list[tuple[Chart, Any, int]] = []

    def sheet(self, name: str) -> Any:
        taken = {sheet.name.casefold() for sheet in self.workbook.worksheets()}
        name = re.sub(r"[\[\]:*?/\\']", "-", name)[:_LONGEST_NAME]
        if name.casefold() in taken:
            name = f"{name[: _LONGEST_NAME - 4]} {len(taken)}"  # room for a space and three digits
        sheet = self.workbook.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def describe(self, sheet: Any, document: Document, story: str, sheets: dict[str, str]) -> None:
        """`sheets` has the title of each of the view's other sheets, by name."""
        view = document.view
        heading = {"Story": story, "Remark": document.remark, "Answer": view.answer} | document.facts
        heading["Population and period"] = "" if view.ctx.missing else subject_of(view)
        sections: list[tuple[str, list[tuple[str, Any]]]] = [
            (document.title, [pair for pair in heading.items() if pair[1]]),
            ("Key figures", _worded(view.figures)),
            *(
                (tab.label, [("Answer", replace(view, panel=panel).answer), *_worded(panel.figures)])
                for tab, panel in document.panels[1:]
                if panel.answer
            ),
            ("Settings", [(label, value) for label, _, value in document.settings]),
            ("Notes", [("", note) for note in document.notes]),
            ("Method", [("", paragraph) for paragraph in document.method]),
        ]
        sheet.set_column(0, 0, _LABEL_WIDTH)
        sheet.set_column(1, 1, _TEXT_WIDTH)
        sheet.hide_gridlines(2)
        row = 0
        for title, pairs in sections:
            row = self._section(sheet, row, title, pairs)
        write_row(sheet, row, ["Tables and charts"], self.title)
        for below, (name, title) in enumerate(sheets.items(), row + 1):
            sheet.write_url(below, 1, f"internal:{quote_sheetname(name)}!A1", string=title)
        # Programs look figures and settings up by these names. A reader has them in words above.
        named = [(f"{label} [{name}]", value) for label, name, value in document.settings]
        title = "Names for programs (press + in the margin)"
        self._section(sheet, row + len(sheets) + 2, title, [*document.summary.items(), *named], folded=True)

    def _section(
        self, sheet: Any, row: int, title: str, pairs: Sequence[tuple[str, Any]], folded: bool = False
    ) -> int:
        """Returns the row for the next."""
        write_row(sheet, row, [title], self.title)
        for below, (label, value) in enumerate(pairs, row + 1):
            write_row(sheet, below, (label, value), self.wrapped)
            lines = max(_lines(label, _LABEL_WIDTH), _lines(value, _TEXT_WIDTH))
            sheet.set_row(below, _LINE * lines, None, {"level": int(folded), "hidden": folded})
        if folded:
            sheet.outline_settings(symbols_below=False)
            sheet.set_row(row, None, None, {"collapsed": True})
        return row + len(pairs) + 2

    def tabulate(self, name: str, block: Chart | Table) -> Any:
        frame, sheet = block.numbers(), self.sheet(name)
        if isinstance(block, Chart):
            labels = {"series": "Series", "x": block.x.title, "y": block.y.title}
            spec = ".2%" if "%" in block.y.format else ".6f" if block.y.log else ",.3f"
            formats = dict.fromkeys(
                ("low", "high", "value") if "value" in frame else ("y", "low", "high"), spec
            )
            self.charts.append((block, sheet, frame.shape[1] + 1))
        else:
            labels = {key: column.label for key, column in block.columns.items()}
            formats = {key: column.format for key, column in block.columns.items()}
        write_row(sheet, 0, [block.title], self.title)
        for column, (key, values) in enumerate(frame.items()):
            label = labels.get(key) or _HEADINGS.get(key) or str(key).replace("_", " ").capitalize()
            write_cell(sheet, 1, column, label, self.heading)
            for row, value in enumerate(values, 2):
                write_cell(sheet, row, column, value)
            longest = max((len(value) + 2 for value in values if isinstance(value, str)), default=0)
            style = self.workbook.add_format({"num_format": excel_format(formats.get(key, ""))})
            sheet.set_column(column, column, min(max(longest, _NARROWEST), _WIDEST), style)
        sheet.set_row(1, 3 * _LINE)
        sheet.freeze_panes(2, 0)
        return sheet

    def draw_charts(self) -> None:
        """Each beside its numbers. One last sheet has those numbers laid out as a chart needs them."""
        if not self.charts:
            return
        data = ChartData(self.sheet("Chart data"))
        size = {"width": _CHART_WIDTH * _PIXELS_PER_POINT, "height": _CHART_HEIGHT * _PIXELS_PER_POINT}
        for chart, sheet, column in self.charts:
            drawn = Drawing(self.workbook, data, chart, _CHART_HEIGHT - 2 * _LINE).finished(titled=True)
            drawn.set_size(size)
            sheet.insert_chart(2, column, drawn, {"description": chart.title})


def _lines(text: Any, width: int) -> int:
    """Not every program makes a row as tall as its text."""
    return len(textwrap.wrap(str(text), int(width * _FULL))) or 1


def _worded(figures: Sequence[Figure]) -> list[tuple[str, Any]]:
    return [(f.label, f"{f.value} ({f.detail})" if f.detail else f.value) for f in figures]
