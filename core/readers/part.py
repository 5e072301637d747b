"""What one table of counts or rates holds, before it is joined to others."""

from dataclasses import dataclass

import pandas as pd

from core.data import Counts, Rates
from core.data.tidy import CELL, total_level

MEASURES = (*Counts.MEASURES, "mx", "qx")


@dataclass(frozen=True, eq=False)
class Part:
    """A tidy table with any of deaths, exposure and rates."""

    table: pd.DataFrame
    files: tuple[str, ...]
    name: str
    source: str
    #: Equal for parts that may be one table's sexes or years.
    family: str
    #: The population, where the publisher's title names it in a fixed form.
    place: str = ""
    exposure_type: str = "central"
    age_basis: str = "last"
    #: Whether some year holds the deaths of only some of its weeks.
    part_years: bool = False

    @property
    def measures(self) -> list[str]:
        return [name for name in MEASURES if name in self.table]

    @property
    def keys(self) -> list[str]:
        return [name for name in self.table if name not in MEASURES]

    @property
    def labels(self) -> list[str]:
        """The keys that hold text: the sex and the groups."""
        return [name for name in self.keys if name not in CELL]

    @property
    def label(self) -> str:
        return " + ".join(self.files)

    def ordered(self) -> pd.DataFrame:
        """The table with its columns in the contract's order."""
        known = [name for name in dict.fromkeys((*Counts.COLUMNS, *Rates.COLUMNS)) if name in self.table]
        return self.table[known + [name for name in self.table if name not in known]]


def whole_of(table: pd.DataFrame, labels: list[str], measure: str) -> float:
    """The sum of a measure. In each cell, a total over the sex or a group (`labels`) stands for its parts."""
    for name in labels:
        totals = table[name] == total_level(name)
        if totals.any():
            cell = [table[key] for key in ("year", "cohort", "age") if key in table]
            given = (totals & table[measure].notna()).groupby(cell, dropna=False).transform("any")
            table = table[totals | ~given]
    return float(table[measure].sum())


def in_order(table: pd.DataFrame) -> pd.DataFrame:
    """Rows by group, time, sex, duration and age."""
    groups = [name for name in table if name not in (*MEASURES, *CELL, "sex")]
    keys = [name for name in (*groups, "year", "cohort", "sex", "duration", "age") if name in table]
    return table.sort_values(keys, key=lambda c: c.astype(str) if c.dtype == "category" else c, kind="stable")
