"""Closes a life table with a fitted law: observed rates up to an age, the law from there to 120."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.closure.rules import LAST_AGE
from core.errors import InputError
from core.laws import Law
from core.lifetable import LifeTable, life_table
from core.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class ClosedTable(Result):
    """A life table whose highest ages follow a law, from `close_table`."""

    #: From the lowest age with observed rates all the way up. Its last age, 120, is open.
    table: LifeTable
    #: The first age whose rate comes from the law.
    from_age: float
    notes: tuple[str, ...] = ()

    def survivors(self, age: float) -> float:
        """How many of 100,000 alive at the table's first age reach this one."""
        table = self.table
        if not table.age[0] <= age <= LAST_AGE:
            raise InputError(
                f"The table runs from age {table.age[0]:g} to {LAST_AGE}. Choose an age within it."
            )
        row = np.searchsorted(table.age, age, side="right") - 1
        return float(1e5 * table.lx[row] * (1 - table.qx[row]) ** ((age - table.age[row]) / table.width[row]))

    @property
    def expectancy_at_closing(self) -> float:
        """Life expectancy at `from_age`."""
        return float(self.table.ex[np.searchsorted(self.table.age, self.from_age)])

    @property
    def summary(self) -> dict[str, Any]:
        first = float(self.table.age[0])
        centenarians = {"centenarians": self.survivors(100)} if first < 100 else {}
        return {"table_first_age": first, "life_expectancy": float(self.table.ex[0]), **centenarians}

    def to_frame(self) -> pd.DataFrame:
        return self.table.to_frame()


def close_by_law(
    ages: Array, widths: Array, rates: Array, law: Law, from_age: float, sex: str
) -> ClosedTable:
    """The central `rates` of the age groups that end by `from_age`, and then the `law`."""
    ends = ages + widths
    rows = np.flatnonzero((ends <= from_age) & np.isfinite(rates) & (ends < LAST_AGE))
    breaks = np.flatnonzero(ends[rows[:-1]] != ages[rows[1:]])
    rows = rows[breaks[-1] + 1 :] if breaks.size else rows
    start = float(ends[rows[-1]]) if rows.size else float(min(from_age, ages[0]))
    notes = []
    if start != from_age:
        notes.append(f"The law takes over at age {start:g}, where the last usable observed age group ends.")
    if breaks.size:
        notes.append(f"The life table starts at age {ages[rows[0]]:g}, above a gap in the observed rates.")
    later = np.unique([start, *range(int(np.ceil(start)), LAST_AGE + 1)])
    # The mean hazard of a year gives the life table exactly the law's q.
    tail = law.cumulative_hazard(later[:-1], later[1:]) / np.diff(later)
    last = law.central_rate(LAST_AGE, np.inf)
    table = life_table(np.append(ages[rows], later), np.hstack([rates[rows], tail, last]), sex)
    return ClosedTable(table, start, tuple(notes))
