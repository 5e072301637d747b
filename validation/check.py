"""One figure from elsewhere, beside ours."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from core.data import Counts, Lifespans

#: Loads a tidy real data set by name. None where that data is not at hand.
Real = Callable[[str], Counts | Lifespans] | None


@dataclass(frozen=True)
class Check:
    #: The heading it stands under: "Care home, Table 6.1".
    case: str
    #: For many figures of one kind, the largest gap, with 0 as the expected value.
    figure: str
    #: As its source writes it, "0.0890": ours is shown to the same number of digits.
    expected: str
    ours: float
    #: The greatest difference allowed. None for a figure that we do not reproduce; `remark` then says why.
    tolerance: float | None
    #: From the paper, from an independent recomputation, or from the R package of that name.
    source: Literal["printed", "recomputed", "StMoMo", "MultiMoMo", "WH"] = "printed"
    remark: str = ""
    #: True if `expected` is an ideal, so that ours measures the method. The page then always prints it.
    measured: bool = False

    @property
    def holds(self) -> bool:
        return self.tolerance is not None and abs(self.ours - float(self.expected)) <= self.tolerance
