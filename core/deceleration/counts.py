"""Deaths and exposure as a sample: binomial for initial exposure, Poisson for central.

Central exposure meets the curve's deaths per person-year over the whole age group, not its hazard at the
midpoint. An open group counts as the rest of life, which assumes a stationary population. Where cohorts are
followed through period data, a cell counts in proportion to its share of those births.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from core.arrays import Array
from core.data import Counts
from core.data.lexis import share_of_rows
from core.data.tidy import Span
from core.deceleration.likelihood import AgeIntervals, CentralRates, Likelihood
from core.deceleration.sample import RatesByAge, Sample
from core.errors import InputError
from core.laws import Law, Observed
from core.laws.observed import exact_ages


@dataclass(frozen=True, eq=False, repr=False)
class CountSample(Sample):
    cells: Observed

    @classmethod
    def of(cls, cells: Observed) -> Self:
        if not cells.ages.size:
            raise InputError("Nobody is exposed at these ages in these years. Widen the ranges.")
        end = np.where(np.isinf(cells.widths), cells.ages, cells.ages + cells.widths).max()
        return cls(float(cells.ages.min()), float(end), float(cells.deaths.sum()), cells.notes, cells)

    def likelihood(self) -> Likelihood:
        cells = self.cells
        t = cells.ages - self.start
        if cells.initial:
            return Likelihood(
                (AgeIntervals(t, t + cells.widths, cells.deaths, cells.exposure - cells.deaths),)
            )
        return Likelihood((CentralRates.of(t, cells.widths, cells.deaths, cells.exposure),))

    def crude(self) -> Observed:
        return self.cells

    def against(self, law: Law, refinements: int = 0) -> RatesByAge:
        cells = self.cells
        rates = cells.rates_under(law)
        return RatesByAge(cells, cells.exposure * rates, cells.exposure**2 * cells.variance(rates))


def pooled(
    counts: Counts, ages: Span | None, years: Span | None, cohorts: Span | None, open_group: bool
) -> Observed:
    """One population's age groups, summed over the chosen years or years of birth.

    An `open_group` is kept only if asked for, and if its rate means something.
    """
    age, width, notes = exact_ages(counts)
    labels, deaths, exposure = (counts.table[name].to_numpy(float) for name in ("age", "deaths", "exposure"))
    keep, known = _between(labels, ages), np.isfinite(deaths + exposure)
    if years is not None:
        if "year" not in counts.table:
            raise InputError("The data has no calendar years. Leave the years out.")
        keep &= _between(counts.table["year"].to_numpy(), years)
    followed = cohorts is not None and "cohort" not in counts.table
    is_open = keep & np.isinf(width)
    usable = counts.exposure_type == "central" and not followed and open_group
    if (is_open & known & (exposure > 0)).any():
        notes.append(_open_note(labels[is_open].min(), usable, followed, counts.exposure_type == "central"))
    keep &= usable | ~is_open
    share = np.ones(age.size)
    if cohorts is not None:
        share[keep] = share_of_rows(counts, keep, age[keep], width[keep], cohorts)
        keep &= share > 0
    if followed and (seen := keep & known).any():
        notes += _cohort_notes(age[seen], share[seen])
    cells = np.array([age, width, deaths * share, exposure * share])[:, keep]
    return Observed.summed(cells, counts.exposure_type == "initial", notes)


def _between(values: Array, span: Span | None) -> Array:
    return np.ones(values.size, bool) if span is None else (values >= span[0]) & (values <= span[1])


def _cohort_notes(age: Array, share: Array) -> list[str]:
    groups, group = np.unique(age, return_inverse=True)
    cells_seen = np.bincount(group, share)
    notes = ["Cohorts are followed through period data: a cell that straddles their edge counts in part."]
    partial = cells_seen < 0.99 * cells_seen.max()
    if partial.any():
        ages = groups[partial]
        where = f"age {ages[0]:g}" if ages.size == 1 else f"{ages.size} ages from {ages[0]:g} to {ages[-1]:g}"
        notes.append(
            f"Only some of the cohorts are seen at {where}, so change between cohorts can bend the curve."
        )
    return notes


def _open_note(age: float, usable: bool, followed: bool, central: bool) -> str:
    group = f"The open age group, {age:g} and over,"
    if usable:
        return (
            f"{group} is fitted as the death rate over the whole rest of life. In a growing population "
            "that group is younger than this assumes; lower the last age to leave it out."
        )
    if followed:
        return f"{group} mixes many years of birth and is left out."
    if central:
        return f"{group} is left out: its rate depends on the ages of the people in it, which are not known."
    return f"{group} is left out: a count of lives entering it says nothing about how long they lived."
