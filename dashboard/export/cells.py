"""Writing values and number formats into a worksheet."""

import math
import re
from collections.abc import Iterable
from typing import Any

import pandas as pd


def write_row(sheet: Any, row: int, values: Iterable[Any], style: Any = None) -> None:
    for column, value in enumerate(values):
        write_cell(sheet, row, column, value, style)


def write_cell(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    """A cell is written by its type, so that no text is ever taken for a formula or a link."""
    if pd.api.types.is_bool(value):
        sheet.write_boolean(row, column, bool(value), style)
    elif pd.api.types.is_number(value) and math.isfinite(value):
        sheet.write_number(row, column, value, style)
    elif not pd.api.types.is_scalar(value) or not pd.isna(value):
        sheet.write_string(row, column, str(value), style)


def excel_format(spec: str) -> str:
    """The nearest number format to one of Python's or d3's.

    >>> excel_format(",.0f"), excel_format("+.1%"), excel_format(".4g")
    ('#,##0', '+0.0%;-0.0%;0.0%', 'General')
    """
    parts = re.fullmatch(r"(\+?)(,?)\.(\d+)([f%])", spec)
    if not parts:
        return "General"
    signed, grouped, decimals, kind = parts.groups()
    digits = f"{'#,##' if grouped else ''}0.{'0' * int(decimals)}".rstrip(".") + kind.strip("f")
    return f"+{digits};-{digits};{digits}" if signed else digits
