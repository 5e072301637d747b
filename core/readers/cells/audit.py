"""Sets a finished reading beside its table, whatever the layout, and asks where the reading is suspect.

It is suspect if an unused column looks like the age, the year, the sex, the figures of a missing sex, or
probabilities that would otherwise come from rounded survivors; if the rows set aside hold a sex, age 0, an
age whose label is not understood, or many of the deaths; or if the ages go up in steps.
"""

import re

import numpy as np
import pandas as pd

from core.arrays import Array
from core.readers.cells.plan import ROLES, ColumnPlan
from core.readers.describe import listed
from core.readers.language.labels import parse_age, parse_period, parse_sex
from core.readers.language.numbers import digits_of
from core.readers.language.words import WHOLE, fold, is_unknown
from core.readers.log import Log, lines_in_words
from core.readers.tables.figures import Figures
from core.readers.tables.table import Field, Table

_SEXES = {"female", "male"}
#: Faulty rows are only reported, unless they are at least this many and hold this share of the deaths.
_FEW_ROWS, _MUCH = 10, 0.2
#: Between two ages with so many deaths each, an age has none about once in 20,000 times.
_BUSY = 10


def audit(table: Table, plan: ColumnPlan, cells: pd.DataFrame, faulty: list[Array], log: Log) -> None:
    """`cells` is the reading of `table` by `plan`, and `faulty` the lines that were set aside on the way."""
    for item, role in plan.roles.items():
        unused = role == "ignore" and item.present and not log.given(f"column:{item.name}")
        if unused and (looks := _looks_like(item, plan, cells)):
            text = f"The column “{item.name}” is not used, but looks like {looks}. What does it hold?"
            log.ask(f"column:{item.name}", text, ROLES, None, item.cells.examples)
        elif unused and _holds_more_deaths(item, plan, cells):
            log.warn(
                f"The column “{item.name}” is not counted. If its deaths are not among those read, "
                "add them to those in the file."
            )
    rows = np.flatnonzero(np.isin(table.lines, np.concatenate(faulty))) if faulty else np.empty(0, int)
    if len(rows) and not log.given("duplicates") and (loss := _loss(table, plan, cells, rows)):
        text = f"{loss} would be lost: {lines_in_words(table.lines[rows])} cannot be used. Read the rest?"
        log.ask("lost", text, {"aside": "Yes: leave those rows out"})
    if (gaps := _gaps(cells)) and not log.given("ages"):
        say = log.warn if any(gaps.values()) else log.note  # a small study has nobody at some ages
        say(f"The ages have gaps: there are no figures for {listed(list(gaps))}.")


def _looks_like(item: Field, plan: ColumnPlan, cells: pd.DataFrame) -> str | None:
    """What an unused column seems to hold that the reading lacks."""
    heading, varies = plan.headings[item], len(set(item.present)) > 1
    named = {role for role, fit in heading.roles if fit == WHOLE}
    sexes = set(cells["sex"].unique()) if "sex" in cells else set()
    if item.numeric and heading.sex in _SEXES - sexes and heading.measure[0] != "ignore":
        return f"figures for {heading.sex}s"
    lettered = {"f", "m", "w"} & set(fold(item.name).split()[1:])
    if item.numeric and lettered and not sexes and heading.measure[0] in plan.roles.values():
        return "the figures of one sex" if heading.measure[0] != "ignore" else None
    if not varies:
        return None
    if not sexes & _SEXES and ("sex" in named or {parse_sex(text) for text in item.present} >= _SEXES):
        return "the sex"
    timeless = not {"year", "cohort", "period", "cohorts"} & set(cells)
    if timeless and named & {"year", "cohort"} and item.share(parse_period) > 0.5:
        return "the year"
    ages = plan.dimensions.get("age")
    if ages and "age" in named and item.share(parse_age) > 0.5 and not plan.headings[ages].roles:
        return "the age" if _number_of_levels(item) != _number_of_levels(ages) else None
    derived = "lx" in plan.roles.values()
    if derived and item.numeric and not heading.measure[0] and _like_probabilities(item, cells):
        return "the probabilities of dying, which are now worked out from the survivors"
    return None


def _holds_more_deaths(item: Field, plan: ColumnPlan, cells: pd.DataFrame) -> bool:
    """Deaths by cause are a part of those read, and late reports are not. The file cannot say which."""
    heading = plan.headings[item]
    named = heading.measure[0] == "deaths" or is_unknown(item.name)
    return item.numeric and "deaths" in cells and named and not heading.total


def _number_of_levels(item: Field) -> int:
    return len(item.cells.labels[1])


def _like_probabilities(item: Field, cells: pd.DataFrame) -> bool:
    numbers = pd.to_numeric(pd.Series(item.present).str.replace(",", "."), errors="coerce")
    return bool(numbers.between(0, 1).all() and 0.5 < numbers.median() / max(cells["qx"].median(), 1e-9) < 2)


def _loss(table: Table, plan: ColumnPlan, cells: pd.DataFrame, rows: Array) -> str | None:
    """What the faulty rows take with them, if it is more than a stray row or two."""
    held = np.any([item.cells.take(rows).filled for item in plan.values], axis=0)
    rows = rows[held][:1000]
    if item := plan.dimensions.get("age"):
        labels = list(dict.fromkeys(item.cells[row] for row in rows))
        odd = [t for t in labels if t and not digits_of(t) and not parse_age(t)]
        odd = odd if _gaps(cells) else [text for text in odd if re.search(r"\d", text)]
        if odd and any(item.cells[row] in odd and _has_figures(plan, row) for row in rows):
            return f"The figures for the ages {listed([f'“{text[:30]}”' for text in odd], 3)}"
        infants = [age for age in map(parse_age, labels) if age and age.start < 1 and age.kind != "bare"]
        if infants and cells["age"].min() > 0:
            return "Age 0"
    if item := plan.dimensions.get("sex"):
        labels = [item.cells[row] for row in rows]
        gone = _SEXES - set(cells["sex"].unique())
        if gone and len(labels) > 1 and any(parse_sex(text) in (*gone, None) for text in labels):
            return f"The rows of one sex (“{labels[0][:30]}”)"
    deaths = [item for item, value in plan.values.items() if value.role == "deaths"]
    if len(rows) >= _FEW_ROWS and len(deaths) == 1:
        counts = np.nan_to_num(Figures(table, Log({"decimal": "point"}), exact=True).of(deaths[0])).clip(0)
        if counts[rows].sum() > _MUCH * counts.sum():
            return f"{counts[rows].sum() / counts.sum():.0%} of the deaths"
    return None


def _has_figures(plan: ColumnPlan, row: int) -> bool:
    return any(digits_of(item.cells[row]) for item in plan.values)


def _gaps(cells: pd.DataFrame) -> dict[str, bool]:
    """Each run of ages without figures, and whether chance cannot explain it."""
    ends = (cells["age"] + cells["age_width"]).groupby(cells["age"]).max().cummax()
    starts, reached = ends.index.to_numpy()[1:], ends.to_numpy()[:-1]
    busy = cells.groupby("age")["deaths"].sum().to_numpy() >= _BUSY if "deaths" in cells else None
    gaps = {}
    for i in np.flatnonzero(starts > reached + 1e-6):
        label = f"{reached[i]:g}" if starts[i] - reached[i] <= 1 else f"{reached[i]:g}–{starts[i] - 1:g}"
        gaps[label] = busy is None or bool(busy[i] and busy[i + 1])
    return gaps
