"""The levels of a risk factor: numbers in bands, and everything in its natural order."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from core.data.tidy import UNKNOWN

#: A column with more different numbers than this is banded.
_MOST_NUMBERS = 10
_GRADES = ("no", "none", "never", "former", "current", "low", "medium", "high", "yes")


def usual_cuts(values: pd.Series) -> tuple[float, ...]:
    """The quartiles to two digits. There are none for text or for a few numbers."""
    if values.dtype.kind not in "iuf" or values.nunique() <= _MOST_NUMBERS:
        return ()
    cuts = {float(f"{cut:.2g}") for cut in values.quantile([0.25, 0.5, 0.75])}
    return tuple(sorted(cut for cut in cuts if cut > values.min()))


def levels_of(values: pd.Series, cuts: Sequence[float] = ()) -> pd.Categorical:
    """Each value's level. A band holds its lower cut, and a missing value is `unknown`.

    >>> levels_of(pd.Series([20, 5, None]), [10]).categories.tolist()
    ['under 10', '10 and over', 'unknown']
    """
    if len(cuts):
        edges = [f"{cut:,.12g}" for cut in cuts]
        names = [f"under {edges[0]}", *(f"{a} to {b}" for a, b in pairwise(edges)), f"{edges[-1]} and over"]
        numbers = pd.to_numeric(values, errors="coerce").to_numpy(float)
        codes = np.where(np.isnan(numbers), -1, np.searchsorted(cuts, numbers, "right"))
    else:
        codes, found = pd.factorize(values)
        names = [f"{name:.12g}" if isinstance(name, float) else str(name) for name in found]
    names.append(UNKNOWN)  # where the code -1 points
    order = list(dict.fromkeys(names)) if len(cuts) else sorted(set(names), key=_natural)
    places = np.array([order.index(name) for name in names])
    return pd.Categorical.from_codes(places[codes], pd.Index(order)).remove_unused_categories()


def _natural(name: str) -> tuple[bool, int, list[str | float], str]:
    word = name.casefold()
    parts = re.split(r"(\d+(?:\.\d+)?)", word.replace(",", ""))
    grade = _GRADES.index(word) if word in _GRADES else len(_GRADES)
    return word == UNKNOWN, grade, [float(p) if place % 2 else p for place, p in enumerate(parts)], name
