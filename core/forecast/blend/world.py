"""The level and the trend of mortality in the longest-lived countries, as they stood in a given year."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from core.arrays import Array
from core.data import load
from core.lifetable import first_expectancy

LEADERS = 30
#: The UN's figures for this year hold the pandemic, which would make the decade before it look too slow.
_PANDEMIC = 2020


@dataclass(frozen=True, eq=False)
class World:
    """The leading countries' medians, at a population's own ages."""

    #: The first and the last of the UN's years that the trend rests on.
    years: tuple[int, int]
    #: The yearly change in the log death rate. It is the same for both sexes, which keeps them together.
    slope: Array
    #: The log death rate, carried along that trend to the year asked for.
    level: Array


def world_in(year: int, sex: str, middles: Array) -> World | None:
    """From the UN's estimates up to `year`, at the ages `middles`. None before there are two of them."""
    ages, years, _ = _estimates()
    last = int(np.searchsorted(years, year, "right")) - 1
    if last < 1:
        return None
    slope, levels = _leaders(last)
    level = {"female": levels[0], "male": levels[1]}.get(sex, levels.mean(axis=0))
    known = ages + np.append(np.diff(ages), 4) / 2

    def at_ages(values: Array) -> Array:
        # The first year of life is unlike the next, so nothing is interpolated between them.
        return np.where(middles < 1, values[0], np.interp(middles, known[1:], values[1:]))

    used = int(years[max(last - 2, 0)]), int(years[last])
    return World(used, at_ages(slope), at_ages(level + slope * (year - years[last])))


@cache
def _leaders(last: int) -> tuple[Array, Array]:
    """The slope by age, and the level by sex and age. The latest decade counts three times the one before."""
    ages, years, rates = _estimates()
    expectancy = first_expectancy(ages, rates[:, last]).mean(axis=-1)
    logs = np.log(rates[np.argsort(-expectancy)[:LEADERS]])
    starts = [last - 2] if years[last] == _PANDEMIC else [max(last - 2, 0), last - 1]
    slopes = [np.median(logs[:, last] - logs[:, i], axis=0) / (years[last] - years[i]) for i in starts]
    return np.mean(slopes, axis=(0, 1)), np.median(logs[:, last], axis=0)


@cache
def _estimates() -> tuple[Array, Array, Array]:
    """The ages, the years, and the rates by country, year, sex and age."""
    table = load("world").data.table
    table = table[table["sex"] != "total"].sort_values(["country", "year", "sex", "age"])
    ages, years = np.unique(table["age"]).astype(float), np.unique(table["year"])
    return ages, years, table["mx"].to_numpy(float).reshape(-1, years.size, 2, ages.size)
