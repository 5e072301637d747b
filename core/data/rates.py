"""Death rates without the counts behind them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from core.arrays import Array
from core.data.counts import Counts
from core.data.tidy import CELL, Cells, Span
from core.errors import InputError
from core.lifetable import m_to_q, q_to_m


@dataclass(frozen=True, eq=False)
class Rates(Cells):
    """Central rates `mx`, probabilities `qx` or both, by age and perhaps year, cohort, sex and group.

    In a select table `age` is the attained age and `duration` the policy year, counted from 1;
    the ultimate rates have no duration (NaN).

    >>> import pandas as pd
    >>> Rates(pd.DataFrame({"age": [70], "qx": [0.02]})).completed().table.mx.round(5).tolist()
    [0.0202]
    """

    COLUMNS = (*CELL, "sex", "mx", "qx")
    REQUIRED = ("age",)

    def __post_init__(self) -> None:
        super().__post_init__()
        rates = {name: self.table[name].to_numpy(float) for name in ("mx", "qx") if name in self.table}
        if not rates:
            raise InputError("Rates need a column named mx or qx. Add or rename one.")
        if any((values < 0).any() for values in rates.values()) or (
            "qx" in rates and (rates["qx"] > 1).any()
        ):
            raise InputError("A rate is negative, or a qx is above 1. Give rates per person, not per 1,000.")

    @classmethod
    def from_counts(cls, counts: Counts) -> Self:
        """The crude rates: m from central exposure, q from initial. Missing without exposure."""
        rate = counts.table["deaths"] / counts.table["exposure"].where(counts.table["exposure"] > 0)
        column = {"mx": rate} if counts.exposure_type == "central" else {"qx": rate.clip(upper=1)}
        cells = counts.table.drop(columns=list(Counts.MEASURES), errors="ignore")
        return cls(cells.assign(**column), age_basis=counts.age_basis, notes=counts.notes)

    def select(
        self,
        sex: str = "total",
        groups: Mapping[str, str] | None = None,
        ages: Span | None = None,
        years: Span | None = None,
    ) -> Self:
        """One population. Rates cannot be pooled, so each sex or group with several levels must be named."""
        choices = self._choices(sex, groups)
        chosen = self.where(choices).within(ages, years)
        for name in choices:
            if len(levels := chosen.levels(name)) > 1:
                raise InputError(
                    f"Rates cannot be added up over {name} without exposures. "
                    f"Choose one of: {', '.join(levels[:12])}."
                )
        return chosen

    def levels_within(self, column: str, choices: Mapping[str, str]) -> tuple[str, ...]:
        """The levels of `column` with these `choices`. Rates cannot be added, so a total is its own rows."""
        return self.where(choices).levels(column)

    def completed(self) -> Self:
        """With both `mx` and `qx`, the absent one derived by the life table's rule."""
        if "mx" not in self.table:
            return replace(self, table=self.table.assign(mx=self._by_sex(q_to_m, "qx")))
        if "qx" not in self.table:
            return replace(self, table=self.table.assign(qx=self._by_sex(m_to_q, "mx")))
        return self

    def _by_sex(self, convert: Callable[[Array, Array, Array, str], Array], column: str) -> Array:
        age, width, rate = (self.table[name].to_numpy(float) for name in ("age", "age_width", column))
        result = np.empty(len(self.table))
        for sex in self.levels("sex") or ("total",):
            rows = (self.table["sex"] == sex).to_numpy() if "sex" in self.table else slice(None)
            result[rows] = convert(age[rows], width[rows], rate[rows], sex)
        return result
