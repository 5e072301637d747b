"""`python -m benchmarks [NAME...]` prints each measure beside its peer, as a Markdown table."""

import os
import sys
import tempfile
from importlib import import_module

from benchmarks.measure import Row

NAMES = ("sliders", "forecast", "deceleration", "factors", "value", "reading", "load")


def line(row: Row) -> str:
    def amount(value: float) -> str:
        value, unit = (value * 1000, "ms") if row.unit == "s" and value < 1 else (value, row.unit)
        return f"{float(f'{value:.3g}'):,g} {unit}".strip()

    def times(ratio: float) -> str:
        return f"{1 / ratio:.3g}× faster" if ratio < 1 and row.limit < 1 else f"{ratio:.3g}×"

    cells = [row.work, amount(row.ours) if row.unit or row.peer_name else "", "", "", "", row.remark]
    if row.peer_name:
        cells[2] = f"{row.peer_name}: {amount(row.peer)}"
        cells[3:5] = (times(row.ours / row.peer), times(row.limit)) if row.peer else ("", "")
        cells[5] = "; ".join(filter(None, ["met" if row.holds else "MISSED", row.remark]))
    return f"| {' | '.join(cells)} |"


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        # The user's own data and servers stay out of it, and each side gets one core, as in a worker.
        os.environ |= {
            "MORTALITY_LAB_HOME": home,
            "DATABASE_URL": "",
            "REDIS_URL": "",
            "OPENBLAS_NUM_THREADS": "1",
        }
        real = import_module("validation.real").real_data()
        print("| Work | Ours | Peer | Ratio | Target | Result |\n|---|---|---|---|---|---|")
        for name in sys.argv[1:] or NAMES:
            for row in import_module(f"benchmarks.{name}").rows(real):
                print(line(row), flush=True)


main()
