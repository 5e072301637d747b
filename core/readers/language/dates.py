"""Dates in their many spellings."""

import re
from functools import lru_cache
from typing import NamedTuple

from core.readers.language import vocabulary
from core.readers.language.words import lowered

_TIME = r"(?:[t ,]+\d\d?:\d\d.*|:\d\d:\d\d.*)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)日?\.?{_TIME}")
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}|\d\d){_TIME}")
_DAY_NAME = re.compile(
    rf"(\d\d?)(?:st|nd|rd|th|er)?(?: de)?[-/. ]*([a-z]{{3,10}})(?: de)?[-/., ]*(\d{{4}}|\d\d){_TIME}"
)
_NAME_DAY = re.compile(rf"([a-z]{{3,10}})[-/. ]+(\d\d?)(?:st|nd|rd|th)?[-/, ]+(\d{{4}}){_TIME}")
_MONTHS = {start: number for number, starts in enumerate(vocabulary.MONTHS, 1) for start in starts.split()}


class Date(NamedTuple):
    """`year` may have two digits. If `swappable`, the day and the month may be the other way round."""

    year: int
    month: int
    day: int
    swappable: bool = False


@lru_cache(maxsize=4_000)
def parse_date(text: str) -> Date | None:
    """The parts of a date, not yet checked against the calendar.

    >>> parse_date("3 März 1950")[:3], parse_date("03/04/1950").swappable
    ((1950, 3, 3), True)
    """
    text = text.lower() if text.isascii() else lowered(text)
    if match := _YEAR_FIRST.fullmatch(text):
        return Date(int(match[1]), int(match[2]), int(match[3]))
    if match := _YEAR_LAST.fullmatch(text):
        return Date(int(match[4]), int(match[3]), int(match[1]), swappable=match[2] != ".")
    if match := _DAY_NAME.fullmatch(text):
        day, name, year = match.groups()
    elif match := _NAME_DAY.fullmatch(text):
        name, day, year = match.groups()
    else:
        return None
    month = month_named(name)
    return Date(int(year), month, int(day)) if month else None


def month_named(name: str) -> int | None:
    """The number of the month whose name, in small letters, begins like this one."""
    return _MONTHS.get(name[:4]) or _MONTHS.get(name[:3])
