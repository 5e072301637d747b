"""Deaths and exposure by age."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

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
        chosen = self._named(sex, groups).within(ages, years)
        mixed = chosen._mixed
        return chosen._counted_once(mixed).summed_over(*mixed) if mixed else chosen

    def rows_of(self, sex: str = "total", groups: Mapping[str, str] | None = None) -> Self:
        """The rows that `select` adds up for this `sex` and `groups`: no death is in two of them."""
        chosen = self._named(sex, groups)
        return chosen._counted_once(chosen._mixed)

    def _named(self, sex: str, groups: Mapping[str, str] | None) -> Self:
        choices = self._choices(sex, groups)
        return self.where({name: level for name, level in choices.items() if level != total_level(name)})

    @property
    def _mixed(self) -> list[str]:
        return [name for name in (*self.groups, "sex") if len(self.levels(name)) > 1]

    def _counted_once(self, columns: list[str]) -> Self:
        """For each year the publisher's grand total over these columns, or else the finest rows it gives."""
        totals = {name: self.table[name] == total_level(name) for name in columns}
        if not any(rows.any() for rows in totals.values()):
            return self
        time = self.table[self.time] if self.time else np.zeros(len(self.table))

        def any_among(rows: pd.Series, names: list[str]) -> pd.Series:
            keys = [time, *(self.table[name] for name in names)]
            return rows.groupby(keys, observed=True, dropna=False).transform("any")

        grand = pd.DataFrame(totals).all(axis=1)
        finest = ~any_among(grand, [])
        for name, is_total in totals.items():
            finest &= ~(is_total & any_among(~is_total, [other for other in columns if other != name]))
        return replace(self, table=self.table[grand | finest])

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
