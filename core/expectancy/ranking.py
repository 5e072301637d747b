"""The levels of a grouping column, such as countries, in order of life expectancy."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from core.data import Counts, Data, Rates, total_level
from core.errors import InputError
from core.expectancy.schedule import schedule_of
from core.expectancy.table import table_of
from core.expectancy.years import cells_of, latest_years
from core.reconciliation import Used
from core.result import Result
from core.wording import listed, span


@dataclass(frozen=True, eq=False, repr=False)
class GroupRanking(Result):
    """`table` has each level's `rank`, `group`, `expectancy`, and 95% `low` and `high`, longest first."""

    table: pd.DataFrame
    by: str
    age: float
    used: Used
    notes: tuple[str, ...]

    @property
    def summary(self) -> dict[str, Any]:
        groups = self.table["group"]
        return {"ranked": len(groups), "highest": groups.iloc[0], "lowest": groups.iloc[-1]}

    def to_frame(self) -> pd.DataFrame:
        return self.table.copy()


def rank_groups(
    data: Data,
    by: str,
    sex: str = "total",
    groups: Mapping[str, str] | None = None,
    years: tuple[int, int] | None = None,
    age: float = 0,
) -> GroupRanking:
    """Life expectancy at `age` for each level of the grouping column `by`, in a whole data set.

    `sex` and the levels of the other `groups` are held fixed, and `years` are the first and last to pool.
    A level whose data cannot give the figure is left out, and named in the notes with the reason.

    >>> from core.data import load
    >>> rank_groups(load("world").data, "country", "male", years=(2010, 2010)).summary["ranked"]
    187
    """
    cells = cells_of(data)
    if by not in cells.groups:
        raise InputError(f"The data has no grouping column “{by}”. Choose data with groups to rank.")
    years = years or latest_years(data)
    others = {name: level for name, level in (groups or {}).items() if name != by}
    cells = cells.within(years=years)
    if not isinstance(cells, Counts):
        cells = cells.where({name: total_level(name) for name in cells.groups if name != by} | others)
        cells = cells.where({"sex": sex})
    levels = cells.table[cells.table[by] != total_level(by)]
    known = _all_at_once(replace(cells, table=levels), by, age) if isinstance(cells, Rates) else {}
    rows = [(str(level), years_left, np.nan, np.nan) for level, years_left in known.items()]
    deaths, refused = 0.0, dict[str, list[str]]()
    for level, part in levels[~levels[by].isin(known)].groupby(by, observed=True):
        try:
            one = replace(cells, table=part)
            result = table_of(one.select(sex, others) if isinstance(one, Counts) else one, age)
            if result.age != age:
                raise InputError(f"No age group starts at {age:g}.")
        except InputError as error:
            refused.setdefault(str(error), []).append(str(level))
            continue
        rows.append((str(level), result.expectancy, *(result.interval or (np.nan, np.nan))))
        deaths += result.used.deaths or 0
    if len(rows) < 2:
        when = f" in {span(*years)}" if years else ""
        why = next(iter(refused), "Choose other years or groups.")
        raise InputError(f"Fewer than two groups have a life expectancy at age {age:g}{when}. {why}")
    table = pd.DataFrame(rows, columns=["group", "expectancy", "low", "high"])
    table = table.sort_values("expectancy", ascending=False, ignore_index=True)
    table.insert(0, "rank", table.index + 1)
    used = Used(deaths or None, years=years, reason="outside the life tables ranked")
    notes = tuple(f"Not ranked: {listed(names)}. {reason}" for reason, names in refused.items())
    return GroupRanking(table, by, age, used, notes)


def _all_at_once(rates: Rates, by: str, age: float) -> dict[str, float]:
    """Life expectancy of the levels that have a rate in every cell, from one stack of life tables."""
    table, cell = rates.table, ["age", "age_width", *filter(None, [rates.time])]
    if "mx" not in table or "duration" in table or table.duplicated([by, *cell]).any():
        return {}
    wide = table.pivot(index=by, columns=cell, values="mx")
    wide = wide[(wide > 0).all(axis=1)].T.groupby("age").mean().T
    if wide.empty:
        return {}
    try:
        schedule = schedule_of(replace(rates, table=table[table[by] == wide.index[0]]))
        stack = schedule.table(wide[schedule.ages].to_numpy(float))
    except InputError:
        return {}  # each level then gives its own reason
    return dict(zip(wide.index, stack.ex[:, stack.age == age].ravel(), strict=False))
