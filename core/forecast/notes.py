"""What a forecast tells its reader: the cautions among its notes."""

from collections.abc import Collection
from typing import Any, Self

from core.wording import runs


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
