"""Following a birth cohort through cells of age and calendar year."""

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Array, floats


def share_born(
    age: ArrayLike, width: ArrayLike, year: ArrayLike, length: ArrayLike, first: ArrayLike, last: ArrayLike
) -> Array:
    """The part of a cell that belongs to those born in the years `first` to `last`, if it is evenly filled.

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
