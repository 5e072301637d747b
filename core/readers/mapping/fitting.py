"""Turns a saved mapping into answers for the files at hand. The user's own answers come first.

In a later edition, the header is found by its text, more than half of which must remain. Added rows are read,
and data that was cut short ends at the row with the same label as before. Marked lines are found by the
labels of their first row and of the row after them. A new column has its role detected, with a warning.
"""

import re
from pathlib import PurePosixPath
from typing import Any

from core.arrays import Array
from core.errors import InputError
from core.readers.describe import listed
from core.readers.files.sheet import Sheet
from core.readers.files.unpack import Member
from core.readers.grid import LABEL, LABELS, LINES, TABLES, Extent, spelt
from core.readers.log import Log
from core.readers.mapping.document import checksum, files_in
from core.readers.mapping.landmarks import YEAR, Misfit, find_extents, find_labels, undated

#: Answers about one edition of a file. They are asked again of any other.
_ONCE = ("year", "study_end", "lost", "plausible", "duplicates", "part_years")


def assign(mappings: list[Member], members: list[Member], log: Log) -> None:
    """Gives each file its entry: by content, by name, by name without figures, or as the only one left."""
    entries = [entry for mapping in mappings for entry in files_in(mapping)]
    if not entries:
        return
    taken, left = [], []
    for member in members:
        digest = checksum(member.content)
        same = [entry for entry in entries if entry["checksum"] == digest]
        named = [entry for entry in entries if entry["name"] == member.name]
        alike = [entry for entry in entries if _stem(entry["name"]) == _stem(member.name)]
        if found := same or named or alike:
            taken.append(found[0])
            _adopt(found[0] | {"same": bool(same)}, log.about(member.name))
        elif not member.optional:
            left.append(member)
    spare = [entry for entry in entries if entry not in taken]
    if len(spare) == 1 and (len(left) == 1 or not taken):
        for member in left:
            _adopt(spare[0] | {"same": False}, log.about(member.name))
    elif spare and left:
        raise InputError(
            f"{spare[0]['mapping']} is for {listed([entry['name'] for entry in spare])}, and it cannot be "
            f"told which is {listed([member.name for member in left])}. Name the files alike."
        )
    if spare and not left:
        log.warn(
            f"{spare[0]['mapping']} is a mapping for {listed([e['name'] for e in spare])}. Add that too."
        )


def _stem(name: str) -> str:
    return re.sub(r"[\W\d_]+", "", PurePosixPath(name).stem.casefold())


def _adopt(entry: dict[str, Any], log: Log) -> None:
    log.mapped[log.file] = entry
    log.note(f"It is read with the mapping {entry['mapping']}.")
    _suggest(entry["answers"], entry, log)


def _suggest(answers: dict[str, str], entry: dict[str, Any], log: Log) -> None:
    for topic, value in answers.items():
        if entry["same"] or topic not in _ONCE:
            log.suggest(topic, value)
    if not entry["same"] and "sex" in answers and log.given("sex") == answers["sex"]:
        log.note(f"The sex is taken as {answers['sex']}, from the mapping.")


def fit_sheet_name(names: list[str], log: Log) -> None:
    """A sheet that the mapping names is found under another year too."""
    wanted = log.mapped.get(log.file, {}).get("answers", {}).get("sheet")
    if wanted and wanted == log.answers.get(f"{log.file}:sheet") and wanted not in (*names, "all"):
        del log.answers[f"{log.file}:sheet"]
        if alike := [name for name in names if undated(name) == undated(wanted) or len(names) == 1]:
            log.suggest("sheet", alike[0])
        else:
            _misfit(f"The sheet “{wanted}” is missing.", log)


def _entry(log: Log) -> tuple[dict[str, Any], dict[str, Any] | None]:
    """What the mapping says of this file, and of this sheet."""
    entry = log.mapped.get(log.book or log.file, {})
    sheets, name = entry.get("sheets", []), log.file[len(log.book) + 2 : -1] if log.book else ""
    found = [sheet for sheet in sheets if sheet["name"] == name]
    found = found or [sheet for sheet in sheets if undated(sheet["name"]) == undated(name)]
    return entry, next(iter(found), None)


def fit_lines(sheet: Sheet, figures: Array, detected: list[Extent], log: Log) -> str | None:
    """Marks the tables and rows that the mapping describes. Gives the reason if they are not there."""
    entry, saved = _entry(log)
    if not saved or not saved["tables"]:
        return None
    _suggest(saved["answers"], entry, log)
    try:
        if entry["same"]:
            extents = [Extent(tuple(table["header"]), *table["data"]) for table in saved["tables"]]
        else:
            extents = find_extents(sheet, figures, detected, saved["tables"])
        log.suggest(TABLES, spelt(extents))
        labels = find_labels(sheet, extents, saved["rows"])
    except Misfit as misfit:
        return str(misfit)
    own = log.given_under(LINES)
    for label in labels:
        log.suggest(label.topic, label.value)
    for key in (f"{log.file}:{topic}" for topic in own):  # the user's marks come last, and so prevail
        log.answers[key] = log.answers.pop(key, "")
    if not entry["same"] and any(label.kind == "year" for label in labels):
        log.warn("The mapping gives some rows their year. Check that it holds for this file.")
    return None


def fit_columns(names: list[str], misfit: str | None, log: Log) -> None:
    """Gives the columns their roles and labels. One for a new year is read like those for the others."""
    entry, saved = _entry(log)
    if not saved:
        if entry and names:
            log.warn(
                f"The mapping {entry['mapping']} does not describe this sheet, so its layout is detected."
            )
        return
    grid = log.grids[log.file]
    grid.mapping = entry["mapping"]
    columns = saved["columns"]
    models = {undated(name): name for name in columns}
    new, dated = [], []
    for name in names:
        model = name if name in columns else models.get(undated(name))
        if model is None:
            new.append(name)
            continue
        marks = dict(columns[model])
        if model != name and (year := marks.pop("year", None)) and YEAR.findall(model) == [year]:
            marks["year"] = "-".join(YEAR.findall(name))
        elif "year" in marks and not YEAR.search(name) and not entry["same"]:
            dated.append(name)
        if model != name and marks.get("role") == "ignore":  # leaving one year out says nothing of the next
            roles = [columns[other].get("role") for other in columns if undated(other) == undated(name)]
            marks["role"] = next((role for role in reversed(roles) if role != "ignore"), "ignore")
        for key, value in marks.items():
            if value and key in ("role", *LABELS):
                role = f"column:{grid.columns[name].name}"
                log.suggest(role if key == "role" else f"{LABEL}{key}:{name}", value)
    there = set(map(undated, names))
    gone = [n for n, marks in columns.items() if marks.get("role") != "ignore" and undated(n) not in there]
    if misfit or gone:
        _misfit(misfit or f"These columns are missing: {_quoted(gone)}.", log)
    elif new:
        log.warn(f"The mapping does not know these columns, so their roles are detected: {_quoted(new)}.")
    if dated:
        log.warn(f"The mapping gives these columns their year: {_quoted(dated)}. Check that it still holds.")


def _quoted(names: list[str]) -> str:
    return listed([f"“{name}”" for name in names])


def _misfit(reason: str, log: Log) -> None:
    text = f"The mapping {log.mapped[log.book or log.file]['mapping']} does not fit this file. {reason}"
    log.ask("mapping", f"{text} Read it all the same?", {"partly": "Yes: use what fits, and detect the rest"})
    log.warn(text)
