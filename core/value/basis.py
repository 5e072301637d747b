"""A basis: base rates, their improvement, and the terms on which pensions are paid and discounted."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from core.arrays import Array
from core.compare import Improvement
from core.compare.expected import LAST_AGE
from core.compare.standard import HIGHEST_Q
from core.errors import InputError
from core.value.base import BaseRates
from core.value.members import SEXES


@dataclass(frozen=True)
class Terms:
    """Rates and shares are fractions: 0.04 for 4%.

    >>> Terms(interest=0.25, advance=False).weights(3).tolist()
    [0.0, 0.8, 0.64]
    """

    #: A year. Pensions rise by `increases` on each anniversary of the valuation.
    interest: float = 0.04
    increases: float = 0.0
    monthly: bool = False
    #: Whether each payment comes at the start of its year or month.
    advance: bool = True
    #: The share of a pension that goes on to a spouse, and the share of members who have one today.
    spouse: float = 0.0
    married: float = 0.8
    #: A spouse is of the other sex, and the man is older by so many years.
    age_gap: int = 3

    def __post_init__(self) -> None:
        if not (abs(self.interest) < 0.5 and abs(self.increases) < 0.5):
            raise InputError("Give interest and increases as fractions from -0.5 to 0.5: 0.04 for 4%.")
        if not (0 <= self.spouse <= 1 and 0 <= self.married <= 1 and self.age_gap in range(-30, 31)):
            raise InputError("Give the spouse's and the married share from 0 to 1, and a whole age gap.")

    def shares(self, discounted: bool = True) -> tuple[float, float]:
        """A year's payments, as multiples of the pensions in force at its start and at its end.

        Deaths are spread evenly over the year. If `discounted`, each payment is brought back to its start.
        """
        payments = 12 if self.monthly else 1
        times = (np.arange(payments) + (0 if self.advance else 1)) / payments
        worth = (1 + self.interest) ** -times if discounted else 1.0
        return float(np.mean(worth * (1 - times))), float(np.mean(worth * times))

    def weights(self, size: int) -> Array:
        """What a unit of today's pension, in force at each of `size` anniversaries, adds to the value."""
        start, end = self.shares()
        yearly = ((1 + self.increases) / (1 + self.interest)) ** np.arange(size)
        return (start * yearly + end * np.append(0, yearly[:-1])).round(15)


@dataclass(frozen=True, eq=False, repr=False)
class Basis:
    """By sex, the `base` rates and their `improvement`, which runs from the base rates' own year."""

    base: Mapping[str, BaseRates]
    improvement: Mapping[str, Improvement] | None = None
    terms: Terms = field(default_factory=Terms)

    def factor(self, sex: str, ages: Array, years: Array) -> Array:
        """What improvement multiplies the base q by, at `ages` in `years`. The two broadcast."""
        if not self.improvement:
            return np.ones(np.broadcast(ages, years).shape)
        scale, since = self.improvement[sex], np.array([self.base[sex].year])
        return scale.factor(ages, years) / scale.factor(ages, since)

    def q(self, sex: str, ages: Array, years: Array) -> Array:
        """The generational table: the chance of dying within a year. Nobody outlives age 120."""
        base = -np.expm1(-self.base[sex].force[np.minimum(ages, LAST_AGE)])
        return np.where(ages < LAST_AGE, np.minimum(base * self.factor(sex, ages, years), 1), 1.0)

    def forces(self, year: float, sex: Array, age: Array, size: int) -> Array:
        """For each life of this `sex` and `age` at `year`, its force in each of the next `size` years."""
        first, ahead = int(age.min()), np.arange(size)
        ages = np.arange(first, age.max() + 1)[:, None] + ahead
        q = np.array([self.q(one, ages, year + ahead) for one in SEXES])
        return -np.log1p(-np.minimum(q, HIGHEST_Q))[sex, age - first]
