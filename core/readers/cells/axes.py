"""Turns the text of ages and times into numbers."""

import re
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from core.arrays import Array
from core.readers.cells.ages import TOTAL, age_groups, runs_into_next
from core.readers.cells.checks import ADDITIVE
from core.readers.cells.headings import DURATION
from core.readers.cells.months import with_months_as_time
from core.readers.language.labels import Period, parse_period, parse_week
from core.readers.language.words import is_total
from core.readers.log import Log
from core.readers.tables import groups
from core.readers.tables.titles import Titles

_QUARTERS = ("q1", "q2", "q3", "q4")
_WEEKS = {str(week) for week in range(1, 53)}


def _labels(column: pd.Series) -> tuple[Array, list[str]]:
    column = column.astype("category")
    codes = column.cat.codes.to_numpy(int)
    used = np.bincount(codes) > 0
    return (np.cumsum(used) - 1)[codes], list(column.cat.categories[: len(used)][used])


def read_ages(cells: pd.DataFrame, kind: str, log: Log) -> pd.DataFrame:
    """With `age` and `age_width`. In a select table the age is the attained one."""
    if (
        "\0across" in cells
        and "deaths" in cells
        and set(cells["\0across"].unique()) - {"53", "Total"} == _WEEKS
    ):
        log.note("The columns numbered from 1 to 52 are taken as the weeks of the year.")
        cells = cells.rename(columns={"\0across": "week"})
    if "\0across" in cells:
        codes, texts = _labels(cells.pop("\0across"))
        named = [DURATION.fullmatch(text) for text in texts]
        if "issue_age" in cells:  # an attained age beside it is that of the ultimate column alone
            cells = cells.drop(columns="age", errors="ignore")
        elif any(named):
            log.note("The age is taken as the attained age. If it is the age at issue, give it that role.")
        else:
            text = (
                "Both the rows and the columns are labelled like ages. If this is a select table, with "
                "policy years across, which age do the rows give?"
            )
            options = {"attained": "The attained age", "issue": "The issue age, when the policy began"}
            if log.ask("select_age", text, options) == "issue":
                cells = cells.rename(columns={"age": "issue_age"})
        texts = [
            match[1] if match and not match[2] else text for match, text in zip(named, texts, strict=True)
        ]
        cells["duration"] = np.array([float(text) if text.isdigit() else np.nan for text in texts])[codes]
    if "duration" in cells and cells["duration"].min() == 0:
        cells["duration"] += 1
        log.note("The durations start at 0. They are raised by one, so that the first policy year is 1.")
    if "age" not in cells and "issue_age" not in cells:
        raise log.error("The figures have no ages. Give the table a header with a column named age.")
    if "age" not in cells:
        return _attained(cells, log)
    stated = "age_width" in cells or "age_end" in cells
    codes, texts = _labels(cells["age"])
    start, width = (values[codes] for values in age_groups(texts, log, None if stated else kind))
    if "age_end" in cells:
        end = cells.pop("age_end").to_numpy()
        included = np.isin(end + 1, start).sum() > np.isin(end[end > start], start).sum()
        if included or (end == start)[np.isfinite(width)].any():
            end = end + 1 - runs_into_next(start, end + 1)
        width = np.where(np.isinf(width), np.inf, end - start)
    elif stated:
        width = cells["age_width"].to_numpy()
    cells = cells.assign(age=start, age_width=np.where(start >= 0, width, 1.0))
    wrong = ~(cells["age"].notna() & (cells["age_width"] > 0))
    log.set_aside(cells["line"][wrong].to_numpy(), "an age group that ends before it starts")
    if "issue_age" in cells and "duration" not in cells:
        cells = cells.rename(columns={"issue_age": "age_at_issue"})
    return cells[~wrong].drop(columns="issue_age", errors="ignore")


def _attained(cells: pd.DataFrame, log: Log) -> pd.DataFrame:
    codes, texts = _labels(cells.pop("issue_age"))
    start, width = (values[codes] for values in age_groups(texts, log))
    if "duration" not in cells:
        log.warn("The only age is the age at issue, so it is taken as the age.")
        return cells.assign(age=start, age_width=width)
    if (width != 1).any():
        raise log.error("The ages at issue are in groups, so attained ages cannot be told. Give single ages.")
    policy_year = cells["duration"].fillna(cells["duration"].max() + 1)
    log.note("The age is the attained age: the age at issue plus the policy year, less one.")
    return cells.assign(age=np.where(start >= 0, start + policy_year - 1, start), age_width=1.0)


def read_times(cells: pd.DataFrame, names: list[str], titles: Titles, exact: bool, log: Log) -> pd.DataFrame:
    """With `year` or `cohort` as numbers, or as a group if the periods overlap or leave gaps.

    `when` tells dates and changes of territory apart within a year.
    """
    cells = cells if exact else with_months_as_time(cells, names)
    names[:] = [name for name in names if name in cells]
    if not {"year", "cohort"} & set(cells) and not exact and (period := titles.period):
        label = period.label
        if (
            log.ask("year", "Which year are the figures for?", {label: label, "none": "Not stated"}, label)
            == label
        ):
            log.assume("year", f"The figures are taken to be for {label}, from the title.")
            cells = cells.assign(year=label)
    if "year" in cells and "cohort" not in cells and not exact:
        options = {"period": "Calendar years", "cohort": "Years of birth"}
        born = titles.cohort and not _counts_the_unborn(cells)
        if log.ask("years", "What are the years?", options, "cohort" if born else "period") == "cohort":
            log.assume("years", "The years are taken as years of birth, from the title.")
            cells = cells.rename(columns={"year": "cohort"})
        elif titles.cohort:
            log.assume("years", "The years are taken as calendar years: nobody born in them is yet so old.")
    for time in ("cohort", "year"):
        if time in cells:
            cells = _read_time(cells, time, names, titles, log)
    if "week" in cells:
        codes, texts = _labels(cells.pop("week"))
        weeks = ["" if is_total(text) else f"w{parse_week(text)}" for text in texts]
        cells["when"] = groups.categories(codes, weeks)
    return cells


def _counts_the_unborn(cells: pd.DataFrame) -> bool:
    """Whether, if the years were those of birth, many people counted would not yet be of their age."""
    codes, texts = _labels(cells["year"])
    years = np.array([(parse_period(text) or Period(0)).start for text in texts])[codes]
    counted = (cells.filter(items=ADDITIVE) > 0).any(axis=1)
    return bool(counted.any() and (years + cells["age"] > date.today().year)[counted].mean() > 0.2)


def _without_shared_ends(periods: list[Period], united_nations: bool) -> list[Period]:
    """In 1950–1955, 1955–1960 each period lasts five years. The UN's do, even when one stands alone."""
    spans = sorted({period[:2] for period in periods if period.start >= 0})
    shared = len(spans) > 1 and all(
        start + width - 1 == later for (start, width), (later, _) in pairwise(spans)
    )
    if (shared and min(width for _, width in spans) > 3) or (united_nations and {w for _, w in spans} == {6}):
        return [period._replace(width=max(period.width - 1, 1)) for period in periods]
    return periods


def are_rolling(spans: list[tuple[int, int]]) -> bool:
    """Whether these sorted starts and ends are of three or more equal periods, each a year after the last."""
    return len(spans) > 2 and all(later == (start + 1, end + 1) for (start, end), later in pairwise(spans))


def _read_time(cells: pd.DataFrame, time: str, names: list[str], titles: Titles, log: Log) -> pd.DataFrame:
    codes, texts = _labels(cells[time])
    periods = [parse_period(text) or Period(int(TOTAL) if is_total(text) else int(text)) for text in texts]
    periods = _without_shared_ends(periods, titles.united_nations)
    spans = sorted({(period.start, period.start + period.width) for period in periods if period.start >= 0})
    several = any(period.width > 1 for period in periods)
    follow = all(end == start for (_, end), (start, _) in pairwise(spans))
    lone = len(spans) == 1 and any(item.heading == "period" for item in titles.table.fields)
    if any(re.fullmatch(r"\d{4} ?/ ?\d+", t) and p.width == 1 for t, p in zip(texts, periods, strict=True)):
        log.note("A year such as 2019/20 is taken as twelve months, and is named after its start.")
    if several and (lone or not (follow or (time == "year" and are_rolling(spans)))):
        names.append(groups.group_name("period" if time == "year" else "cohorts", names, exact=False))
        levels = groups.group_levels(
            codes, [text.replace("–", "-") for text in texts], exact=False, totals=True
        )
        return cells.drop(columns=time).assign(**{names[-1]: groups.categories(codes, levels)})
    cells = cells.assign(**{time: np.array([period.start for period in periods])[codes]})
    if several:
        cells["year_width"] = np.array([period.width for period in periods])[codes]
    if any(period.moment or period.side for period in periods):
        cells["when"] = groups.categories(codes, [period.moment or period.side for period in periods])
    return cells


def without_quarters(cells: pd.DataFrame, keys: list[str], log: Log) -> pd.DataFrame:
    """Deaths and person-years are added up to years. Of a population, the first quarter's count is kept."""
    if "when" not in cells or not cells["when"].isin(_QUARTERS).any():
        return cells
    measures = [name for name in cells if name not in (*keys, "line")]
    first = cells["when"] == _QUARTERS[0]
    if measures == ["population"] and first.any():
        log.note("The population of each year's first quarter is taken as that on 1 January.")
        return cells.assign(when=np.where(first, "start", "other"))
    grouped = cells.groupby([key for key in keys if key != "when"], observed=True, dropna=False, sort=False)
    sums = grouped[measures].sum(min_count=len(_QUARTERS))
    if not set(measures) <= {*ADDITIVE} - {"population"} or sums.isna().all(axis=None):
        raise log.error("The figures are by quarter, and cannot be added up to years. Give yearly figures.")
    log.note("The quarters are added up to years. A year that lacks one is missing.")
    return sums.assign(line=grouped["line"].first()).reset_index()
