"""Mortality by age and calendar year, as matrices."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from core.arrays import Array
from core.data import Counts, Rates
from core.data.tidy import Span
from core.errors import InputError
from core.lifetable import life_table


@dataclass(frozen=True, eq=False)
class Surface:
    """One population, with a row per age group and a column per year or period. NaN is a missing cell.

        `deaths` and `exposure` (person-years) are None where the data has rates only.

        >>> from core.closure import PAPER_OPEN_AGE, midpoints
    from core.data import load
        >>> Surface.of(load("denmark").data.select("male")).within(ages=(60, 69)).rates.shape
        (10, 39)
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
    def of(cls, data: Counts | Rates) -> Self:
        """From the counts or rates of one population."""
        if not isinstance(data, Counts | Rates) or data.time != "year":
            raise InputError(
                "A forecast needs deaths or death rates by age and calendar year, not by year of birth or "
                "for one period alone. Choose data with a year column."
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
        counts = _counted(grid.values["deaths"], grid.values["exposure"])
        return cls(grid.ages, grid.widths, grid.times, spans, *counts, sex=data.sex)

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

    def holds(self, years: Collection[int]) -> Array:
        """For each period, whether any of these years falls in it."""
        since = np.array(list(years))[:, None] - self.years
        return ((since >= 0) & (since < self.spans)).any(axis=0)

    def within(self, ages: Span | None = None, years: Span | None = None) -> Self:
        """The age groups and the periods that start in these closed ranges."""
        return self.take(_between(self.ages, ages, "ages"), _between(self.years, years, "years"))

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
        f"{age:g}+" if np.isinf(width) else f"{age:g}" if width <= 1 else f"{age:g}–{age + width - 1:g}"
        for age, width in zip(ages, widths, strict=True)
    ]
