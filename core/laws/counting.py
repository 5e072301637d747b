"""Turns any data that a law can be fitted to into deaths and exposure."""

from dataclasses import replace

import numpy as np

from core.arrays import Array
from core.data import Counts, Data, Lifespans
from core.errors import InputError

#: Martinelle (1987) leaves out ages with fewer lives than this.
LEAST_AT_RISK = 12
#: With fewer deaths, even the level of mortality is uncertain by more than a third.
LEAST_DEATHS = 30


def as_counts(data: Data) -> Counts:
    """Counts as they are, and lifespans as deaths and person-years.

    Of lives recorded only if they died before a cut-off, those are kept whose cut-off lies so high that it
    hides next to nobody.

    >>> from core.data import load
    >>> as_counts(load("channing-house").data).exposure_type
    'central'
    """
    if isinstance(data, Counts):
        return data
    if not isinstance(data, Lifespans):
        raise InputError(
            "A law is fitted by weighing each age by its deaths, which rates alone do not give. "
            "Use deaths and exposure, or lifespans."
        )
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


def _harmless_cut_off(exits: Array, cut_offs: Array) -> float:
    """Above every age that can be fitted, and above the cut-offs that lives come close to.

    About as many outlive a cut-off, unrecorded, as die in the two years before it. Two such are tolerated.
    """
    last_fitted = np.sort(exits)[-LEAST_AT_RISK:][0]
    approached = np.sort(cut_offs[cut_offs - exits < 2])[:-2]
    return float(max(np.ceil(last_fitted), np.floor(approached.max(initial=0)) + 1))


def one_population(data: Data) -> Counts:
    """Counts as they are, and lifespans counted with their sexes and groups together."""
    counts = as_counts(data)
    if isinstance(data, Counts):
        return counts
    mixed = [name for name in ("sex", *counts.groups) if len(counts.levels(name)) > 1]
    notes = tuple(f"Lives of every {name} are counted together." for name in mixed)
    return replace(counts.select(), notes=counts.notes + notes)
