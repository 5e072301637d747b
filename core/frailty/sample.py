"""The cohorts and ages that a frailty model is fitted to, with their survival."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.data import Counts, Lifespans, Rates
from core.data.tidy import Span
from core.errors import InputError
from core.frailty.cohorts import CohortTable, follow_cohorts
from core.laws.faults import faulty_note
from core.wording import span

#: More would make the richest model too slow for a slider.
MOST_COHORTS = 60
#: Exponents are cut here, well short of overflow.
GREATEST_LOG = 300


@dataclass(frozen=True, eq=False, repr=False)
class CohortSample:
    """Matrices of age by cohort, from the age at which survival is counted to the last fitted age.

    They are NaN from the first age that a cohort has not been seen at.
    """

    ages: Array
    widths: Array
    born: Array
    hazard: Array
    #: −ln of the share still alive at the start of each age group.
    cumulative: Array
    deaths: Array
    exposure: Array
    #: Which ages are fitted.
    fitted: Array
    #: The number of lives that each cohort is taken to start with; None where deaths were counted.
    cohort_size: float | None
    notes: tuple[str, ...] = ()
    #: The calendar years in each of the data's periods; 0 for a cohort file.
    period_length: int = 0

    def __repr__(self) -> str:
        ages = span(*self.ages[self.fitted][[0, -1]])
        return f"CohortSample({self.born.size} born {span(self.born[0], self.born[-1])}, ages {ages})"

    @property
    def first_age(self) -> float:
        """The age at which mean frailty is 1."""
        return float(self.ages[0])

    @property
    def middle_ages(self) -> Array:
        """The middle single age of each group: the age itself, unless the groups are wider."""
        return self.ages + (self.widths - 1) / 2

    @property
    def selection(self) -> Array:
        """−ln of survival to `middle_ages`. Mean frailty there is exp(−selection / k)."""
        return self.cumulative + self.hazard * (self.middle_ages - self.ages)[:, None]

    def column(self, cohort: int) -> int:
        if cohort not in self.born:
            offered = ", ".join(map(str, self.born))
            raise InputError(f"The cohort born in {cohort} cannot be followed here. Choose from: {offered}.")
        return int(np.searchsorted(self.born, cohort))

    def survival(self, cohort: int, ages: Array | float) -> Array:
        """The share of a cohort alive at these exact ages; NaN where it has not been followed."""
        hazard = self.hazard[:, self.column(cohort)]
        edges = np.append(self.ages, self.ages[-1] + self.widths[-1])
        lost = np.append(0.0, np.cumsum(hazard * self.widths))
        known = np.isfinite(lost)
        return np.exp(-np.interp(ages, edges[known], lost[known], left=np.nan, right=np.nan))

    def individual_hazard(self, k: float) -> Array:
        """The observed hazard divided by the survivors' mean frailty: that of someone with frailty 1."""
        return self.hazard * np.exp(np.minimum(self.selection / k, GREATEST_LOG))


def sample_cohorts(
    table: CohortTable | Counts | Rates | Lifespans,
    cohorts: Span,
    ages: Span = (35, 89),
    cohort_step: int = 5,
    age_step: int = 5,
    cohort_size: float = 100_000,
    from_age: float | None = None,
) -> CohortSample:
    """Every `cohort_step`-th cohort at every `age_step`-th age, the last age always among them.

    Survival counts from the lowest age at which all these cohorts are known, or from `from_age` if that is
    later. A gamma distribution keeps its shape under selection, so that age has no effect on k.
    `cohort_size` turns rates into deaths where the data has no counts.

    >>> from core.data import load
    >>> sample_cohorts(load("denmark").data, cohorts=(1910, 1920), ages=(65, 89))
    CohortSample(3 born 1910–1920, ages 65–89)
    """
    table = table if isinstance(table, CohortTable) else follow_cohorts(table)
    if cohort_step < 1 or age_step < 1 or not cohort_size > 0:
        raise InputError("The steps must be at least 1, and the cohort size above 0. Correct them.")
    rows = np.flatnonzero((table.ages >= ages[0]) & (table.ages <= ages[1]))
    if not rows.size:
        raise InputError(f"No closed age group starts at ages {ages[0]:g} to {ages[1]:g}. Widen the range.")
    asked = _stepped(table.born, cohorts, cohort_step)
    columns = asked[table.followed(*ages)[asked] >= min(2, rows.size)]
    if not columns.size:
        raise InputError(
            f"No cohort born from {cohorts[0]:g} to {cohorts[1]:g} can be followed from age "
            f"{table.ages[rows[0]]:g} in this data. Choose other cohorts or ages."
        )
    if columns.size > MOST_COHORTS:
        raise InputError(
            f"That makes {columns.size} cohorts, and at most {MOST_COHORTS} can be fitted. "
            "Choose fewer cohorts or a longer step between them."
        )
    usable = np.isfinite(table.hazard[: rows[0], columns]).all(axis=1) & (
        table.ages[: rows[0]] >= (from_age or 0)
    )
    first = 0 if usable.all() else np.flatnonzero(~usable)[-1] + 1
    reached = rows[0] + table.followed(*ages)[columns].max()
    window = np.s_[first:reached, columns]
    age, width = table.ages[first:reached], table.widths[first:reached]
    unbroken = np.where(np.logical_and.accumulate(np.isfinite(table.hazard[window])), 1.0, np.nan)
    hazard = table.hazard[window] * unbroken
    lost = hazard * width[:, None]
    cumulative = np.cumsum(lost, axis=0) - lost
    if table.deaths is None or table.exposure is None:
        alive = cohort_size * np.exp(-cumulative)
        deaths = alive * -np.expm1(-lost)
        exposure = np.divide(deaths, hazard, out=alive * width[:, None], where=hazard > 0)
    else:
        deaths, exposure = table.deaths[window] * unbroken, table.exposure[window] * unbroken
    fitted = np.zeros(age.size, bool)
    fitted[[*_stepped(age, ages, age_step), -1]] = True

    notes = list(table.notes)
    if columns.size < asked.size:
        left_out = _years(table.born[np.setdiff1d(asked, columns)])
        notes.append(f"Left out because they cannot be followed from age {age[fitted][0]:g}: {left_out}.")
    if (short := np.isnan(hazard[-1]) | (reached <= rows[-1])).any():
        notes.append(
            f"Fitted only as far as the data follows them, short of age {table.ages[rows[-1]]:g}: "
            f"{_years(table.born[columns[short]])}."
        )
    if (suspect := table.suspect_age) and suspect <= ages[1] + 1:
        notes.append(
            faulty_note(suspect)
            if suspect > ages[1]
            else f"The counts from age {suspect} look wrong, which can pass for frailty. Leave them out."
        )
    size = cohort_size if table.deaths is None else None
    born = table.born[columns]
    return CohortSample(
        age,
        width,
        born,
        hazard,
        cumulative,
        deaths,
        exposure,
        fitted,
        size,
        tuple(notes),
        table.period_length,
    )


def _stepped(values: Array, within: Span, step: int) -> Array:
    """The places of the first value in each stretch of `step`, counted from the start of the range."""
    inside = np.flatnonzero((values >= within[0]) & (values <= within[1]))
    return inside[np.unique((values[inside] - within[0]) // step, return_index=True)[1]]


def _years(born: Array) -> str:
    if born.size > 4:
        return f"{born.size} cohorts born between {born[0]} and {born[-1]}"
    return f"the {'cohorts' if born.size > 1 else 'cohort'} of {', '.join(map(str, born))}"
