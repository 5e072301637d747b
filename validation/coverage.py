"""How often intervals hold the truth, and tests raise a false alarm, in simulations with known truth.

A module of `AREAS` joins the table by defining `coverage() -> Iterator[Coverage]`. It seeds its own random
numbers, and takes no more than about a minute.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Literal, Self

import numpy as np

from validation import AREAS
from validation.markdown import table

#: The least and the greatest share of samples allowed, for a 95% interval and for a test at 5%.
TARGETS = {"interval": (0.90, 0.98), "test": (0.0, 0.08)}
#: The deaths in a sample, taken in turn, and the extra scatter. Chance hides such scatter in 1,000 deaths.
SIZES = ((1_000,), 0.0), ((30_000, 1_000_000), 0.0), ((30_000, 1_000_000), 0.03)

_INTRODUCTION = """\
## Simulated coverage and false alarms

Samples are drawn from a known truth, and analysed as the page's opening view does. A 95% interval should hold
the truth in 90 to 98% of them, and a test at 5% should raise a false alarm in at most 8%. Scatter multiplies
each cell's death rate by a random factor with that standard deviation. With 300 samples, chance alone moves a
share by up to 2.5 points either way. A column that names two sizes pools them.
{met} of the {total} results meet their target.
"""


@dataclass(frozen=True)
class Coverage:
    #: The interval or test, with the truth where that varies: "Chance of dying at 100". It names a row.
    figure: str
    #: The size of a sample: "100,000 deaths". With the scatter, it names a column.
    size: str
    #: The standard deviation of the extra scatter: 0 for clean data, 0.03 for 3%.
    scatter: float
    kind: Literal["interval", "test"]
    #: The share of the samples in which the interval held the truth, or the test raised a false alarm.
    share: float
    samples: int
    remark: str = ""

    @classmethod
    def of(
        cls,
        figure: str,
        size: str,
        scatter: float,
        kind: Literal["interval", "test"],
        outcomes: Sequence[bool] | np.ndarray,
        remark: str = "",
    ) -> Self:
        """From each sample's outcome: whether the interval held, or the test alarmed."""
        return cls(figure, size, scatter, kind, float(np.mean(outcomes)), len(outcomes), remark)

    @property
    def holds(self) -> bool:
        least, greatest = TARGETS[self.kind]
        return least <= self.share <= greatest


def deaths_named(sizes: Sequence[int]) -> str:
    return f"{' and '.join(f'{size:,}' for size in sizes)} deaths"


def collected() -> dict[str, list[Coverage]]:
    """The rows of every analysis that has any, by its name."""
    modules = {title.partition(":")[0]: import_module(f"validation.{name}") for name, title in AREAS.items()}
    return {name: list(module.coverage()) for name, module in modules.items() if hasattr(module, "coverage")}


def section(areas: dict[str, list[Coverage]]) -> Iterator[str]:
    """The lines of a table for each page, under one heading."""
    every = [row for rows in areas.values() for row in rows]
    yield _INTRODUCTION.format(met=sum(row.holds for row in every), total=len(every))
    for name, rows in areas.items():
        samples = " or ".join(dict.fromkeys(f"{row.samples:,}" for row in rows))
        remarks = dict.fromkeys(row.remark for row in rows if row.remark)
        yield " ".join([f"**{name}** has {samples} samples for each result.", *remarks]) + "\n"
        cells: dict[str, dict[str, str]] = {}
        for row in rows:
            cells.setdefault(row.figure, {})[_column(row)] = _result(row)
        columns = list(dict.fromkeys(map(_column, rows)))
        lines = ([figure, *(found.get(column, "") for column in columns)] for figure, found in cells.items())
        yield from table(["", *columns], "l" + "r" * len(columns), lines)


def _column(row: Coverage) -> str:
    return f"{row.size}, {100 * row.scatter:g}% scatter" if row.scatter else row.size


def _result(row: Coverage) -> str:
    result = f"{row.share:.1%}{' alarms' if row.kind == 'test' else ''}"
    return result if row.holds else f"**{result}, missed**"


if __name__ == "__main__":
    print("\n".join(section(collected())))
