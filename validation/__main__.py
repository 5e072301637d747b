"""Writes docs/validation.md, or with `--all` prints every figure beside ours."""

import argparse
import sys
from pathlib import Path

from validation import coverage, figures, skill
from validation.real import VARIABLE, real_data

_INTRODUCTION = """\
# Validation

This page gives the record of each forecast, how often the intervals hold, and how our figures compare with
published ones. `make validation` writes it, and needs the [real data](development.md#real-data). That data is
from the Human Mortality Database (CC BY 4.0) and Statistics Netherlands (Einmahl et al. 2019).
"""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument("--all", action="store_true", help="print every figure, and write nothing")
    real = real_data()
    if parser.parse_args().all:
        if real is None:
            print(f"{VARIABLE} is not set, so the figures on real data are left out.", file=sys.stderr)
        print("\n".join(figures.in_full(figures.collected(real))))
        return
    if real is None:
        sys.exit(f"Set {VARIABLE} to the folder of real data: without it the page would lose rows.")
    areas = figures.collected(real)
    lines = [
        _INTRODUCTION,
        *skill.section(real("hmd_panel")),
        *coverage.section(coverage.collected()),
        *figures.section(areas),
    ]
    (Path(__file__).parent.parent / "docs" / "validation.md").write_text("\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
