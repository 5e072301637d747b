"""What a graduation means for life expectancy and the price of an annuity."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.closure import LAST_AGE, closed_life_table, extrapolated
from core.closure.open_group import SAFE_AGE
from core.compare.graduation import Graduation, study_and_rates
from core.compare.standard import over_groups
from core.compare.study import Study
from core.data import Counts, Lifespans, Rates
from core.errors import InputError
from core.lifetable import LifeTable, annuity_due, life_table, m_to_q
from core.result import Result

#: A force at which fewer than one in a thousand live a year: the table goes no higher.
_HIGHEST_FORCE = 7.0


@dataclass(frozen=True, eq=False, repr=False)
class FullTable(Result):
    """A life table by single ages, from the study's first age to the end of life."""

    life: LifeTable
    #: The chance of dying within a year: below 1 at the last age too, whose rate holds from then on.
    qx: Array
    #: Above this age the rates are not the study's.
    last_observed_age: int
    sex: str
    age_basis: str
    notes: tuple[str, ...] = ()
    #: Those of the notes that a reader must know before trusting the table.
    cautions: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        first = int(self.life.age[0])
        return {
            "first_age": first,
            "life_expectancy": self.life_expectancy(first),
            "last_observed_age": self.last_observed_age,
        }

    def life_expectancy(self, age: int) -> float:
        return float(self.life.ex[self._row(age)])

    def annuity(self, age: int, interest: float) -> float:
        """The value at `age` of 1 a year for life, paid in advance."""
        return float(annuity_due(self.qx[self._row(age) :], interest))

    def survival(self, age: int) -> Array:
        """Of those alive at `age`, the share alive at that and each later age."""
        return np.append(1.0, np.cumprod(1 - self.qx[self._row(age) : -1]))

    def age_reached(self, share: float, age: int) -> int:
        """The first age at which no more than `share` of those alive at `age` are left, or the last age."""
        return int(min(age + (self.survival(age) > share).sum(), self.life.age[-1]))

    def share_extrapolated(self, age: int) -> float:
        """The part of the life expectancy at `age` that is lived above the study's ages."""
        row = self._row(age)
        lived = self.life.Lx[row:]
        return float(lived[self.life.age[row:] > self.last_observed_age].sum() / max(lived.sum(), 1e-300))

    def to_frame(self) -> pd.DataFrame:
        """With 100,000 lives at the first age."""
        life = self.life
        columns = {"age": life.age.astype(int), "sex": self.sex, "mx": life.mx, "qx": self.qx}
        return pd.DataFrame(columns | {"lx": 1e5 * life.lx, "dx": 1e5 * life.lx * self.qx, "ex": life.ex})

    def to_rates(self) -> Rates:
        return Rates(self.to_frame()[["age", "sex", "mx", "qx"]], age_basis=self.age_basis, notes=self.notes)

    def _row(self, age: int) -> int:
        first, last = self.life.age[[0, -1]]
        if not first <= age <= last or age % 1:
            raise InputError(f"The table has whole ages from {first:g} to {last:g}. Choose one of them.")
        return int(age - first)


def full_table(study: Study | Counts | Lifespans, graduation: Graduation | None = None) -> FullTable:
    """The life table of a graduation, or else of the standard as the study applied it.

    Between and above the study's ages the rates follow the standard's shape, scaled to meet them. Where
    there is no standard, or it ends, they rise along a logistic curve towards a force of 1. A graduation that
    ends at an open age group is closed with that group's own rate instead.

    >>> from core.compare import experience_study, graduate
    >>> from core.data import load
    >>> home = load("care-home")
    >>> study = experience_study(home.data, home.standard)
    >>> full_table(study, graduate(study, "linear")).annuity(90, 0.03) < full_table(study).annuity(90, 0.03)
    True
    """
    study, rates = study_and_rates(study, graduation)
    seen, sex = study.observed, study.experience.sex
    force = study.force_of(rates)
    first, last = int(seen.ages[0]), int(seen.ages[-1] + seen.widths[-1] - 1)
    middles = seen.middles - 0.5
    shape = extrapolated(middles, force, max(LAST_AGE, last) + 1) if study.curve is None else study.curve
    ages = np.arange(first, shape.size)
    ratio = np.log(force / over_groups(shape, seen.ages, seen.widths))
    single = shape[first:] * np.exp(np.interp(ages, middles, ratio))
    notes = []
    if (seen.widths > 1).any() or last - first >= seen.widths.sum():
        notes.append("In the life table, single ages within groups and gaps of the data are interpolated.")
    tail = _open_group_tail(study, force) if graduation else None
    if tail is not None:
        single = np.append(single[ages <= last], np.interp(ages[ages > last], tail.age, tail.mx))
        notes += tail.notes
    elif graduation and study.curve is not None and last < study.last_age:
        notes.append(f"Above age {last} the graduated table follows the standard, scaled to meet it there.")
    if tail is None and (end := max(last, study.last_age)) < ages[-1]:
        notes.append(
            f"Above age {end} there are no rates to go on: they rise along a logistic curve towards 1."
        )
    if (single > _HIGHEST_FORCE).any():
        notes.append(f"The life table caps the force of mortality at {_HIGHEST_FORCE:g}, to keep q below 1.")
        single = np.minimum(single, _HIGHEST_FORCE)
    qx = m_to_q(ages, np.ones(ages.size), single, sex)
    cautions = tail.notes if tail is not None and seen.end < SAFE_AGE else ()
    life = life_table(ages, single, sex)
    return FullTable(life, qx, last, sex, study.experience.age_basis, tuple(notes), cautions)


def _open_group_tail(study: Study, force: Array) -> LifeTable | None:
    """The study's rates continued through the open age group that follows them, if that is worth doing."""
    seen, group = study.observed, study.experience.open_group
    if group is None or group[0] != seen.end or not force.all():
        return None
    table = closed_life_table(np.append(seen.ages, group[0]), np.append(force, group[1]))
    return table if table.age[-1] > group[0] and group[0] < 100 else None
