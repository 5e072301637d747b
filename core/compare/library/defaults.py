"""The table that data is set against until one is chosen."""

from core.data import SEXES
from core.errors import InputError

#: The tables of the right place and time for built-in data. The scheme's is Pri-2012 for retirees, weighted
#: by amounts: the latest table of company pensioners in the library.
_FITTING = {
    "channing-house": {"female": "soa-512", "male": "soa-511"},
    "denmark": {"female": "soa-636", "male": "soa-635"},
    "example-scheme": {"female": "soa-3533", "male": "soa-3534"},
    "oldest-old": {"female": "soa-656", "male": "soa-655"},
}
_UNITED_STATES = {"female": "soa-2025", "male": "soa-2024", "total": "soa-2023"}


def default_table(sex: str = "total", dataset: str = "") -> str:
    """The id of a table for this `sex`: the United States population's, or that of a built-in `dataset`.

    >>> default_table("female", "denmark")
    'soa-636'
    """
    if sex not in SEXES:
        raise InputError(f"There is no sex “{sex}”. Choose from: {', '.join(SEXES)}.")
    return (_UNITED_STATES | _FITTING.get(dataset, {}))[sex]
