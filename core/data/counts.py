"""Deaths and exposure by age."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Self

import numpy as np

from core.arrays import Array
from core.data.tidy import CELL, Cells, Span, total_level
from core.errors import InputError

_PAIRS = (("deaths", "exposure"), ("deaths_amount", "exposure_amount"))
#: Sums of squared amounts, from which the variance of a study by amounts follows.
_SQUARES = "exposure_amount_squared"


@dataclass(frozen=True, eq=False)
class Counts(Cells):
    """Deaths and exposure by age, and perhaps by year or cohort, duration, sex and group.

    `exposure_type` is `central` (person-years) or `initial` (lives at the start of the age). A missing
    cell is NaN. The `_amount` columns, if present, weight each life by its sum insured or pension.

    >>> import pandas as pd
    >>> rows = {"age": [90, 90], "sex": ["female", "male"], "deaths": [3, 7], "exposure": [20, 20]}
    >>> Counts(pd.DataFrame(rows), "initial").select().central().table.exposure.tolist()
    [35.0]
    """

    MEASURES = (*_PAIRS[0], *_PAIRS[1], _SQUARES)
    COLUMNS = (*CELL, "sex", *MEASURES)
    REQUIRED = ("age", "deaths", "exposure")

    exposure_type: str = "central"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.exposure_type not in ("central", "initial"):
            raise InputError(f"The exposure type must be central or initial, not “{self.exposure_type}”.")
        for name in _PAIRS[0]:
            if (self.table[name] < 0).any():
                raise InputError(f"The {name} column holds a negative number. Correct or remove that row.")

    def select(
        self,
        sex: str = "total",
        groups: Mapping[str, str] | None = None,
        ages: Span | None = None,
        years: Span | None = None,
    ) -> Self:
        """One population, with a row per cell. A sex or group left unnamed is summed, never twice."""
        chosen = self._narrowed(self._choices(sex, groups)).within(ages, years)
        mixed = chosen._mixed
        return chosen._counted_once(mixed).summed_over(*mixed) if mixed else chosen

    def rows_of(self, sex: str = "total", groups: Mapping[str, str] | None = None) -> Self:
        """The rows that `select` adds up for this `sex` and `groups`: no death is in two of them."""
        chosen = self._narrowed(self._choices(sex, groups))
        return chosen._counted_once(chosen._mixed)

    @property
    def _mixed(self) -> list[str]:
        return [name for name in (*self.groups, "sex") if len(self.levels(name)) > 1]

    def _counted_once(self, columns: list[str]) -> Self:
        """The widest totals over these columns that do not overlap, and the rows that none of them holds.

        A total comes before its parts because it also holds those of unknown sex or group.
        """
        table = self.table
        # Each row's kind has a bit for every column in which it is a total.
        kinds = np.zeros(len(table), int)
        for bit, name in enumerate(columns):
            kinds |= (table[name] == total_level(name)).to_numpy() << bit
        if not kinds.any():
            return self
        starts, widths = table[["age", "age_width"]].drop_duplicates().sort_values("age").to_numpy().T
        same_ages = (starts[1:] >= (starts + widths)[:-1]).all()
        cell = [
            table[self.time] if self.time else np.zeros(len(table)),
            *([table["age"]] if same_ages else []),
        ]
        blank = (table["deaths"] + table["exposure"]).isna().to_numpy() & same_ages
        deaths = table["deaths"].groupby(kinds).sum().to_dict()
        order = sorted(deaths, key=lambda kind: (-int(kind).bit_count(), -deaths[kind]))

        @cache
        def meeting(totalled: int) -> Array:
            """A number for each row, equal where rows agree in all but the `totalled` columns."""
            keys = [*cell, *(table[name] for bit, name in enumerate(columns) if not totalled >> bit & 1)]
            return table.groupby(keys, observed=True, dropna=False, sort=False).ngroup().to_numpy()

        kept = np.zeros(len(table), bool)
        for candidates, kind in product((~blank, blank), order):
            free = candidates & (kinds == kind)
            for other in order:
                if other != kind and free.any() and (taken := kept & (kinds == other)).any():
                    free &= ~np.isin(meeting(kind | other), meeting(kind | other)[taken])
            kept |= free
        return replace(self, table=table[kept])

    def summed_over(self, *columns: str) -> Self:
        """The counts added up over these columns. A row that lacks deaths or exposure adds neither."""
        measures = [name for name in self.MEASURES if name in self.table]
        keys = [name for name in self.table if name not in measures and name not in columns]
        table = self.table.copy()
        table.loc[table["deaths"].isna() | table["exposure"].isna(), measures] = np.nan
        summed = table.groupby(keys, observed=True, dropna=False)[measures].sum(min_count=1)
        return replace(self, table=summed.reset_index())

    def by_age(self) -> Self:
        """A selected population summed over years, cohorts and durations: a row per age group."""
        return self.summed_over("year", "cohort", "year_width", "duration")

    def central(self) -> Self:
        """With exposure in person-years: width × (initial − deaths / 2). An open group becomes missing."""
        return self._converted("central")

    def initial(self) -> Self:
        """With exposure in lives: person-years / width + deaths / 2. An open group becomes missing."""
        return self._converted("initial")

    def _converted(self, wanted: str) -> Self:
        if wanted == self.exposure_type:
            return self
        table = self.table.copy()
        width = table["age_width"].replace(np.inf, np.nan)
        for deaths, exposure in _PAIRS:
            if exposure not in table:
                continue
            if wanted == "central":
                table[exposure] = (width * (table[exposure] - table[deaths] / 2)).clip(lower=0)
            else:
                table[exposure] = table[exposure] / width + table[deaths] / 2
        if _SQUARES in table:
            table[_SQUARES] *= (table["exposure_amount"] / self.table["exposure_amount"]).fillna(1)
        return replace(self, table=table, exposure_type=wanted)
