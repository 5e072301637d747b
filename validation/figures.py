"""The checks as tables: counted by source, with those in full that differ or that measure a method."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from importlib import import_module

from validation import AREAS
from validation.check import Check, Real
from validation.markdown import table

#: The checks under each heading of `AREAS`.
Areas = dict[str, list[Check]]

_INTRODUCTION = """\
## Published figures

{held} of the {total} figures are reproduced within a tolerance, which the tests assert. A figure is *printed*
in its source, or *recomputed* independently of this project, in some cases by an R package such as StMoMo
0.4.1. `make validation ARGS=--all` prints each beside ours, with its tolerance and any misprint found.
"""


def collected(real: Real) -> Areas:
    return {title: list(import_module(f"validation.{name}").checks(real)) for name, title in AREAS.items()}


def section(areas: Areas) -> Iterator[str]:
    every = [check for checks in areas.values() for check in checks]
    yield _INTRODUCTION.format(held=sum(check.holds for check in every), total=len(every))
    headings = ["Page and sources", "Printed", "Recomputed", "Not reproduced"]
    yield from table(headings, "lrrr", ([title, *_counts(checks)] for title, checks in areas.items()))
    yield from ["### Not reproduced", ""]
    yield from _briefly([check for check in every if not check.holds], "Theirs")
    yield from ["### Other measures of accuracy", ""]
    yield "These figures are counted above as recomputed, but measure how well a method works.\n"
    yield from _briefly([check for check in every if check.holds and check.measured], "Ideal")


def in_full(areas: Areas) -> Iterator[str]:
    headings = ["Case", "Figure", "Theirs", "Source", "Ours", "Tolerance", "Reproduced", "Remark"]
    for title, checks in areas.items():
        yield from [f"## {title}", ""]
        yield from table(headings, "llrlrrll", map(_full_row, checks))


def _counts(checks: Sequence[Check]) -> list[str]:
    held = [check.source for check in checks if check.holds]
    printed = held.count("printed")
    return [str(count) for count in (printed, len(held) - printed, len(checks) - len(held))]


def _briefly(checks: Sequence[Check], expected: str) -> Iterator[str]:
    """A case is named on its first row, and a remark is not repeated on the next."""
    rows = []
    for before, check in zip([None, *checks], checks, strict=False):
        case = "" if before and before.case == check.case else check.case
        remark = "As above." if before and check.remark and before.remark == check.remark else check.remark
        rows.append([case, check.figure, check.expected, _ours(check), remark])
    return table(["Case", "Figure", expected, "Ours", "Remark"], "llrrl", rows)


def _full_row(check: Check) -> list[str]:
    tolerance = "" if check.tolerance is None else f"{check.tolerance:.3g}"
    figures = [check.expected, check.source, _ours(check), tolerance, "yes" if check.holds else "no"]
    return [check.case, check.figure, *figures, check.remark]


def _ours(check: Check) -> str:
    """To the digits of the expected value, or of the tolerance where that is finer."""
    finest = [Decimal(check.expected), *([Decimal(f"{check.tolerance:.1g}")] if check.tolerance else [])]
    digits = max(0, *(-int(number.as_tuple().exponent) for number in finest))
    return f"{check.ours:.2g}" if float(check.expected) == 0 else f"{check.ours:.{digits}f}"
