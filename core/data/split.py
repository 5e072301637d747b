"""Cuts individual records exactly into cells of age, calendar year and policy year."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from core.arrays import Array

#: About this many pieces of lives are worked on at once: few enough to stay in the processor's cache.
_PIECES = 250_000
#: Ages come from dates in floating point; a time this close to a boundary is on it.
EPSILON = 1e-9


def split_records(records: pd.DataFrame, labels: list[str]) -> pd.DataFrame:
    """Deaths and person-years of `Lifespans` records, a row per cell and combination of `labels`."""
    if "birth_time" not in records and "cohort" in records:
        labels = ["cohort", *labels]
    clocks = {"age": np.zeros(len(records))}
    if "birth_time" in records:
        clocks["year"] = records["birth_time"].to_numpy(float)
    if "issue_age" in records:
        clocks["duration"] = 1 - records["issue_age"].to_numpy(float)
    if labels:
        group = records.groupby(labels, observed=True, dropna=False, sort=False).ngroup().to_numpy()
    else:
        group = np.zeros(len(records), int)
    keys = ["group", *clocks]
    parts = [
        _cells(records.iloc[rows], group[rows], {name: clock[rows] for name, clock in clocks.items()})
        .groupby(keys, dropna=False)
        .sum()
        for rows in _batches(records, len(clocks))
    ]
    cells = pd.concat(parts).groupby(keys, dropna=False).sum().reset_index()
    first_of_group = np.unique(group, return_index=True)[1]
    named = records[labels].iloc[first_of_group[cells.pop("group")]].reset_index(drop=True)
    return pd.concat([cells, named], axis=1).astype({"year": int} if "year" in clocks else {})


def _batches(records: pd.DataFrame, clocks: int) -> Iterator[slice]:
    pieces = np.cumsum((records["exit_age"] - records["entry_age"]).to_numpy(float) + 2) * clocks
    ends = [*np.searchsorted(pieces, np.arange(_PIECES, pieces[-1], _PIECES)), len(records)]
    return map(slice, [0, *ends[:-1]], ends)


def _cells(records: pd.DataFrame, group: Array, clocks: dict[str, Array]) -> pd.DataFrame:
    """A row per piece of life and per death. Each clock reads age plus the record's own offset."""
    start, end = records["entry_age"].to_numpy(float), records["exit_age"].to_numpy(float)
    died = np.flatnonzero(records["event"].to_numpy() == 1)
    death_age = end[died]
    owner = np.arange(len(records))
    for clock in clocks.values():
        offset = np.nan_to_num(clock[owner])
        first = np.floor(start + offset + EPSILON)
        count = np.maximum(np.ceil(end + offset - EPSILON) - first, 0).astype(int)
        piece = np.repeat(np.arange(count.size), count)
        tick = (first - offset)[piece] + np.arange(piece.size) - (np.cumsum(count) - count)[piece]
        start, end, owner = np.maximum(start[piece], tick), np.minimum(end[piece], tick + 1), owner[piece]
    who = np.concatenate([owner, died])
    when = np.concatenate([(start + end) / 2, death_age + EPSILON])
    deaths = np.concatenate([np.zeros(owner.size), np.ones(died.size)])
    exposure = np.concatenate([end - start, np.zeros(died.size)])
    columns = {"group": group[who], "deaths": deaths, "exposure": exposure}
    columns |= {name: np.floor(when + clock[who]) for name, clock in clocks.items()}
    if "amount" in records:
        amount = records["amount"].to_numpy(float)[who]
        columns["deaths_amount"] = deaths * amount
        columns["exposure_amount"] = exposure * amount
        columns["exposure_amount_squared"] = exposure * amount**2
    return pd.DataFrame(columns, copy=False)


def years_observed(records: pd.DataFrame) -> tuple[int, int]:
    """The first and last calendar year in which dated records hold any time or a death."""
    start, end = (records["birth_time"] + records[age] for age in ("entry_age", "exit_age"))
    first = int(start.min() + EPSILON)
    return first, max(first, int((end + np.where(records["event"] == 1, EPSILON, -EPSILON)).max()))
