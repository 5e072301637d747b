"""Individual records as a risk set, with every life's exact ages at entry and exit.

A law is smooth, so over a short stretch of age, or of dates of birth, it is a parabola through three points
to about six digits. Its integral over all lives is then a weighted sum of its values at those points. The
weights take one pass through the records, and serve every later fit.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from core.arrays import Array
from core.compare.factors.likelihood import RiskSet
from core.data.split import EPSILON
from core.data.tidy import Span
from core.errors import InputError
from core.wording import count, listed

#: Gauss-Legendre points on 0 to 1, and for each the parabola that is 1 there and 0 at the other two, as a
#: column of coefficients of 1, x and x². `_AREAS` has those of x, x² and x³ in its integral from 0.
_POINTS = (np.polynomial.legendre.leggauss(3)[0] + 1) / 2
_PARABOLAS = np.linalg.inv(np.vander(_POINTS, increasing=True))
_AREAS = _PARABOLAS / np.array([[1], [2], [3]])
#: The ages are cut into this many stretches, and the dates of birth into stretches of this many years.
_STRETCHES, _GENERATION = 20, 10
#: More weights than this take over 200 MB to add up.
_MOST_WEIGHTS = 8_000_000
#: Lives are taken so many at a time, to stay in the processor's cache.
_BATCH = 16_000


def lives_within(
    table: pd.DataFrame, ages: Span | None, years: Span | None, exclude: Sequence[int], notes: list[str]
) -> pd.DataFrame:
    """The part of each life within these ages and years. An excluded year cuts a life in two.

    Records with a year of birth but no dates are chosen by that year.
    """
    if ages is not None:
        table = _cut(table, ages[0], ages[1] + 1)
    if table.empty or (years is None and not len(exclude)):
        return table
    if "cohort" not in table:
        raise InputError("The data has no years. Leave the years out.")
    first, last = years or (-np.inf, np.inf)
    gaps = sorted({year for year in exclude if first <= year <= last})

    def between(start: float, end: float) -> pd.DataFrame:
        if is_dated(table):
            born = table["birth_time"].to_numpy(float)
            return _cut(table, start - born, end - born)
        return table[table["cohort"].between(start, end, inclusive="left")]

    if gaps:
        lost = sum(between(year, year + 1)["event"].sum() for year in gaps)
        notes.append(f"Excluded: {listed(map(str, gaps))} ({count(lost, 'death')}).")
    return pd.concat(map(between, [first, *(year + 1 for year in gaps)], [*gaps, last + 1]))


def is_dated(table: pd.DataFrame) -> bool:
    return "birth_time" in table and not table["birth_time"].hasnans


def _cut(table: pd.DataFrame, youngest: Array | float, oldest: Array | float) -> pd.DataFrame:
    """A death on a birthday counts at the age just reached, as it does in counts."""
    entry, end = table["entry_age"].to_numpy(float), table["exit_age"].to_numpy(float)
    died = (table["event"].to_numpy() == 1) & (end + EPSILON >= youngest) & (end + EPSILON < oldest)
    entry, end = np.maximum(entry, youngest), np.minimum(end, oldest)
    kept = died | (end > entry + EPSILON)
    return table.assign(entry_age=np.minimum(entry, end), exit_age=end, event=died)[kept]


def risk_set_of_records(table: pd.DataFrame, profile: Array) -> RiskSet:
    """`profile` numbers each record's combination of levels."""
    entry, end = table["entry_age"].to_numpy(float), table["exit_age"].to_numpy(float)
    died, profiles = table["event"].to_numpy() == 1, int(profile.max()) + 1
    born = table["birth_time"].to_numpy(float) if is_dated(table) else None
    youngest = entry.min()
    width = (end.max() - youngest + 1e-6) / _STRETCHES
    earliest, generations, births = 0.0, 1, np.zeros((1, 1))
    if born is not None:
        earliest, generations = born.min(), int(np.ptp(born) / _GENERATION) + 1
        births = earliest + _GENERATION * (np.arange(generations) + _POINTS[:, None])
    if profiles * births.size * _STRETCHES * _POINTS.size > _MOST_WEIGHTS:
        raise InputError(f"The factors make {count(profiles, 'combination')} of levels. Leave a factor out.")
    # By power of the birth and of the age within their stretches, then profile, generation and stretch.
    cells = profiles * generations * _STRETCHES
    lived, dying = np.zeros((len(births), 4, cells)), np.zeros((len(births), 3, generations * _STRETCHES))
    entered, deaths = np.zeros_like(lived), np.zeros(profiles)
    for rows in (slice(first, first + _BATCH) for first in range(0, len(table), _BATCH)):
        group, dead = profile[rows], np.flatnonzero(died[rows])
        # A position's whole part is its cell, and the rest is how far it lies into that stretch of age.
        start, when = group * float(generations * _STRETCHES), None
        if born is not None:
            generation, when = _whole_and_part((born[rows] - earliest) * (1 / _GENERATION))
            start += generation * _STRETCHES
        _add_powers(entered, *_whole_and_part((entry[rows] - youngest) * (1 / width) + start), when)
        cell, within = _whole_and_part((end[rows] - youngest) * (1 / width) + start)
        _add_powers(lived, cell, within, when)
        _add_powers(dying, cell[dead] % dying.shape[-1], within[dead], None if when is None else when[dead])
        deaths += np.bincount(group[dead], minlength=profiles)
    lived -= entered
    if born is not None:  # from powers of the birth to its three points
        lived, dying = np.tensordot(_PARABOLAS.T, lived, 1), np.tensordot(_PARABOLAS.T, dying, 1)
    lived = lived.reshape(len(births), -1, profiles, generations, _STRETCHES)
    # Exits less entries in the later stretches are the lives that pass the end of this one.
    lived[:, 1:] -= lived[:, :1].cumsum(axis=-1)
    weights = np.tensordot(lived[:, 1:], width * _AREAS, (1, 0)).swapaxes(0, 1).reshape(profiles, -1)
    point_deaths = (dying.transpose(0, 2, 1) @ _PARABOLAS).ravel()
    ages = np.tile(youngest + width * (np.arange(_STRETCHES)[:, None] + _POINTS).ravel(), births.size)
    times, year, period = np.zeros(ages.size), None, 0.0
    if born is not None and weights.sum() > 0:
        times = ages + np.repeat(births, ages.size // births.size)
        year = float(weights.sum(axis=0) @ times / weights.sum())
        times, period = times - year, (born + end).max() - (born + entry).min()
    return RiskSet(ages, times, point_deaths, deaths, weights.sum(axis=1), weights, year, period)


def _whole_and_part(values: Array) -> tuple[Array, Array]:
    whole = np.floor(values)
    return whole.astype(np.intp), values - whole


def _add_powers(sums: Array, cell: Array, within: Array, when: Array | None) -> None:
    """Adds to each life's `cell` each power of `when` it was born, times each of how far it lies `within`."""
    for by_power, term in zip(sums, [None] if when is None else [None, when, when * when], strict=True):
        for power, total in enumerate(by_power):
            if power:
                term = within if term is None else term * within
            np.add.at(total, cell, 1.0 if term is None else term)
