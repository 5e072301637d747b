"""Names as users type them, and the ids made from them."""

import re
import unicodedata
from collections.abc import Collection
from itertools import chain, count

from core.errors import InputError

#: Text this many times too long is not tidied first: dropping spaces would hardly make it fit.
_FAR_TOO_LONG = 10
#: Characters in a data set's name, and in its source or licence.
LONGEST_NAME = 120
LONGEST_CREDIT = 500


def one_line(text: str) -> str:
    """Without line breaks, or characters that a database or a spreadsheet refuses."""
    kept = (" " if unicodedata.category(letter) in ("Cc", "Cs") else letter for letter in text)
    return " ".join("".join(kept).split())


def checked(text: str, what: str, longest: int) -> str:
    if len(text) > _FAR_TOO_LONG * longest or len(text := one_line(text)) > longest:
        raise InputError(f"The {what} is longer than {longest} characters. Shorten it.")
    return text


def checked_name(text: str) -> str:
    if name := checked(text, "name", LONGEST_NAME):
        return name
    raise InputError("The data set needs a name. Type one.")


def slug(text: str, longest: int = 24) -> str:
    """Lower-case letters, digits and hyphens, cut at the end of a word.

    >>> slug("Österreich: ../Sterbefälle 2012–16 (alle)")
    'osterreich-sterbefalle'
    """
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    words = "-".join(re.findall("[a-z0-9]+", plain))
    if len(words) > longest:
        words = words[: longest + 1].rpartition("-")[0] or words[:longest]
    return words or "data"


def shortened(text: str, longest: int) -> str:
    """For a name or source that the program suggests, which nobody is there to shorten."""
    text = one_line(text[: _FAR_TOO_LONG * longest])
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def unused(name: str, taken: Collection[str], extension: str = "") -> str:
    """The name itself, or else the first of "name (2)", "name (3)" and so on that is free."""
    numbered = (f"{name} ({number}){extension}" for number in count(2))
    return next(each for each in chain([name + extension], numbered) if each not in taken)
