"""Adds Lexis triangles up to cells of one age and one calendar year."""

import numpy as np
import pandas as pd

from core.readers.cells.checks import ADDITIVE
from core.readers.cells.population import ask_population
from core.readers.language.words import fold
from core.readers.log import Log

#: In the lower triangle the birthday of that year has passed; the upper holds those born a year earlier.
_LOWER = {"l", "tl", "lower", "lower triangle", "1"}
_UPPER = {"u", "tu", "upper", "upper triangle", "2"}
#: The Human Mortality Database's codes for a whole cell, and for shapes that span two ages or years.
_SQUARE, _PARALLELOGRAMS = "rr", {"vv", "vh", "rv"}


def without_triangles(
    cells: pd.DataFrame, keys: list[str], moment: str | None, exposure_type: str | None, log: Log
) -> pd.DataFrame:
    """Deaths and person-years are added. A head count is taken from the triangle whose edge it lies on.

    `moment` is when the file says that its population was counted, and `exposure_type` what it calls its
    exposure. An initial exposure in whole numbers is a head count; one in fractions is added.
    """
    measures = [name for name in cells if name not in (*keys, "line")]
    named = [key for key in keys if {"triangle", "lexis"} & set(fold(key).split())]
    shapes = cells[named[0]].astype(str).map(fold) if named else pd.Series("", cells.index)
    if shapes.isin(_PARALLELOGRAMS).any():
        raise log.error(
            "Lexis parallelograms, as in the Human Mortality Database's input files, are not read. "
            "Download its Deaths_1x1 and Exposures_1x1 instead."
        )
    if {"year", "cohort"} <= set(cells):
        upper, over = cells["year"] - cells["age"] > cells["cohort"], ["cohort", *named]
    elif shapes.isin({*_LOWER, *_UPPER, _SQUARE}).all():
        upper, over = shapes.isin(_UPPER), named
    else:
        return cells
    if not set(measures) <= set(ADDITIVE):
        return cells
    log.note("The figures are by Lexis triangle or year of birth. They are added up over the years of birth.")
    keys = [key for key in keys if key not in over]
    split = cells.duplicated(keys, keep=False) & (cells["age_width"] == 1)
    if "population" in measures and split.any():
        kind = ask_population(moment, log)
        if kind in ("initial", "start", "end"):
            other = split & (~upper if kind == "start" else upper)
            cells = cells.assign(population=np.where(other, np.nan, cells["population"]))
            log.note(f"The population is that of the {'upper' if kind == 'start' else 'lower'} triangle.")
    initial = "exposure" in measures and (log.given("exposure") or exposure_type) == "initial"
    if initial and split.any() and not (cells["exposure"] % 1 > 0).any():
        cells = cells.assign(exposure=cells["exposure"].mask(split & upper))
        log.note("The lives at the start of each age are those of the lower triangle.")
    grouped = cells.groupby(keys, observed=True, dropna=False, sort=False)
    return grouped[measures].sum(min_count=1).assign(line=grouped["line"].first()).reset_index()
