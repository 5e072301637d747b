"""Period life expectancy adjusted for heterogeneity (Vaupel, Manton and Stallard 1979).

A year's old people were thinned out by the higher mortality of the past, so they are hardier than today's
newborn will be at their age. Dividing each age's rate by the mean frailty of the cohort then at that age
gives the year's individual hazard. A new cohort that met those hazards, with their sum H, would survive as
(1 + H/k)^−k.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from core.arrays import Array, floats
from core.closure import closed_life_table, open_group_rate
from core.data import Counts, Lifespans, Rates
from core.errors import InputError
from core.frailty.cohorts import CohortTable, follow_cohorts
from core.frailty.sample import GREATEST_LOG
from core.laws.law import damped
from core.lifetable import life_table
from core.result import Result

#: The table is closed at this age at the latest: above it, rates are too thin to follow a cohort through.
_LAST_AGE = 100


@dataclass(frozen=True, eq=False, repr=False)
class AdjustedExpectancy(Result):
    year: int
    #: From the lowest age at which all the year's cohorts can be picked up.
    ages: Array
    usual: Array
    #: By age, with a row for each k if several were given.
    adjusted: Array
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        return {
            "life_expectancy": float(self.usual[0]),
            "adjusted_life_expectancy": self.adjusted[..., 0].tolist(),
            "expectancy_age": float(self.ages[0]),
        }

    def to_frame(self) -> pd.DataFrame:
        """A row for each age, repeated for each k in turn."""
        columns = np.broadcast_arrays(self.ages, self.usual, self.adjusted)
        return pd.DataFrame(np.reshape(columns, (3, -1)).T, columns=["age", "usual", "adjusted"])


def adjusted_life_expectancy(
    table: CohortTable | Counts | Rates | Lifespans, year: int, k: ArrayLike, sex: str = "total"
) -> AdjustedExpectancy:
    """Life expectancy in a calendar `year`, as usually computed and allowing for past selection.

    `k` is one value or several. `sex` sets only the part of the first year that dying infants live.

    >>> from core.data import load
    >>> result = adjusted_life_expectancy(load("denmark").data, 2012, k=4)
    >>> bool(result.adjusted[0] < result.usual[0])
    True
    """
    table = table if isinstance(table, CohortTable) else follow_cohorts(table)
    ages, rates = _period_rates(table, year)
    widths = np.diff(ages)
    first, past = _past_selection(table, year, ages)
    ages, rates, widths = ages[first:], rates[first:], widths[first:]
    if not (floats(k) > 0).all():
        raise InputError("k must be above 0. Choose a positive value.")
    variance = 1 / floats(k)[..., None]
    lost = rates[:-1] * widths
    growth = np.exp(np.minimum(variance * past, GREATEST_LOG))
    unselected = np.divide(np.expm1(variance * lost), variance, out=lost + 0 * variance, where=variance > 0)
    individual = np.cumsum(growth[..., :-1] * unselected, axis=-1)
    closed = np.diff(damped(individual, variance), prepend=0.0, axis=-1) / widths
    last = rates[-1] * growth[..., -1:] / (1 + variance * individual[..., -1:])
    adjusted = life_table(ages, np.concatenate([closed, last], axis=-1), sex).ex
    notes = [f"The life table of {year} is closed at age {ages[-1]:g}."]
    if ages[0] > 0:
        notes.append(
            f"The old of {year} can be followed only from age {ages[0]:g}, so life expectancy is given from "
            "that age, and selection before it is not allowed for."
        )
    return AdjustedExpectancy(year, ages, life_table(ages, rates, sex).ex, adjusted, tuple(notes))


def _period_rates(table: CohortTable, year: int) -> tuple[Array, Array]:
    """The year's hazards, the last of them for an open age group."""
    period = table.period
    if period is None:
        raise InputError(
            "This adjusts a calendar year's life table, and the data has cohorts. Choose period data."
        )
    if year not in period.times:
        raise InputError(f"The data has no year {year}. Choose from {period.times[0]} to {period.times[-1]}.")
    cells = {name: matrix[:, year - period.times[0]] for name, matrix in period.values.items()}
    hazard = cells["hazard"]
    known = np.logical_and.accumulate(np.isfinite(hazard))
    candidates = np.flatnonzero(known & (hazard > 0) & (period.ages <= _LAST_AGE))
    if not candidates.size or period.ages[candidates[-1]] < 80:
        raise InputError(
            f"Life expectancy needs death rates up to age 80 or more in {year}. Choose another year."
        )
    last = candidates[-1]
    counts = (cells[name][last:] for name in ("deaths", "exposure") if name in cells)
    beyond = open_group_rate(period.ages[last:], hazard[last:], *counts)
    ages, rates = period.ages[: last + 1], np.append(hazard[:last], beyond)
    if ages[-1] < 95:  # holding a younger group's rate for life would overstate life expectancy
        rates[-1] = 1 / closed_life_table(ages, rates, open_group=np.inf in period.widths[last:]).ex[last]
    return ages, rates


def _past_selection(table: CohortTable, year: int, ages: Array) -> tuple[int, Array]:
    """The first usable age group, and −ln of each cohort's survival from it to its age in `year`."""
    born = year - ages.astype(int)
    columns = np.minimum(np.searchsorted(table.born, born), table.born.size - 1)
    below = ages.size - 1
    lost = np.where(table.born[columns] == born, table.hazard[:below, columns], np.nan)
    lost = np.where(ages[:-1, None] < ages, lost * table.widths[:below, None], 0.0)
    gaps = np.flatnonzero(np.isnan(lost).any(axis=1))
    first = int(gaps[-1]) + 1 if gaps.size else 0
    if ages[-1] - ages[first] < 15:
        raise InputError(
            f"Too few years before {year} are known to follow its old people back. Choose a later year."
        )
    return first, lost[first:, first:].sum(axis=0)
