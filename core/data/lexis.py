"""Following birth cohorts through cells of age and calendar year, each cell taken to be evenly filled."""

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Array, floats
from core.data.counts import Counts
from core.data.tidy import LexisGrid, Span
from core.errors import InputError


def share_born(
    age: ArrayLike, width: ArrayLike, year: ArrayLike, length: ArrayLike, first: ArrayLike, last: ArrayLike
) -> Array:
    """The part of a cell that belongs to those born in the years `first` to `last`.

    The cell spans `width` years of age from `age`, and `length` calendar years from `year`. All broadcast.

    >>> share_born(60, 1, [2009, 2010, 2011, 2012], 1, 1950, 1950).tolist()
    [0.0, 0.5, 0.5, 0.0]
    """
    width, length = floats(width), floats(length)
    earliest = floats(year) - floats(age) - width

    def born_before(time: Array) -> Array:
        gone = np.clip(time - earliest, 0, width + length)
        corners = gone**2 - np.maximum(gone - width, 0) ** 2 - np.maximum(gone - length, 0) ** 2
        return corners / (2 * width * length)

    return born_before(floats(last) + 1) - born_before(floats(first))


def share_of_rows(counts: Counts, rows: Array, age: Array, width: Array, cohorts: Span) -> Array:
    """The part of each of these `rows`, of this exact `age` and `width`, that belongs to the `cohorts`."""
    table = counts.table
    if "cohort" in table:
        born = table["cohort"].to_numpy()[rows]
        return (born >= cohorts[0]) & (born <= cohorts[1])
    if "year" not in table:
        raise InputError("The data has no years or years of birth. Leave the cohorts out.")
    length = table["year_width"].to_numpy(float)[rows] if "year_width" in table else 1.0
    return share_born(age, width, table["year"].to_numpy(float)[rows], length, *cohorts)


def along_cohorts(period: LexisGrid, name: str, born: Array) -> Array:
    """By closed age group and year of birth, each cohort's part of a measure in consecutive single years.

    It is NaN where the cohort spends any of the age group outside those years.
    """
    padded = np.pad(period.values[name], ((0, 0), (1, 1)), constant_values=np.nan)
    rows = []
    for row, age, width in zip(padded, period.ages, period.widths, strict=True):
        if np.isfinite(width):
            since_birth = int(age) + np.arange(int(width) + 1)
            cells = row[np.clip(born + since_birth[:, None] - period.times[0] + 1, 0, row.size - 1)]
            rows.append(share_born(age, width, since_birth, 1, 0, 0) @ cells)
    return np.array(rows)
