"""Counts as a risk set. Records become counts on a standard, whose rates are constant within each cell."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from core.arrays import Array
from core.compare.expected import Adjustment, Expected, expected_by_sex
from core.compare.experience import Experience, counts_of
from core.compare.factors.likelihood import RiskSet
from core.compare.standard import Standard
from core.data import Counts, Lifespans
from core.data.tidy import UNKNOWN, Span, total_level
from core.wording import count


def cells_of(data: Counts | Lifespans, apart: Collection[str]) -> pd.DataFrame:
    """Each person once: the parts of the columns kept `apart`, and the publisher's totals of the others."""
    counts = counts_of(data)
    table = counts.central().table
    for name in ("sex", *counts.groups):
        if total_level(name) in counts.levels(name) and len(counts.levels(name)) > 1:
            table = table[(table[name] == total_level(name)) != (name in apart)]
    return table


def experience_of(table: pd.DataFrame, profile: Array, age_basis: str) -> Experience:
    cells: dict[str, Array] = {
        name: table[name].to_numpy(float) for name in Counts.COLUMNS if name in table and name != "sex"
    }
    group = table.groupby(["age", "age_width"]).ngroup().to_numpy()
    first = np.unique(group, return_index=True)[1]
    cells |= {"group": group, "profile": profile}
    levels = {}
    if "sex" in table:
        cells["level of sex"], sexes = pd.factorize(table["sex"].astype(str).replace("total", UNKNOWN))
        levels["sex"] = tuple(sexes)
    time = next((name for name in ("year", "cohort") if name in table), None)
    ages, widths = cells["age"][first], cells["age_width"][first]
    return Experience("poisson", ages, widths, cells, levels, "total", age_basis, time)


def risk_set_of_cells(
    whole: Experience,
    standard: Standard | Mapping[str, Standard] | None,
    chosen: tuple[Span | None, Span | None, Sequence[int]],
    notes: list[str],
) -> tuple[RiskSet, Expected | None]:
    """The cells in the `chosen` ages and years, less those excluded. Each is a point at its middle."""
    kept, expected = whole.within(*chosen), None
    notes += kept.notes
    rates = np.ones(kept.cells["age"].size)
    if standard is not None:
        expected = expected_by_sex(kept, standard, Adjustment(), None)
        covered = expected.force > 0
        if lost := kept.cells["deaths"][~covered].sum():
            notes.append(f"Left out, at ages that the standard does not cover: {count(lost, 'death')}.")
        notes += expected.notes
        kept, rates = kept.keeping(covered), expected.force[covered]
    profile, deaths, exposure = (kept.cells[name] for name in ("profile", "deaths", "exposure"))
    ages = kept.cells["age"] + kept.cells["age_width"] / 2 - (0.5 if kept.age_basis == "nearest" else 0)
    times, year, period = np.zeros(ages.size), None, 0.0
    if (when := kept.timed("year")) is not None and exposure.any():
        year, period = float(np.average(when + 0.5, weights=exposure)), np.ptp(when) + 1
        times = when + 0.5 - year
    size = int(whole.cells["profile"].max()) + 1
    weights = csr_array((exposure * rates, (profile, np.arange(ages.size))), (size, ages.size))
    by_profile = np.bincount(profile, deaths, size), np.bincount(profile, exposure, size)
    return RiskSet(ages, times, deaths, *by_profile, weights, year, period), expected
