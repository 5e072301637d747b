"""What every fit offers."""

from abc import ABC, abstractmethod
from typing import Any

import pandas as pd

_SHOWN = 6


class Result(ABC):
    """A frozen dataclass with `notes`, which say what was chosen or left out for the user.

    Declare a subclass with `repr=False`, so that it keeps the short repr.
    """

    notes: tuple[str, ...]

    @property
    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """The main figures as plain numbers and text, the most telling first."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """The result as a tidy table."""

    def __repr__(self) -> str:
        shown = [
            f"{name}={value:.4g}" if isinstance(value, float) else f"{name}={value!r}"
            for name, value in self.summary.items()
            if isinstance(value, str | int | float | tuple | None)
        ]
        return f"{type(self).__name__}({', '.join([*shown[:_SHOWN], f'notes={len(self.notes)}'])})"
