"""How storage declines."""

from core.errors import InputError
from dashboard.config import config


class StorageError(InputError):
    """The database cannot be used just now. The message never holds its address or password."""

    #: Tells the cache not to remember it.
    transient = True


def why_read_only() -> str:
    if config().locked:
        return (
            "Your own data is locked in this browser. Press Unlock at the top of the page, "
            "or open the address that Mortality Lab printed when it started."
        )
    return (
        "This is a read-only demo of the built-in data. To use your own, run Mortality Lab on your computer, "
        "or ask whoever hosts it to set up sign-in."
    )


def refuse_in_demo() -> None:
    if config().read_only:
        raise InputError(why_read_only())
