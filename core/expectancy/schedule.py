"""One death rate for each age group, in groups that the data can support.

A published life table, known by having both m and q, keeps its own last rate.
"""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.closure import closed_life_table
from core.data import Counts, Rates
from core.errors import InputError
from core.lifetable import LifeTable, life_table

#: The usual groups of an abridged life table start at these ages.
ABRIDGED = np.array([0, 1, *range(5, 125, 5)], float)
#: Single ages are kept if each has this many person-years, so that no one death decides the table.
_SINGLE_AGE_EXPOSURE = 50
#: A group with fewer person-years than this for each of its ages has no usable rate.
_LEAST_EXPOSURE = 5
#: The deaths wanted in the open group, and in the five years of age before it, from which it is closed.
_OPEN_DEATHS, _ANCHOR_DEATHS = 10, 3
#: The open group starts between these ages, unless the data's own starts earlier.
_YOUNGEST_OPEN, _OLDEST_OPEN = 70, 100
#: Counts that reach this age leave out so few lives that their last ages can stand as an open group.
_NEARLY_ALL = 95
#: Old age starts here: rates that reach it can be continued by a curve.
_OLD_AGE = 80


@dataclass(frozen=True, eq=False)
class Schedule:
    """Central rates `mx` for the groups that start at `ages`, with the counts behind them, if any."""

    ages: Array
    mx: Array
    sex: str
    #: `open` if the last group holds all higher ages, `closed` if it does not, and `given` if its rate is
    #: already that of a life table.
    ending: str
    #: The last age of the data that is used.
    last_age: float
    deaths: Array | None = None
    exposure: Array | None = None
    notes: tuple[str, ...] = ()

    def table(self, mx: Array) -> LifeTable:
        """The life table, to the end of life, of these rates at `ages`."""
        if self.ending == "given":
            return life_table(self.ages, mx, self.sex)
        return closed_life_table(self.ages, mx, self.sex, open_group=self.ending == "open")


def schedule_of(cells: Counts | Rates) -> Schedule:
    """The rates of one population, over all the years in `cells`."""
    for column in ("sex", *cells.groups):
        if len(cells.levels(column)) > 1:
            raise InputError(f"The data holds more than one {column}. Select one population first.")
    return _from_counts(cells) if isinstance(cells, Counts) else _from_rates(cells)


def shared_starts(age: Array, width: Array) -> Array:
    """The ages at which a group starts and no other group is under way, as where groups differ by year."""
    starts, row = np.unique(age, return_inverse=True)
    ends = np.zeros(starts.size)
    np.maximum.at(ends, row, age + width)
    reached = np.append(-np.inf, np.maximum.accumulate(ends)[:-1])
    return starts[reached <= starts + 1e-9]


def _from_rates(rates: Rates) -> Schedule:
    table, notes = (rates if "mx" in rates.table else rates.completed()).table, []
    if "duration" in table:
        table = table[table["duration"].isna()]
        notes.append("The ultimate rates are used, not those of the first years of a policy.")
    age, width, m = (table[name].to_numpy(float) for name in ("age", "age_width", "mx"))
    known = np.isfinite(m)
    age, width, m = age[known], width[known], m[known]
    ages, first, row = np.unique(age, return_index=True, return_inverse=True)
    widths = width[first]
    if ages.size < 2 or (width != widths[row]).any():
        raise InputError("A life table needs rates in two or more age groups, the same in every year chosen.")
    if ages.size < age.size:
        notes.append("Each rate is the plain mean of those in the years chosen.")
    mx = np.bincount(row, m) / np.bincount(row)
    after_gap = np.append(False, ages[1:] > (ages + widths)[:-1] + 1e-9)
    faults = np.flatnonzero(after_gap | ((mx == 0) & (ages >= _NEARLY_ALL)))
    end = faults[0] if faults.size else ages.size
    if faults.size and (stop := ages[max(end - 1, 0)] + widths[max(end - 1, 0)]) < _OLD_AGE:
        raise InputError(
            f"There is no death rate at age {stop:g}. Add it to the file, or choose another year."
        )
    if end < 2:
        raise InputError("Too few of the ages have deaths. Choose another year.")
    published = "mx" in rates.table and "qx" in rates.table
    ending = "closed" if np.isfinite(widths[end - 1]) else "given" if published else "open"
    return Schedule(ages[:end], mx[:end], rates.sex, ending, ages[end - 1], notes=tuple(notes))


def _from_counts(counts: Counts) -> Schedule:
    table = counts.central().table
    columns = np.array([table[name].to_numpy(float) for name in ("age", "age_width", "deaths", "exposure")])
    age, width, deaths, exposure = columns[:, np.isfinite(columns[2:]).all(axis=0)]
    if not (exposure > 0).any() or deaths.sum() < _OPEN_DEATHS:
        raise _too_few()
    starts, end = shared_starts(age, width), float((age + width)[deaths + exposure > 0].max())
    starts = starts[starts < end]

    def summed(values: Array, starts: Array) -> Array:
        inside = age >= starts[0]
        return np.bincount(np.searchsorted(starts, age[inside], "right") - 1, values[inside], starts.size)

    if end < _OLD_AGE and _is_extinct(counts, starts[-1]) and (summed(exposure, starts) > 0).all():
        died, lived = summed(deaths, starts), summed(exposure, starts)
        return Schedule(starts, died / lived, counts.sex, "given", age.max(), died, lived)

    notes = []
    young = starts[:-1] < max(_OLD_AGE, starts[0] + 5)
    thin = summed(exposure, starts)[:-1] < _SINGLE_AGE_EXPOSURE
    gaps = ~np.isin(starts[1:], age + width)
    if ((thin | gaps) & young).any() and np.median(width) == 1:
        inner = ABRIDGED[(starts[0] < ABRIDGED) & (end > ABRIDGED)]
        starts = np.union1d(starts[[0, -1]] if np.isinf(end) else starts[:1], inner[inner <= starts[-1]])
        notes.append("Some ages hold few lives or none, so ages are taken in groups of five years.")

    # The table covers the unbroken run of usable groups that holds the most deaths.
    died, spans = summed(deaths, starts), np.diff(starts, append=min(end, starts[-1] + 5))
    usable = summed(exposure, starts) >= _LEAST_EXPOSURE * spans
    usable[:-1] &= np.isin(starts[1:], age + width) | bool(notes)
    if not died[usable].any():
        raise _too_few()
    runs = np.cumsum(~usable)
    run = np.flatnonzero(usable & (runs == np.bincount(runs, died * usable).argmax()))
    if run[0]:
        notes.append(f"The table starts at {starts[run[0]]:g}: just below it, lives are too few or missing.")
    beyond = died[run[-1] + 1 :]
    broken = beyond[1:].max(initial=0) > _OPEN_DEATHS * max(beyond[:1].sum(), 1)
    if broken or (end < _NEARLY_ALL and not (beyond.size and end > _OLD_AGE)):
        if run.size > 2 and spans[run[-1]] != spans[run[-2]]:
            run = run[:-1]
        died, lived = died[run], summed(exposure, starts)[run]
        last_age = starts[run[-1]] + spans[run[-1]] - 1
        return Schedule(starts[run], died / lived, counts.sex, "closed", last_age, died, lived, tuple(notes))

    youngest = min(_YOUNGEST_OPEN, starts[-1]) if np.isinf(end) else _YOUNGEST_OPEN
    starts = starts[run[0] : run[-1] + 2]
    starts = starts[starts <= max(_OLDEST_OPEN, starts[0] + 5)]
    while starts.size > 1 and starts[-1] >= youngest:
        died, lived = summed(deaths, starts), summed(exposure, starts)
        anchor = died[:-1][starts[1:] > starts[-1] - 5].sum()
        if died[-1] >= _OPEN_DEATHS and anchor >= _ANCHOR_DEATHS and lived[-1] > 0:
            if starts[-1] < age.max():
                notes.append(f"Ages from {starts[-1]:g} are pooled into one open group.")
            return Schedule(starts, died / lived, counts.sex, "open", age.max(), died, lived, tuple(notes))
        starts = starts[:-1]
    raise _too_few()


def _is_extinct(counts: Counts, age: float) -> bool:
    """Whether all who reached `age` died at it."""
    last = counts.table[counts.table["age"] == age]
    return counts.exposure_type == "initial" and last["deaths"].sum() >= last["exposure"].sum()


def _too_few() -> InputError:
    return InputError(
        "There are too few deaths in old age for a life table. Pool more years, both sexes or more groups."
    )
