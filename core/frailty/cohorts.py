"""Follows birth cohorts through period data or a cohort file.

From period data, the cohort born in year c has at age x the mean of the cells of years c + x and
c + x + 1. A wider age group takes every year that the cohort spends in it, the first and last at half weight.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import Array
from core.data import Counts, Lifespans, Rates
from core.data.defaults import RecentYears, recent_years
from core.data.lexis import along_cohorts
from core.data.tidy import LexisGrid, Span
from core.errors import InputError
from core.laws.faults import faulty_from
from core.wording import span


@dataclass(frozen=True, eq=False, repr=False)
class CohortTable:
    """Every cohort that the data touches, as matrices of closed age group by year of birth."""

    ages: Array
    widths: Array
    born: Array
    #: The force of mortality, NaN where it is not known.
    hazard: Array
    #: None for data that has rates only.
    deaths: Array | None
    exposure: Array | None
    #: The period data that it was made from, open age group included; None for a cohort file.
    period: LexisGrid | None
    notes: tuple[str, ...] = ()
    #: The calendar years in each of the data's periods; 0 for a cohort file.
    period_length: int = 0
    #: The data that it was made from.
    source: Counts | Rates | None = None

    @cached_property
    def _recent(self) -> RecentYears | None:
        return None if self.source is None else recent_years(self.source)

    def latest_born(self, age: float) -> int:
        """The last cohort to have passed `age` by the end of the years that the other old-age pages use."""
        if self._recent is None:
            return int(self.born[-1])
        return self._recent.years[1] - (int(age) + 1 if self.period else 0)

    def __repr__(self) -> str:
        return f"CohortTable(born {span(self.born[0], self.born[-1])}, ages {span(*self.age_range)})"

    @property
    def age_range(self) -> tuple[int, int]:
        """The youngest and the oldest age at which any cohort is known."""
        known = np.isfinite(self.hazard).any(axis=1)
        return int(self.ages[known][0]), int((self.ages + self.widths)[known][-1] - 1)

    @cached_property
    def suspect_age(self) -> int | None:
        """The age from which the counts cannot be right, if any."""
        return faulty_from(self.source)

    def followed(self, first_age: float, last_age: float) -> Array:
        """For each cohort, how many age groups from `first_age` up to `last_age` it has without a break."""
        rows = (self.ages >= first_age) & (self.ages <= last_age)
        return np.logical_and.accumulate(np.isfinite(self.hazard[rows])).sum(axis=0)

    def complete(self, first_age: float, last_age: float) -> Array:
        """The years of birth of the cohorts that are known at all these ages."""
        rows = (self.ages >= first_age) & (self.ages <= last_age)
        return self.born[np.isfinite(self.hazard[rows]).all(axis=0) & rows.any()]


def follow_cohorts(data: Counts | Rates | Lifespans, years: Span | None = None) -> CohortTable:
    """The cohorts of one population, seen only in these calendar `years` (in a cohort file, born in them).

    Sexes and groups that were not selected are added up, or refused where the data has only rates.

    >>> from core.data import load
    >>> born = follow_cohorts(load("us-ssa").data.select("female")).complete(0, 89)
    >>> int(born[0]), int(born[-1])
    (1900, 1927)
    """
    cells = _cells(data).within(years=years)
    counted = isinstance(cells, Counts)
    initial = isinstance(cells, Counts) and cells.exposure_type == "initial"
    measures = ["deaths", "exposure"] if counted else ["qx" if "qx" in cells.table else "mx"]
    grid = cells.grid(*measures, *(["year_width"] if "year_width" in cells.table else []))
    closed = np.isfinite(grid.widths)
    ages, widths = grid.ages[closed], grid.widths[closed]
    if not ages.size or (ages % 1).any() or (ages[:-1] + widths[:-1] != ages[1:]).any():
        raise InputError(
            "Following a cohort needs whole ages with no gap between age groups. Choose other data."
        )
    notes, length = [], 0
    if cells.age_basis == "nearest":
        notes.append("Ages are nearest birthday, and are used as they are labelled.")
    if cells.time == "cohort":
        period, born = None, grid.times
        values = {name: matrix[closed] for name, matrix in _with_hazard(grid, initial).values.items()}
    else:
        length = int(np.nanmax(grid.values.get("year_width", 1)))
        if length > 1:
            notes.append(
                "Each period of several years is spread evenly over its years to follow the cohorts."
            )
        period = _with_hazard(_single_years(grid, measures, counted), initial)
        born = np.arange(period.times[0] - int(ages[-1]), period.times[-1] - int(ages[0]) + 1)
        values = {name: along_cohorts(period, name, born) for name in period.values}
        if counted:
            values["hazard"] = _ratio(values["deaths"], values["exposure"])
    known = np.isfinite(values["hazard"]).any(axis=0)
    if not known.any():
        raise InputError("No cohort can be followed: that takes consecutive years. Choose other data.")
    deaths, exposure = (values[name][:, known] if counted else None for name in ("deaths", "exposure"))
    hazard = values["hazard"][:, known]
    return CohortTable(
        ages, widths, born[known], hazard, deaths, exposure, period, tuple(notes), length, cells
    )


def _cells(data: Counts | Rates | Lifespans) -> Counts | Rates:
    if not isinstance(data, Counts | Rates | Lifespans):
        raise InputError("Frailty follows cohorts through counts, rates or lifespans. Pass one of those.")
    if isinstance(data, Lifespans):
        if data.right_truncated:
            raise InputError(
                "These lives were recorded only if they died before a cut-off, so their cohorts' death rates "
                "are unknown. Use the Deceleration page, which allows for that."
            )
        data = data.to_counts()
    data = data.select()
    if isinstance(data, Rates):
        return data
    spare = ["duration", "year"] if "cohort" in data.table else ["duration"]
    return data.summed_over(*spare) if any(name in data.table for name in spare) else data


def _single_years(grid: LexisGrid, measures: list[str], counted: bool) -> LexisGrid:
    """A column for every calendar year from the first to the last."""
    lengths = np.ones(grid.times.size, int)
    if "year_width" in grid.values:
        lengths = np.nan_to_num(grid.values["year_width"], nan=1).max(axis=0).astype(int)
    years = np.arange(grid.times[0], (grid.times + lengths).max())
    source = np.searchsorted(grid.times, years, side="right") - 1
    share = np.where(years < (grid.times + lengths)[source], 1 / lengths[source] if counted else 1, np.nan)
    values = {name: grid.values[name][:, source] * share for name in measures}
    return LexisGrid(grid.ages, grid.widths, years, values)


def _with_hazard(grid: LexisGrid, initial: bool) -> LexisGrid:
    """The hazard, and for counts the deaths and person-years."""
    values = grid.values
    if "mx" in values:
        return LexisGrid(grid.ages, grid.widths, grid.times, {"hazard": values["mx"]})
    rate = values["qx"] if "qx" in values else _ratio(values["deaths"], values["exposure"])
    widths = np.where(np.isfinite(grid.widths), grid.widths, np.nan)[:, None]
    if initial or "qx" in values:
        rate = -np.log1p(-np.where(rate < 1, rate, np.nan)) / widths
    result = {"hazard": rate}
    if "deaths" in values:
        deaths, exposure = values["deaths"], values["exposure"]
        if initial:
            exposure = np.where(deaths > 0, _ratio(deaths, rate), exposure * widths)
        result |= {"deaths": deaths, "exposure": exposure}
    return LexisGrid(grid.ages, grid.widths, grid.times, result)


def _ratio(top: Array, bottom: Array) -> Array:
    return top / np.where(bottom > 0, bottom, np.nan)
