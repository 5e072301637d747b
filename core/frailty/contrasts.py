"""Cohort against cohort and population against population, as observed and for individuals."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.errors import InputError
from core.frailty.fit import Cohorts, fit_frailty, sample_of
from core.frailty.result import FrailtyFit
from core.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class CohortImprovement(Result):
    """Yearly falls in the log hazard from one year of birth to the next: 0.01 is about 1% a year."""

    #: At each fitted age, from the first to the last cohort that has it.
    ages: Array
    observed_by_age: Array
    individual_by_age: Array
    #: From each cohort to the next, averaged over the ages that both have.
    born: Array
    observed_by_cohort: Array
    individual_by_cohort: Array
    #: From the first cohort to the last. In Model I, `individual` is the first c over the years between.
    observed: float
    individual: float
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        return {"observed_improvement": self.observed, "individual_improvement": self.individual}

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {"age": self.ages, "observed": self.observed_by_age, "individual": self.individual_by_age}
        )


def improvement(fit: FrailtyFit | Cohorts) -> CohortImprovement:
    """How fast the observed rates fell across cohorts, and how fast the individual hazard of a `fit` did.

    >>> from core.data import load
    >>> progress = improvement(load("us-ssa").data.select("female"))
    >>> progress.individual > progress.observed
    True
    """
    fit = fit if isinstance(fit, FrailtyFit) else fit_frailty(fit)
    sample = fit.sample
    usable = np.isfinite(fit.individual) & (sample.hazard > 0)
    rows, columns = usable.sum(axis=1) > 1, usable.any(axis=0)
    if not rows.any():
        raise InputError("Improvement takes two cohorts or more at the same age. Widen the range of cohorts.")
    known, born = usable[np.ix_(rows, columns)], sample.born[columns]
    logs = np.log(np.where(usable, [sample.hazard, fit.individual], 1.0))[:, rows][:, :, columns]
    first, last = known.argmax(axis=1), born.size - 1 - known[:, ::-1].argmax(axis=1)
    each = np.arange(first.size)
    by_age = (logs[:, each, first] - logs[:, each, last]) / (born[last] - born[first])
    both = known[:, :-1] & known[:, 1:]
    shared = both.any(axis=0)
    if not shared.any():
        raise InputError("No two neighbouring cohorts have deaths at the same age. Choose more ages.")
    gaps = np.diff(born)[shared]
    by_cohort = -(np.diff(logs) * both).sum(axis=1)[:, shared] / both.sum(axis=0)[shared] / gaps
    observed, individual = (by_cohort @ gaps / gaps.sum()).tolist()
    ages, later = sample.middle_ages[rows], born[1:][shared]
    return CohortImprovement(
        ages, by_age[0], by_age[1], later, by_cohort[0], by_cohort[1], observed, individual, fit.notes
    )


@dataclass(frozen=True, eq=False, repr=False)
class HazardRatio(Result):
    """The second population's hazard over the first's, by age."""

    ages: Array
    observed: Array
    #: Between individuals of equal frailty.
    adjusted: Array
    #: The age from which the ratio stays on the other side of 1, if it does so for three ages or more.
    observed_crossover: float | None
    adjusted_crossover: float | None
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        """The ratios at the last age."""
        return {"observed_ratio": float(self.observed[-1]), "adjusted_ratio": float(self.adjusted[-1])}

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"age": self.ages, "observed": self.observed, "adjusted": self.adjusted})


def hazard_ratio(
    first: Cohorts, second: Cohorts, cohort: int, k: float, second_k: float | None = None
) -> HazardRatio:
    """Compare those born in the year `cohort` in two populations, from the first fitted age on.

    Both share `k` unless `second_k` is given.

    >>> from core.data import load
    >>> women, men = (load("denmark").data.select(sex) for sex in ("female", "male"))
    >>> ratio = hazard_ratio(women, men, 1920, k=4)
    >>> bool(ratio.adjusted[-1] > ratio.observed[-1] > 1)
    True
    """
    first, second = sample_of(first), sample_of(second)
    if first.first_age != second.first_age:
        raise InputError(
            f"One population's survival counts from age {first.first_age:g} and the other's from "
            f"{second.first_age:g}. Sample both with the same from_age."
        )
    alike = (first.ages[:, None] == second.ages) & (first.widths[:, None] == second.widths)
    rows, other_rows = np.nonzero(alike)
    one, other = np.s_[rows, first.column(cohort)], np.s_[other_rows, second.column(cohort)]
    keep = (first.hazard[one] > 0) & (second.hazard[other] > 0)
    keep &= first.ages[rows] >= first.ages[first.fitted][0]
    if keep.sum() < 2:
        raise InputError("The two populations have no age groups with deaths in common. Choose another pair.")
    ages = first.middle_ages[rows][keep]
    observed = second.hazard[other][keep] / first.hazard[one][keep]
    adjusted = second.individual_hazard(second_k or k)[other][keep] / first.individual_hazard(k)[one][keep]
    return HazardRatio(ages, observed, adjusted, _crossover(ages, observed), _crossover(ages, adjusted))


def _crossover(ages: Array, ratio: Array) -> float | None:
    side = np.sign(np.log(ratio))
    changed = np.flatnonzero(side != side[-1])
    if not changed.size or changed[-1] + 3 >= ages.size:
        return None
    # Noise about a ratio of 1 is no crossover: the ages before must lie mostly on the other side.
    before = side[: changed[-1] + 1]
    return (
        float(ages[changed[-1] + 1]) if before.size >= 3 and (before == -side[-1]).mean() >= 2 / 3 else None
    )
