"""The array type that the numerical code passes around, and two helpers for it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def floats(values: Any) -> Array:
    """`values` as an array of floats, without a copy where it already is one."""
    return np.asarray(values, dtype=float)


def bisected(is_above: Callable[[Array], Array], low: Array, high: Array, halvings: int) -> Array:
    """For each bracket from `low` to `high`, the point at which `is_above` turns true.

    >>> bisected(lambda x: x**2 > [4, 9], np.zeros(2), np.full(2, 5.0), 40).round(9).tolist()
    [2.0, 3.0]
    """
    for _ in range(halvings):
        middle = (low + high) / 2
        above = is_above(middle)
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return (low + high) / 2
