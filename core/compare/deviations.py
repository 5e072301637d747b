"""Actual less expected deaths, in standard deviations, with thin ages pooled."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.compare.statistics import SHARES, interval_counts
from core.errors import InputError
from core.laws import Observed
from core.wording import span

#: The expected deaths at which a count is near enough to normal.
ENOUGH = 5
#: Below this many expected deaths in all, groups of five would leave too few to test.
_SMALL_STUDY = 50


@dataclass(frozen=True, eq=False)
class Deviations:
    """z = (actual − expected) / √variance for each group of neighbouring ages."""

    first_age: Array
    last_age: Array
    #: The position of each group's first age among the ages of the study.
    starts: Array
    actual: Array
    expected: Array
    variance: Array
    #: The expected deaths that each group was pooled to reach, and how many groups hold several ages.
    least: float
    pooled: int

    @property
    def z(self) -> Array:
        return (self.actual - self.expected) / np.sqrt(self.variance)

    @property
    def labels(self) -> list[str]:
        return [span(first, last) for first, last in zip(self.first_age, self.last_age, strict=True)]

    @property
    def thin(self) -> int:
        """How many groups expect fewer than five deaths."""
        return int((self.expected < ENOUGH).sum())

    @property
    def histogram(self) -> tuple[Array, Array]:
        """How many z lie in the six intervals cut at −2, −1, 0, 1 and 2, and how many should by chance."""
        return interval_counts(self.z), SHARES * self.z.size


def deviations(seen: Observed, rates: Array, pool: float | None = None) -> Deviations:
    """Ages are pooled from the youngest until a group expects `pool` deaths (and, if binomial, survivors).

    By default that is 5, or 1 in a study that expects fewer than 50 in all. What is left at the top joins
    the last group. Only expected deaths decide the groups, so pooling cannot flatter a table.

    >>> seen = Observed(np.arange(4.0), np.ones(4), np.ones(4), np.full(4, 30.0), False)
    >>> deviations(seen, np.full(4, 0.1), pool=5).labels
    ['0–1', '2–3']
    """
    expected = seen.exposure * rates
    pool = least_expected(expected, pool)
    survivors = seen.exposure - expected if seen.initial else np.full(rates.size, np.inf)
    starts = pooled_starts(expected, survivors, pool)
    ends = np.append(starts[1:], rates.size)
    variance = expected * (1 - rates) if seen.initial else expected
    actual, expected, variance = np.add.reduceat([seen.deaths, expected, variance], starts, axis=1)
    last_age = (seen.ages + seen.widths - 1)[ends - 1]
    pooled = int((ends - starts > 1).sum())
    return Deviations(seen.ages[starts], last_age, starts, actual, expected, variance, pool, pooled)


def least_expected(expected: Array, pool: float | None) -> float:
    if pool is None:
        return ENOUGH if expected.sum() >= _SMALL_STUDY else 1
    if not pool >= 0:
        raise InputError("Pool to a number of expected deaths that is 0 or more.")
    return pool


def pooled_starts(expected: Array, survivors: Array, least: float) -> Array:
    """Where each group begins, if it takes cells until it expects `least` of both."""
    bounds, dying, living = [0], 0.0, 0.0
    for position, (die, live) in enumerate(zip(expected.tolist(), survivors.tolist(), strict=True), 1):
        dying, living = dying + die, living + live
        if dying >= least and living >= least:
            bounds.append(position)
            dying = living = 0.0
    return np.array(bounds[:-1] or [0])
