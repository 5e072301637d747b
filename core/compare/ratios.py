"""Actual over expected deaths, by lives or by amounts, with intervals and credibility."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from core.arrays import Array
from core.compare.deviations import least_expected, pooled_starts
from core.compare.study import Study, as_study, squared_amounts
from core.data import Counts, Lifespans
from core.errors import InputError
from core.estimation import binomial_limits, poisson_limits
from core.result import Result
from core.wording import span


@dataclass(frozen=True, eq=False, repr=False)
class Ratios(Result):
    """A value per group. `low` and `high` bound the 95% interval of `ratio`."""

    labels: tuple[str, ...]
    actual: Array
    expected: Array
    ratio: Array
    low: Array
    high: Array
    #: The limited-fluctuation weight Z, and Z × ratio + (1 − Z), the blend with the standard.
    credibility: Array
    blended: Array
    #: The deaths needed for full credibility by lives.
    full_credibility: float
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        """Of all the groups together. The interval is given where there is just one."""
        actual, expected = float(self.actual.sum()), float(self.expected.sum())
        summary = {"actual_to_expected": actual / expected, "actual": actual, "expected": expected}
        if len(self.labels) == 1:
            summary |= {
                "actual_to_expected_low": float(self.low[0]),
                "actual_to_expected_high": float(self.high[0]),
            }
        return summary

    def to_frame(self) -> pd.DataFrame:
        names = ("actual", "expected", "ratio", "low", "high", "credibility", "blended")
        return pd.DataFrame({"group": self.labels} | {name: getattr(self, name) for name in names})


def actual_to_expected(
    study: Study | Counts | Lifespans,
    by: str | None = None,
    *,
    band: int = 10,
    pool: float | None = 0,
    amounts: bool = False,
    accuracy: float = 0.05,
    confidence: float = 0.9,
) -> Ratios:
    """In total, or `by` age (in bands), year, cohort, duration or a column that the experience keeps apart.

    Age bands are `band` years wide, and joined to a neighbour if they expect fewer than `pool` deaths (None
    pools as `run_tests` does). With `amounts`, each life counts by its sum insured or pension.

    By lives the interval is exact: Garwood's for Poisson, Clopper and Pearson's for binomial. By amounts
    it treats the claims as a scaled Poisson count with the same mean and variance. A group is fully
    credible when its ratio lies within `accuracy` of the truth with probability `confidence`.

    >>> from core.compare import experience_study
    >>> from core.data import load
    >>> home = load("care-home")
    >>> total = actual_to_expected(experience_study(home.data, home.standard))
    >>> total.ratio.round(2).tolist(), round(total.full_credibility)
    ([1.38], 1082)
    """
    if not (0 < accuracy < 1 and 0 < confidence < 1 and band >= 1):
        raise InputError("Accuracy and confidence must lie between 0 and 1, and a band be a year or more.")
    study = as_study(study, needs_standard=True)
    if study.cell_rates is None:
        raise InputError("There is no standard table to give expected deaths. Choose one.")
    cells, rates, binomial = study.experience.cells, study.cell_rates, study.observed.initial
    notes: list[str] = []
    deaths, exposure, squares = _amounts(study, notes) if amounts else _lives(study)
    pool = least_expected(study.observed.exposure * study.standard_rates, pool)
    if by == "age" and pool:
        notes.append(f"An age band is joined to its neighbour if its expected deaths are under {pool:g}.")
    group, labels = _groups(study, by, band, pool)
    spread = squares * rates * (1 - rates) if binomial else squares * rates
    sums = np.array(
        [np.bincount(group, v, len(labels)) for v in (deaths, exposure * rates, spread, cells["exposure"])]
    )
    possible = (sums[1] > 0) & (sums[2] > 0)
    if not possible.any():
        raise InputError("No claims are expected, because the amounts are all zero. Count by lives.")
    if (sums[0][~possible] > 0).any():
        notes.append("A group with deaths but none expected has no ratio and is left out.")
    actual, expected, variance, lives = sums[:, possible]
    unit = variance / expected
    if binomial and not amounts:
        low, high = (np.maximum(lives, actual) * end for end in binomial_limits(actual, lives))
    else:
        low, high = (unit * end for end in poisson_limits(actual / unit))
    full = float((ndtri((1 + confidence) / 2) / accuracy) ** 2)
    weight, ratio = np.minimum(np.sqrt(actual / unit / full), 1.0), actual / expected
    shown = tuple(label for label, kept in zip(labels, possible, strict=True) if kept)
    blended = weight * ratio + 1 - weight
    return Ratios(
        shown, actual, expected, ratio, low / expected, high / expected, weight, blended, full, tuple(notes)
    )


def _lives(study: Study) -> tuple[Array, Array, Array]:
    cells = study.experience.cells
    return cells["deaths"], cells["exposure"], cells["exposure"]


def _amounts(study: Study, notes: list[str]) -> tuple[Array, Array, Array]:
    cells = study.experience.cells
    if "deaths_amount" not in cells or "exposure_amount" not in cells:
        raise InputError("The data has no amounts. Count by lives, or add the sums insured or pensions.")
    known = np.isfinite(cells["deaths_amount"] + cells["exposure_amount"])
    if not known.all():
        notes.append(f"Cells without amounts are left out: {(~known).sum():,} of {known.size:,}.")
    deaths, exposure = (np.where(known, cells[name], 0.0) for name in ("deaths_amount", "exposure_amount"))
    if (deaths < 0).any() or (exposure < 0).any():
        raise InputError("An amount is negative. Correct it, or count by lives.")
    return deaths, exposure, squared_amounts(cells, exposure, notes)


def _groups(study: Study, by: str | None, band: int, pool: float) -> tuple[Array, list[str]]:
    experience, seen = study.experience, study.observed
    cells = experience.cells
    if by is None:
        return np.zeros(cells["age"].size, int), ["All"]
    if by in experience.levels:
        return cells[f"level of {by}"], list(experience.levels[by])
    if by == "age":
        starts = np.unique(seen.ages // band, return_index=True)[1]
        expected = np.add.reduceat(seen.exposure * study.standard_rates, starts)
        starts = starts[pooled_starts(expected, expected, pool)]
        last = (seen.ages + seen.widths - 1)[np.append(starts[1:], seen.ages.size) - 1]
        group = np.searchsorted(seen.ages[starts], cells["age"], "right") - 1
        return group, list(map(span, seen.ages[starts], last))
    if by in ("year", "cohort", "duration") and by in cells:
        values, group = np.unique(cells[by], return_inverse=True)
        return group, ["Ultimate" if np.isnan(value) else f"{value:g}" for value in values]
    raise InputError(f"The experience is not split by {by}. Name a column of the data in its `by`.")
