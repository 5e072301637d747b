"""The readers' questions, and the choices that the user may change."""

import hashlib
from collections.abc import Iterator, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from core.readers import Question
from dashboard.components import chart
from dashboard.site_pages.data.preview import deaths_chart
from dashboard.site_pages.data.widgets import action, attributes, folded

#: A question with more options than this is a list to choose from, not a row of buttons.
_BUTTONS = 6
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


def choices_by_file(choices: Sequence[Question]) -> Iterator[Any]:
    files = list(dict.fromkeys(choice.file for choice in choices))
    for file in files:
        own = [choice for choice in choices if choice.file == file]
        columns = [_column(choice) for choice in own if choice.column is not None]
        general = [_general(choice) for choice in own if choice.column is None]
        content = [html.Div(columns, className="columns"), html.Div(general, className="choices")]
        yield folded(f"how-{_id(file)}", f"How {file} was read", content, opened=len(files) <= 2)


def _column(choice: Question) -> Any:
    return html.Div(
        [
            html.Label(choice.column, htmlFor=_id(choice.key), title=choice.text),
            _select(choice),
            html.P(", ".join(choice.examples), className="soft"),
        ],
        className="column",
    )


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
