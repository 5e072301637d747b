"""The levels of a risk factor, and the profiles that several factors make together."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from core.arrays import Array
from core.data import Counts, Lifespans
from core.data.tidy import UNKNOWN, total_level

#: A column with more different numbers than this is banded.
_MOST_NUMBERS = 10
_GRADES = ("no", "none", "never", "former", "current", "low", "medium", "high", "yes")

#: For each profile its place among the levels, and the names of those levels in their natural order.
Levels = tuple[Array, list[str]]


def usual_cuts(data: Counts | Lifespans, column: str, bands: int = 4) -> tuple[float, ...]:
    """Where to cut a `column` of numbers into about equal `bands`, to two digits. Text has no cuts.

    >>> from core.data import load
    >>> usual_cuts(load("flchain").data, "entry_age"), usual_cuts(load("flchain").data, "sex")
    ((55.0, 63.0, 72.0), ())
    """
    values = data.table[column]
    if values.dtype.kind not in "iuf":
        names = set(coded(values)[1]) - {UNKNOWN}
        if len(names) <= _MOST_NUMBERS or np.isnan(pd.to_numeric(list(names), errors="coerce")).any():
            return ()
    numbers = _numbers(values)
    numbers = numbers[np.isfinite(numbers)]
    if pd.unique(numbers).size <= _MOST_NUMBERS:
        return ()
    cuts = {float(f"{cut:.2g}") for cut in np.quantile(numbers, np.arange(1, bands) / bands)}
    lowest, highest = numbers.min(), numbers.max()
    return tuple(sorted(cut for cut in cuts if lowest < cut <= highest))


def coded(values: pd.Series, cuts: Sequence[float] = ()) -> tuple[Array, list[str]]:
    """Each value's place in a list of names. A band holds its lower cut, and a missing value is `unknown`.

    >>> codes, names = coded(pd.Series([20, 5, None]), [10])
    >>> [names[code] for code in codes]
    ['10 and over', 'under 10', 'unknown']
    """
    if len(cuts):
        edges, numbers = [f"{cut:,.12g}" for cut in cuts], _numbers(values)
        names = [f"under {edges[0]}", *(f"{a} to {b}" for a, b in pairwise(edges)), f"{edges[-1]} and over"]
        codes = np.where(np.isnan(numbers), -1, np.searchsorted(cuts, numbers, "right"))
    else:
        held = values.array
        codes, found = (
            (held.codes, held.categories) if isinstance(held, pd.Categorical) else values.factorize()
        )
        names = [f"{name:.12g}" if isinstance(name, float) else str(name) for name in found.tolist()]
        # A record that is labelled as the total is of no known level.
        names = [UNKNOWN if name == total_level(str(values.name)) else name for name in names]
    return codes, [*names, UNKNOWN]  # where the code -1 points


def levels_of(values: pd.Series, cuts: Sequence[float] = ()) -> pd.Categorical:
    """Each value's level, by name."""
    codes, names = coded(values, cuts)
    return pd.Categorical(names)[codes].remove_unused_categories()


def profiles_of(table: pd.DataFrame, cuts: Mapping[str, Sequence[float]]) -> tuple[Array, dict[str, Levels]]:
    """Numbers the combinations of levels that occur. Gives each row's number, and each factor's levels."""
    columns = {factor: coded(table[factor], at) for factor, at in cuts.items()}
    profile: Array = np.zeros(len(table), np.int32)
    size = 1
    for codes, names in columns.values():
        size *= len(names)
        profile = (profile if size < 2**31 else profile.astype(np.int64)) * len(names) + codes
        if size > len(table):
            profile, found = pd.factorize(profile)
            size = found.size
    profile = profile.astype(np.intp)
    # A negative number, from a missing value, counts back from the end and meets no other.
    example = np.full(2 * size, -1, np.int32)
    example[profile] = np.arange(len(table), dtype=np.int32)
    occurs, levels = example >= 0, {}
    for factor, (codes, names) in columns.items():
        order = names if len(cuts[factor]) else sorted(set(names), key=_natural)
        places = {name: place for place, name in enumerate(order)}
        levels[factor] = np.array([places[name] for name in names])[codes[example[occurs]]], order
    return (np.cumsum(occurs) - 1).take(profile), levels


def _numbers(values: pd.Series) -> Array:
    if values.dtype.kind in "iuf":
        return values.to_numpy(float)
    codes, names = coded(values)
    return np.asarray(pd.to_numeric(names, errors="coerce"), float)[codes]


def _natural(name: str) -> tuple[bool, int, list[str | float], str]:
    word = name.casefold()
    parts = re.split(r"(\d+(?:\.\d+)?)", word.replace(",", ""))
    grade = _GRADES.index(word) if word in _GRADES else len(_GRADES)
    return word == UNKNOWN, grade, [float(p) if place % 2 else p for place, p in enumerate(parts)], name
