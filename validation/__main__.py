"""Writes docs/validation.md."""

import sys
from collections.abc import Iterator, Sequence
from decimal import Decimal
from importlib import import_module
from itertools import groupby
from pathlib import Path

from validation import AREAS, coverage, skill
from validation.check import Check
from validation.real import VARIABLE, real_data

_INTRODUCTION = """\
# Validation

Each published figure beside ours. `make validation` writes this page, and the tests assert every row that has
a tolerance. {held} of the {total} figures are reproduced; the others are listed first.

A figure is *printed* in the paper, *recomputed* independently of this project, or given by *StMoMo* 0.4.1.
Rows on national data need the folder that `{variable}` names (see [Development](development.md)). That data
is from the Human Mortality Database (CC BY 4.0) and Statistics Netherlands (Einmahl et al. 2019).
"""


def _ours(check: Check) -> str:
    """To the digits of the expected value, or of the tolerance where that is finer."""
    finest = [Decimal(check.expected), *([Decimal(f"{check.tolerance:.1g}")] if check.tolerance else [])]
    digits = max(0, *(-int(number.as_tuple().exponent) for number in finest))
    return f"{check.ours:.2g}" if float(check.expected) == 0 else f"{check.ours:.{digits}f}"


def _table(checks: Sequence[Check]) -> Iterator[str]:
    yield "| Case | Figure | Theirs | Source | Ours | Tolerance | Remark |\n|---|---|--:|---|--:|--:|---|"
    for case, rows in groupby(checks, key=lambda check: check.case):
        for place, check in enumerate(rows):
            tolerance = "" if check.tolerance is None else f"{check.tolerance:.3g}"
            cells = [
                "" if place else case,
                check.figure,
                check.expected,
                check.source,
                _ours(check),
                tolerance,
            ]
            yield f"| {' | '.join(cell.replace('|', '/') for cell in [*cells, check.remark])} |"


def main() -> None:
    if (real := real_data()) is None:
        sys.exit(f"Set {VARIABLE} to the folder of real data: without it the page would lose rows.")
    areas = {title: list(import_module(f"validation.{name}").checks(real)) for name, title in AREAS.items()}
    every = [check for checks in areas.values() for check in checks]
    lines = [_INTRODUCTION.format(held=sum(c.holds for c in every), total=len(every), variable=VARIABLE)]
    lines += ["## Not reproduced", ""]
    for title, checks in areas.items():
        if missed := [check for check in checks if not check.holds]:
            lines += [f"### {title.partition(':')[0]}", "", *_table(missed), ""]
    lines += skill.section(real("hmd_panel"))
    lines += [*coverage.section(coverage.collected()), ""]
    for title, checks in areas.items():
        lines += [f"## {title}", "", *_table([check for check in checks if check.holds]), ""]
    (Path(__file__).parent.parent / "docs" / "validation.md").write_text("\n".join(lines), encoding="utf-8")


main()
