"""The life table of one population, with life expectancy, its interval and the spread of lifespans."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.data import Counts, Data, Rates
from core.errors import InputError
from core.estimation import Z95
from core.expectancy.interval import standard_errors
from core.expectancy.schedule import Schedule, schedule_of
from core.expectancy.years import PANDEMIC, cells_of, latest_years
from core.lifetable import LifeTable
from core.reconciliation import Used
from core.result import Result
from core.wording import listed

#: Survivors at the start of a printed life table.
_RADIX = 100_000
#: Data that ends before this age leaves much of life expectancy to the closing curve.
_OLD_AGE = 85
#: Well-recorded populations have 2 to 4 years left to live at this age, so more than this many is a fault.
_VERY_OLD_AGE, _MOST_YEARS_LEFT = 95, 7


@dataclass(frozen=True, eq=False, repr=False)
class LifeExpectancy(Result):
    """A life `table` and what it says about those who reach `age`."""

    table: LifeTable
    age: float
    #: The first and last year, and whether they are calendar years (`year`) or years of birth (`cohort`).
    years: tuple[int, int] | None
    time: str | None
    #: The standard error of life expectancy at each age of the table. None without counts.
    errors: Array | None
    #: The age from which the rates follow a closing curve, if any do.
    closed_from: float | None
    used: Used
    #: What a reader must know before quoting the result. They are among the `notes` too.
    cautions: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def row(self) -> int:
        """The place of `age` in the table."""
        return int(np.searchsorted(self.table.age, self.age))

    @property
    def expectancy(self) -> float:
        """The mean years left to live at `age`."""
        return float(self.table.ex[self.row])

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95% limits of `expectancy`, from chance in the number of deaths. None without counts."""
        if self.errors is None:
            return None
        reach = Z95 * float(self.errors[self.row])
        return max(self.expectancy - reach, 0.0), self.expectancy + reach

    def age_reached_by(self, share: float) -> float:
        """The age that this `share` of those alive at `age` live to see: 0.5 gives the median."""
        table = self.table
        alive = np.maximum(table.lx[self.row :] / table.lx[self.row], 1e-300)
        if share < alive[-1]:
            return float(table.age[-1] + np.log(alive[-1] / share) / table.mx[-1])
        return float(np.interp(-share, -alive, table.age[self.row :]))

    @property
    def spread(self) -> dict[str, float]:
        """How unequal lifespans are from `age`, with each group's deaths at their mean age.

        `sd` is the standard deviation of the age at death, `e_dagger` the mean life expectancy lost at
        death, and `gini` the Gini coefficient of the years left.
        """
        table, rows = self.table, slice(self.row, None)
        share, at = table.dx[rows] / table.lx[self.row], (table.age + table.ax)[rows]
        lost = np.interp(at, table.age, table.ex)
        return {
            "sd": float(np.sqrt(share @ (at - share @ at) ** 2)),
            "e_dagger": float(share @ lost),
            "gini": float(share @ np.abs(at[:, None] - at) @ share / (2 * self.expectancy)),
        }

    @property
    def summary(self) -> dict[str, Any]:
        low, high = self.interval or (None, None)
        return {
            "e0": float(self.table.ex[0]) if self.table.age[0] == 0 else None,
            "age": self.age,
            "expectancy": self.expectancy,
            "expectancy_low": low,
            "expectancy_high": high,
            "median_age": self.age_reached_by(0.5),
        } | self.spread

    def to_frame(self) -> pd.DataFrame:
        """The life table for 100,000 lives, with the 95% limits of `ex` where there are counts."""
        scaled = {name: _RADIX * getattr(self.table, name) for name in ("lx", "dx", "Lx")}
        frame = replace(self.table, **scaled).to_frame()
        if self.errors is not None:
            frame["ex_low"] = np.maximum(self.table.ex - Z95 * self.errors, 0)
            frame["ex_high"] = self.table.ex + Z95 * self.errors
        return frame


def life_expectancy(
    data: Data, years: tuple[int, int] | None = None, age: float | None = None
) -> LifeExpectancy:
    """The life table of `data`: counts, rates or lifespans. Any sexes or groups in it are pooled.

    `years` are the first and last to pool, by default those of `latest_years`. `age` is where life expectancy
    and the spread of lifespans are measured: by default the table's first, and otherwise the start of the
    age group that holds it.

    >>> from core.data import load
    >>> men = load("us-nchs").data.select("male")
    >>> round(life_expectancy(men, (2019, 2019)).expectancy, 1)
    76.3
    """
    years = years or latest_years(data)
    return table_of(cells_of(data).within(years=years).select(), age)


def table_of(cells: Counts | Rates, age: float | None) -> LifeExpectancy:
    """The life table of all the years in `cells`."""
    schedule = schedule_of(cells)
    table, notes = schedule.table(schedule.mx), list(schedule.notes)
    wanted = table.age[0] if age is None else age
    if wanted < table.age[0]:
        raise InputError(f"The life table starts at age {table.age[0]:g}. Choose that age or a higher one.")
    start = float(table.age[(table.age <= wanted) & (table.lx > 0)][-1])
    if start != wanted:
        notes.append(f"Age {wanted:g} lies in the group that starts at {start:g}, so that age is used.")
    if cells.age_basis == "nearest":
        notes.append("Ages are to the nearest birthday, so each row starts half a year before its age.")
    cautions = _cautions(cells, schedule, table)
    years, spans = None, None
    if cells.time:
        spans = int(cells.times[0]), int(cells.times[-1])
        length = cells.table["year_width"].fillna(1).iloc[-1] if "year_width" in cells.table else 1
        years = spans[0], spans[1] + int(length) - 1
    deaths = None if schedule.deaths is None else float(schedule.deaths.sum())
    kept = schedule.ages.size - (schedule.ending == "open")
    return LifeExpectancy(
        table,
        start,
        years,
        cells.time,
        standard_errors(schedule),
        float(table.age[kept]) if table.age.size > schedule.ages.size else None,
        Used(deaths, ages=(float(table.age[0]), float(schedule.last_age)), years=spans),
        tuple(cautions),
        tuple(dict.fromkeys([*notes, *table.notes, *cautions])),
    )


def _cautions(cells: Counts | Rates, schedule: Schedule, table: LifeTable) -> list[str]:
    cautions = []
    if cells.time == "year" and (struck := [str(year) for year in PANDEMIC if year in cells.times]):
        were = "was a pandemic year" if len(struck) == 1 else "were pandemic years"
        cautions.append(f"{listed(struck)} {were}, when death rates were raised in most countries.")
    if schedule.ending == "open" and schedule.ages[-1] < _OLD_AGE and table.age.size > schedule.ages.size:
        cautions += table.notes
    if schedule.ending == "closed" and (end := table.age[schedule.ages.size]) <= _OLD_AGE:
        cautions.append(f"The data stops at age {end:g}, so the rest of life is estimated from a curve.")
    if (table.ex[table.age >= _VERY_OLD_AGE][:1] > _MOST_YEARS_LEFT).any():
        cautions.append(
            "Death rates at the oldest ages are implausibly low, as when deaths go unrecorded or ages are "
            "overstated. Life expectancy is probably too high."
        )
    return cautions
