"""The years of a life table."""

import numpy as np

from core.arrays import Array
from core.data import Counts, Data, Lifespans, Rates, recent_years
from core.errors import InputError

#: The years in which COVID-19 raised death rates in most countries.
PANDEMIC = (2020, 2021, 2022)
#: A year with fewer deaths than this leaves life expectancy uncertain by about a year either way.
_ENOUGH_DEATHS = 1000
#: The years then pooled, as statistical offices do for small areas.
_POOLED = 5


def cells_of(data: Data) -> Counts | Rates:
    """The data by age group: records become deaths and person-years."""
    if isinstance(data, Counts | Rates):
        return data
    if not isinstance(data, Lifespans):
        raise InputError("A life table needs deaths, death rates or lifespans. Choose other data.")
    if data.right_truncated:
        raise InputError(
            "These lives were recorded only if they died before a cut-off, so a life table of them would be "
            "too short. The Deceleration page allows for that."
        )
    return data.to_counts()


def years_of(data: Data) -> Array:
    """The calendar years, or else the years of birth, in which `data` has figures. Empty if it has none.

    >>> from core.data import load
    >>> years_of(load("world").data)[-2:].tolist()
    [2010, 2020]
    """
    cells = cells_of(data)
    if cells.time is None:
        return cells.times
    known = cells.table.filter(items=["deaths", "mx", "qx"]).notna().any(axis=1)
    if isinstance(cells, Counts):
        known &= cells.table["exposure"] > 0
    return np.unique(cells.table[cells.time].to_numpy(int)[known])


def latest_years(data: Data) -> tuple[int, int] | None:
    """The first and last year of the life table of the one population in `data`, when nobody chooses any.

    That is the latest year, or the latest five if it holds under 1,000 deaths. Lifespans keep all their
    years, and data by year of birth takes the last cohorts to have died out. None without years.

    >>> from core.data import load
    >>> latest_years(load("denmark").data.select("male"))
    (2012, 2012)
    """
    years = years_of(data)
    if not years.size:
        return None
    if isinstance(data, Lifespans):
        return int(years[0]), int(years[-1])
    cells = cells_of(data)
    if cells.time == "cohort" and (recent := recent_years(cells)):
        return recent.years
    last = int(years[-1])
    if (
        isinstance(cells, Counts)
        and cells.table["deaths"][cells.table["year"] == last].sum() < _ENOUGH_DEATHS
    ):
        return int(years[years > last - _POOLED][0]), last
    return last, last
