"""Turns any data that a law can be fitted to into deaths and exposure."""

from dataclasses import replace

import numpy as np

from core.arrays import Array
from core.data import Counts, Data, Lifespans, Rates
from core.errors import InputError

#: Martinelle (1987) leaves out ages with fewer lives than this.
LEAST_AT_RISK = 12
#: With fewer deaths, even the level of mortality is uncertain by more than a third.
LEAST_DEATHS = 30
#: The lives at the first age of a life table.
_RADIX = 100_000


class NominalCounts(Counts):
    """The deaths and person-years of a life table. They weigh the ages, but say nothing about chance."""


def as_counts(data: Data) -> Counts:
    """Counts as they are, lifespans as deaths and person-years, and rates as those of their life table.

    Of lives recorded only if they died before a cut-off, those are kept whose cut-off lies so high that it
    hides next to nobody.

    >>> from core.data import load
    >>> as_counts(load("channing-house").data).exposure_type
    'central'
    """
    if isinstance(data, Counts):
        return data
    if isinstance(data, Rates):
        return _of_life_table(data)
    if not isinstance(data, Lifespans):
        raise InputError("A law cannot be fitted to this. Use deaths and exposure, lifespans or rates.")
    if data.right_truncated:
        table = data.table
        limit = _harmless_cut_off(table["exit_age"].to_numpy(float), table["right_trunc_age"].to_numpy(float))
        keep = ~(table["right_trunc_age"] < limit)
        if keep.sum() < LEAST_DEATHS:
            raise InputError(
                "These lives were recorded only if they died before a cut-off, and for nearly all it lay "
                f"below age {limit:g}, so their death rates are unknown. Use the Deceleration page, which "
                "allows for that."
            )
        note = (
            f"These lives were recorded only if they died before a cut-off. The {keep.sum():,} of "
            f"{keep.size:,} whose cut-off lay at age {limit:g} or later are used, since the rest would make "
            "rates too high."
        )
        data = replace(data, table=table[keep].drop(columns="right_trunc_age"), notes=(*data.notes, note))
    return data.to_counts()


def _of_life_table(rates: Rates) -> NominalCounts:
    table = rates.completed().table.sort_values("age", kind="stable")
    if "duration" in table:
        table = table[table["duration"].isna()].drop(columns="duration")
    tables = [table[name] for name in ("year", "cohort", "sex", *rates.groups) if name in table]
    dying = table["qx"].fillna(0)
    by_table = (1 - dying).groupby(tables or np.zeros(len(table)), observed=True)
    deaths = _RADIX * by_table.cumprod() / (1 - dying) * dying
    exposure = (deaths / table["mx"]).where(deaths > 0)
    cells = table.drop(columns=["mx", "qx"]).assign(deaths=deaths, exposure=exposure).sort_index()
    note = (
        f"The data has rates alone, so each age is weighed by its deaths in a life table of {_RADIX:,} "
        "lives. There are no ranges, and scores of fit only put the laws in order."
    )
    return NominalCounts(cells, age_basis=rates.age_basis, notes=(*rates.notes, note))


def _harmless_cut_off(exits: Array, cut_offs: Array) -> float:
    """Above every age that can be fitted, and above the cut-offs that lives come close to.

    About as many outlive a cut-off, unrecorded, as die in the two years before it. Two such are tolerated.
    """
    last_fitted = np.sort(exits)[-LEAST_AT_RISK:][0]
    approached = np.sort(cut_offs[cut_offs - exits < 2])[:-2]
    return float(max(np.ceil(last_fitted), np.floor(approached.max(initial=0)) + 1))


def one_population(data: Data) -> Counts:
    """As `as_counts`, but lifespans are counted with their sexes and groups together.

    >>> from core.data import load
    >>> one_population(load("channing-house").data).notes[-1]
    'Lives of every sex are counted together.'
    """
    counts = as_counts(data)
    if not isinstance(data, Lifespans):
        return counts
    mixed = [name for name in ("sex", *counts.groups) if len(counts.levels(name)) > 1]
    notes = tuple(f"Lives of every {name} are counted together." for name in mixed)
    return replace(counts.select(), notes=counts.notes + notes)
