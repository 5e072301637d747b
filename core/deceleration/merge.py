"""Lives merged into narrow bins, so that a fit costs the same however many there are.

Each term of the likelihood is smooth in age. A few points with a bin's count, mean and variance therefore
give the sum over its lives exactly up to the third-order term, which bins this narrow make negligible.
Near its critical value, the likelihood ratio moves by about 0.001 or less.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from core.arrays import Array

#: Two ages this close, a third of a second, are the same.
SAME = 1e-8
#: Bins per year of age; and for windows, per year of their first age and per unit of their log length.
_AGE_BINS, _LOW_BINS, _LENGTH_BINS = 16, 2, 14
#: The log length below which windows share a bin, and the number of bins from there to 1,000 years.
_SHORTEST, _COLUMNS = -7, 14 * _LENGTH_BINS
#: Lives per batch: few enough to stay in the processor's cache.
_BATCH = 32_768


@dataclass(frozen=True, eq=False)
class Ages:
    """The mean, standard deviation and number of the ages in each bin. No bin straddles a birthday."""

    mean: Array
    spread: Array
    count: Array

    @classmethod
    def of(cls, ages: Array) -> Self:
        def located(part: Array) -> list[Array]:
            ceiling = np.ceil(part * _AGE_BINS - SAME)
            offset = part * _AGE_BINS - ceiling
            return [ceiling, offset, offset * offset]

        bins, count, mean, square = _means(located, ages)
        return cls((bins + mean) / _AGE_BINS, _root(square - mean**2) / _AGE_BINS, count)

    def points(self) -> tuple[Array, Array]:
        """Two ages for each bin, and their weights."""
        return np.append(self.mean - self.spread, self.mean + self.spread), np.tile(self.count / 2, 2)


def merged_windows(low: Array, high: Array) -> tuple[Array, Array, Array]:
    """Windows of age, and their weights, that stand for these: four for each bin that holds several.

    They are merged by the logarithm of their length, in which the likelihood is smooth even for short ones.
    """
    first = low.min()

    def located(starts: Array, ends: Array) -> list[Array]:
        x, y = starts - first, np.log(np.clip(ends - starts, SAME, 1000))
        column = np.floor(np.maximum(y - _SHORTEST, 0) * _LENGTH_BINS)
        return [np.ceil(x * _LOW_BINS) * _COLUMNS + column, x, y, x * x, x * y, y * y]

    _, count, mx, my, xx, xy, yy = _means(located, low, high)
    # The Cholesky factor of each bin's covariance gives two directions, each taken both ways.
    across = _root(xx - mx**2)
    shared = np.divide(xy - mx * my, across, out=np.zeros_like(across), where=across > 1e-5)
    along = _root(yy - my**2 - shared**2)
    one, other = np.sqrt(2) * np.array([[1, -1, 0, 0], [0, 0, 1, -1]])[:, :, None]
    several = count > 1
    starts = first + np.append(mx[~several], (mx + one * across)[:, several])
    lengths = np.exp(np.append(my[~several], (my + one * shared + other * along)[:, several]))
    return starts, starts + lengths, np.append(count[~several], np.tile(count[several] / 4, 4))


def _means(located: Callable[..., list[Array]], *columns: Array) -> list[Array]:
    """The bins that are not empty, their counts, and their means. `located` gives bins, then the values."""
    totals = np.zeros((1, 0))
    for start in range(0, max(columns[0].size, 1), _BATCH):
        places, *values = located(*(column[start : start + _BATCH] for column in columns))
        bins = places.astype(int)
        more = np.array([np.bincount(bins, weights, totals.shape[1]) for weights in (None, *values)], float)
        more[:, : totals.shape[1]] += totals
        totals = more
    filled = np.flatnonzero(totals[0])
    count, *sums = totals[:, filled]
    return [filled, count, *(total / count for total in sums)]


def _root(variance: Array) -> Array:
    return np.sqrt(np.maximum(variance, 0))
