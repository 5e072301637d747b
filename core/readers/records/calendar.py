"""Columns of dates as decimal years.

Every year has 365 equal steps, and 29 February shares the step of the 28th. So a birthday is a whole
number of years after the birth and 1 January is a whole number, both exactly, and no date is a day out.
"""

import datetime
import re
from collections.abc import Mapping

import numpy as np

from core.arrays import Array
from core.readers.describe import listed
from core.readers.files.session import remembered
from core.readers.language.dates import Date, parse_date
from core.readers.language.numbers import is_missing
from core.readers.log import Log
from core.readers.tables.figures import UNREADABLE
from core.readers.tables.table import Field

_LENGTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_BEFORE = np.cumsum(_LENGTHS) - _LENGTHS
_SERIAL_ORIGIN = np.datetime64("1899-12-30")
#: Two-digit years below this are 20xx, unless they are births.
_PIVOT = 50
_NOTHING = Date(0, 0, 0)


def decimal_years(year: Array, month: Array, day: Array) -> Array:
    """`UNREADABLE` where there is no such date.

    >>> decimal_years(np.array([2000, 2001]), np.array([3, 3]), np.array([1, 1])).round(4).tolist()
    [2000.1616, 2001.1616]
    """
    index = np.clip(month, 1, 12) - 1
    leap_day = (month == 2) & (day == 29) & (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
    valid = (month >= 1) & (month <= 12) & (day >= 1) & ((day <= _LENGTHS[index]) | leap_day)
    return np.where(valid, year + (_BEFORE[index] + day - 1 - leap_day / 2) / 365, UNREADABLE)


def time_of(text: str, order: str | None = None) -> float | None:
    """An answer as a decimal year. 01/04/2020 needs an `order`: `day-first` or `month-first`.

    >>> time_of("31/12/2023") == time_of("12/31/2023") == time_of("20231231") == time_of("2023-12-31")
    True
    """
    date = parse_date(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text.strip()))
    if date is None or 100 <= date.year < 1500 or date.year > 2300:
        return None
    year, month, day, swappable = date
    if swappable and month != day and max(month, day) <= 12 and order is None:
        return None
    if swappable and (month > 12 or (order == "month-first" and day <= 12)):
        month, day = day, month
    if year < 100:
        year += 2000 if year < _PIVOT else 1900
    time = float(decimal_years(np.array([year]), np.array([month]), np.array([day]))[0])
    return time if time > 0 else None


def in_words(date: str) -> str:
    """`2024-12-31` as `31 December 2024`."""
    day = datetime.date.fromisoformat(date)
    return f"{day.day} {day:%B %Y}"


def date_of(time: float) -> str:
    """The inverse of `time_of`."""
    year, step = divmod(round(time * 730), 730)
    month = int(np.searchsorted(_BEFORE, step // 2, "right"))
    return f"{year:04}-{month:02}-{step // 2 - _BEFORE[month - 1] + 1 + (month == 2 and step == 117):02}"


def read_dates(fields: Mapping[str, Field], log: Log) -> dict[str, Array]:
    """Each column as decimal years: NaN where it is empty, `UNREADABLE` where it holds no date."""
    labels = {role: item.cells.labels for role, item in fields.items()}
    parts = {role: _parts(tuple(texts)) for role, (_, texts) in labels.items()}
    swap = _month_first(parts, {role: texts for role, (_, texts) in labels.items()}, log)
    times, short = {}, {}
    for role, (codes, texts) in labels.items():
        year, month, day, swappable = parts[role].T
        if swap:
            month, day = np.where(swappable, day, month), np.where(swappable, month, day)
        two_digits = (year < 100) & (month > 0)
        year = np.where(two_digits, year + np.where(year < _PIVOT, 2000, 1900), year)
        values = decimal_years(year, month, day)
        others = np.flatnonzero(~parts[role].any(axis=1))
        values[others] = _other_spellings([texts[i] for i in others], fields[role], log)
        if role in ("exit_date", "death_date"):
            _clear_placeholders(values, texts, fields[role], log)
        values[values >= 9000] = np.nan  # 9999-12-31 stands for “not yet”
        values[(values < 1500) | (values > 2300)] = UNREADABLE
        times[role], short[role] = values[codes], two_digits[codes]
    if any(flags.any() for flags in short.values()):
        _place_births(times, short)
        log.warn(
            f"Some years have two digits. They are read as 19{_PIVOT} to 20{_PIVOT - 1}, and births as the "
            "last such year before entry, which is wrong for anyone then over 100. Four digits are safer."
        )
    return times


@remembered
def _parts(texts: tuple[str, ...]) -> Array:
    return np.array([parse_date(text) or _NOTHING for text in texts], int).reshape(-1, 4)


def _clear_placeholders(values: Array, texts: list[str], field: Field, log: Log) -> None:
    """Systems that cannot leave a date empty write zeros, a far future, or the first day they know."""
    first_day = ((values > 1899.99) & (values <= 1900)) | (values == 1753)
    modern = (values[~first_day & (values > 1500)] > 1920).all()
    empty = first_day & modern
    empty |= np.isin(np.floor(values), (2099, 2100, 2199, 2999)) & ~(np.floor(values) == 2098).any()
    for index in np.flatnonzero(values == UNREADABLE):
        empty[index] = bool(re.fullmatch(r"0+[-/.]0+[-/.]0+|0001-01-01.*|0{8}", texts[index]))
    if empty.any():
        values[empty] = np.nan
        log.note(
            f"In “{field.name}”, {listed([texts[i] for i in np.flatnonzero(empty)])} stands for no date."
        )


def _month_first(parts: Mapping[str, Array], texts: Mapping[str, list[str]], log: Log) -> bool:
    """One order for the whole table, told by any day above 12."""
    doubtful = [dates[dates[:, 3] == 1] for dates in parts.values()]
    both = np.concatenate([np.empty((0, 4), int), *doubtful])
    if (both[:, 1] == both[:, 2]).all():
        return False
    day_first, month_first = int((both[:, 2] > 12).sum()), int((both[:, 1] > 12).sum())
    default = (
        "day-first"
        if day_first > 20 * month_first
        else "month-first"
        if month_first > 20 * day_first
        else None
    )
    example = next(
        texts[role][i]
        for role, dates in parts.items()
        for i in np.flatnonzero((dates[:, 3] == 1) & (dates[:, 1] != dates[:, 2]))
    )
    options = {"day-first": "Day first: 31/12/2020", "month-first": "Month first: 12/31/2020"}
    text = f"In dates such as {example}, does the day or the month come first?"
    return log.ask("dates", text, options, default) == "month-first"


def _other_spellings(texts: list[str], field: Field, log: Log) -> Array:
    """Dates as 20201231, as a month, as a year, or as a spreadsheet's count of days."""
    values = np.array([np.nan if is_missing(text) else UNREADABLE for text in texts])
    months = [
        re.fullmatch(r"(?P<y>\d{4})-(?P<m>\d\d)", t) or re.fullmatch(r"(?P<m>\d\d?)/(?P<y>\d{4})", t)
        for t in texts
    ]
    if rows := [i for i, match in enumerate(months) if match]:
        year, month = np.array([(int(match["y"]), int(match["m"])) for match in months if match]).T
        values[rows] = decimal_years(year, month, np.full(len(rows), 15))
        log.warn(f"“{field.name}” gives months without days. Each is taken as the 15th.")
    rows = [i for i, text in enumerate(texts) if re.fullmatch(r"-?\d{1,8}([.,]\d+)?", text) and text != "0"]
    if not rows:
        return values
    numbers = np.array([float(texts[i].replace(",", ".")) for i in rows])
    whole = numbers.astype(int)
    if np.median(numbers) > 10**7:
        values[rows] = decimal_years(whole // 10000, whole // 100 % 100, whole % 100)
    elif ((numbers > 1500) & (numbers < 2300)).mean() > 0.9:
        rounded = bool((numbers == whole).all())
        values[rows] = numbers + rounded / 2
        if rounded:
            log.warn(f"“{field.name}” gives whole years. Each is taken as mid-year, so ages are approximate.")
    elif field.numeric:
        dates = _SERIAL_ORIGIN + whole
        month = dates.astype("datetime64[M]")
        day = (dates - month).astype(int) + 1
        values[rows] = decimal_years(month.astype(int) // 12 + 1970, month.astype(int) % 12 + 1, day)
        log.note(
            f"“{field.name}” holds numbers, which are read as a spreadsheet's dates (1 January 2000 "
            "is 36526)."
        )
    return values


def _place_births(times: dict[str, Array], short: Mapping[str, Array]) -> None:
    later = [values for role, values in times.items() if role != "birth_date"]
    if "birth_date" in times and later:
        first = np.fmin.reduce([np.where(np.isfinite(values), values, np.nan) for values in later])
        birth = times["birth_date"]
        rows = short["birth_date"] & np.isfinite(birth) & np.isfinite(first)
        birth[rows] += 100 * np.floor((first[rows] - birth[rows]) / 100)
