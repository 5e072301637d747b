"""The graduated life table as a file, or as a stored standard."""

from io import BytesIO

import pandas as pd

from core.compare import FullTable, to_xtbml
from dashboard.pages.compare.fits import study, study_options
from dashboard.pages.compare.method_settings import graduation
from dashboard.viewmodel import Context, Download, Save, Text

_FILE = "graduated-life-table"


def downloads(ctx: Context, table: FullTable) -> list[Text | Download | Save]:
    fitted, ages, years = (
        ctx.given(graduation),
        ctx.given(study).observed.ages,
        ctx.given(study_options).years,
    )
    name = f"{ctx.selection.title}, graduated by {fitted.name}"
    about = [
        f"Graduated at ages {ages[0]:g} to {table.last_observed_age}"
        + (f", years {years[0]} to {years[1]}." if years else "."),
        f"{fitted.formula}: {', '.join(f'{key} = {p.value:.6g}' for key, p in fitted.parameters.items())}.",
        f"Data: {ctx.dataset.source or ctx.dataset.name}.",
    ]
    return [
        Text("Take the graduated life table with you, or keep it here to judge other data by."),
        Download("CSV", f"{_FILE}.csv", lambda: _frame(table).to_csv(index=False).encode()),
        Download("Excel", f"{_FILE}.xlsx", lambda: _workbook(table, [name, *about, *table.notes])),
        Download("XTbML", f"{_FILE}.xml", lambda: to_xtbml(table, name, " ".join(about))),
        Save("Save as a standard", name, table.to_rates),
    ]


def _frame(table: FullTable) -> pd.DataFrame:
    frame = table.to_frame()
    return frame if table.age_basis == "last" else frame.assign(age_basis=table.age_basis)


def _workbook(table: FullTable, about: list[str]) -> bytes:
    content = BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    with pd.ExcelWriter(content, engine="xlsxwriter", engine_kwargs={"options": options}) as book:
        _frame(table).to_excel(book, sheet_name="Life table", index=False, freeze_panes=(1, 0))
        notes = book.book.add_worksheet("About")
        for row, line in enumerate(about):
            notes.write_string(row, 0, line)
    return content.getvalue()
