"""What a forecast tells its reader: cautions among its notes, and runs of years in words."""

from collections.abc import Collection
from typing import Any, Self

import numpy as np

from core.wording import span


class Caution(str):
    """A note to read before trusting the figures. `change` holds the arguments that carry out its `remedy`.

    >>> Caution("1918 was a shock.", "Exclude it", exclude=(1918,)).change
    {'exclude': (1918,)}
    """

    remedy: str
    change: dict[str, Any]

    def __new__(cls, text: str, remedy: str = "", **change: Any) -> Self:
        caution = super().__new__(cls, text)
        caution.remedy, caution.change = remedy, change
        return caution


def shock_note(shocks: Collection[int]) -> list[str]:
    return [f"Mortality leapt in {runs(shocks)}. The trend leaves such shock years out."] if shocks else []


def runs(values: Collection[float]) -> str:
    """Whole numbers in words, with runs joined.

    >>> runs([1918, 2020, 2021, 2022])
    '1918, 2020–2022'
    """
    ordered = np.sort(list(values))
    parts = np.split(ordered, np.flatnonzero(np.diff(ordered) != 1) + 1)
    return ", ".join(span(part[0], part[-1]) for part in parts)
