"""Turns age labels into starts and widths, and removes groups that repeat finer ones."""

import numpy as np
import pandas as pd

from core.arrays import Array
from core.readers.cells.keys import combinations
from core.readers.describe import listed
from core.readers.language.labels import Age, parse_age
from core.readers.log import Log

#: Stand-ins for an age or a year that is not a number.
TOTAL, UNKNOWN, REST = -1.0, -2.0, -3.0
_STAND_INS = {"total": TOTAL, "unknown": UNKNOWN, "rest": REST}
_HMD_OPEN_AGE = 110
#: Parts of the first year may miss each other by this many years, as 27 days and 1 month do.
_SEAM = 4 / 365


def age_groups(labels: list[str], log: Log, kind: str | None = None) -> tuple[Array, Array]:
    """The start and width of each label; NaN if it is not an age.

    Given the `kind` of figures (`central`, `initial` or `probabilities`), the widths of ages that are
    numbers alone are inferred. Otherwise they are 1.
    """
    ages = [parse_age(label) or Age("") for label in labels]
    kinds = np.array([age.kind for age in ages])
    start = np.array([_STAND_INS.get(age.kind, age.start) for age in ages], float)
    end = np.array([age.end for age in ages], float)
    ranges, bare = kinds == "range", kinds == "bare"
    if ranges.any():  # in 0–1, 1–5, 5–10 each group ends where the next starts
        touching = np.isin(end[ranges & (end > start)], start).sum() > np.isin(end[ranges] + 1, start).sum()
        single = (end[ranges] == start[ranges] + 1).all() and np.isin(end[ranges], start).any()
        end[ranges] += not (touching or single)
    end[bare] = start[bare] + 1
    beyond = kinds == "beyond"
    start[beyond] += np.isin(start[beyond] + 1, end) & (
        start[beyond] + 1 == np.max(end, initial=0, where=np.isfinite(end))
    )
    end[ranges] -= runs_into_next(start, end)[ranges]
    if kind and bare.any() and not ranges.any():
        _widen(start, end, bare, log, kind)
    width = np.where(start >= 0, end - start, 1.0)
    return np.where(width > 0, start, np.nan), width


def runs_into_next(start: Array, end: Array) -> Array:
    """The groups whose last age opens the next group, as 0–1 does in 0–1, 1–4, 5–9."""
    pairs = pd.DataFrame({"start": start, "end": end}).drop_duplicates()
    starts, groups = np.unique(pairs["start"][pairs["start"] >= 0], return_counts=True)
    if not len(starts):
        return np.zeros(len(start), bool)
    place = np.searchsorted(starts, start).clip(max=len(starts) - 1)
    return (groups[place] == 1) & (end - 1 == np.append(starts[1:], np.nan)[place])


def _stride(starts: Array) -> float:
    """The step of ages that go up evenly by more than a year, as 52, 57, 62 do; otherwise 0."""
    steps = np.diff(starts)
    even = len(steps) > 3 and steps.min() > 1 and (steps == np.median(steps)).mean() >= 0.8
    return float(np.median(steps)) if even else 0.0


def _widen(start: Array, end: Array, bare: Array, log: Log, kind: str) -> None:
    """Ages given as numbers alone: in steps of five or ten they are groups, and the last may be open."""
    starts = np.unique(start[start >= 0])
    if len(starts) > 2 and (starts % 5 == 2.5).all() and (np.diff(starts) == 5).all():
        log.note("Each age is taken as the middle of a group of five years.")
        start[bare], end[bare] = start[bare] - 2.5, start[bare] + 2.5
        return
    adult = starts[starts >= 5]
    steps = np.diff(adult)
    abridged = starts[:3].tolist() == [0, 1, 5]
    grouped = len(steps) > 1 - abridged and np.isin(steps, (5, 10)).all() and (adult % 5 == 0).all()
    options = {"groups": "Each is the first age of a group", "single": "Each is a single year of age"}
    if not grouped and (stride := _stride(starts)):
        text = f"The ages go up in steps of {stride:g}. What does each stand for?"
        answer = log.ask("ages", text, options | {"middle": "Each is the middle of a group"})
        if answer == "middle":
            firsts = np.maximum(starts - stride // 2, 0)
            firsts[1:] = np.maximum(firsts[1:], firsts[:-1] + stride)
            start[bare], starts = firsts[np.searchsorted(starts, start[bare])], firsts
        grouped, steps = answer != "single", np.array([stride])
    elif not grouped and len(adult) > 3 and steps.min() > 1 and (adult % 5 == 0).mean() > 2 / 3:
        text = (
            f"The ages have gaps: they go {listed([f'{age:g}' for age in starts])}. What does each stand for?"
        )
        grouped = log.ask("ages", text, options) == "groups"
    elif grouped:
        text = f"The ages go up in steps of {steps[0]:g}. What does each stand for?"
        grouped = (
            log.ask("ages", text, options, "groups" if abridged or kind != "probabilities" else None)
            == "groups"
        )
    if grouped:
        log.assume("ages", "Each age is taken as the first of a group that runs up to the next.")
        end[bare] = np.append(starts[1:], starts[-1] + steps[-1])[np.searchsorted(starts, start[bare])]
    elif (starts % 1 > 0).any() and len(starts) > 1 and np.diff(starts).min() < 1:
        raise log.error(
            "The ages are not whole numbers. For records of persons, name the columns entry_age, exit_age "
            "and event; for groups narrower than a year, add a column age_width."
        )
    last = bare & (start == starts[-1])
    if last.any() and not np.isinf(end).any():
        likely = (grouped and starts[-1] >= 75 and starts[0] == 0) or (
            kind == "central" and starts[-2:].tolist() == [_HMD_OPEN_AGE - 1, _HMD_OPEN_AGE]
        )
        options = {"closed": "No: it is as wide as the one before", "open": f"Yes: {starts[-1]:g} and over"}
        text = f"Does the last age, {starts[-1]:g}, include all the ages above it?"
        if log.ask("last_age", text, options, "open" if likely else "closed") == "open":
            end[last] = np.inf
            log.assume("last_age", f"The last age is taken as the open group {starts[-1]:g}+.")


def with_infants_together(cells: pd.DataFrame, keys: list[str], additive: bool, log: Log) -> pd.DataFrame:
    """Counts for days, weeks or months of the first year are added up to age 0."""
    ages = {label: parse_age(label) or Age("") for label in cells["age"].unique()} if "age" in cells else {}
    spans = {label: age for label, age in ages.items() if age.kind == "infant"}
    if not spans:
        return cells
    infant = cells["age"].isin(spans)
    if any(age.start == 0 and not age.end > 1 for label, age in ages.items() if label not in spans):
        log.pass_over(
            cells["line"][infant].to_numpy(), "a part of age 0, which is given whole", deathless=True
        )
        return cells[~infant]
    finest: list[str] = []
    reached = 0.0
    for label in sorted(spans, key=spans.__getitem__):
        if abs(spans[label].start - reached) < min(_SEAM, (spans[label].end - spans[label].start) / 2) or (
            finest and 0 < spans[label].start - reached < _SEAM
        ):
            finest, reached = [*finest, label], spans[label].end
    parts, cell = cells[cells["age"].isin(finest)], [key for key in keys if key != "age"]
    if not additive or reached < 1 - _SEAM or parts.duplicated(keys).any():
        log.set_aside(cells["line"][infant].to_numpy(), "parts of the first year that do not add up to age 0")
        return cells[~infant]
    log.pass_over(
        cells["line"][infant].drop(parts.index).to_numpy(),
        "an age group that repeats other rows",
        deathless=True,
    )
    log.note("The ages in days, weeks or months are added up to age 0.")
    grouped = parts.assign(age="<1").groupby([*cell, "age"], observed=True, dropna=False, sort=False)
    sums = grouped[[name for name in cells if name not in (*keys, "line")]].sum(min_count=len(finest))
    return pd.concat(
        [sums.assign(line=grouped["line"].min()).reset_index(), cells[~infant]], ignore_index=True
    )


def without_overlaps(cells: pd.DataFrame, series: list[str], measures: list[str], log: Log) -> pd.DataFrame:
    """Where a series has both an age group and its parts, only one of them stays."""
    codes = combinations(cells, ["age", "age_width"])
    examples = np.zeros(codes.max() + 1, int)
    examples[codes] = np.arange(len(codes))
    groups = cells[["age", "age_width"]].iloc[examples].sort_values(["age", "age_width"])
    start, end = groups["age"].to_numpy(), groups.sum(axis=1).to_numpy()
    if start[0] >= 0 and (start[1:] >= end[:-1] - 1e-9).all():
        return cells
    number, known = combinations(cells, series), cells[measures].notna().any(axis=1).to_numpy()
    age, width = cells["age"].to_numpy(copy=True), cells["age_width"].to_numpy(copy=True)
    rest = age == REST
    if rest.any():  # Eurostat's open group starts where a series' closed groups with figures end
        closed = known & ~rest & np.isfinite(width)
        highest = np.zeros(number.max() + 1)
        np.maximum.at(highest, number[closed], (age + width)[closed])
        age[rest], width[rest] = highest[number[rest]], np.inf
    cells = cells.assign(age=age, age_width=width)
    dropped = _crowded_out(age, width, number, known, cells["line"].to_numpy(), log)
    return cells[~dropped]


def _crowded_out(age: Array, width: Array, number: Array, known: Array, lines: Array, log: Log) -> Array:
    dropped, lost = np.zeros(len(age), bool), np.zeros(len(age), bool)
    size = number.max() + 1
    wide = pd.DataFrame({"width": width, "later": -age}).drop_duplicates().sort_values(["width", "later"])
    if len(wide) > 1000:
        raise log.error("The age groups overlap in too many ways. Keep one set of age groups.")
    for span, first in zip(wide["width"], -wide["later"], strict=True):
        own = (age == first) & (width == span)
        narrower = (width < span) | ((width == span) & (age > first))
        inside = ~dropped & narrower & (age < first + span - 1e-9) & (age + width > first + 1e-9)
        if not inside.any():
            continue
        parts = inside & known
        covered = np.bincount(number[parts], np.minimum(width[parts], 5), size)
        is_open = np.bincount(number[parts & np.isinf(width)], minlength=size) > 0
        whole = is_open if np.isinf(span) else np.bincount(number[parts], width[parts], size) >= span
        stays = np.zeros(size, bool)
        stays[number[own & known]] = True
        stays &= ~whole & (covered < min(span / 2, 5))
        lost |= own & known & ~stays[number] & ~whole[number]
        dropped |= (own & ~stays[number]) | (inside & stays[number])
    log.set_aside(lines[lost], "an age group that overlaps finer ones, which cover only part of it")
    log.pass_over(lines[dropped & known & ~lost], "an age group that repeats other rows", deathless=True)
    return dropped
