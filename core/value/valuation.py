"""Life expectancies, annuities, and the value of the pensions in payment with its range."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from core.arrays import Array
from core.compare.expected import LAST_AGE
from core.errors import InputError
from core.estimation import Z95
from core.result import Result
from core.value.basis import Basis
from core.value.lives import Lives
from core.value.members import SEXES, Members
from core.value.scheme import Scheme
from core.value.uncertainty import covariances

#: The second life expectancy is that of someone who reaches the age so many years later.
LATER = 20


@dataclass(frozen=True, eq=False, repr=False)
class Valuation(Result):
    """The result of `value_pensions`."""

    basis: Basis
    #: None if only life expectancies and annuities are valued.
    members: Members | None
    #: The date, as a decimal year.
    year: float
    #: Whose life expectancy and annuity the summary gives.
    sex: str
    age: int
    notes: tuple[str, ...]

    @cached_property
    def summary(self) -> dict[str, Any]:
        now, later = self._at([self.age]), self._at([self.age], LATER)
        measures = {
            "expectancy_now": now.expectancies,
            "expectancy_later": later.expectancies,
            "annuity": now.annuities,
        }
        summary: dict[str, Any] = {name: float(v[SEXES.index(self.sex)]) for name, v in measures.items()}
        summary |= dict.fromkeys(("liability", "liability_low", "liability_high"))
        if self.members:
            reach = Z95 * self.deviations["total"]
            summary |= {
                "liability": self.liability,
                "liability_low": max(self.liability - reach, 0.0),
                "liability_high": self.liability + reach,
                "members": self.members.count,
                "pensions": float(self.members.amount.sum()),
            }
        for place, sex in enumerate(SEXES):
            summary |= {f"{name}_{sex}": float(values[place]) for name, values in measures.items()}
        return summary | {"expectancy_sex": self.sex, "valuation_date": self.year}

    @cached_property
    def lives(self) -> Lives:
        """The members' cells, followed for life."""
        members = self._members
        return Lives.of(self.basis, self.year, members.sex, members.age, members.risk)

    @cached_property
    def liability(self) -> float:
        return float(self._members.amount @ self.lives.annuities)

    @cached_property
    def deviations(self) -> dict[str, float]:
        """The liability's standard deviation from the `trend`, `base` rates and `chance`, and in `total`."""
        weights = self.lives.weights
        variances = {name: max(weights @ matrix @ weights, 0) for name, matrix in self._covariances.items()}
        variances["total"] = sum(variances.values())
        return {name: float(np.sqrt(variance)) for name, variance in variances.items()}

    def to_frame(self, levels: Sequence[int] = (95,)) -> pd.DataFrame:
        """The `payments` of each year from the valuation date, their `present_value`, and ranges at `levels`.

        Without members, the `factors` at every age instead.
        """
        if self.members is None:
            return self.factors()
        terms, in_force = self.basis.terms, self.members.amount @ self.lives.in_force
        ahead = np.arange(in_force.size - 1)
        risen = (1 + terms.increases) ** ahead
        (start, end), (early, late) = terms.shares(discounted=False), terms.shares()
        payments = risen * (start * in_force[:-1] + end * in_force[1:])
        worth = risen * (early * in_force[:-1] + late * in_force[1:]) / (1 + terms.interest) ** ahead
        columns = {"year": int(self.year) + ahead, "payments": payments, "present_value": worth}
        matrix = np.sum(list(self._covariances.values()), axis=0)
        own, next_to = matrix.diagonal(), matrix.diagonal(1)
        variance = risen**2 * (start**2 * own[:-1] + 2 * start * end * next_to + end**2 * own[1:])
        # A gamma distribution with that mean and variance: close to normal at first, and never below zero.
        mean = np.maximum(payments, 1e-100)
        shape = mean**2 / np.maximum(variance, 1e-24 * mean**2)
        for level in levels:
            for name, share in (("low", 0.5 - level / 200), ("high", 0.5 + level / 200)):
                limit = gammaincinv(shape, share) * mean / shape
                columns[f"{name}_{level}"] = np.minimum(limit, risen * in_force[0])
        return pd.DataFrame(columns)

    def factors(self, ages: Sequence[int] = range(50, 101), later: int = 0) -> pd.DataFrame:
        """By `sex`, the `expectancy` and `annuity` of those who are at these `ages` so many years `later`."""
        lives = self._at(ages, later)
        names = np.array(SEXES)[lives.member.sex]
        return pd.DataFrame(
            {
                "sex": names,
                "age": lives.member.age,
                "expectancy": lives.expectancies,
                "annuity": lives.annuities,
            }
        )

    def for_one(self) -> "Valuation":
        """The same, with a pension of 1 a year for the person of the summary in place of any members."""
        one, accounts = np.ones(1), pd.DataFrame({"status": ["valued"], "members": 1, "pensions": 1.0})
        sex, age = np.array([SEXES.index(self.sex)]), np.array([self.age])
        return replace(self, members=Members(self.year, sex, age, one, one, one, accounts, ()))

    def _at(self, ages: Sequence[int], later: int = 0) -> Lives:
        if not all(age in range(LAST_AGE) for age in ages):
            raise InputError(f"Give whole ages from 0 to {LAST_AGE - 1}.")
        sex, age = np.repeat(np.arange(len(SEXES)), len(ages)), np.tile(ages, len(SEXES)).astype(int)
        return Lives.of(self.basis, self.year + later, sex, age)

    @property
    def _members(self) -> Members:
        if self.members is None:
            raise InputError("There are no pensions to value. Choose records with dates and amounts.")
        return self.members

    @cached_property
    def _covariances(self) -> dict[str, Array]:
        return covariances(self._members, self.basis, self.lives)


def value_pensions(
    scheme: Scheme | None, basis: Basis, *, year: int | None = None, age: int = 65, sex: str | None = None
) -> Valuation:
    """Value the `scheme`'s pensions in payment on this `basis`, and the life and annuity of one person.

    That person is aged `age` and of this `sex`: by default the one with the most pension. The date is that
    of the scheme's members. Without members it is 1 January of `year`.

    >>> from core.compare import improvement_scale, standard_table
    >>> from core.value import base_rates
    >>> scale = dict.fromkeys(["female", "male"], improvement_scale("soa-3482", 2010))
    >>> basis = Basis(base_rates(None, standard_table("soa-3436")), scale)
    >>> round(value_pensions(None, basis, year=2018).summary["expectancy_now"], 1)
    22.7
    """
    members = scheme.members if scheme else None
    if members and year not in (None, int(members.year)):
        raise InputError(f"The members are those of {int(members.year)}. Give the year to Scheme.of instead.")
    date = members.year if members else year
    if date is None:
        raise InputError("There are no members to take the date from. Give the year of the valuation.")
    if sex is None:
        sex = SEXES[np.bincount(members.sex, members.amount).argmax()] if members else "male"
    if sex not in SEXES:
        raise InputError(f"There is no sex “{sex}”. Choose female or male.")
    notes = [*(scheme.notes if scheme else ()), *(members.notes if members else ())]
    notes += [note for base in basis.base.values() for note in base.notes]
    return Valuation(basis, members, date, sex, age, tuple(dict.fromkeys(notes)))
