"""Sets deaths or rates beside exposures, cell by cell."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from core.data import Tally
from core.data.tidy import total_level
from core.readers.describe import listed
from core.readers.language.words import fold
from core.readers.log import Log
from core.readers.part import Part, in_order, whole_of
from core.wording import runs

#: Stands for the end of the open age group where ends are added up.
_NO_END = 1000.0
_MOST_RESPELT = 300


def aligned(events: Part, exposure: Part, log: Log) -> pd.DataFrame | None:
    """The two as one table, in the age groups that they share. None if they have no cell in common."""
    left = (
        events.table.drop(columns=["mx", "qx"], errors="ignore") if "deaths" in events.table else events.table
    )
    right = exposure.table.rename(columns=_other_names(events, exposure))
    for name in set(events.labels) & set(right):
        right[name] = right[name].map(_respelt(set(right[name]), _levels(events, name), log))
    events, exposure = replace(events, table=left), replace(exposure, table=right)
    for name in dict.fromkeys((*events.labels, *exposure.labels)):
        if (pair := _same_levels(events, exposure, name, log)) is None:
            return None
        events, exposure = pair
    series = [name for name in events.keys if name not in ("age", "age_width")]
    both = pd.concat([events.table.assign(side=0), exposure.table.assign(side=1)], ignore_index=True)
    number = both.groupby(series, observed=True, dropna=False).ngroup() if series else both["side"] * 0
    shared = both["side"].groupby(number).transform("nunique") == 2
    if not shared.any():
        return None
    _note_unshared(both, shared, series, (events, exposure), log)
    table = _in_common_groups(both[shared], number[shared], series, events.measures, exposure.measures, log)
    matched = table[events.measures].notna().any(axis=1) & table["exposure"].notna()
    if "deaths" in table:
        before, after = (whole_of(t, events.labels, "deaths") for t in (events.table, table))
        if before > after * (1 + 1e-9):
            log.cut(Tally("not usable", "with no exposure in the other file", 0, float(before - after), 0.0))
    return in_order(table) if matched.any() else None


def _levels(part: Part, name: str) -> set[str]:
    return set(part.table[name].unique()) if name in part.table else set()


def _respelt(theirs: set[str], ours: set[str], log: Log) -> dict[str, str]:
    """Each of their levels as we spell it, where the two differ in case or by a code or remark."""

    def bare(level: str) -> str:
        return fold(re.sub(r"^\d+ |[,(].*", "", level))

    names = {level: level for level in theirs}
    lone = ours - theirs
    for level in sorted(theirs - ours) if len(lone) < _MOST_RESPELT else ():
        alike = [our for our in lone if fold(our) in (fold(level), bare(level)) or bare(our) == fold(level)]
        if len(alike) == 1:
            names[level] = alike[0]
            lone.remove(alike[0])
            log.note(f"“{level}” and “{alike[0]}” are taken as the same.")
    return names


def _other_names(events: Part, exposure: Part) -> dict[str, str]:
    """Groups that the two files name differently, known by their levels."""
    names: dict[str, str] = {}
    for theirs in (name for name in exposure.labels if name not in (*events.labels, "sex")):
        for ours in (
            name for name in events.labels if name not in (*exposure.labels, *names.values(), "sex")
        ):
            if _levels(events, ours) & _levels(exposure, theirs) - {total_level(ours)}:
                names.setdefault(theirs, ours)
    return names


def _same_levels(events: Part, exposure: Part, name: str, log: Log) -> tuple[Part, Part] | None:
    """Where only one of the two is split by this column, it is taken as a whole."""
    total, parts = total_level(name), [events, exposure]
    for own, other in ((0, 1), (1, 0)):
        levels, others = _levels(parts[own], name), _levels(parts[other], name)
        if others - {total} or not levels:
            continue
        table = parts[own].table
        if total in levels:
            table = table[table[name] == total]
        elif len(levels) > 1:
            if {"mx", "qx"} & set(table):
                return None
            grouped = table.groupby(
                [key for key in parts[own].keys if key != name], observed=True, dropna=False
            )
            sums = grouped[parts[own].measures].sum()
            table = (
                sums.where(grouped[parts[own].measures].count() == len(levels))
                .reset_index()
                .assign(**{name: total})
            )
        elif others:
            return None
        elif name == "sex":
            log.warn(
                f"{parts[other].label} does not state its sex. It is taken as {min(levels)}, like "
                "its partner."
            )
        if len(levels) > 1:
            log.warn(
                f"{parts[other].label} is not split by {name}, so the joined data is not either. For rates "
                f"by {name}, use a file that is split by it."
            )
        parts[own] = replace(parts[own], table=table)
        parts[other] = replace(parts[other], table=parts[other].table.assign(**{name: table[name].iloc[0]}))
        break
    return parts[0], parts[1]


def _note_unshared(
    both: pd.DataFrame, shared: pd.Series, series: list[str], parts: tuple[Part, Part], log: Log
) -> None:
    for side, part in enumerate(parts):
        lone = both[~shared & (both["side"] == side)]
        if lone.empty:
            continue
        absent = {name: sorted(set(lone[name].dropna()) - set(both[name][shared])) for name in series}
        said = [
            f"{name} {_runs(values)}" for name, values in absent.items() if values and name != "year_width"
        ]
        log.note(
            f"Left out of {part.label}, as the other file lacks them: "
            f"{'; '.join(said) or f'{len(lone):,} cells'}."
        )


def _runs(values: list) -> str:
    """Text as it is, and years as runs such as 1956–1970."""
    return listed(values if isinstance(values[0], str) else runs(values).split(", "))


def _in_common_groups(
    both: pd.DataFrame, number: pd.Series, series: list[str], left: list[str], right: list[str], log: Log
) -> pd.DataFrame:
    """Age groups that overlap are merged into one. A side that covers only part of it is missing there."""
    both = both.assign(start=number * 2 * _NO_END + both["age"]).sort_values("start", kind="stable")
    end = (both["age"] + both["age_width"]).clip(upper=_NO_END)
    reached = (both["start"] - both["age"] + end).cummax().shift(fill_value=-1)
    cell = (both["start"] >= reached - 1e-6).cumsum()
    grouped = both.assign(end=end, span=end - both["age"]).groupby(cell)
    table = grouped[[*series, "age"]].first(skipna=False)
    last = grouped["end"].max()
    table["age_width"] = (last - table["age"]).where(last < _NO_END, np.inf)
    for side, measures in enumerate((left, right)):
        own = both.assign(end=end, span=end - both["age"])[both["side"] == side].groupby(cell)
        size, span, top = own.size(), own["span"].sum(), own["end"].max()
        ends_well = (top == last[size.index]) | ((last[size.index] == _NO_END) & (top >= 100))
        covered = np.isclose(span, top - table["age"][size.index]) & ends_well
        for name in measures:
            usable = covered & (own[name].count() == size) & ((size == 1) | (name not in ("mx", "qx")))
            table[name] = own[name].sum().where(usable)
        if (size > 1).any():
            merged = table.loc[size.index[size > 1], ["age", "age_width"]].drop_duplicates().to_numpy()
            names = [
                f"{age:g}+" if np.isinf(width) else f"{age:g}–{age + width - 1:g}" for age, width in merged
            ]
            log.note(f"Finer ages are added up to the other file's age groups: {listed(names)}.")
    return table.reset_index(drop=True)
