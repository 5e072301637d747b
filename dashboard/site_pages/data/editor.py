"""The grid on which a table is marked. `assets/data_editor.js` draws the cells and posts the marks."""

import json
from typing import Any

from dash import html

from core.readers import Question, coverage
from core.readers.cells.measures import LABELS as MEASURES
from core.readers.cells.plan import ROLES
from core.readers.grid import Grid
from core.readers.log import BY_HAND
from core.readers.records.names import ROLES as RECORD_ROLES
from dashboard.components import message, table
from dashboard.site_pages.data.draft_reading import DraftReading
from dashboard.site_pages.data.preview import preview
from dashboard.site_pages.data.widgets import attributes

_HELP = (
    "Choose what each column holds. To mark more, select line numbers or column letters: click the first "
    "and then the last."
)


def roles_for(grid: Grid) -> dict[str, str]:
    return RECORD_ROLES if grid.records else ROLES


def editor(grid: Grid, understood: DraftReading, id: str) -> list[Any]:
    asked = {q.column: q for q in understood.reading.choices if q.file == grid.file}
    content = {
        "file": grid.file,
        "numbers": grid.numbers,
        "rows": list(grid.rows.items()),
        "extents": grid.extents,
        "rowLabels": grid.row_labels,
        "columns": [
            vars(column) | {"role": column.role or _answer(asked.get(column.name))}
            for column in grid.columns.values()
        ],
        "roles": list(roles_for(grid).items()),
        "measures": list(MEASURES.items()),
        "records": grid.records,
    }
    drawn = html.Div(id=f"{id}-grid", className="editor", **attributes(data_grid=json.dumps(content)))
    return [
        html.P(_HELP, className="soft"),
        html.Div([drawn, _outcome(grid, understood, id)], className="marking"),
    ]


def _answer(question: Question | None) -> str:
    return (question and question.answer) or ""


def _outcome(grid: Grid, understood: DraftReading, id: str) -> Any:
    """What the marks give, beside the grid, since the review above may be out of sight."""
    reading = understood.reading
    found = next((found for found in reading.datasets if grid.file in found.files), None)
    waiting = next((part for part in reading.waiting if grid.file in part.files), None)
    if found:
        shown = preview(found.data)
        totals = " · ".join(f"{figure.label}: {figure.value}" for figure in shown.figures)
        said = [
            html.P(f"{totals}. It covers {coverage(found.data.table)}."),
            table(shown.rows, f"{id}-result"),
        ]
    elif waiting:
        said = [
            html.P(f"{waiting.total:,.0f} of {waiting.holds} for {waiting.coverage}, but no {waiting.needs}.")
        ]
    elif reading.questions:
        said = [message(f"Mark the table, or answer the question above: {reading.questions[0].text}")]
    else:
        own = (understood.unreadable.get(file.name) for file in understood.files_of([grid.file]))
        why = next(filter(None, own), understood.problem or "Nothing is read yet.")
        said = [message(why.removeprefix(f"{grid.file}: ").removesuffix(BY_HAND), warning=True)]
    return html.Div([html.H3("The result"), *said], className="outcome", role="status")
