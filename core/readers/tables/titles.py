"""What a table's titles, its sheet's name and its file's name say about it."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath
from typing import TypeVar

from core.readers.language import vocabulary
from core.readers.language.labels import Period, parse_period, sex_named
from core.readers.language.words import fold, lowered, mentions, per_of
from core.readers.tables.table import Table

T = TypeVar("T")

_HMD = re.compile(
    r"(?P<place>.+?),\s*(?P<what>deaths|death rates|exposure to risk|exposures?|life tables?|population size)"
    r"\s*(?:\((?P<shape>[^)]*)\))?(?P<rest>.*)",
    re.IGNORECASE,
)
_HMD_FILE = re.compile(r"(?:^|[._])(?P<cohort>c)?(?:deaths|exposures|mx)_\d+x\d+|lt(?P<table>coh)_\d+x", re.I)
_TITLE_ROLES = (
    "qx",
    "mx",
    "rate",
    "initial_exposure",
    "central_exposure",
    "exposure",
    "deaths",
    "population",
)
_TITLE_WORDS = {
    role: {phrase for phrase in vocabulary.ROLES[role] if len(phrase) > 3 or phrase in ("qx", "mx", "pop")}
    - {"actual", "events", "lives", "crude", "bestand"}
    for role in _TITLE_ROLES
}
#: The names that StMoMo and its kin give to matrices by age and year.
_STMOMO = re.compile(r"(?<![A-Za-z])([DdMmQqE]xt|^ext$|DXT|EXT$)(?![a-z])")
_SYMBOLS = {"d": "deaths", "e": "exposure", "m": "mx", "q": "qx"}
_MOMENTS = {
    "mid-year": r"\b(average|mean|mid ?year|mid \d{4}|\w*durchschnitt\w*|mittlere|moyenne|media"
    r"|gemiddelde|medel\w+"
    r"|middel\w+|medal\w+|keski\w+|30 (th )?jun\w*|june 30|1 (st |er |de )?(jul|juil)\w*|july 1)\b",
    "start": r"\b(1 (st |er |de )?(jan|ene|gen)\w*|january 1|pjan|d 2 jan"
    r"|(start|beginning) of (the )?year|primo)\b",
    "end": r"\b(31 (st |de )?(dec|dez|dic|des)\w*|december 31|end of (the )?year|year end"
    r"|jahresende|ultimo)\b",
}
_THOUSANDS = (
    r"\b(thousands|in thousand|in (1 000|1000)|in tausend|en milliers|miles de|migliaia|tusental|000 s)\b"
)
_ABOUT_THE_FILE = r"report\b|export|releas|publish|updat|version|modified|creat|download|\bstand\b"
_SUFFIXES = re.compile(r"(\.(csv|tsv|txt|dat|xlsx?|xls[bm]|ods|xml|gz|zip))+(?= \[|$)", re.IGNORECASE)


def stem(file: str) -> str:
    """A file's name without folders or extensions."""
    return _SUFFIXES.sub("", PurePosixPath(file).name) or file


def is_about_the_file(text: str) -> bool:
    """Whether the text tells when or how the file was made."""
    return bool(re.search(_ABOUT_THE_FILE, fold(text)))


def measure_named(text: str) -> str | None:
    """The one measure that a line of text says the figures are."""
    folded = re.sub(r"\b(total|civilian|national|general) population\b(?=.)", "", fold(text))
    found = [role for role, phrases in _TITLE_WORDS.items() if mentions(folded, phrases)]
    if not found and (symbol := _STMOMO.search(text)):
        return _SYMBOLS[symbol[0][0].lower()]
    if found and found[0] in ("qx", "mx", "rate"):
        return found[0]
    if "deaths" in found and per_of(text):
        return "rate"
    return found[0] if found and ("deaths" not in found or len(found) == 1) else None


def period_named(text: str) -> Period | None:
    """The one year or period in a line of text."""
    spans = re.findall(
        r"(?<!\d)(?<!\d[./-])\d{4}(?: ?(?:[-/]|to|bis) ?(?:\d{4}|\d\d))?(?![\d/-]|\.\d)", lowered(text)
    )
    periods = set(filter(None, map(parse_period, spans)))
    return periods.pop() if len(periods) == 1 else None


def moment_named(text: str) -> str | None:
    """When in the year a population was counted."""
    found = [moment for moment, pattern in _MOMENTS.items() if re.search(pattern, fold(text))]
    return found[0] if len(found) == 1 else None


def in_thousands(text: str) -> bool:
    return bool(re.search(_THOUSANDS, fold(text)) or re.search(r"\(['’]?000s?\)|\(x ?1[ ,.]?000\)", text))


def first(read: Callable[[str], T | None], lines: Iterable[str]) -> T | None:
    return next(filter(None, map(read, lines)), None)


@dataclass(frozen=True)
class Titles:
    table: Table
    file: str

    @cached_property
    def lines(self) -> tuple[str, ...]:
        """Nearest in meaning first: the sheet's name, then the table's own titles, then the sheet's."""
        return tuple(
            dict.fromkeys(filter(None, (self.table.sheet, *self.table.titles, *self.table.shared_titles)))
        )

    @cached_property
    def hmd(self) -> re.Match[str] | None:
        """The parts of a title in the Human Mortality Database's form."""
        match = first(_HMD.match, self.table.titles[:1])
        return match if match and re.search(r"\dx\d|last modified|lexis", match[0], re.IGNORECASE) else None

    @property
    def wonder(self) -> bool:
        """Whether this is an export from CDC WONDER, whose populations are person-years."""
        names = {fold(item.heading) for item in self.table.fields}
        return {"notes", "crude rate"} <= names or any("cdc wonder" in fold(t) for t in self.table.footnotes)

    @property
    def united_nations(self) -> bool:
        """Whether this is from the UN's World Population Prospects or its data portal."""
        names = {fold(item.heading).replace(" ", "") for item in self.table.fields}
        return "variant" in names and bool(names & {"locid", "locationid", "locationcode", "countrycode"})

    @property
    def place(self) -> str:
        return " ".join(self.hmd["place"].split()) if self.hmd else ""

    @cached_property
    def measure(self) -> str | None:
        if self.hmd:
            role = measure_named(self.hmd["what"])
            return {"rate": "mx", "exposure": "central_exposure"}.get(role or "", role)
        return first(measure_named, self.lines)

    @property
    def cohort(self) -> bool:
        """Whether the years are years of birth."""
        if self.hmd and re.search("cohort|period", self.hmd[0], re.IGNORECASE):
            return "cohort" in (self.hmd["shape"] or self.hmd["rest"]).lower()
        if match := _HMD_FILE.search(stem(self.file)):
            return bool(match["cohort"] or match["table"])
        words = vocabulary.ROLES["cohort"] | {"cohorts", "generationensterbetafel", "kohortensterbetafel"}
        return any(mentions(fold(line), words) and "period" not in fold(line) for line in self.lines[:3])

    @property
    def sex(self) -> str | None:
        named = [sex for sex in map(sex_named, (self.table.sheet, *self.table.titles[::-1])) if sex]
        if not named and self.hmd and self.hmd["rest"].lstrip(", ").lower().startswith("total"):
            return "total"
        return named[0] if named else None

    @property
    def sex_of_file(self) -> str | None:
        words = fold(stem(self.file)).split()
        short = {"m": "male", "f": "female", "mltper": "male", "fltper": "female"}
        short |= {"mltcoh": "male", "fltcoh": "female"}
        found = {short[word] for word in words[len(words) > 1 :] if word in short and len(words) > 1}
        return sex_named(stem(self.file)) or (found.pop() if len(found) == 1 else None)

    @property
    def period(self) -> Period | None:
        """The year of a table that has no column of years."""
        about = r"life tables?|sterbetafel|table de mortalite|tablas? de mortalidad|tavol[ae] di mortalita"
        lines = [
            t
            for t in self.table.titles[::-1]
            if measure_named(t) or re.search(about, fold(t)) or parse_period(t)
        ]
        lines = [line for line in lines if not is_about_the_file(line)]
        return first(period_named, [self.table.sheet, *lines])

    @property
    def per(self) -> int | None:
        return first(per_of, self.lines)

    @property
    def moment(self) -> str | None:
        if self.hmd:
            return "start"
        stated = first(moment_named, (*self.lines, stem(self.file)))
        if self.united_nations and not stated:  # its populations are on 1 July unless they say otherwise
            return "person-years" if "exposure" in fold(self.file) else "mid-year"
        return stated

    @property
    def name(self) -> str:
        """A name to suggest for the data set."""
        if self.hmd:
            return f"{self.place}, by cohort" if self.cohort else self.place
        return stem(self.file).replace("_", " ")

    @property
    def credit(self) -> str:
        if self.hmd:
            return "Human Mortality Database"
        if self.wonder:
            return "CDC WONDER"
        for line in (*self.table.footnotes, *self.lines):
            if match := re.match(
                r"(?:©|\ufffd |(?:source|quelle|fuente|fonte|bron|källa|kilde) ?:,?)(.{3,120})$", line, re.I
            ):
                return match[1].strip()
        return self.file.removesuffix(f" [{self.table.sheet}]")

    @property
    def family(self) -> str:
        """Equal for files that differ only in their sex or their years."""
        if self.hmd:
            return fold(f"{self.place} {self.hmd['what']} {self.hmd['shape']}")
        folder = PurePosixPath(self.file).parent
        return without_sex(re.sub(r"\d{4}| \[.*", " ", f"{folder} {stem(self.file)}"))


def without_sex(text: str) -> str:
    sexes = vocabulary.FEMALE | vocabulary.MALE | {"m", "f", "w", "total", "both"}
    return " ".join(word for word in fold(text).split() if word not in sexes)
