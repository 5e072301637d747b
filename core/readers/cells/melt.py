"""Turns a planned table into long form: a row per cell, with the line that it came from."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import dropwhile

import numpy as np
import pandas as pd

from core.arrays import Array
from core.data.tidy import ALL
from core.readers import limits
from core.readers.cells.dimensions import carried_down
from core.readers.cells.headings import MEASURES
from core.readers.cells.measures import Candidate
from core.readers.cells.months import as_series
from core.readers.cells.plan import ColumnPlan
from core.readers.language import vocabulary
from core.readers.language.labels import Period, age_from_date, parse_age, parse_period, parse_week
from core.readers.language.words import WHOLE, fold, is_total, roles_of, unit_named
from core.readers.log import Log
from core.readers.tables import groups
from core.readers.tables.figures import UNREADABLE, Figures
from core.readers.tables.sieve import Sieve
from core.readers.tables.table import Field, Table

#: Columns of numbers that qualify a label.
_QUALIFIERS = ("age_width", "age_end", "year_width", "duration")
_SMALL = ("mx", "qx")
#: Levels of a column that gives the unit of each row.
_NUMBERS = ("number", "count", "nr", "persons", "anzahl", "nombre")
_SHARES = ("rate", "percent", "percentage", "rt", "pc", "prozent", "taux")


def melt(table: Table, plan: ColumnPlan, log: Log) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """The cells, those of faulty rows, and the names of their groups. Ages and times are still text."""
    limits.check_size(log.file, len(table.lines) * len({item.place for item in plan.values.values()}))
    sieve, figures = Sieve(table.lines, log), Figures(table, log, plan.exact)
    rows, names = _row_labels(table, plan, sieve, log)
    for role in _QUALIFIERS:
        if item := plan.dimensions.get(role):
            rows[role] = _qualifier(role, item, figures, sieve)
    pieces = list(_pieces(plan, rows, figures, sieve, log))
    sieve.check()
    cells = pd.concat(pieces, ignore_index=True) if len(pieces) > 1 else pieces[0]
    if "\0group" in cells:
        names.append(groups.group_name("group", names, exact=False))
        cells = cells.rename(columns={"\0group": names[-1]})
    faulty = cells[np.tile(sieve.faulty, len(pieces))]
    if not sieve.keep.all():
        cells = cells[np.tile(sieve.keep, len(pieces))].reset_index(drop=True)
    return cells.astype(dict.fromkeys(cells.select_dtypes(["str", "object"]), "category")), faulty, names


def _row_labels(
    table: Table, plan: ColumnPlan, sieve: Sieve, log: Log
) -> tuple[dict[str, object], list[str]]:
    remarked, totals = _total_rows(table, plan)

    def labels(item: Field) -> tuple[Array, list[str]]:
        codes, texts = item.cells.labels
        if plan.exact:
            return codes, texts
        codes = carried_down(item)
        blank = np.array([not text for text in texts])[codes] & totals
        blank |= remarked & ~item.cells.filled
        return (np.where(blank, len(texts), codes), [*texts, "Total"]) if blank.any() else (codes, texts)

    rows: dict[str, object] = {"line": table.lines}
    for role in ("age", "issue_age", "year", "cohort", "week", "sex"):
        if not (item := plan.dimensions.get(role)):
            continue
        codes, texts = labels(item)
        if role == "sex":
            sexes = groups.sex_levels(item, texts, log)
            texts, good = [sex or "" for sex in sexes], list(map(bool, sexes))
        elif role == "cohort" and "year" in plan.dimensions and not plan.exact:  # to be added up over
            texts = [text if parse_period(text) or is_total(text) else "0" for text in texts]
            good = [True] * len(texts)
        elif role == "week":
            good = [parse_week(text) is not None or is_total(text) for text in texts]
        elif role.endswith("age"):
            texts = [_age_label(text, log) for text in _without_unit(texts, log)]
            good = [bool(parse_age(text)) for text in texts]
        else:
            texts = texts if all(map(parse_period, texts)) else as_series(texts) or texts
            good = [
                bool(parse_period(t) or is_total(t) or (item.heading == role and re.fullmatch(r"\d{1,4}", t)))
                for t in texts
            ]
        sieve.fault(~np.array(good)[codes], f"“{item.name}” is not understood as {_KINDS[role]}", item)
        rows[role] = groups.categories(codes, texts)
    names: list[str] = []
    for item in plan.groups:
        codes, texts = labels(item)
        levels = groups.group_levels(codes, texts, plan.exact, totals=True)
        lapses = np.array([("lapses", WHOLE) in roles_of(level) for level in levels])
        if lapses.any():
            deaths = np.array(
                [roles_of(level)[:1] in ((("deaths", WHOLE),), (("qx", WHOLE),)) for level in levels]
            )
            other = ~deaths if deaths.any() else lapses | (np.array(levels) == ALL)
            sieve.routine(other[codes], "lapses or other exits, not deaths", deathless=True)
        units = np.array([fold(level) for level in levels])
        if not plan.exact and np.isin(units, _NUMBERS).any() and np.isin(units, _SHARES).any():
            sieve.routine(
                np.isin(units, _SHARES)[codes],
                "a rate or a share, beside the numbers themselves",
                deathless=True,
            )
        names.append(groups.group_name(item.name, names, plan.exact))
        rows[names[-1]] = groups.categories(codes, levels)
    return rows, names


def _without_unit(texts: list[str], log: Log) -> list[str]:
    """Age labels without the word for “years” of a language that the vocabulary lacks."""
    matches = [re.fullmatch(r"[\d +<–-]*\d\+? ?([^\W\d_]+)", text) for text in texts if not parse_age(text)]
    for word, count in Counter(match[1] for match in matches if match).most_common(1):
        if count > max(len(texts) / 2, 2) and not unit_named(word) and not parse_age(f"1 {word}"):
            log.warn(f"The word “{word}” after the ages is taken to mean years.")
            return [text.replace(word, "").strip() for text in texts]
    return texts


def _age_label(text: str, log: Log) -> str:
    if parse_age(text) or not (group := age_from_date(text)):
        return text
    log.note(f"The age “{text}” is taken as {group}, which a spreadsheet has turned into a date.")
    return group


_KINDS = {"age": "an age", "issue_age": "an age", "year": "a year", "cohort": "a year", "sex": "a sex"}
_KINDS["week"] = "a week"


def _total_rows(table: Table, plan: ColumnPlan) -> tuple[Array, Array]:
    """Rows in which an empty label means a total: those that say Total in a remark, and in any cell."""
    remarked, anywhere = np.zeros((2, len(table.lines)), bool)
    placing = (*plan.dimensions.values(), *plan.groups)
    if not all(item.cells.filled.all() for item in placing):
        unaged = ~plan.dimensions["age"].cells.filled if "age" in plan.dimensions else remarked
        for item in table.fields:
            says = item.cells.each_text(is_total, bool)
            whole = item in plan.groups or item is plan.dimensions.get("sex") or says.mean() >= 0.9
            anywhere |= says & unaged if whole else says
            if item not in placing and says.mean() < 0.9:
                remarked |= says
    return remarked, anywhere


def _qualifier(role: str, item: Field, figures: Figures, sieve: Sieve) -> Array:
    numbers = figures.of(item)
    codes, texts = item.cells.labels
    if role == "duration":
        numbers[np.array([bool(re.match(r"ult|\d+ ?\+", text.lower())) for text in texts])[codes]] = np.nan
        sieve.routine(
            np.array([is_total(text) for text in texts])[codes], "a total over durations", deathless=True
        )
        wrong = numbers < 0
    else:
        endless = np.array([text.lower() in ("inf", "infinity", "", "na", "-1", "999") for text in texts])[
            codes
        ]
        if role != "year_width":
            numbers[endless] = np.inf
        wrong = ~(numbers > 0) if role != "age_end" else ~(numbers >= 0)
        wrong |= (numbers > 500) & np.isfinite(numbers)
    sieve.fault(wrong, f"“{item.name}” is not a usable number", item)
    return numbers


def _pieces(
    plan: ColumnPlan, rows: dict[str, object], figures: Figures, sieve: Sieve, log: Log
) -> Iterator[pd.DataFrame]:
    """A frame for each set of columns that share a sex, period, age and group."""
    row_measure = _row_measures(plan, sieve)
    places: dict[tuple[tuple[str, str], ...], dict[str, Array]] = {}
    bad = []
    for item, candidate in plan.values.items():
        numbers = figures.of(item, large=candidate.role not in _SMALL, dash=-0.0)
        bad.append((item, numbers == UNREADABLE, (numbers < 0) & (numbers != UNREADABLE)))
        numbers[numbers < 0] = np.nan
        columns = places.setdefault(tuple(_column_labels(candidate, plan, rows).items()), {})
        if candidate.role in columns:
            raise log.error(f"“{item.name}” and another column hold the same figures. Set one to be ignored.")
        if row_measure is not None and candidate.role in ("value", "rate"):
            columns |= {
                role: np.where(row_measure == role, numbers, np.nan) for role in set(row_measure) - {""}
            }
        else:
            columns[candidate.role] = numbers
    _report(bad, len(places) > 1, sieve, log)
    for labels, columns in places.items():
        yield pd.DataFrame(rows | dict(labels) | columns, copy=False)


def _report(bad: list[tuple[Field, Array, Array]], matrix: bool, sieve: Sieve, log: Log) -> None:
    """A bad figure costs its row or, where the row holds other sexes, years or ages, just its cell."""
    for item, unreadable, negative in bad:
        for wrong, reason in ((unreadable, "is not a number"), (negative, "is negative")):
            if not matrix or wrong.mean() > 0.5:
                sieve.fault(wrong, f"“{item.name}” {reason}", item)
            elif len(rows := np.flatnonzero(wrong & sieve.keep)):
                texts = item.cells.take(rows)
                log.set_aside(sieve.lines[rows], f"the cell under “{item.name}” {reason}", texts.__getitem__)


def _row_measures(plan: ColumnPlan, sieve: Sieve) -> Array | None:
    if not (item := plan.dimensions.get("measure")):
        return None
    roles = [plan.levels[text].role if text in plan.levels else "" for text in item.cells.labels[1]]
    codes = carried_down(item)
    sieve.routine((np.array(roles) == "lapses")[codes], "lapses, not deaths", deathless=True)
    roles = [role if role in MEASURES and role != "lapses" else "" for role in roles]
    sieve.routine(
        (np.array(roles) == "")[codes], f"a measure in “{item.name}” that is not needed", deathless=True
    )
    return np.array(roles, object)[codes]


def _column_labels(candidate: Candidate, plan: ColumnPlan, rows: dict[str, object]) -> dict[str, str]:
    """What the header says of a column. One that lacks a label which the others have is their total."""
    headings = [item.heading for item in plan.values.values()]
    heading, labels = candidate.heading, {}
    if "sex" not in rows and any(other.sex for other in headings):
        labels["sex"] = heading.sex or "total"
    if "year" not in rows and any(other.period for other in headings):
        labels["year"] = _spelt(heading.period) if heading.period else "Total"
    if any(other.week for other in headings):
        labels["week"] = heading.week or "Total"
    if any(other.age for other in headings):
        labels["age" if not {"age", "issue_age"} & set(rows) else "\0across"] = heading.age or "Total"
    same = [item for item in plan.values.values() if item.role == candidate.role]
    if len({item.place[:3] for item in same}) < len(same) and len({item.heading.rest for item in same}) > 1:
        shared = set.intersection(*(set(item.heading.rest) for item in same))
        rests = {_joined([cell for cell in item.heading.rest if cell not in shared]) for item in same}
        name = _joined([cell for cell in heading.rest if cell not in shared])
        # Of “Total employees” and “Total pensioners”, neither is the whole.
        whole = fold(name) in vocabulary.TOTAL or {rest for rest in rests if "total" in fold(rest)} <= {name}
        labels["\0group"] = ALL if not name or (is_total(name) and whole) else name
    return labels


def _joined(cells: list[str]) -> str:
    """Header cells as one name, without the opening words that a cell repeats from the top one."""
    words = cells[0].split() if cells else []
    for cell in cells[1:]:
        words += dropwhile(cells[0].split().__contains__, cell.split())
    return " ".join(words)


def _spelt(period: Period) -> str:
    days = {"start": "-01-01", "end": "-12-31", "mid-year": "-06-30", "other": "-04-15"}
    return period.label + days.get(period.moment, period.moment or period.side)
