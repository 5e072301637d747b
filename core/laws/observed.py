"""Deaths and exposure by age as plain arrays, with the likelihood that belongs to them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from core.arrays import Array
from core.data import Counts, Data
from core.errors import InputError
from core.estimation import (
    binomial_deviances,
    binomial_limits,
    binomial_log_likelihood,
    poisson_deviances,
    poisson_limits,
    poisson_log_likelihood,
)
from core.laws.counting import NominalCounts, one_population
from core.laws.law import Law
from core.wording import ages_named

#: A first age group with less than this share of the next one's lives is a sliver.
_SLIVER = 1 / 50


@dataclass(frozen=True, eq=False, repr=False)
class Observed:
    """The closed age groups of one population that have exposure, summed over time.

    Deaths are binomial where the exposure is `initial`, and Poisson where it is central.
    """

    #: The exact age at which each group starts.
    ages: Array
    widths: Array
    deaths: Array
    exposure: Array
    initial: bool
    notes: tuple[str, ...] = ()
    #: Whether the counts are those of a life table made from rates alone.
    nominal: bool = False

    def __repr__(self) -> str:
        return (
            f"Observed(age_groups={self.ages.size}, deaths={self.deaths.sum():.0f}, initial={self.initial})"
        )

    @classmethod
    def from_counts(cls, counts: Data) -> Self:
        """From the counts, lifespans or rates of one population.

        >>> from core.data import load
        >>> Observed.from_counts(load("denmark").data.select("male", ages=(60, 62))).ages.tolist()
        [60.0, 61.0, 62.0]
        """
        from_lives = not isinstance(counts, Counts)
        counts = one_population(counts)
        for column in ("sex", *counts.groups):
            if len(counts.levels(column)) > 1:
                raise InputError(f"The counts hold more than one {column}. Select one population first.")
        ages, widths, notes = exact_ages(counts)
        closed = np.isfinite(widths)
        if not closed.all():
            first = counts.table["age"].to_numpy()[~closed].min()
            notes.insert(0, f"The open age group, {first:g} and over, is left out of the fit.")
        if from_lives:
            notes = [*counts.notes, *notes]
        cells = ages, widths, *(counts.table[name].to_numpy(float) for name in ("deaths", "exposure"))
        seen = cls.summed(np.array(cells)[:, closed], counts.exposure_type == "initial", notes)
        return replace(seen, nominal=True) if isinstance(counts, NominalCounts) else seen

    @classmethod
    def summed(cls, cells: Array, initial: bool, notes: list[str]) -> Self:
        """By age group, from cells whose four rows are the first age, width, deaths and exposure."""
        known = np.isfinite(cells[2:]).all(axis=0)
        if not known.all():
            notes = [
                *notes,
                f"Cells left out for lack of deaths or exposure: {(~known).sum():,} of {known.size:,}.",
            ]
        ages, widths, *counted = cells[:, known]
        starts, sizes = np.unique(ages), np.unique(widths)
        pairs = np.searchsorted(starts, ages) * sizes.size + np.searchsorted(sizes, widths)
        _, first, group = np.unique(pairs, return_index=True, return_inverse=True)
        deaths, exposure = (np.bincount(group, row, first.size) for row in counted)
        whole = cls(ages[first], widths[first], deaths, exposure, initial, tuple(notes))
        exposed = whole.keeping(exposure > 0, "no exposure")
        return exposed.keeping((exposed.deaths <= exposed.exposure) | (not initial), "more deaths than lives")

    def keeping(self, keep: Array, reason: str = "") -> Self:
        """Only these groups. With a `reason`, a note says that the others were left out for it."""
        if keep.all():
            return self
        notes = self.notes + ((f"Left out for {reason}: {ages_named(self.ages[~keep])}.",) if reason else ())
        kept = {name: getattr(self, name)[keep] for name in ("ages", "widths", "deaths", "exposure")}
        return replace(self, notes=notes, **kept)

    def without_stray_start(self) -> Self:
        """From the first age group that is no sliver, as of lives entering a day before a birthday."""
        lives = self.at_risk
        solid = np.append(lives[:-1] >= lives[1:] * _SLIVER, True)[: lives.size]
        return self.keeping(
            np.logical_or.accumulate(solid), "having only a sliver of the next age's exposure"
        )

    @property
    def at_risk(self) -> Array:
        """The lives at the start of each age group."""
        return self.exposure if self.initial else self.exposure / self.widths + self.deaths / 2

    @property
    def end(self) -> float:
        """The age at which the last group ends."""
        return float((self.ages + self.widths).max())

    @property
    def middles(self) -> Array:
        return self.ages + self.widths / 2

    @property
    def rates(self) -> Array:
        """The crude q for initial exposure, and the crude central rate otherwise."""
        return self.deaths / self.exposure

    @property
    def hazards(self) -> Array:
        """The crude force of mortality in each group. Infinite where every life died."""
        return self._as_hazard(self.rates)

    def rate_limits(self) -> tuple[Array, Array]:
        """Exact 95% limits for `rates`: Clopper and Pearson's for lives, Garwood's for person-years."""
        if self.initial:
            return binomial_limits(self.deaths, self.exposure)
        low, high = poisson_limits(self.deaths)
        return low / self.exposure, high / self.exposure

    def hazard_limits(self) -> tuple[Array, Array]:
        """Exact 95% limits for `hazards`."""
        low, high = self.rate_limits()
        return self._as_hazard(low), self._as_hazard(high)

    def _as_hazard(self, rates: Array) -> Array:
        with np.errstate(divide="ignore"):
            return -np.log1p(-rates) / self.widths if self.initial else rates

    def rates_under(self, law: Law) -> Array:
        """What `rates` would be under this law."""
        return law.q(self.ages, self.widths) if self.initial else law.central_rate(self.ages, self.widths)

    def variance(self, rates: Array) -> Array:
        """The variance of the crude rates, if these are the true ones."""
        return np.maximum(rates * (1 - rates) if self.initial else rates, 1e-30) / self.exposure

    def deviance(self, rates: Array) -> float:
        """Twice the log likelihood by which these rates fall short of a perfect fit."""
        expected = self.exposure * rates
        if self.initial:
            return float(binomial_deviances(self.deaths, expected, self.exposure).sum())
        return float(poisson_deviances(self.deaths, expected).sum())

    def log_likelihood(self, rates: Array) -> float:
        """With all its constants."""
        if self.initial:
            return binomial_log_likelihood(self.deaths, self.exposure * rates, self.exposure)
        return poisson_log_likelihood(self.deaths, self.exposure * rates)

    def residuals(self, rates: Array) -> Array:
        """Pearson's: the crude rates less these, in standard deviations."""
        return (self.rates - rates) / np.sqrt(self.variance(rates))


def exact_ages(counts: Counts) -> tuple[Array, Array, list[str]]:
    """The exact age at which each row starts, its width, and a note where those differ from its label."""
    ages, widths = (counts.table[name].to_numpy(float) for name in ("age", "age_width"))
    if counts.age_basis != "nearest":
        return ages, widths, []
    note = "Ages are nearest birthday, so each age group starts half a year before its label."
    return np.maximum(ages - 0.5, 0.0), widths + np.minimum(ages - 0.5, 0.0), [note]
