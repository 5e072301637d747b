"""Every way of closing a life table above the ages that have usable rates."""

from core.closure.by_law import ClosedTable, close_by_law
from core.closure.rules import (
    CLOSURES,
    LAST_AGE,
    PAPER_OPEN_AGE,
    Closure,
    closure_for,
    midpoints,
    unsuitable_closures,
)
from core.closure.table import closed_life_table
from core.closure.tails import RISE, extrapolated, open_group_rate

__all__ = [
    "CLOSURES",
    "LAST_AGE",
    "PAPER_OPEN_AGE",
    "RISE",
    "ClosedTable",
    "Closure",
    "close_by_law",
    "closed_life_table",
    "closure_for",
    "extrapolated",
    "midpoints",
    "open_group_rate",
    "unsuitable_closures",
]
