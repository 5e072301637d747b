"""Deaths and exposure by age as plain arrays, with the likelihood that belongs to them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import gammaln, xlog1py, xlogy

from core.arrays import Array
from core.data import Counts
from core.errors import InputError
from core.estimation import binomial_limits, poisson_limits
from core.laws.law import Law


@dataclass(frozen=True, eq=False)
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

    @classmethod
    def from_counts(cls, counts: Counts) -> Self:
        for column in ("sex", *counts.groups):
            if len(counts.levels(column)) > 1:
                raise InputError(f"The counts hold more than one {column}. Select one population first.")
        ages, widths, notes = exact_ages(counts)
        closed = np.isfinite(widths)
        if not closed.all():
            first = counts.table["age"].to_numpy()[~closed].min()
            notes.insert(0, f"The open age group, {first:g} and over, is left out of the fit.")
        cells = ages, widths, *(counts.table[name].to_numpy(float) for name in ("deaths", "exposure"))
        return cls.summed(np.array(cells)[:, closed], counts.exposure_type == "initial", notes)

    @classmethod
    def summed(cls, cells: Array, initial: bool, notes: list[str]) -> Self:
        """By age group, from cells whose four rows are the first age, width, deaths and exposure."""
        known = np.isfinite(cells[2:]).all(axis=0)
        if not known.all():
            notes = [
                *notes,
                f"Cells left out for lack of deaths or exposure: {(~known).sum():,} of {known.size:,}.",
            ]
        keys = np.empty(known.sum(), complex)
        keys.real, keys.imag = cells[:2, known]
        groups, group = np.unique(keys, return_inverse=True)
        deaths, exposure = (np.bincount(group, row, groups.size) for row in cells[2:, known])
        whole = cls(groups.real, groups.imag, deaths, exposure, initial, tuple(notes))
        exposed = whole.keeping(exposure > 0, "no exposure")
        return exposed.keeping((exposed.deaths <= exposed.exposure) | (not initial), "more deaths than lives")

    def keeping(self, keep: Array, reason: str = "") -> Self:
        """Only these groups. With a `reason`, a note says that the others were left out for it."""
        if keep.all():
            return self
        notes = self.notes + ((f"Left out for {reason}: {_listed(self.ages[~keep])}.",) if reason else ())
        kept = {name: getattr(self, name)[keep] for name in ("ages", "widths", "deaths", "exposure")}
        return replace(self, notes=notes, **kept)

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
        terms = xlogy(self.deaths, self.deaths / np.maximum(expected, 1e-300))
        if self.initial:
            alive = self.exposure - self.deaths
            return 2 * float(
                (terms + xlogy(alive, alive / np.maximum(self.exposure - expected, 1e-300))).sum()
            )
        return 2 * float((terms - self.deaths + expected).sum())

    def log_likelihood(self, rates: Array) -> float:
        """With all its constants."""
        deaths, exposure = self.deaths, self.exposure
        if self.initial:
            ways = gammaln(exposure + 1) - gammaln(exposure - deaths + 1)
            perfect = ways + xlogy(deaths, self.rates) + xlog1py(exposure - deaths, -self.rates)
        else:
            perfect = xlogy(deaths, deaths) - deaths
        return float((perfect - gammaln(deaths + 1)).sum()) - self.deviance(rates) / 2


def exact_ages(counts: Counts) -> tuple[Array, Array, list[str]]:
    """The exact age at which each row starts, its width, and a note where those differ from its label."""
    ages, widths = (counts.table[name].to_numpy(float) for name in ("age", "age_width"))
    if counts.age_basis != "nearest":
        return ages, widths, []
    note = "Ages are nearest birthday, so each age group starts half a year before its label."
    return np.maximum(ages - 0.5, 0.0), widths + np.minimum(ages - 0.5, 0.0), [note]


def _listed(ages: Array) -> str:
    if ages.size == 1:
        return f"age {ages[0]:g}"
    if ages.size <= 5:
        return "ages " + ", ".join(f"{age:g}" for age in ages)
    return f"{ages.size} ages between {ages[0]:g} and {ages[-1]:g}"
