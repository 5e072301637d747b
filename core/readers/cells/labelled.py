"""The sex, age, year, group or measure that the user has given to columns and rows."""

from collections.abc import Callable
from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from core.readers.cells.dimensions import carried_down
from core.readers.cells.headings import Heading
from core.readers.cells.measures import LABELS as MEASURES
from core.readers.files.sheet import Column
from core.readers.grid import LABEL, LABELS, RowLabel, one_each
from core.readers.language import vocabulary
from core.readers.language.labels import parse_age, parse_period, parse_sex
from core.readers.language.words import fold, roles_of
from core.readers.log import NONE, Log
from core.readers.tables.marks import row_labels, within
from core.readers.tables.table import Field, Table

#: The path of a column that is made of the labels given to rows.
MARKED = ("marked",)
#: How alike two words are, by difflib's ratio, if one has a letter wrong in four or five.
_ALIKE = 0.75
_KINDS: dict[str, tuple[Callable[[str], object], str]] = {
    "sex": (lambda text: parse_sex(text) in ("female", "male", "total"), "a sex: female, male or total"),
    "age": (parse_age, "an age, such as 65, 65-69 or 90+"),
    "year": (parse_period, "a year or a period, such as 2020 or 2015-2019"),
    "measure": (MEASURES.__contains__, f"a measure: {', '.join(MEASURES)}"),
}


def fault_in(kind: str, value: str) -> str | None:
    """Why this cannot be a label of that kind, if it cannot."""
    accepts, wanted = _KINDS.get(kind, (bool, "a name"))
    return None if value == NONE or accepts(value) else f"“{value}” is not {wanted}."


def _topic(kind: str, item: Field, log: Log) -> str:
    return f"{LABEL}{kind}:{log.grids[log.file].key(item.name, item.position)}"


def with_column_labels(item: Field, heading: Heading, log: Log) -> Heading:
    for kind in LABELS:
        if not (value := log.given(topic := _topic(kind, item, log))):
            continue
        if fault := fault_in(kind, value):
            raise log.error(fault)
        log.ask(topic, f"What is the {kind} of the column “{item.name}”?", {value: value})
        text = "" if value == NONE else value
        if kind == "sex":
            heading = replace(heading, sex=parse_sex(text) if text else None)
        elif kind == "age":
            heading = replace(heading, age=text or None)
        elif kind == "year":
            heading = replace(heading, period=parse_period(text))
        else:
            heading = replace(heading, rest=(text,) if text else (), total=False)
    return heading


def sexes_asked(headings: dict[Field, Heading], log: Log) -> dict[Field, Heading]:
    """Beside columns of one sex alone, an unknown word may be the other sex rather than a total."""
    sexed = [heading for heading in headings.values() if heading.sex in ("female", "male")]
    if len({heading.sex for heading in sexed}) != 1:
        return {}
    other = vocabulary.FEMALE if sexed[0].sex == "male" else vocabulary.MALE
    measures, shared = {h.measure[0] for h in sexed} - {""}, {cell for h in sexed for cell in h.rest}
    options, asked = {"female": "Female", "male": "Male", "total": "Both together"}, {}
    for item, heading in headings.items():
        if heading.sex or heading.total or not item.numeric or log.given(_topic("sex", item, log)):
            continue
        words = [word for word in fold(" ".join(item.path)).split() if len(word) > 2 and not roles_of(word)]
        doubtful = [word for word in words if get_close_matches(word, sorted(other), 1, _ALIKE)]
        if heading.measure[0] in measures:
            doubtful += [fold(cell) for cell in heading.rest if cell not in shared]
        if doubtful and log.given(f"column:{item.name}") != "ignore":
            text = f"Which sex does “{doubtful[0]}” in the header stand for?"
            asked[item] = replace(heading, sex=log.ask(f"sex_of:{doubtful[0]}", text, options))
    return asked


def labels_of(item: Field, heading: Heading, log: Log) -> dict[str, str]:
    """The labels to show over a column. Tables one below another share it, so theirs are not shown."""
    labels = {"sex": heading.sex, "age": heading.age, "year": heading.period and heading.period.label}
    labels = labels if len(log.grids[log.file].extents) == 1 else {}
    labels |= {kind: text for kind in LABELS if (text := log.given(_topic(kind, item, log)))}
    return {kind: text for kind, text in labels.items() if text and text != NONE}


def labelled_rows(table: Table, roles: dict[Field, str], log: Log) -> list[tuple[str, Field | None, Field]]:
    """For each kind of label given to rows: the column that it corrects, if any, and the column it makes."""
    labels = [label for label in row_labels(log) if label.kind != "skip"]
    made = []
    for kind in dict.fromkeys(label.kind for label in labels):
        old = next((item for item, role in roles.items() if role == kind != "group"), None)
        texts = np.full(len(table.lines), "", object)
        if old:
            texts = np.array(old.cells.labels[1], object)[carried_down(old)]
        for label in labels:
            if label.kind == kind:
                rows = within(table.lines, label.first, label.last)
                texts[rows] = _values(label, rows.stop - rows.start, log)
        name, cells = "group" if kind == "group" else f"marked {kind}", Column.of(list(texts))
        made.append((kind, old, replace(old, cells=cells) if old else Field(name, MARKED, cells, name)))
    return made


def _values(label: RowLabel, count: int, log: Log) -> list[str]:
    values = one_each(label.value, count) if label.kind in ("age", "year") else [label.value] * count
    if count and len(values) != count:
        raise log.error(f"Lines {label.first} to {label.last} hold {count} rows, but {len(values)} labels.")
    if fault := next(filter(None, (fault_in(label.kind, value) for value in dict.fromkeys(values))), None):
        raise log.error(fault)
    return values[:count]
