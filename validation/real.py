"""The real data that checks use. It may not be redistributed, so an environment variable names its folder."""

import os
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from core.data import Counts, Lifespans
from validation.check import Real

VARIABLE = "MORTALITY_LAB_REAL_DATA"


def real_data() -> Real:
    return _tidy if os.environ.get(VARIABLE) else None


@cache
def _tidy(name: str) -> Counts | Lifespans:
    """Built without the product's readers, so that a check of a method does not rest on them."""
    table = pd.read_csv(Path(os.environ[VARIABLE]) / "tidy" / f"{name}.csv.gz", dtype={"sex": "category"})
    table = table.rename(columns={"enter": "entry_age", "exit": "exit_age"})
    if "entry_age" in table:
        return Lifespans(table.rename(columns={"birth_year": "cohort"}))
    return Counts(table.assign(age_width=np.where(table.age == 110, np.inf, 1.0)))
