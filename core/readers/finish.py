"""From a joined part to Counts or Rates, or to a part that waits for its partner."""

import re

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy

from core.data import Counts, Rates
from core.data.tidy import ALL, CELL, total_level
from core.readers.cells.axes import are_rolling
from core.readers.describe import coverage
from core.readers.language.words import fold
from core.readers.log import Log
from core.readers.part import MEASURES, Part, whole_of
from core.readers.result import Found, Waiting
from core.readers.tables.groups import finished_labels

#: Names of groups that divide the deaths but not the living.
_OF_DEATHS = r"\b(caus[ea]s?|icd|decrement|of death|month|monat|mois|mes|week|weekday)\b"
_OF_DEATHS += r"|ursache|oorzaak|orsak|arsag"
_MOST_COMPARED = 200_000


def finish(part: Part, log: Log) -> Found | Waiting:
    table = finished_labels(_without_overlap(part.ordered().reset_index(drop=True), log))
    whole = [
        name
        for name in ("year", "cohort", "year_width", "age")
        if name in table and (table[name] % 1 == 0).all()
    ]
    table = table.astype(dict.fromkeys(whole, int))
    rates = [name for name in ("mx", "qx") if name in table]
    if "exposure" in table and rates and "deaths" not in table:
        table["deaths"] = _deaths(table, rates[0], part.exposure_type)
        log.note(f"The deaths are worked out from {rates[0]} and the {part.exposure_type} exposure.")
    if {"deaths", "exposure"} <= set(table):
        table = _with_shared_exposure(table, log)
        counts = Counts(table.drop(columns=rates), part.exposure_type, age_basis=part.age_basis)
        return Found(part.name, counts, part.source, part.files)
    if rates:
        if "deaths" in table:
            log.note("The deaths are not used, as there are no exposures to go with them; the rates are.")
        data = Rates(table.drop(columns=list(Counts.MEASURES), errors="ignore"), age_basis=part.age_basis)
        return Found(part.name, data, part.source, part.files)
    holds, needs = ("deaths", "exposure") if "deaths" in table else ("exposure", "deaths")
    if holds not in table:
        raise log.error(
            "There are amounts but no deaths or exposures by lives. Add them, or give the amounts "
            "those roles."
        )
    total = whole_of(table, part.labels, holds)
    return Waiting(part.name, part.files, holds, needs, table, coverage(table), total)


def _without_overlap(table: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Periods that overlap, such as 2020–2022 and 2021–2023, become their middle years or a group."""
    if not {"year", "year_width"} <= set(table) or "period" in table:
        return table
    start, width = table[["year", "year_width"]].drop_duplicates().sort_values("year").to_numpy().T
    if (start[1:] >= (start + width)[:-1]).all():
        return table
    counted = bool({"deaths", "exposure"} & set(table))  # each year's would be counted several times
    if not counted and are_rolling(list(zip(start, start + width, strict=True))):
        options = {"middle": "One series, each period at its middle year", "group": "A group to filter by"}
        if log.ask("periods", "How are the overlapping periods used?", options, "middle") == "middle":
            half = (width[0] - 1) // 2
            log.warn(
                f"Each period of {width[0]:g} years stands at its middle year: {start[0]:g}–"
                f"{start[0] + width[0] - 1:g} at {start[0] + half:g}, and so on. As the periods overlap, the "
                "series is smoother than single years, and a forecast's range from it is too narrow."
            )
            return table.assign(year=table["year"] + half).drop(columns="year_width")
    log.note("The periods overlap, so they are kept as the group “period”.")
    first, last = table["year"].astype(int), (table["year"] + table["year_width"] - 1).astype(int)
    return table.drop(columns=["year", "year_width"]).assign(
        period=first.astype(str) + "-" + last.astype(str)
    )


def _with_shared_exposure(table: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Causes or months of death share one exposure, which pooling them would count once for each."""
    labels = [name for name in table if name not in (*MEASURES, *CELL)]
    for name in labels:
        if name == "sex" or table[name].nunique() < 2:
            continue
        sharing = re.search(_OF_DEATHS, fold(name))
        if not sharing and (len(table) > _MOST_COMPARED or table["exposure"].nunique() < 10):
            continue
        grouped = _across(table, name)
        if (grouped["exposure"].nunique() > 1).any() or grouped.ngroups == len(table):
            continue
        if not sharing:
            log.warn(
                f"The levels of “{name}” have the same exposure. If they divide one population's deaths, "
                "choose one level; pooling counts the exposure once for each."
            )
            continue
        whole = table[table[name] == ALL]
        parts = table[table[name] != ALL]
        if whole.empty:
            sums = grouped[[m for m in table if m.startswith("deaths")]].sum(min_count=1)
            whole = sums.join(grouped[[m for m in table if m.startswith("exposure")]].first()).reset_index()
            whole[name] = ALL
            log.note(
                f"The levels of “{name}” share one exposure. A level “all” is added, which counts it once."
            )
        for other in labels:  # pooling uses a total only if it is a total over everything pooled
            if whole[other].nunique() > 1 and not (whole[other] == total_level(other)).any():
                summed = Counts(whole).summed_over(other).table.assign(**{other: total_level(other)})
                whole = pd.concat([whole, summed], ignore_index=True)
        table = finished_labels(pd.concat([parts, whole], ignore_index=True))
    return table


def _across(table: pd.DataFrame, name: str) -> DataFrameGroupBy:
    cell = [key for key in table if key not in (*MEASURES, name)]
    return table.groupby(cell, observed=True, dropna=False, sort=False)


def _deaths(table: pd.DataFrame, rate: str, exposure_type: str) -> pd.Series:
    """With deaths halfway through each age group, as in `Counts.central`."""
    exposure, width = table["exposure"], table["age_width"].replace(np.inf, np.nan)
    if exposure_type == "initial":
        qx = (
            table["qx"]
            if "qx" in table
            else (width * table["mx"] / (1 + width * table["mx"] / 2)).clip(upper=1)
        )
        deaths = exposure * qx
    else:
        deaths = exposure * (table["mx"] if rate == "mx" else table["qx"] / (width * (1 - table["qx"] / 2)))
    return deaths.mask(exposure == 0, 0.0).round(8)
