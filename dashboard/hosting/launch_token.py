"""The secret that shows a visitor to be the server's owner where no sign-in is configured.

It is a file in the home folder, so whoever can read it could read the database beside it too.
"""

import hmac
import os
import time
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path
from secrets import token_hex
from tempfile import mkstemp

from dashboard.config import config

#: Hexadecimal digits of a token or a ticket: 192 bits, which nobody guesses.
DIGITS = 48
_TOKEN, _TICKET = "launch-token", "launch-ticket"
#: Time enough for a browser to start.
_TICKET_SECONDS = 300


def token() -> str:
    """Made on first use and then kept. Empty, and so opening nothing, if the home folder cannot hold it."""
    file = config().home / _TOKEN
    if not _read(file):
        with suppress(OSError):
            _write(file)
    return _read(file)


def address_for(host: str, port: int, once: bool = False) -> str:
    """Where to open a server that listens on this IP address, with the token if it takes one.

    With `once` it holds a ticket that stands for the token a single time. That suits a browser's command
    line, which other accounts can see.
    """
    bound, settings = ip_address(host), config()
    name = "localhost" if bound.is_unspecified else f"[{host}]" if bound.version == 6 else host
    address = f"http://{name}:{port}{settings.prefix}"
    if not bound.is_loopback or settings.sign_in or settings.always_read_only or not token():
        return address
    if once:
        with suppress(OSError):
            _write(settings.home / _TICKET)
    return f"{address}?token={_read(settings.home / (_TICKET if once else _TOKEN))}"


def accepts(offered: str) -> bool:
    """Whether this is the token, or the ticket, which it then uses up."""
    if _same(offered, token()):
        return True
    file = config().home / _TICKET
    with suppress(OSError):
        if _same(offered, _read(file)) and time.time() < file.stat().st_mtime + _TICKET_SECONDS:
            file.unlink()
            return True
    return False


def _same(offered: str, secret: str) -> bool:
    return bool(secret) and hmac.compare_digest(offered.encode(errors="replace"), secret.encode())


def _read(file: Path) -> str:
    try:
        text = file.read_text().strip()
    except (OSError, UnicodeError):
        return ""
    return text if len(text) == DIGITS else ""


def _write(file: Path) -> None:
    """Whole or not at all, and readable by its owner alone."""
    file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    descriptor, draft = mkstemp(dir=file.parent)
    with os.fdopen(descriptor, "w") as opened:
        opened.write(token_hex(DIGITS // 2))
    Path(draft).replace(file)
