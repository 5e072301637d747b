"""The readers' questions, and the choices that the user may change."""

import hashlib
from collections.abc import Iterator
from typing import Any

import dash_mantine_components as dmc
from dash import html

from core.readers import Question
from core.readers.grid import is_mark
from dashboard.components import chart
from dashboard.site_pages.data.draft_reading import DraftReading
from dashboard.site_pages.data.editor import editor
from dashboard.site_pages.data.preview import deaths_chart
from dashboard.site_pages.data.widgets import action, attributes, folded

#: A question with more options than this is a list to choose from, not a row of buttons.
_BUTTONS = 6
#: Sheets past this many have lists for their columns instead of a grid, to keep the page light.
_MOST_GRIDS = 12
_DATE = "Another date"
#: The topics whose answer may also be typed, with what to type.
TYPED = {
    "study_start": _DATE,
    "study_end": _DATE,
    "death": "Several values, joined by +",
}


def open_question(question: Question) -> Any:
    id = _id(question.key)
    if len(question.options) > _BUTTONS:
        answers = [_select(question, aria_labelledby=f"{id}-text")]
    else:
        answers = [
            action(o.label, "answer", "plain", key=question.key, value=o.value) for o in question.options
        ]
    examples = f" · {', '.join(question.examples)}" if question.examples else ""
    return html.Div(
        [
            html.H3(question.text, id=f"{id}-text"),
            html.P(question.file + examples, className="soft"),
            html.Div([*answers, *_typed(question)], className="buttons"),
            *([chart(deaths_chart(by_year), f"{id}-chart")] if (by_year := question.deaths_by_year) else []),
        ],
        className="card question",
        role="group",
        **attributes(aria_labelledby=f"{id}-text"),
    )


def sheet_choice(choice: Question) -> Any:
    """It decides everything else, so it stands above the rest of the review."""
    return html.Div(
        [html.Label(f"Sheet of {choice.file}", htmlFor=_id(choice.key)), _select(choice)], className="buttons"
    )


def choices_by_file(understood: DraftReading) -> Iterator[Any]:
    """Each sheet's grid, and the choices that are not made on it."""
    grids = {grid.file: grid for grid in understood.reading.grids}
    choices = [c for c in understood.reading.choices if c.topic != "sheet" and not is_mark(c.topic)]
    files = list(dict.fromkeys([*grids, *(choice.file for choice in choices)]))
    for number, file in enumerate(files):
        grid, id = grids.get(file) if number < _MOST_GRIDS else None, f"how-{_id(file)}"
        own = [c for c in choices if c.file == file and not (grid and c.column in grid.columns)]
        content = [
            *(editor(grid, understood, id) if grid else ()),
            html.Div(list(map(_general, own)), className="choices"),
        ]
        yield folded(id, f"How {file} was read", content, opened=len(files) <= 2)


def _general(choice: Question) -> Any:
    return html.Div([html.Label(choice.text, htmlFor=_id(choice.key)), _select(choice), *_typed(choice)])


def _select(question: Question, **labelled: str) -> Any:
    """The script sets its value from `data-answer`."""
    options = [html.Option(option.label, value=option.value) for option in question.options]
    if question.answer is None:
        options.insert(0, html.Option("Choose…", value="", disabled=True))
    return html.Select(
        options,
        id=_id(question.key),
        **attributes(data_key=question.key, data_answer=question.answer or "", **labelled),
    )


def _typed(question: Question) -> list[Any]:
    if question.topic not in TYPED:
        return []
    hint = TYPED[question.topic]
    field = dmc.TextInput(
        id=f"{_id(question.key)}-typed",
        name="value",
        value="",
        placeholder=hint,
        **attributes(aria_label=hint),
    )
    button = html.Button("Use", className="button plain")
    return [
        html.Form(
            [field, button], className="inline", **attributes(data_form="answer", data_key=question.key)
        )
    ]


def _id(text: str) -> str:
    return f"choice-{hashlib.sha256(text.encode()).hexdigest()[:12]}"
