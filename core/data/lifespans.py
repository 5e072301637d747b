"""One record per person or policy."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from core.data.counts import Counts
from core.data.split import split_records
from core.data.tidy import Span, Tidy, total_level
from core.errors import InputError


@dataclass(frozen=True, eq=False)
class Lifespans(Tidy):
    """Lives observed from `entry_age` to `exit_age`, with `event` 1 for a death and 0 otherwise.

    Optional columns: `right_trunc_age`, the highest age at which the death would have been recorded
    (NaN for no limit); `birth_time`, the birth date as a decimal year; `cohort`, the year of birth;
    `issue_age`, the exact age at which the policy began; and `amount`, the sum insured or pension.

    >>> import pandas as pd
    >>> lives = Lifespans(pd.DataFrame({"entry_age": [70.5], "exit_age": [71.25], "event": [1]}))
    >>> lives.to_counts().table[["age", "deaths", "exposure"]].values.tolist()
    [[70.0, 0.0, 0.5], [71.0, 1.0, 0.25]]
    """

    COLUMNS = (
        *("sex", "entry_age", "exit_age", "event", "right_trunc_age"),
        *("cohort", "birth_time", "issue_age", "amount"),
    )
    REQUIRED = ("entry_age", "exit_age", "event")

    def __post_init__(self) -> None:
        super().__post_init__()
        entry, end = self.table["entry_age"].to_numpy(float), self.table["exit_age"].to_numpy(float)
        wrong = ~((entry >= 0) & (end >= entry) & np.isfinite(end))
        if wrong.any():
            raise InputError(
                f"Record {wrong.argmax() + 1} lacks an age or exits before it enters. Correct or remove it."
            )
        event = self.table["event"].to_numpy()
        if not ((event == 0) | (event == 1)).all():
            raise InputError("The event column must hold 1 for a death and 0 otherwise. Recode it.")

    @property
    def right_truncated(self) -> bool:
        """Whether some lives are in the data only because they died early enough."""
        return "right_trunc_age" in self.table and bool(np.isfinite(self.table["right_trunc_age"]).any())

    def select(self, sex: str = "total", groups: Mapping[str, str] | None = None) -> Self:
        """The records of one population. A sex or group left unnamed is kept whole."""
        return self.where({"sex": sex} | dict(groups or {}))

    def where(self, choices: Mapping[str, str]) -> Self:
        """The records with these values of `sex` and of grouping columns. A total is every record."""
        return self._narrowed(choices)

    def born(self, cohorts: Span) -> Self:
        """The records with a year of birth in this closed range."""
        if "cohort" not in self.table:
            raise InputError("The records have no year of birth. Leave the cohorts out.")
        keep = self.table["cohort"].between(*cohorts)
        if not keep.any():
            raise InputError(f"Nobody was born in {cohorts[0]:g} to {cohorts[1]:g}. Widen the range.")
        return replace(self, table=self.table[keep])

    def _with_derived_columns(self, table: pd.DataFrame) -> pd.DataFrame:
        if "birth_time" in table and "cohort" not in table:
            return table.assign(cohort=np.floor(table["birth_time"]).astype(int))
        return table

    def to_counts(self) -> Counts:
        """Deaths and exact person-years by age, sex and group.

        They are also split by calendar year where `birth_time` is known (else by `cohort`, if known),
        and by policy year where `issue_age` is. A death on a birthday counts at the age just reached.
        """
        return self._counts

    @cached_property
    def _counts(self) -> Counts:
        notes = self.notes
        if self.right_truncated:
            notes += (
                "These lives were recorded only if they died before a cut-off, so crude rates from them "
                "are too high. The Deceleration page allows for that.",
            )
        labels = [name for name in ("sex", *self.groups) if name in self.table]
        counts = Counts(split_records(self.table, labels), notes=notes, left_out=self.left_out)
        if counts.table.empty:
            raise InputError(
                "The records hold no time under observation and no death. Check the ages at exit."
            )
        for name in labels:
            counts = _with_true_total(counts, name)
        return counts


def _with_true_total(counts: Counts, column: str) -> Counts:
    """Records labelled `total` or `all` are of no known level, but such counts must hold every level."""
    total, levels = total_level(column), counts.levels(column)
    if total not in levels or len(levels) == 1:
        return counts
    whole = counts.summed_over(column).table.assign(**{column: total})
    table = pd.concat([counts.table[counts.table[column] != total], whole])
    return replace(counts, table=table.astype({column: "category"}))
