"""Signing in with the team's password or a trusted proxy's header, and the CSRF token that goes with it."""

import hmac
import re
from urllib.parse import quote, urlencode

from flask import Flask, Response, current_app, make_response, redirect, request
from flask_limiter import RateLimitExceeded
from flask_wtf.csrf import CSRFError, CSRFProtect, generate_csrf, validate_csrf
from wtforms import ValidationError

from dashboard.config import config
from dashboard.hosting import limits, sessions, visitor
from dashboard.hosting.error_pages import refusal, sign_in_page

#: The sign-in form holds only a password and a token.
_FORM_BYTES = 2**14
#: Dash's renderer and our own scripts copy this cookie into the X-CSRFToken header.
_TOKEN_COOKIE = "_csrf_token"


def install(server: Flask) -> None:
    sessions.install(server)
    # `require_member` checks the token once it knows the visitor; `access` checks the origin.
    server.config.update(WTF_CSRF_CHECK_DEFAULT=False, WTF_CSRF_TIME_LIMIT=None, WTF_CSRF_SSL_STRICT=False)
    CSRFProtect(server)
    server.after_request(_hand_out_token)
    server.register_error_handler(CSRFError, _explain_stale_token)
    if config().password:
        login = limits.limit_wrong_passwords(server, _login)
        server.add_url_rule("/login", "login", login, methods=["GET", "POST"])
        server.add_url_rule("/logout", "logout", _logout, methods=["POST"])
        server.register_error_handler(RateLimitExceeded, _explain_limit)


def require_member() -> Response | None:
    """The answer that a stranger gets, or None to let the request through."""
    if request.endpoint == "health":
        return None
    if not current_app.secret_key:
        return refusal("The database cannot be reached, so nobody can sign in. Try again in a minute.", 503)
    if request.endpoint == "login":
        request.max_content_length = _FORM_BYTES
    elif not _is_member():
        return _turn_away()
    current_app.extensions["csrf"].protect()
    return None


def _is_member() -> bool:
    header = config().user_header
    if header and request.headers.get(header, "").strip() and visitor.is_trusted_proxy(visitor.peer()):
        return True
    return bool(config().password) and sessions.is_signed_in()


def _turn_away() -> Response:
    if not config().password:
        return refusal("Open Mortality Lab through your organisation's sign-in.", 401)
    navigates = request.headers.get("Sec-Fetch-Mode") == "navigate"
    if request.method != "GET" or (request.path.startswith(("/_", "/assets/")) and not navigates):
        return refusal("You are not signed in. Reload the page.", 401)
    query = request.query_string.decode(errors="replace")
    wanted = config().prefix + quote(request.path.lstrip("/")) + (f"?{query}" if query else "")
    return _redirect(f"{config().prefix}login?{urlencode({'next': wanted}, safe='/')}", 302)


def _login() -> Response:
    if request.method != "POST":
        return _redirect(_destination()) if _is_member() else sign_in_page()
    if not hmac.compare_digest(request.form.get("password", "").encode(), (config().password or "").encode()):
        return sign_in_page("That is not the password. Try again.", 401)
    sessions.begin()
    return _redirect(_destination())


def _logout() -> Response:
    sessions.end()
    return _redirect(f"{config().prefix}login")


def _destination() -> str:
    """The link that the visitor first asked for, provided it stays within the app."""
    wanted = request.args.get("next", "")
    within = re.fullmatch(re.escape(config().prefix) + r"(\w[\w/-]*)?(\?[ -~]*)?", wanted, re.ASCII)
    return wanted if within else config().prefix


def _redirect(address: str, status: int = 303) -> Response:
    return make_response(redirect(address, status))


def _hand_out_token(response: Response) -> Response:
    if request.endpoint == "health" or not current_app.secret_key or not _is_member():
        return response
    try:
        validate_csrf(request.cookies.get(_TOKEN_COOKIE))
    except ValidationError:
        response.set_cookie(
            _TOKEN_COOKIE,
            generate_csrf(),
            max_age=sessions.LIFETIME,
            path=config().prefix,
            secure=visitor.is_https(),
            samesite="Lax",
        )
    return response


def _explain_stale_token(_: Exception) -> Response:
    if request.endpoint == "login":
        return sign_in_page("The form had expired, or cookies are blocked. Try again.", 400)
    return refusal("This page has expired. Reload it.", 400)


def _explain_limit(_: Exception) -> Response:
    return sign_in_page("Too many wrong passwords. Wait a while and try again.", 429)
