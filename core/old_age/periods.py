"""Splits a data set into populations and periods, to follow the parameters over time."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core.data import Counts, Data, Span, total_level
from core.errors import FitError, InputError
from core.laws import Observed
from core.laws.counting import LEAST_AT_RISK, as_counts
from core.old_age.oldest import OLD_AGE, oldest_ages
from core.old_age.perks import PerksFit, fit_generalized_perks
from core.old_age.squares import ALPHA, K
from core.result import Result
from core.wording import SEX_NAMES

_PERIOD = re.compile(r"(\d{4})(?:\s*[-–]\s*(\d{4}))?")
#: Twice the paper's 32 sets. More cannot be told apart in a chart.
_MOST_SETS = 64


@dataclass(frozen=True, eq=False)
class PeriodSet:
    """One population in one period, from `split_periods`."""

    #: The sex and groups, without the column that names the period.
    population: Mapping[str, str]
    period: str
    middle: float
    observed: Observed

    @property
    def place(self) -> str:
        """The levels of the grouping columns; empty without any."""
        return ", ".join(level for column, level in self.population.items() if column != "sex")

    @property
    def sex(self) -> str:
        return self.population.get("sex", "total")

    @cached_property
    def name(self) -> str:
        """The population in words."""
        return f"{self.place}, {SEX_NAMES[self.sex]}" if self.place else SEX_NAMES[self.sex].capitalize()


@dataclass(frozen=True, eq=False, repr=False)
class PeriodFits(Result):
    """A fit for each population and period, from `fit_periods`."""

    fits: Mapping[PeriodSet, PerksFit]
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        floors = [float(fit.law.c_over_m) for fit in self.fits.values()]
        return {"sets": len(floors), "mean_c_over_m": float(np.mean(floors))}

    def to_frame(self) -> pd.DataFrame:
        """A row for each population and period."""
        return pd.DataFrame(
            [{"population": s.name, "period": s.period, **fit.summary} for s, fit in self.fits.items()]
        )


def has_periods(data: Data) -> bool:
    """Whether `data` has years, cohorts or named periods to follow.

    >>> from core.data import load
    >>> has_periods(load("oldest-old").data)
    True
    """
    timed = any(name in data.table for name in ("year", "cohort"))
    return timed or (isinstance(data, Counts) and bool(_period_column(data)))


def _period_column(counts: Counts) -> str | None:
    """The grouping column, if any, whose levels are years or ranges of years such as 1920-1929."""
    for name in counts.groups:
        levels = [level for level in counts.levels(name) if level != total_level(name)]
        if len(levels) > 1 and all(map(_PERIOD.fullmatch, levels)):
            return name
    return None


def split_periods(counts: Data, groups: Mapping[str, str] | None = None) -> tuple[PeriodSet, ...]:
    """A set for each sex, group and period. Single years or cohorts are pooled into at most 15 periods.

    With `groups`, only those levels of the `counts` or lifespans are kept, and the groups are added up.

    >>> from core.data import load
    >>> len(split_periods(load("oldest-old").data))
    32
    """
    counts = as_counts(counts if groups is None else counts.where(groups))
    if groups is not None and counts.groups:
        counts = counts.summed_over(*counts.groups)
    table, named = counts.table, None if counts.time else _period_column(counts)
    if counts.time:
        first, last = counts.times[[0, -1]]
        length = next((n for n in (1, 5, 10, 20) if last // n - first // n < 15), 50)
        start = table[counts.time].to_numpy(int) // length * length
        spans = table[counts.time].astype(int).groupby(start).agg(["min", "max"])
        periods = (spans["min"].astype(str) + "-" + spans["max"].astype(str)).loc[start].to_numpy()
    elif named:
        periods = table[named].astype(str).to_numpy()
    else:
        raise InputError("The data has no years or periods. Choose data that follows mortality over time.")
    labels = [name for name in (*counts.groups, "sex") if name in table and name != named]
    parts = table.groupby([*(table[name].astype(str) for name in labels), periods])
    if parts.ngroups > _MOST_SETS:
        raise InputError(
            f"That makes {parts.ngroups} sets, and at most {_MOST_SETS} are fitted. Choose one group."
        )
    sets = []
    for (*levels, period), rows in parts:
        if match := _PERIOD.fullmatch(period):
            middle = float(np.mean([int(year) for year in match.groups() if year]))
            seen = Observed.from_counts(replace(counts, table=rows))
            sets.append(PeriodSet(dict(zip(labels, levels, strict=True)), period, middle, seen))
    return tuple(sets)


def fit_periods(
    data: Data | tuple[PeriodSet, ...],
    ages: Span = (OLD_AGE, 130),
    least_at_risk: float = LEAST_AT_RISK,
    alpha: float = ALPHA,
    k: float = K,
    method: str = "wls",
) -> PeriodFits:
    """Fit the generalized Perks formula to every set of `data`, or to those from `split_periods`.

    `ages` and `least_at_risk` are those of `oldest_ages`, and the rest those of `fit_generalized_perks`.

    >>> from core.data import load
    >>> fit_periods(load("oldest-old").data).summary["sets"]
    32
    """
    fits, failed = {}, []
    for each in data if isinstance(data, tuple) else split_periods(data):
        try:
            seen = oldest_ages(each.observed, ages, least_at_risk=least_at_risk)
            fits[each] = fit_generalized_perks(seen, alpha, k, method)
        except FitError:
            failed.append(f"{each.name} {each.period}")
    if not fits:
        raise FitError("No period has enough deaths at these ages. Choose more ages.")
    notes = [f"Left out for too few ages or deaths: {'; '.join(failed)}."] if failed else []
    if len({fit.law.origin for fit in fits.values()}) > 1:
        notes.append("The sets do not all start at the same age, so their m refer to different ages.")
    return PeriodFits(fits, tuple(notes))
