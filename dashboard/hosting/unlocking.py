"""Showing the launch token: in an address, a header or a form, and from then on in a cookie."""

import logging
import re
from functools import cache
from hashlib import sha256
from urllib.parse import urlsplit

from flask import Flask, Response, after_this_request, make_response, redirect, request

from dashboard.config import config
from dashboard.hosting import launch_token, visitor
from dashboard.hosting.error_pages import refusal, sign_in_page

_SECRET = f"[0-9a-f]{{{launch_token.DIGITS}}}"
#: Browsers keep no cookie for longer than 400 days.
_COOKIE_SECONDS = 400 * 24 * 3600


def install(server: Flask) -> None:
    server.add_url_rule("/unlock", "unlock", _form, methods=["GET", "POST"])


def cookie_name(token: str) -> str:
    """Every port of a host shares its cookies, so servers with different homes need different names."""
    return f"mortality_lab_{sha256(token.encode()).hexdigest()[:8]}"


def is_unlocked() -> bool:
    """Whether the request holds the token. If not, the log tells the owner how to get in."""
    token = launch_token.token()
    if _let_in(request.args.get("token", "")):
        return True
    header = request.authorization.token if request.authorization else None
    if any(launch_token.accepts(held) for held in (request.cookies.get(cookie_name(token)), header) if held):
        return True
    if request.endpoint != "health":
        _log_once(token)
    return False


def without_token() -> Response | None:
    """Send a browser on to the same link less the token, so that none is bookmarked or passed on."""
    parts = request.query_string.decode(errors="replace").split("&")
    kept = [part for part in parts if not re.fullmatch(f"token={_SECRET}", part)]
    if kept == parts or request.method != "GET" or "text/html" not in request.headers.get("Accept", ""):
        return None
    return make_response(redirect(visitor.within_app(request.script_root + request.path, "&".join(kept))))


def _let_in(offered: str) -> bool:
    if not (offered and launch_token.accepts(offered)):
        return False

    @after_this_request
    def remember(response: Response) -> Response:
        token = launch_token.token()
        response.set_cookie(
            cookie_name(token), token, _COOKIE_SECONDS, path=config().prefix, httponly=True, samesite="Lax"
        )
        return response

    return True


def _form() -> Response:
    if not visitor.is_local() or config().always_read_only:
        return refusal("This is a read-only demo, which cannot be unlocked.", 404)
    wanted = request.args.get("next") or request.referrer or ""
    if request.method != "POST":
        return sign_in_page(wanted=wanted)
    pasted = re.search(_SECRET, request.form.get("token", ""))
    if not (pasted and _let_in(pasted[0])):
        return sign_in_page("That is not the token. Copy the whole address and try again.", 401, wanted)
    parts = urlsplit(wanted.replace("[", "%5B").replace("]", "%5D"))  # a stray bracket would be an error
    return make_response(redirect(visitor.within_app(parts.path, parts.query), 303))


@cache
def _log_once(token: str) -> None:
    log = logging.getLogger(__name__)
    if token:
        host = visitor.address_of(request.environ["SERVER_NAME"]) or "127.0.0.1"
        address = launch_token.address_for(str(host), request.environ["SERVER_PORT"])
        log.info("To use your own data, open %s", address)
    else:
        log.warning("%s cannot be written, so only built-in data is served.", config().home)
