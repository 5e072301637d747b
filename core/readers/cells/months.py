"""Months and weeks in their many spellings, which only the whole column tells from years and dates."""

import re
from contextlib import suppress
from datetime import date

import numpy as np
import pandas as pd

from core.readers.language.dates import month_named, parse_date
from core.readers.language.words import fold, is_total, lowered

#: The names of a column of months.
MONTH = re.compile(r"\b(month|monat|mois|mes|mese|maand|manad|maned)\b")
_YEAR, _PART = r"(?P<year>(?:19|20)\d\d)", r"(?P<part>\d\d?)"
_NAME = r"(?P<part>[a-z]{3,10})\.?"
_WEEK = re.compile(rf"(?:w|wk|kw|week|woche|semaine|semana) ?{_PART}[-/., ]+{_YEAR}")
_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}[-/ ](?P<part>\d\d)",
        rf"{_PART}[-/.]{_YEAR}",
        rf"{_NAME}[-/, ]*(?P<year>(?:19|20)?\d\d)",
        rf"{_YEAR}[-/, ]+{_NAME}",
    )
]


def as_series(texts: list[str]) -> list[str] | None:
    """Distinct labels in the form `2020M01` or `2020W01`, if they are a run of months or of weeks.

    >>> as_series(["Nov 2019", "Dec 2019", "Jan 2020"]), as_series(["Jun 2019", "Jun 2020", "Jun 2021"])
    (['2019M11', '2019M12', '2020M01'], None)
    """
    dated = [text for text in texts if not is_total(text)]
    labels = (_of_words(dated) or _of_dates(dated)) if len(dated) > 2 else None
    respelt = dict(zip(dated, labels, strict=True)) if labels else None
    return [respelt.get(text, text) for text in texts] if respelt else None


def _of_words(texts: list[str]) -> list[str] | None:
    parts = []
    for text in map(lowered, texts):
        match = next(filter(None, (pattern.fullmatch(text) for pattern in (_WEEK, *_SPELLINGS))), None)
        if not match or not (part := _number(match["part"])):
            return None
        year = int(match["year"])
        parts.append((year if year > 99 else year + (2000 if year < 50 else 1900), part))
    # 2010-11, 2011-12 are periods: each year comes once. So does each of May-09, Oct-14, which were ages.
    if set(parts).isdisjoint((year, part + 1) for year, part in parts) or max(part for _, part in parts) > 53:
        return None
    weekly = _WEEK.fullmatch(lowered(texts[0])) or max(part for _, part in parts) > 12
    return [f"{year}{'W' if weekly else 'M'}{part:02}" for year, part in parts]


def _of_dates(texts: list[str]) -> list[str] | None:
    """Dates a week or a month apart. Only one order of day and month makes them so."""
    dates = [found for found in map(parse_date, texts) if found and found.year > 1500]
    for swap in (False, True) if len(dates) == len(texts) else ():
        with suppress(ValueError):
            days = [date(y, d, m) if swap and either else date(y, m, d) for y, m, d, either in dates]
            steps = np.diff(sorted(day.toordinal() for day in days))
            if steps.min() == 7 and not (steps % 7).any():
                return [f"{day:%G-W%V}" for day in days]
            if steps.min() >= 28 and np.median(steps) <= 31:
                return [f"{day:%YM%m}" for day in days]
    return None


def _number(text: str) -> int | None:
    return int(text) if text.isdecimal() else month_named(text)


def with_months_as_time(cells: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Deaths whose `year` says the month or week, from any of the groups (`names`) that said it."""
    if "deaths" not in cells or "week" in cells:
        return cells
    for name in ["year"] if "year" in cells else names:
        column = cells[name].astype("category").cat.remove_unused_categories()
        if series := as_series(list(column.cat.categories)):
            return cells.drop(columns=name).assign(year=np.array(series, object)[column.cat.codes])
    for name in names if "year" in cells else ():
        months = {text: _number(lowered(text)) for text in cells[name].unique() if not is_total(text)}
        named = MONTH.search(fold(name)) or not any(map(str.isdecimal, months))
        if named and len(months) > 2 and set(months.values()) <= set(range(1, 13)) and _misleads(cells, name):
            years = cells["year"].astype(str)
            month = cells[name].astype(str).map({text: f"M{number}" for text, number in months.items()})
            return cells.drop(columns=name).assign(year=years + month.where(years.str.isdecimal()).fillna(""))
    return cells


def _misleads(cells: pd.DataFrame, name: str) -> bool:
    """Months may stay a group, unless pooling them would give part years or add up head counts."""
    counted = cells[cells["deaths"].notna() & ~cells[name].map(is_total).astype(bool)]
    if (counted.groupby("year", observed=True)[name].nunique() < 12).any():
        return True
    cell = [
        key for key in cells if key not in (name, "line") and (key == "age" or cells[key].dtype.kind != "f")
    ]
    return "population" in cells and counted.groupby(cell, observed=True)["population"].nunique().max() > 1
