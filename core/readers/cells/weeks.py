"""Adds weekly and monthly figures up to years.

A year with fewer than 52 weeks is left out with a warning. If no year is whole, the part years are kept with
a warning, and are not joined to a year's exposure.
"""

import numpy as np
import pandas as pd

from core.data.tidy import CELL
from core.readers.cells.checks import ADDITIVE, cut
from core.readers.describe import listed
from core.readers.log import Log

WEEKS_IN_A_YEAR = 52
_IN_A_YEAR = {"week": WEEKS_IN_A_YEAR, "month": 12}
#: Eurostat's week for deaths whose week is not known.
_UNKNOWN_WEEK = "w99"
_AT_RISK = ("population", "exposure")


def without_weeks(cells: pd.DataFrame, keys: list[str], log: Log) -> tuple[pd.DataFrame, bool]:
    """The cells by year, and whether any year that is kept lacks weeks or months.

    A population beside the deaths becomes the person-years of the weeks or months given.
    """
    if "when" not in cells:
        return cells, False
    unit = "week" if cells["when"].str.startswith("w").any() else "month"
    if not (weekly := cells["when"].str.fullmatch(rf"{unit[0]}\d+").astype(bool)).any():
        return cells, False
    measures = [name for name in cells if name not in (*keys, "line")]
    if measures == ["population"] and (january := cells["when"] == "m1").any():
        log.note("The population of each January is taken as that on 1 January.")
        return cells.assign(when=np.where(january, "start", "other")), False
    if "deaths" not in measures or not set(measures) <= set(ADDITIVE):
        raise log.error(
            f"{unit.title()}ly rates or populations are not read without their deaths. Download the {unit}ly "
            "numbers of deaths, or yearly figures."
        )
    keys = [key for key in keys if key != "when"]
    series = [key for key in keys if key not in ("age", "age_width")] or ["age_width"]
    stated = cells[~weekly].drop(columns="when")
    weeks = cells[weekly]
    weeks = weeks[
        weeks.groupby([*series, "when"], observed=True, dropna=False)["deaths"].transform("count") > 0
    ]
    years, lacking = _added_up(weeks, keys, series, measures, _IN_A_YEAR[unit])
    inexact = " A year of 52 or 53 whole weeks differs from the calendar year by up to six days."
    log.note(f"The {unit}s are added up to years.{inexact if unit == 'week' else ''}")
    if len(stated):
        repeated = pd.MultiIndex.from_frame(years[keys]).isin(pd.MultiIndex.from_frame(stated[keys]))
        years, lacking = years[~repeated], lacking[~repeated]
        log.note(f"Where the file gives the whole year as well as its {unit}s, the year's figure is used.")
    kept = bool(lacking.any()) and _keeps_part_years(
        years[lacking], lacking.all() and stated.empty, unit, log
    )
    if lacking.any() and not kept:
        left = pd.MultiIndex.from_frame(weeks[keys]).isin(pd.MultiIndex.from_frame(years[lacking][keys]))
        reason, used = f"{unit}s of an incomplete year", pd.concat([weeks["line"][~left], stated["line"]])
        log.pass_over(np.setdiff1d(weeks["line"][left], used), reason)
        parts = years[lacking & years["line"].isin(used)].rename(columns={"population": "exposure"})
        cut(parts, [key for key in keys if key not in CELL], reason, log)
        years = years[~lacking]
    years = pd.concat([stated, years], ignore_index=True) if len(stated) else years
    return years.rename(columns={"population": "exposure"}), kept


def _added_up(
    weeks: pd.DataFrame, keys: list[str], series: list[str], measures: list[str], in_a_year: int
) -> tuple[pd.DataFrame, pd.Series]:
    """A row for each year, and whether its series lacks weeks. A missing week leaves its cell missing."""
    dated = weeks["when"].where(weeks["when"] != _UNKNOWN_WEEK)
    weeks = weeks.assign(when=dated, gap=weeks["deaths"].isna() & dated.notna())
    weeks["given"] = weeks.groupby(series, observed=True, dropna=False)["when"].transform("nunique")
    grouped = weeks.groupby(keys, observed=True, dropna=False, sort=False)
    years, given = grouped[measures].sum(min_count=1), grouped["given"].first()
    years["deaths"] = years["deaths"].mask(grouped["gap"].any())
    for name in set(_AT_RISK).intersection(measures):
        repeats = given.max() > 1 and (grouped[name].nunique() <= 1).all()
        # Person-years of one week beside its deaths may repeat too, but give far higher rates.
        yearly = repeats and years["deaths"].sum() < 0.15 * (grouped[name].mean() * given).sum() / in_a_year
        if name == "population" or yearly:
            years[name] = grouped[name].mean() * np.minimum(given, in_a_year + 1) / in_a_year
    lacking = (given < in_a_year).reset_index(drop=True)
    return years.assign(line=grouped["line"].min()).reset_index(), lacking


def _keeps_part_years(parts: pd.DataFrame, nothing_else: bool, unit: str, log: Log) -> bool:
    years = listed([f"{year:g}" for year in sorted(set(parts["year"]))]) if "year" in parts else "the year"
    options = {"aside": "Leave them out", "keep": f"Keep the {unit}s that there are"}
    text = f"{unit.title()}s are missing from {years}. What should be done with part years?"
    if log.ask("part_years", text, options, "keep" if nothing_else else "aside") == "keep":
        log.warn(
            f"{unit.title()}s are missing from {years}: the figures are for part of the year, not the whole."
        )
        return True
    log.warn(
        f"{unit.title()}s are missing from {years}, "
        f"so {parts['deaths'].sum():,.0f} deaths in part years are left out."
    )
    return False
