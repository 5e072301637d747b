"""What was understood of the files, before anything is saved."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import pandas as pd
from dash import html

from core.readers import Found, Reading, TotalCheck, Waiting, coverage
from core.readers.describe import listed
from core.readers.log import BY_HAND
from core.wording import count
from dashboard.catalog import Profile
from dashboard.components import chart, message, table
from dashboard.site_pages.data.choices import choices_by_file, open_question, sheet_choice
from dashboard.site_pages.data.draft_reading import DraftReading
from dashboard.site_pages.data.preview import preview
from dashboard.site_pages.data.widgets import (
    KINDS,
    action,
    attributes,
    description_fields,
    download,
    file_size,
    folded,
)
from dashboard.storage.names import LONGEST_CREDIT, LONGEST_NAME, shortened, unused
from dashboard.viewmodel import Column, Table

#: How many data sets, and how many questions, are shown at a time.
_AT_ONCE = 8
_MEASURES = {"deaths": "deaths", "exposure": "exposure or population"}


def review(understood: DraftReading, taken: Collection[str]) -> Any:
    """`taken` are the names of the saved data sets, which are not suggested again."""
    reading, unsaved = understood.reading, list(understood.unsaved.items())
    problems = [understood.problem, *(f"{name}: {why}" for name, why in understood.unreadable.items())]
    later = len(unsaved[_AT_ONCE:]) + len(reading.questions[_AT_ONCE:])
    parts = [
        _heading(understood),
        _files(understood),
        *(sheet_choice(choice) for choice in reading.choices if choice.topic == "sheet"),
        *(message(_plain(text, understood), warning=True) for text in problems if text),
        *map(open_question, reading.questions[:_AT_ONCE]),
        *_warnings(understood),
        *map(_waiting, () if reading.questions else reading.waiting),  # the answer may bring the partner
        *(_found(key, found, taken) for key, found in unsaved[:_AT_ONCE]),
        *([message(f"{count(later)} more will follow when these are dealt with.")] if later else []),
        *_evidence(understood),
    ]
    return html.Section(parts, id="review", className="review", **attributes(aria_labelledby="review-title"))


def _warnings(understood: DraftReading) -> list[Any]:
    """In one box, so that a few bad rows do not push the data off the screen."""
    lines = [html.P(_plain(text, understood)) for text in understood.reading.warnings]
    return [html.Div(lines, className="message warning")] if lines else []


def _heading(understood: DraftReading) -> Any:
    buttons = [action("Discard all", "discard")]
    if understood.draft.answers:
        buttons.insert(0, action("Undo my answers", "forget"))
    if understood.reading.grids and (understood.reading.datasets or understood.reading.waiting):
        buttons.insert(0, download("Download mapping", "/_data/mapping.json"))
    if len(understood.unsaved) > 1:
        buttons.append(action(f"Save all {min(len(understood.unsaved), _AT_ONCE)}", "save-all", "plain"))
    title = html.H2("Review before saving", id="review-title", tabIndex=-1)
    return html.Div([title, html.Div(buttons, className="buttons")], className="heading")


def _files(understood: DraftReading) -> Any:
    chips = [
        html.Li(
            [
                html.Span(file.name),
                html.Span(file_size(file.size), className="soft"),
                action("×", "remove", label=f"Remove {file.name}", id=file.id),
            ]
        )
        for file in understood.draft.files
    ]
    return html.Ul(chips, className="chips", **attributes(aria_label="Files under review"))


def _waiting(waiting: Waiting) -> Any:
    holds, needs = _MEASURES[waiting.holds], _MEASURES[waiting.needs]
    return html.Div(
        [
            html.H3(f"Now add the {needs}"),
            html.P(
                f"{listed(waiting.files, 3)} holds {holds}: {waiting.total:,.0f} in all, for "
                f"{waiting.coverage}. Add the matching file of {needs}, and the two will be joined."
            ),
            html.Div(action("Choose the file", "choose", "strong"), className="buttons"),
        ],
        className="card waiting",
    )


def _found(key: str, found: Found, taken: Collection[str]) -> Any:
    data, shown, id = found.data, preview(found.data), f"found-{key}"
    groups = [f"{name.replace('_', ' ')} ({count(len(data.levels(name)))})" for name in data.groups]
    figures = [html.Div([html.Dt(f.label), html.Dd(f.value), html.Dd(f.detail)]) for f in shown.figures]
    name, source = (
        unused(shortened(found.name, LONGEST_NAME - len(" (999)")), taken),
        shortened(found.source, LONGEST_CREDIT),
    )
    form = html.Form(
        [
            html.H3(f"{KINDS[Profile.of(data).kind]}: {coverage(data.table)}"),
            html.P(
                f"From {listed(found.files, 3)}." + (f" Filters: {', '.join(groups)}." if groups else ""),
                className="soft",
            ),
            html.Dl(figures, className="totals"),
            html.Div(description_fields(id, name, source), className="fields"),
            html.Button("Save data set", className="button strong"),
        ],
        **attributes(
            data_form="save",
            data_key=key,
            data_about=f"{found.files[0]}/{found.name}",
            aria_label=f"Save {name}",
        ),
    )
    picture = chart(shown.chart, f"{id}-chart") if shown.chart else message("There are no deaths to chart.")
    yearly = [html.Div(chart(shown.deaths, f"{id}-deaths"), className="yearly")] if shown.deaths else []
    rows = folded(f"{id}-first", "The first rows, as they will be saved", [table(shown.rows, f"{id}-rows")])
    return html.Div([form, picture, *yearly, rows], className="card found")


def _plain(text: str, understood: DraftReading) -> str:
    """Without the file's name in front, where there is only one file."""
    first, *others = understood.draft.files
    text = text.replace(BY_HAND, "You can mark what the table holds on the grid below.")
    return text if others else text.removeprefix(f"{first.name}: ")


def _evidence(understood: DraftReading) -> Iterator[Any]:
    reading = understood.reading
    yield from choices_by_file(understood)
    if reading.totals:
        yield _totals(reading.totals)
    if reading.set_aside_count:
        yield _set_aside(reading)
    notes = dict.fromkeys(
        [*reading.notes, *(note for found in reading.datasets for note in found.data.notes)]
    )
    if told := [html.Li(_plain(note, understood)) for note in notes if note not in reading.warnings]:
        yield folded("reading-notes", "Notes", [html.Ul(told)], opened=True)


def _totals(checks: Sequence[TotalCheck]) -> Any:
    agree = all(check.agrees for check in checks)
    frame = pd.DataFrame(map(vars, checks)).assign(
        verdict=["Agrees" if c.agrees else f"{count(c.differing)} of {count(c.cells)} differ" for c in checks]
    )
    columns = {
        "file": Column("File"),
        "what": Column("Total"),
        "stated": Column("The file says", ",.0f"),
        "computed": Column("Its parts add up to", ",.0f"),
        "verdict": Column("Check"),
    }
    title = (
        "The files' own totals agree" if agree else "Some of the files' own totals differ from their parts"
    )
    return folded(
        "own-totals", title, [table(Table("totals", "", frame, columns), "totals")], opened=not agree
    )


def _set_aside(reading: Reading) -> Any:
    total, shown = reading.set_aside_count, len(reading.set_aside)
    rows = [html.Tr([html.Td(r.file), html.Td(r.line), html.Td(r.reason)]) for r in reading.set_aside]
    head = html.Thead(html.Tr([html.Th("File"), html.Th("Line"), html.Th("Reason")]))
    listing = html.Div(html.Table([head, html.Tbody(rows)]), className="rows scrolled", tabIndex=0)
    title = f"{count(total, 'row')} set aside" + (
        f" (the first {count(shown)} are listed)" if total > shown else ""
    )
    return folded("set-aside", title, [listing], opened=True)
