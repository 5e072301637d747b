"""Ages, sexes and periods as publishers write them."""

import math
import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from core.readers.language import vocabulary
from core.readers.language.dates import parse_date
from core.readers.language.numbers import plain_label
from core.readers.language.words import fold, is_total, is_unknown, lowered, mentions

OLDEST = 150
_FOOTNOTE = re.compile(r" ?(\[[^]]*\]|\((?:\d|[a-z]|[a-z ]{5,})\)|(?<=[a-z]) \d\)|[*†]+)$")
_FIRST_YEAR = re.compile(
    r"(?:(?:in|on|a|im) )?(?:the )?(?:1 st|first|1) (?:year|ari|lebensjahr)(?: of life)?|infants?"
)
_YEAR = r"(1[5-9]\d\d|2[0-2]\d\d)"
_ONE_YEAR = re.compile(rf"(?:x|y|yr|year |jahr )?{_YEAR}(?:[.,]0+|jj00| ?[a-z]| \d\))?([-+]?)")
_YEARS = re.compile(rf"{_YEAR} ?(?:[-/_]|to|bis|a) ?(\d{{4}}|\d\d)")
_QUARTER = re.compile(rf"{_YEAR}[- ]?[qk]([1-4])")
_MONTH = re.compile(rf"{_YEAR}[-_ ]?m(0?[1-9]|1[0-2])")
_WEEK = re.compile(rf"{_YEAR}[-_ ]*(?:w|wk|kw|week|woche|semaine|semana)[-_ ]?(\d\d?)(?: ?\(.*\))?\*?")
_SHORT_AGE = re.compile(
    r"(?P<below><|under |less than )? ?(?P<first>\d{1,3})(?: ?(?:-|to|a|bis) ?(?P<last>\d{1,3}))? ?"
    r"(?:(?P<days>days?|tagen?|jours?|dias?)|(?P<weeks>weeks?|wochen?)|months?|monaten?|mois|mes(?:es)?)"
)
#: The stages of the first year of life, in days.
_NEONATAL = {"earlyneonatal": (0, 7), "lateneonatal": (7, 28), "neonatal": (0, 28), "postneonatal": (28, 365)}
_LETTERS = {"f": "female", "w": "female", "v": "female", "k": "female", "m": "male", "h": "male"}
_LETTERS |= {"t": "total", "b": "total", "p": "total", "hm": "total", "mf": "total"}


class Age(NamedTuple):
    """An age label. `kind` says how to read `end`.

    `bare`: a number alone, of a width yet unknown. `range`: `end` is the last age named, which publishers
    mean either inclusively or not. `exact`: `end` is excluded, or infinite. `beyond`: “over 85”, which may
    start at 85 or 86. `rest`: whatever lies above the other ages. `infant`: a part of the first
    year. Also `total` and `unknown`.
    """

    kind: str
    start: float = math.nan
    end: float = math.nan


class Period(NamedTuple):
    start: int
    width: int = 1
    #: Where in the year: `start`, `mid-year`, `end` or `other` for a date, or such as `q1`, `m12` or `w53`.
    moment: str = ""
    #: `-` or `+`: before or after a change of territory.
    side: str = ""

    @property
    def label(self) -> str:
        """The year or years, as `parse_period` reads them."""
        return f"{self.start}-{self.start + self.width - 1}" if self.width > 1 else str(self.start)


@lru_cache(maxsize=20_000)
def parse_age(text: str) -> Age | None:
    """
    >>> parse_age("100 Jahre und mehr"), parse_age("Y_LT1")
    (Age(kind='exact', start=100.0, end=inf), Age(kind='exact', start=0.0, end=1.0))
    """
    label = _FOOTNOTE.sub("", lowered(text)).strip("' ")
    if re.fullmatch(r"\d+([.,]\d+)?(e[-+]?\d\d?)?", label):
        number = float(label.replace(",", "."))
        return Age("bare", number) if number <= OLDEST else Age("unknown") if number == 999 else None
    folded = fold(label)
    if folded in ("y open", "open"):
        return Age("rest", end=math.inf)
    if _FIRST_YEAR.fullmatch(folded) and folded != "1 year":
        return Age("exact", 0.0, 1.0)
    if days := _NEONATAL.get(folded.replace(" ", "")):
        return Age("infant", days[0] / 365, days[1] / 365)
    if match := _SHORT_AGE.fullmatch(label):
        return _short_age(match)
    if re.search(r"^w ?\d+$|x ?\+ ?\d", label):  # a week, or the words “x to x+1” in a header
        return None
    label = re.sub(r"\b(one|un|uno|einem)(?= (year|an|jahr))", "1", label)
    numbers = [float(number) for number in re.findall(r"\d+", label)]
    if not numbers:
        return Age("unknown") if is_unknown(text) else Age("total") if is_total(text) else None
    if (
        len(numbers) > 2
        or (max(numbers) > OLDEST and numbers[-1] != 999)
        or re.search(r"^-|\d[.:/]\d", label)
    ):
        return None
    words = set(re.findall(r"[^\W\d_]+", re.sub(r"^(age|years)(?=[a-z]{2})", "", label)))
    if "alter" in words and not words & {"und", "oder", "u"}:  # “Alter 5”, not “5 und älter”
        words.remove("alter")
    if words - vocabulary.AGE_WORDS - vocabulary.BELOW - vocabulary.ABOVE:
        return None
    below = bool(words & vocabulary.BELOW) or "<" in label
    if len(numbers) == 2 and (numbers[0] != numbers[1] or "-" in label):  # not a code before its label
        return _age_range(
            numbers[0], numbers[1], excluded=below or (label.endswith(")") and label.startswith("["))
        )
    return _one_age(numbers[0], label, words, below)


def _short_age(match: re.Match[str]) -> Age | None:
    """An age in days, weeks or months: whole years, or a part of the first."""
    in_a_year = 365 if match["days"] else 52 if match["weeks"] else 12
    first, last = int(match["first"]), int(match["last"] or match["first"])
    start, end = (0, first) if match["below"] else (first, last if last == in_a_year > first else last + 1)
    if start % in_a_year == end % in_a_year == 0 and start < end:
        return Age("exact", start / in_a_year, end / in_a_year)
    return Age("infant", start / in_a_year, end / in_a_year) if start < end <= in_a_year else None


def _age_range(start: float, end: float, excluded: bool) -> Age | None:
    if end < start or (excluded and end == start) or start > OLDEST:
        return None
    return Age("exact", start, math.inf) if end == 999 else Age("exact" if excluded else "range", start, end)


def _one_age(number: float, label: str, words: set[str], below: bool) -> Age | None:
    if number > OLDEST:
        return None
    if "<=" in label or "≤" in label or "fino" in words or (below and words & {"and", "or"}):
        return Age("exact", 0.0, number + 1)
    if below:
        return Age("exact", 0.0, number) if number else None
    if re.match(r"(>(?!=)|(over|above|more than|older than|uber|plus de|mas de|y_gt) ?)\s*\d", label):
        return Age("beyond", number, math.inf)
    if words & vocabulary.ABOVE or re.search(r"[+≥>]|-$", label):
        return Age("exact", number, math.inf)
    return Age("bare", number)


def age_from_date(text: str) -> str | None:
    """The age group that a spreadsheet has taken for a date.

    >>> age_from_date("09-May"), age_from_date("Oct-14"), age_from_date("2024-04-01")
    ('5-9', '10-14', '1-4')
    """
    date = parse_date(text) or parse_date(f"{text}-2000")
    if date is None:
        return None
    groups = {(1, 4): "1-4", (5, 9): "5-9", (10, 14): "10-14"}
    return "10-14" if date[:3] == (2014, 10, 1) else groups.get((min(date[1:3]), max(date[1:3])))


@lru_cache(maxsize=20_000)
def parse_period(text: str) -> Period | None:
    """
    >>> parse_period("1935-39")[:2], parse_period("31.12.1970").moment
    ((1935, 5), 'end')
    """
    label = _FOOTNOTE.sub("", lowered(text))
    if re.fullmatch(r"[12][., ]\d{3}|[12][.,]\d+e\+?0?3", label):  # a year formatted like any other number
        label = plain_label(label) if "e" in label else label[0] + label[2:]
    if match := _ONE_YEAR.fullmatch(label):
        return Period(int(match[1]), side=match[2])
    if match := _QUARTER.fullmatch(label):
        return Period(int(match[1]), moment=f"q{match[2]}")
    if match := _MONTH.fullmatch(label):
        return Period(int(match[1]), moment=f"m{int(match[2])}")
    if match := _WEEK.fullmatch(label):
        return Period(int(match[1]), moment=f"w{int(match[2])}")
    if match := _YEARS.fullmatch(label):
        start = int(match[1])
        end = int(match[2]) if len(match[2]) == 4 else start + (int(match[2]) - start) % 100
        if "/" in label and end == start + 1:  # a financial year
            return Period(start)
        return (
            Period(start, end - start + 1) if 0 <= end - start < (200 if len(match[2]) == 4 else 11) else None
        )
    if (date := parse_date(label)) and date.year > 1500:
        moments = {(1, 1): "start", (12, 31): "end", (6, 30): "mid-year", (1, 7): "mid-year"}
        return Period(date.year, moment=moments.get((min(date[1:3]), max(date[1:3])), "other"))
    return None


def parse_week(text: str) -> int | None:
    """The number of a week. Eurostat's 99 is an unknown one.

    >>> parse_week("W07"), parse_week("week 53"), parse_week("60")
    (7, 53, None)
    """
    match = re.fullmatch(r"(?:[a-z]+\.? ?)?(\d\d?)", lowered(plain_label(text)))
    return int(match[1]) if match and (int(match[1]) <= 53 or match[1] == "99") else None


def sex_named(text: str) -> str | None:
    """The one sex that a title or a heading names, `total` if it names both or says so."""
    folded = fold(text).replace("isle of man", "")
    female, male = mentions(folded, vocabulary.FEMALE), mentions(folded, vocabulary.MALE)
    if female != male:
        return "female" if female else "male"
    return "total" if female or mentions(folded, vocabulary.BOTH_SEXES) else None


def parse_sex(text: str, others: Collection[str] = ()) -> str | None:
    """`female`, `male`, `total` or `unknown`. Beside an H among the `others`, M is mujer or mulher."""
    folded = fold(text).removeprefix("sex ")
    if folded == "m" and any(fold(other) == "h" for other in others):
        return "female"
    if folded in _LETTERS:
        return _LETTERS[folded]
    if named := sex_named(text):
        return named
    if is_total(text):
        return "total"
    return "unknown" if is_unknown(text) or folded in ("u", "x", "other", "divers", "diverse") else None
