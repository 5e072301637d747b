"""Mortality by age and calendar year, as matrices."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from core.arrays import Array
from core.closure import PAPER_OPEN_AGE, Closure, closure_for, midpoints, unsuitable_closures
from core.data import Counts, Data, Lifespans, Rates, Span
from core.errors import InputError
from core.laws import one_population
from core.lifetable import life_table
from core.wording import span

GROUPINGS = ("none", "five", "paper")
#: Below this many deaths a year, chance in them visibly inflates the steps of a period index.
_FEW_DEATHS = 10_000
_PAPER_AGES = (0, 1, *range(5, PAPER_OPEN_AGE + 1, 5))


@dataclass(frozen=True, eq=False, repr=False)
class Surface:
    """One population, with a row per age group and a column per year or period. NaN is a missing cell.

    `deaths` and `exposure` (person-years) are None where the data has rates only.

    >>> from core.data import load
    >>> Surface.of(load("denmark").data.select("male")).within(ages=(60, 69))
    Surface(male, ages 60–69, years 1974–2012)
    """

    ages: Array
    widths: Array
    #: The first year of each period, and its length in years.
    years: Array
    spans: Array
    rates: Array
    deaths: Array | None = None
    exposure: Array | None = None
    sex: str = "total"
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, data: "Data | Surface") -> "Surface":
        """From the counts, rates or dated lifespans of one population."""
        if isinstance(data, Surface):
            return data
        if isinstance(data, Lifespans):
            counts = one_population(data)
            return replace(cls.of(counts), notes=counts.notes)
        if isinstance(data, pd.DataFrame):
            raise InputError("A plain table cannot be fitted. Give Counts(table) or Rates(table).")
        if not isinstance(data, Counts | Rates) or data.time != "year":
            raise InputError(
                "A forecast needs deaths or death rates by age and calendar year, not by year of birth or "
                "for one period alone. Choose data with a year column, or records with dates."
            )
        spans = np.ones(data.times.size)
        if "year_width" in data.table:
            spans = data.table.groupby("year")["year_width"].max().fillna(1).to_numpy(float)
        if isinstance(data, Rates):
            grid = data.completed().grid("mx")
            rates = np.where(np.isfinite(grid.values["mx"]), grid.values["mx"], np.nan)
            return cls(grid.ages, grid.widths, grid.times, spans, rates, sex=data.sex)
        finer = [name for name in ("cohort", "duration") if name in data.table]
        grid = (data.summed_over(*finer) if finer else data).central().grid("deaths", "exposure")
        cells = _counted(grid.values["deaths"], grid.values["exposure"])
        return cls(grid.ages, grid.widths, grid.times, spans, *cells, sex=data.sex)

    def __repr__(self) -> str:
        ages, years = span(self.ages[0], self.ages[-1]), span(self.years[0], self.last_year)
        return f"Surface({self.sex}, ages {ages}, years {years})"

    @property
    def age_labels(self) -> list[str]:
        return age_labels(self.ages, self.widths)

    @property
    def midpoints(self) -> Array:
        """The middle of each age group."""
        return midpoints(self.ages, self.widths)

    @property
    def unsuitable_closures(self) -> dict[str, str | None]:
        """For each way to close a life table, why these ages do not allow it; None if they do."""
        return unsuitable_closures(self.ages, self.widths)

    @property
    def usual_years(self) -> tuple[int, int]:
        """All years, but of a very long series only those from 1900, or the last hundred."""
        return int(self.years[self.years >= min(1900, self.years[-1] - 100)][0]), self.last_year

    @property
    def is_small(self) -> bool:
        """Whether there are under 10,000 deaths a year."""
        return self.deaths is not None and bool(np.nansum(self.deaths) / self.spans.sum() < _FEW_DEATHS)

    @property
    def centres(self) -> Array:
        """The middle year of each period."""
        return self.years + (self.spans - 1) / 2

    @property
    def last_year(self) -> int:
        return int(self.years[-1] + self.spans[-1] - 1)

    @property
    def is_single(self) -> bool:
        """Whether the cells are one year of age by one calendar year, an open last group apart."""
        return bool((self.widths[:-1] == 1).all() and (self.spans == 1).all())

    def model_closure(self, method: str | None = None) -> Closure:
        """That of a fitted model. By default Lee and Carter's own age groups are closed as in their paper."""
        in_paper = np.array_equal(self.ages, _PAPER_AGES) and np.isinf(self.widths[-1])
        return closure_for(self.ages, self.widths, self.sex, method or ("coale-guo" if in_paper else None))

    def holds(self, years: Collection[int]) -> Array:
        """For each period, whether any of these years falls in it."""
        since = np.array(list(years))[:, None] - self.years
        return ((since >= 0) & (since < self.spans)).any(axis=0)

    def within(self, ages: Span | None = None, years: Span | None = None) -> Self:
        """The age groups and the periods that start in these closed ranges."""
        return self.take(_between(self.ages, ages, "ages"), _between(self.years, years, "years"))

    def at_ages(self, ages: Span, grouping: str) -> Self:
        """These ages as they are (`none`), in groups of `five`, or in the `paper`'s groups, open from 85."""
        if grouping not in GROUPINGS:
            raise InputError(f"There is no grouping “{grouping}”. Choose from: {', '.join(GROUPINGS)}.")
        if grouping == "paper":
            return self.within((ages[0], np.inf) if ages[1] >= PAPER_OPEN_AGE else ages).grouped(
                PAPER_OPEN_AGE
            )
        return self.within(ages).grouped() if grouping == "five" else self.within(ages)

    def take(self, rows: Array | slice = slice(None), columns: Array | slice = slice(None)) -> Self:
        """These rows and columns."""
        cells: dict[str, Any] = {
            name: np.ascontiguousarray(matrix[rows][:, columns])
            for name in ("rates", "deaths", "exposure")
            if (matrix := getattr(self, name)) is not None
        }
        by_age = replace(self, ages=self.ages[rows], widths=self.widths[rows], **cells)
        return replace(by_age, years=self.years[columns], spans=self.spans[columns])

    def with_deaths(self, deaths: Array) -> Self:
        """The same exposure with other deaths."""
        assert self.exposure is not None
        return replace(self, deaths=deaths, rates=deaths / self.exposure)

    def grouped(self, open_from: float | None = None) -> Self:
        """In the groups 0, 1-4, 5-9 and so on; all ages from `open_from` make one open group.

        Counts are added up. Rates are averaged over each year's life table.
        """
        starts = (self.ages % 5 == 0) | (self.ages == 1) | np.isinf(self.widths)
        if open_from is not None:
            starts &= self.ages <= open_from
        starts[0] = True
        first = np.flatnonzero(starts)
        widths = np.add.reduceat(self.widths, first)
        if open_from is not None and self.ages[first[-1]] == open_from:
            widths[-1] = np.inf
        shape = replace(self, ages=self.ages[first], widths=widths)
        if self.deaths is not None and self.exposure is not None:
            rates, deaths, exposure = _counted(_added(self.deaths, first), _added(self.exposure, first))
            return replace(shape, rates=rates, deaths=deaths, exposure=exposure)
        note = "The rate of an age group is the average of its ages' rates over that year's life table."
        return replace(shape, rates=self._averaged(first), notes=(*self.notes, note))

    def _averaged(self, first: Array) -> Array:
        known = np.where(np.isnan(self.rates), 0.0, np.maximum(self.rates, 1e-12)).T
        if np.isinf(self.widths[-1]):
            lived = life_table(self.ages, np.maximum(known, 1e-12), self.sex).Lx
        else:
            ages = np.append(self.ages, self.ages[-1] + self.widths[-1])
            lived = life_table(ages, np.pad(known, ((0, 0), (0, 1)), constant_values=1), self.sex).Lx[:, :-1]
        lived = np.where(np.isnan(self.rates), np.nan, lived.T)
        return _counted(_added(lived * self.rates, first), _added(lived, first))[0]


def _counted(deaths: Array, exposure: Array) -> tuple[Array, Array, Array]:
    """Rates, deaths and exposure, all missing where either count is or nobody was exposed."""
    known = np.isfinite(deaths) & np.isfinite(exposure) & (exposure > 0)
    deaths, exposure = np.where(known, deaths, np.nan), np.where(known, exposure, np.nan)
    return deaths / exposure, deaths, exposure


def _added(cells: Array, first: Array) -> Array:
    return np.add.reduceat(np.nan_to_num(cells), first, axis=0)


def _between(values: Array, span: Span | None, what: str) -> slice:
    if span is None:
        return slice(None)
    start, stop = np.searchsorted(values, span[0]), np.searchsorted(values, span[1], "right")
    if start >= stop:
        raise InputError(
            f"The data has nothing for {what} {span[0]:g} to {span[1]:g}. "
            f"Choose between {values[0]:g} and {values[-1]:g}."
        )
    return slice(start, stop)


def age_labels(ages: Array, widths: Array) -> list[str]:
    """Each age group in words: 0, 1–4, 85+."""
    return [
        f"{age:g}+" if np.isinf(width) else span(age, age + max(width - 1, 0))
        for age, width in zip(ages, widths, strict=True)
    ]
