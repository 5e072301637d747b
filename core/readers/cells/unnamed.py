"""Figures whose header names no measure: a column beside them may name it, or else the title."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from core.readers.cells.headings import MEASURES, Heading
from core.readers.cells.measures import EXPOSURES, RATES, Candidate
from core.readers.cells.months import MONTH
from core.readers.language.words import CHOSEN, WHOLE, fold, per_of, roles_of
from core.readers.log import Log
from core.readers.tables.table import Field

MOST_MEASURES = 60
#: With no more unknown columns than this, each is asked about. More are taken for groups.
_MOST_ASKED = 4
_UNNAMED = ("", "value", "rate")


def _level(label: str) -> Candidate:
    code = re.fullmatch(r"[A-Za-z]\d+", label)  # of an area, such as E06000001
    heading = Heading(() if code else roles_of(label), per_of(label), name=label)
    return Candidate(label, heading, [], *heading.measure, word=label)


def measure_column(values: dict[Field, Candidate], texts: list[Field]) -> Field | None:
    """A column of words such as `deaths` and `population`, beside a column of figures of all those kinds."""
    roles = {item.role for item in values.values()}
    if not roles.intersection(_UNNAMED) or roles & {"deaths", "mx", "qx"}:
        return None
    shares = {
        item: np.mean([_level(label).role in MEASURES for label in set(item.present)])
        for item in texts
        if not _is_flags(item) and len(set(item.present)) <= MOST_MEASURES
    }
    return max(shares, key=lambda item: shares[item]) if any(shares.values()) else None


def _is_flags(item: Field) -> bool:
    return all(len(text) == 1 for text in item.present) and not {"m", "q"} <= set(item.present)


def measure_levels(column: Field, values: dict[Field, Candidate]) -> dict[str, Candidate]:
    """What each word in the measure column stands for."""
    codes, labels = column.cells.labels
    levels = {label: _level(label) for label in labels[: 10 * MOST_MEASURES]}
    if figures := next((item for item, value in values.items() if value.role in _UNNAMED), None):
        for code, level in enumerate(levels.values()):
            level.first = [figures.cells[int(np.argmax(codes == code))]]
    return levels


def mark_values(
    values: dict[Field, Candidate], by_row: bool, title: str | None, ask: Callable[[Field], str], log: Log
) -> None:
    """Gives the role `value` to the unnamed columns that hold the table's figures, and none to the others."""
    unnamed = {
        item: value
        for item, value in values.items()
        if value.role in ("", "value") and value.fit < CHOSEN and not MONTH.fullmatch(fold(item.heading))
    }
    labelled = any(value.heading.labelled for value in unnamed.values())
    chosen = [value for value in values.values() if value.role == "value" and value.fit == CHOSEN]
    likely = {} if chosen and not labelled else _likeliest(unnamed)
    named = [value for value in values.values() if value.role in MEASURES and value.role != "lapses"]
    roles = {value.role for value in named}
    if by_row:
        wanted = "rate" not in roles
    else:
        beside_exposure = roles <= {*EXPOSURES} and title in ("deaths", *RATES)
        wanted = not roles or beside_exposure or (labelled and not any(v.heading.labelled for v in named))
    if wanted and not labelled and len(likely) > _MOST_ASKED and not all(item.path for item in likely):
        raise log.error(
            "Several columns of figures have no heading. Add a row that gives their years or names."
        )
    if wanted:
        unclear = not title and 1 < len(likely) <= _MOST_ASKED
    else:  # one unknown column beside deaths alone, or exposure alone, may well be the other
        lacking = len(roles) == 1 and roles <= {"deaths", *EXPOSURES}
        unclear = lacking and [value.role for value in likely.values()] == [""]
    for item, value in unnamed.items():
        if item in likely and unclear and not (labelled or by_row):
            value.role, value.fit = ask(item), CHOSEN
            continue
        value.role = "value" if wanted and item in likely else ""
        if value.role and not labelled and len(likely) > 1:
            value.heading = replace(value.heading, rest=(value.name,))
    for value in chosen if len(chosen) > 1 else ():
        if not value.heading.labelled and not value.heading.rest:
            value.heading = replace(value.heading, rest=(value.name,))


def _likeliest(unnamed: dict[Field, Candidate]) -> dict[Field, Candidate]:
    """Columns under sexes, years or ages; else those called value or total; else all that are not empty."""
    if any(value.heading.labelled for value in unnamed.values()):
        return {
            item: value for item, value in unnamed.items() if value.heading.labelled or value.heading.total
        }
    return (
        {item: value for item, value in unnamed.items() if value.fit == WHOLE}
        or {item: value for item, value in unnamed.items() if value.role or value.heading.total}
        or {item: value for item, value in unnamed.items() if value.first}
    )
