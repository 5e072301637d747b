"""Matches text against the vocabulary, whatever its case, accents and punctuation."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

from core.readers.language import vocabulary

#: How well a name fits a role: the user's word, the whole name, or a part of it.
CHOSEN, WHOLE, PART = 3, 2, 1

IN_A_YEAR = {"years": 1.0, "months": 12.0, "weeks": 365.25 / 7, "days": 365.25}
UNITS = {unit: unit.capitalize() for unit in IN_A_YEAR}

#: Text is cut here to bound the work. A title is far shorter.
_LONGEST = 4_000
_LETTERS = str.maketrans(
    {"ø": "o", "æ": "ae", "ß": "ss", "ð": "d", "þ": "th", "ł": "l", "–": "-", "—": "-", "−": "-"}
)
_BY_NAME = {phrase.replace(" ", ""): role for role, phrases in vocabulary.ROLES.items() for phrase in phrases}
_BY_LENGTH = sorted(
    ((phrase, role) for role, phrases in vocabulary.ROLES.items() for phrase in phrases),
    key=lambda pair: (-len(pair[0].split()), pair[1] == "value", -len(pair[0]), pair[0]),
)
_SHORT_BUT_CLEAR = {
    "age",
    "sex",
    "pop",
    "qx",
    "mx",
    "lx",
    "dx",
    "ex",
    "nqx",
    "nmx",
    "ndx",
    "eta",
    "etr",
    "tx",
}
_KNOWN_WORDS = sorted(
    {word for phrase, _ in _BY_LENGTH for word in phrase.split()}.union(
        vocabulary.MALE, vocabulary.FEMALE, vocabulary.AGE_WORDS, vocabulary.ABOVE, vocabulary.TOTAL
    )
)
_PER = re.compile(r"\b(?:per|pour|por|je|pro|pr|op|auf|x) ?(1 ?000 ?000|100 ?000|10 ?000|1 ?000|100)\b")
_PER_WORDS = {"per cent": 100, "percent": 100, "per mille": 1000, "promille": 1000, "per thousand": 1000}
_PER_WORDS |= {"por mil": 1000, "pour mille": 1000, "per 100k": 100_000, "1000 q": 1000, "1000 qx": 1000}


@lru_cache(maxsize=20_000)
def lowered(text: str) -> str:
    """In small letters without accents. A letter lost in a wrong encoding is restored where it can be."""
    text = text[:_LONGEST].casefold()
    if text.isascii():
        return text
    text = re.sub(r"[^\W\d]*\ufffd[\w\ufffd]*", _restored, text.translate(_LETTERS))
    letters = unicodedata.normalize("NFKD", text)
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return unicodedata.normalize("NFC", plain)  # puts Korean syllables together again


def _restored(damaged: re.Match[str]) -> str:
    pattern = re.compile(damaged[0].replace("\ufffd", "."))
    return next(filter(pattern.fullmatch, _KNOWN_WORDS), damaged[0])


@lru_cache(maxsize=20_000)
def fold(text: str) -> str:
    """Plain words with single spaces.

    >>> fold("DateOfBirth"), fold("Sterbefälle_2020")
    ('date of birth', 'sterbefalle 2020')
    """
    spaced = re.sub(r"(?<=[A-Za-z][a-z])(?=[A-Z][a-z])", " ", text[:_LONGEST])
    return " ".join(re.findall(r"[^\W\d_]+|\d+", lowered(spaced)))


def mentions(folded: str, phrases: Collection[str]) -> bool:
    padded = f" {folded} "
    return any(f" {phrase} " in padded for phrase in phrases)


def is_total(text: str) -> bool:
    words = fold(text).split()
    if " ".join(words) in vocabulary.TOTAL:
        return True
    return 1 < len(words) < 5 and bool({words[0], words[-1]} & {"total", "totaal", "insgesamt", "totale"})


def is_unknown(text: str) -> bool:
    return mentions(fold(text), vocabulary.UNKNOWN)


def unit_named(name: str) -> str | None:
    """`days`, `weeks`, `months` or `years`, if the name says."""
    words = set(fold(name).split())
    units = {
        "days": "days day ndays tage jours dias",
        "weeks": "weeks wochen semaines semanas",
        "months": "months month monate mois meses",
        "years": "years yrs jahre",
    }
    return next((unit for unit, spellings in units.items() if words.intersection(spellings.split())), None)


def per_of(text: str) -> int | None:
    """The base of a rate, where the text states it."""
    folded = fold(text)
    if match := _PER.search(folded):
        return int(match[1].replace(" ", ""))
    if re.search(r"\d ?(%|per ?cent)", lowered(text)):  # a rate of interest, or a level of confidence
        return None
    if "‰" in text or "%" in text:
        return 1000 if "‰" in text else 100
    return next((base for words, base in _PER_WORDS.items() if mentions(folded, [words])), None)


@lru_cache(maxsize=20_000)
def roles_of(name: str) -> tuple[tuple[str, int], ...]:
    """The roles that a column's name suggests, best first, each with how well it fits."""
    if name == "DEATHRATE":  # Eurostat's code for the central rate
        return (("mx", WHOLE),)
    folded = fold(name)
    bare = fold(re.sub(r"\([^)]{2,}\)|\[[^]]*\]|\\.*", " ", name[:400]))
    essential = [word for word in _PER.sub("", bare).split() if word not in vocabulary.FILLERS]
    spellings = (folded.split(), bare.split(), [word for word in essential if not word.isdigit()])
    found = [(_BY_NAME[key], WHOLE) for key in map("".join, spellings) if key in _BY_NAME]
    if not found and mentions(folded, vocabulary.DERIVED) and "number surviving" not in folded:
        return (("ignore", WHOLE),)
    padded = f" {re.sub(r'(?<![a-z])([qmlde]) x(?![a-z])', lambda m: m[1] + 'x', folded)} "
    parts = [role for phrase, role in _BY_LENGTH if _is_clear(phrase) and f" {phrase} " in padded]
    parts.sort(key=lambda role: role not in ("qx", "mx", "lx", "dx"))
    found += [(role, PART) for role in parts]
    if per_of(name) and not any(role in ("qx", "mx") for role, _ in found):
        found = [("rate" if role == "deaths" else role, fit) for role, fit in found]
        found.sort(key=lambda pair: pair[0] != "rate")
    if found[:1] == [("exposure", WHOLE)]:  # as in “exposure (initial)”
        for kind in ("initial", "central"):
            if kind in folded or (kind == "central" and "central_exposure" in parts):
                found.insert(0, (f"{kind}_exposure", WHOLE))
    return tuple(dict.fromkeys(found))


def _is_clear(phrase: str) -> bool:
    return len(phrase) > 3 or phrase in _SHORT_BUT_CLEAR
