"""Brings a standard table forward, or back, to the years observed."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from core.arrays import Array
from core.compare.standard import HIGHEST_Q
from core.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Improvement:
    """q(x, t) = q(x, base) × the product of (1 − i(x, s)) over the years s from base + 1 to t.

    `rates` holds i, with a row per age from `first_age` and a column per year from `first_year`. Outside
    them the nearest age and year apply.

    >>> Improvement.flat(0.02, 2000).factor(np.array([70]), np.array([2002])).round(4).tolist()
    [0.9604]
    """

    name: str
    #: The year in which the standard table holds as it stands.
    base_year: int
    rates: Array
    first_age: int = 0
    first_year: int = 0
    #: The sex that the scale was made for.
    sex: str = "total"

    def __repr__(self) -> str:
        return f"Improvement({self.name!r}, base_year={self.base_year})"

    @classmethod
    def flat(cls, rate: float, base_year: int) -> Self:
        """The same yearly fall at every age: 0.015 for 1.5% a year."""
        if not -0.5 <= rate <= 0.5:
            raise InputError("Give the yearly improvement as a fraction from -0.5 to 0.5: 0.015 for 1.5%.")
        return cls(f"{rate * 100:g}% a year", base_year, np.array([[rate]]))

    def factor(self, ages: Array, years: Array) -> Array:
        """What q is multiplied by. Years may be fractional."""
        first = int(min(years.min(), self.base_year))
        every = np.arange(first, int(max(years.max(), self.base_year)) + 2)
        fallen = np.log1p(-self.rates.take(every - self.first_year, axis=1, mode="clip")).cumsum(axis=1)
        row = np.clip(ages.astype(int) - self.first_age, 0, len(fallen) - 1)
        column, part = (years - first).astype(int), years % 1
        reached = (1 - part) * fallen[row, column] + part * fallen[row, column + 1]
        return np.exp(reached - fallen[row, self.base_year - first])

    def applied(self, force: Array, ages: Array, years: Array) -> Array:
        """The force of mortality whose one-year q has improved to these years."""
        return -np.log1p(-np.minimum(-np.expm1(-force) * self.factor(ages, years), HIGHEST_Q))
