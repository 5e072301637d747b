"""Signing in with a password or a trusted proxy's header, and the CSRF token that goes with it."""

import hmac
from contextlib import ExitStack, suppress
from urllib.parse import quote, urlencode

from cachetools.func import ttl_cache
from flask import Flask, Response, current_app, g, make_response, redirect, request, session
from flask_limiter import RateLimitExceeded
from flask_wtf.csrf import CSRFError, CSRFProtect, generate_csrf, validate_csrf
from wtforms import ValidationError

from dashboard.accounts import holdings, users
from dashboard.config import config
from dashboard.hosting import limits, openid, roles, sessions, visitor
from dashboard.hosting.error_pages import refusal, sign_in_page
from dashboard.storage import StorageError, rights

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
    if config().accounts:
        openid.install(server, _destination, _redirect)
        server.after_request(roles.note_download)
    if config().password or config().accounts:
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
    if request.endpoint in ("login", "openid"):
        request.max_content_length = _FORM_BYTES
    elif (who := _member()) is None:
        return _turn_away()
    elif config().accounts and (refused := roles.refuse(who)):
        return refused
    else:
        g.acting = ExitStack()
        g.acting.enter_context(rights.acting_as(who))
        if config().accounts:
            _empty_bin()
    current_app.extensions["csrf"].protect()
    return None


@ttl_cache(ttl=3600)
def _empty_bin() -> None:
    """At most once an hour in each worker."""
    with suppress(StorageError):
        holdings.erase_expired()


def _member() -> rights.Actor | None:
    if "member" not in g:
        g.member = None  # which stands if the database fails
        g.member = _identify()
    return g.member


def _identify() -> rights.Actor | None:
    header = config().user_header
    name = request.headers.get(header, "").strip() if header else ""
    if name and visitor.is_trusted_proxy(visitor.peer()):
        if not config().accounts:
            return rights.TEAM
        user = users.active(name)
        return rights.Actor(user.name, user.role) if user else None
    if not sessions.is_signed_in():
        return None
    if "user" not in session:
        return rights.TEAM if config().password else None
    user = users.active(session["user"]) if config().accounts else None
    return rights.Actor(user.name, user.role) if user and user.stamp == session["stamp"] else None


def _turn_away() -> Response:
    if not (config().password or config().accounts):
        return refusal("Open Mortality Lab through your organisation's sign-in.", 401)
    navigates = request.headers.get("Sec-Fetch-Mode") == "navigate"
    if request.method != "GET" or (request.path.startswith(("/_", "/assets/")) and not navigates):
        return refusal("You are not signed in. Reload the page.", 401)
    query = request.query_string.decode(errors="replace")
    wanted = config().prefix + quote(request.path.lstrip("/")) + (f"?{query}" if query else "")
    return _redirect(f"{config().prefix}login?{urlencode({'next': wanted}, safe='/')}", 302)


def _login() -> Response:
    if request.method != "POST":
        return _redirect(_destination()) if _member() else sign_in_page()
    name, password, user = request.form.get("name"), request.form.get("password", ""), None
    if name and config().accounts:
        if (user := users.with_password(name, password)) is None:
            return sign_in_page("That name and password do not match. Try again.", 401)
    elif not (password and hmac.compare_digest(password.encode(), (config().password or "").encode())):
        return sign_in_page("That is not the password. Try again.", 401)
    sessions.begin(user)
    return _redirect(_destination())


def _logout() -> Response:
    sessions.end()
    return _redirect(f"{config().prefix}login")


def _destination() -> str:
    path, _, query = request.args.get("next", "").partition("?")
    return visitor.within_app(path, query)


def _redirect(address: str, status: int = 303) -> Response:
    return make_response(redirect(address, status))


def _hand_out_token(response: Response) -> Response:
    if request.endpoint == "health" or not current_app.secret_key or not _is_known():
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


def _is_known() -> bool:
    with suppress(StorageError):
        return _member() is not None
    return False


def _explain_stale_token(_: Exception) -> Response:
    if request.endpoint == "login":
        return sign_in_page("The form had expired, or cookies are blocked. Try again.", 400)
    return refusal("This page has expired. Reload it.", 400)


def _explain_limit(_: Exception) -> Response:
    return sign_in_page("Too many wrong passwords. Wait a while and try again.", 429)
