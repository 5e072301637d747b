"""Tidy CSV that reads back with no question and no loss, and the templates."""

import re
from numbers import Real

import numpy as np
import pandas as pd

from core.data import Counts, Lifespans, Rates
from core.errors import InputError

#: Text that a spreadsheet would run as a formula, or that would lose its own leading apostrophe.
_RISKY = re.compile(r"'*[=+\-@\t\r]")
#: Some spreadsheets split at semicolons or tabs, so text with those is quoted too.
_SPECIAL = re.compile(r'[",;\t\r\n]')
_BATCH = 500_000

_TEMPLATES = {
    "counts": """\
year,age,sex,deaths,exposure
2023,70,female,118,9050.5
2023,71,female,127,8820.0
2023,72+,female,3140,61200.5
2023,70,male,176,8410.0
2023,71,male,185,8075.5
2023,72+,male,3020,47950.0
""",
    "rates": """\
year,age,sex,qx
2023,70,female,0.0130
2023,71,female,0.0143
2023,72,female,0.0159
2023,70,male,0.0207
2023,71,male,0.0226
2023,72,male,0.0249
""",
    "lifespans": """\
sex,birth_date,entry_date,exit_date,event,product,amount
female,1941-03-17,2015-01-01,2021-08-23,1,annuity,8200
male,1948-11-30,2016-06-15,2024-12-31,0,annuity,12500
female,1950-07-04,2015-01-01,2024-12-31,0,pension,6100
male,1939-01-22,2017-09-01,2020-04-18,1,pension,9400
""",
}


def template(kind: str) -> str:
    """A small CSV of made-up figures to type over. The `kind` is `counts`, `rates` or `lifespans`.

    >>> template("counts").splitlines()[0]
    'year,age,sex,deaths,exposure'
    """
    if kind not in _TEMPLATES:
        raise InputError(f"There is no template “{kind}”. Choose from: {', '.join(_TEMPLATES)}.")
    return _TEMPLATES[kind]


def shielded(text: str) -> str:
    """Text that a spreadsheet shows and does not run."""
    return f"'{text}" if _RISKY.match(text) else text


def unshielded(text: str) -> str:
    """The inverse of `shielded`."""
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text


def to_csv(data: Counts | Rates | Lifespans) -> str:
    """The data as tidy CSV. Missing values are empty, and an open age group has the width `inf`.

    >>> "70,1,0.02" in to_csv(Rates(pd.DataFrame({"age": [70, 71], "mx": [0.02, 0.022]})))
    True
    """
    table = data.table
    if isinstance(data, Counts) and data.exposure_type == "initial":
        table = table.rename(columns={"exposure": "initial_exposure"})
    if not isinstance(data, Lifespans) and data.age_basis != "last":
        table = table.assign(age_basis=data.age_basis)
    return table_to_csv(table)


def table_to_csv(table: pd.DataFrame) -> str:
    """Numbers in their shortest exact spelling, and text made harmless."""
    lines = [",".join(_cell(str(name)) for name in table)]
    for start in range(0, len(table), _BATCH):
        columns = [_spelt(column) for _, column in table.iloc[start : start + _BATCH].items()]
        lines.append("\n".join(map(",".join, zip(*columns, strict=True))))
    return "\n".join(lines) + "\n"


def _spelt(column: pd.Series) -> list[str]:
    codes, values = pd.factorize(column)
    words = [
        repr(value).removesuffix(".0") if type(value) is float else _cell(value) for value in values.tolist()
    ]
    return np.array([*words, ""], object)[codes].tolist()


def _cell(value: object) -> str:
    text = str(value) if isinstance(value, Real) else shielded(str(value))
    return '"' + text.replace('"', '""') + '"' if _SPECIAL.search(text) else text
