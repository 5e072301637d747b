"""A tidy table's coverage in words."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from core import wording


def listed(words: Sequence[str], limit: int = 6) -> str:
    """`a, b and c`, cut short after `limit` words."""
    if len(words) > limit:
        words = [*words[:limit], f"{len(words) - limit:,} more"]
    return wording.listed(words)


def coverage(table: pd.DataFrame) -> str:
    """The ages, years and sexes of a tidy table.

    >>> coverage(pd.DataFrame({"year": [1990, 1995], "age": [0, 85], "age_width": [1, float("inf")]}))
    'ages 0–85+, years 1990–1995'
    """
    if "age" in table:
        end = (table["age"] + table.get("age_width", 1) - 1).max()
        last = f"{table['age'].max():g}+" if np.isinf(end) else f"{max(end, table['age'].max()):g}"
        parts = [f"ages {table['age'].min():g}–{last}"]
    else:
        parts = [f"ages {table['entry_age'].min():.1f}–{table['exit_age'].max():.1f}"]
    for column, word in (("year", "year"), ("cohort", "birth year")):
        if column in table:
            low, high = table[column].min(), (table[column] + table.get("year_width", 1) - 1).max()
            parts.append(f"{word} {low:g}" if low == high else f"{word}s {low:g}–{high:g}")
    if "sex" in table:
        parts.append(listed(sorted(map(str, table["sex"].unique()))))
    return ", ".join(parts)
