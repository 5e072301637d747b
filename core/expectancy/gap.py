"""The gap between two life expectancies split by age, and age-standardised death rates.

With l the share of survivors and e life expectancy, the part of the gap that arises from age x onwards is

    (l₁(x) + l₂(x)) (e₁(x) − e₂(x)) / 2.

Its fall across an age group is Arriaga's (1984) contribution, averaged over both directions.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.errors import InputError
from core.estimation import Z95
from core.expectancy.schedule import ABRIDGED
from core.expectancy.table import LifeExpectancy
from core.result import Result

#: Eurostat's European Standard Population of 2013, in hundreds, at ages 0, 1-4, 5-9 and so on to 95 and over.
_STANDARD = np.array([10, 40, 55, 55, 55, 60, 60, 65, 70, 70, 70, 70, 65, 60, 55, 50, 40, 25, 15, 8, 2])
_STANDARD_AGES = ABRIDGED[: _STANDARD.size]
#: Infancy, childhood, young adulthood, middle age, old age and the oldest ages.
_STAGES = (0, 1, 15, 45, 65, 85)


@dataclass(frozen=True, eq=False, repr=False)
class ExpectancyGap(Result):
    """The first life expectancy less the second, at `ages[0]`."""

    #: The first ages of the groups that both tables have, and each group's part of the gap in years.
    ages: Array
    contributions: Array
    expectancies: tuple[float, float]
    #: The 95% limits of the gap, taking the two populations as independent. None unless both have counts.
    interval: tuple[float, float] | None
    #: Deaths a year per 100,000 in the European Standard Population of 2013, from `ages[0]`.
    standardised: tuple[float, float]
    notes: tuple[str, ...]

    @property
    def gap(self) -> float:
        return self.expectancies[0] - self.expectancies[1]

    @property
    def summary(self) -> dict[str, Any]:
        low, high = self.interval or (None, None)
        return {
            "gap": self.gap,
            "gap_low": low,
            "gap_high": high,
            "standardised_rate": self.standardised[0],
            "versus_standardised_rate": self.standardised[1],
        }

    def to_frame(self, starts: Sequence[float] = _STAGES) -> pd.DataFrame:
        """The contributions added up into the age groups that begin at `starts`: six stages of life."""
        rows = np.flatnonzero(np.isin(self.ages, [self.ages[0], *starts]))
        ages = self.ages[rows]
        parts = np.add.reduceat(self.contributions, rows)
        return pd.DataFrame({"age": ages, "age_width": np.diff(ages, append=np.inf), "contribution": parts})


def expectancy_gap(first: LifeExpectancy, second: LifeExpectancy) -> ExpectancyGap:
    """Why the `first` population lives longer or shorter than the `second`, from the higher of their ages.

    >>> from core.data import load
    >>> from core.expectancy import life_expectancy
    >>> women, men = (life_expectancy(load("denmark").data.select(sex)) for sex in ("female", "male"))
    >>> gap = expectancy_gap(women, men)
    >>> round(float(gap.contributions.sum() - gap.gap), 9) == 0
    True
    """
    shared = np.intersect1d(first.table.age[first.table.lx > 0], second.table.age[second.table.lx > 0])
    shared = shared[shared >= max(first.age, second.age)]
    if not shared.size:
        raise InputError("The two life tables have no age in common. Choose populations of like ages.")
    ages = np.union1d(shared[:1], np.intersect1d(shared, _STANDARD_AGES))
    # The standard's people in each group, taken as evenly spread within its own groups.
    younger = np.interp(ages, [*_STANDARD_AGES, 125], np.append(0, _STANDARD.cumsum()))
    weights = np.diff(younger, append=_STANDARD.sum())
    alive, left, rates, errors = [], [], [], []
    for one in (first, second):
        rows = np.searchsorted(one.table.age, ages)
        alive.append(one.table.lx[rows] / one.table.lx[rows[0]])
        left.append(one.table.ex[rows])
        by_group = np.add.reduceat(one.table.dx, rows) / np.add.reduceat(one.table.Lx, rows)
        rates.append(1e5 * float(np.average(by_group, weights=weights)))
        if one.errors is not None:
            errors.append(one.errors[rows[0]])
    onwards = (alive[0] + alive[1]) * (left[0] - left[1]) / 2
    gap, reach = float(onwards[0]), Z95 * float(np.linalg.norm(errors))
    moved = first.age != ages[0] or second.age != ages[0]
    return ExpectancyGap(
        ages,
        -np.diff(onwards, append=0),
        (float(left[0][0]), float(left[1][0])),
        (gap - reach, gap + reach) if len(errors) == 2 else None,
        (rates[0], rates[1]),
        (f"The gap is measured at age {ages[0]:g}, the first that both tables have.",) if moved else (),
    )
