"""Members and their spouses, followed from one anniversary of the valuation to the next."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from core.arrays import Array
from core.compare.expected import LAST_AGE
from core.value.basis import Basis, Terms


@dataclass(frozen=True, eq=False)
class Life:
    """A row per cell. The columns of `force` are years, and those of `alive` their first days."""

    sex: Array
    age: Array
    force: Array

    @cached_property
    def alive(self) -> Array:
        return np.exp(self.force - self.force.cumsum(axis=1))


@dataclass(frozen=True, eq=False)
class Lives:
    member: Life
    #: None if no pension goes on to a spouse.
    spouse: Life | None
    terms: Terms

    @classmethod
    def of(cls, basis: Basis, year: float, sex: Array, age: Array, risk: Array | None = None) -> Self:
        """Members of this `sex`, a place in `SEXES`, and whole `age`. A spouse is of average `risk`."""
        terms = basis.terms
        other = np.clip(age + np.where(sex == 0, terms.age_gap, -terms.age_gap), 0, LAST_AGE)
        size = LAST_AGE + 2 - int(min(age.min(), other.min()) if terms.spouse else age.min())
        force = basis.forces(year, sex, age, size)
        member = Life(sex, age, force if risk is None else force * risk[:, None])
        spouse = Life(1 - sex, other, basis.forces(year, 1 - sex, other, size)) if terms.spouse else None
        return cls(member, spouse, terms)

    @cached_property
    def widowed(self) -> Array | float:
        """The part of the pension that is expected to be paid if the member is dead."""
        return self.terms.spouse * self.terms.married * self.spouse.alive if self.spouse else 0.0

    @cached_property
    def in_force(self) -> Array:
        """The part of each cell's pension that is expected to be in force at each anniversary."""
        alive = self.member.alive
        return alive + (1 - alive) * self.widowed if self.spouse else alive

    @cached_property
    def weights(self) -> Array:
        return self.terms.weights(self.in_force.shape[1])

    @property
    def annuities(self) -> Array:
        return self.in_force @ self.weights

    @property
    def expectancies(self) -> Array:
        """The whole years that the members live, plus a half."""
        return self.member.alive.sum(axis=1) - 0.5
