"""Error pages, and the sign-in form that shares their template. They need no script and no asset."""

import logging

from flask import (
    Flask,
    Response,
    current_app,
    jsonify,
    make_response,
    render_template_string,
    request,
    url_for,
)
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from core.errors import InputError
from dashboard.config import config
from dashboard.storage import StorageError

_PAGE = """<!DOCTYPE html>
<html lang="en-GB">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{{ "Sign in · " if form }}Mortality Lab</title>
<link rel="icon" href="data:,">
<style>
  :root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif; }
  main { max-width: 22rem; margin: 18vh auto 0; padding: 0 1.25rem; }
  h1 { font: 600 2rem Georgia, serif; margin: 0 0 .5rem; }
  label { display: block; margin-top: 1.25rem; font-weight: 600; }
  input, button { box-sizing: border-box; width: 100%; padding: .6rem; border-radius: 6px; font: inherit; }
  input { margin: .25rem 0 1rem; border: 1px solid #868e96; }
  button { border: 0; background: #1864ab; color: #fff; font-weight: 600; cursor: pointer; }
  [role=alert] { border-left: 4px solid #d55e00; padding-left: .75rem; }
</style>
</head>
<body>
<main>
  <h1>Mortality Lab</h1>
  {% if form and not settings.sign_in %}
  <p>Your own data opens only in a browser that has shown your token. Paste the address that Mortality Lab
  printed when it started, or the contents of the file <code>launch-token</code> in its home
  folder.</p>
  {% elif form and not settings.accounts %}<p>Sign in with the password your team shares.</p>{% endif %}
  {% if openid %}<p><a href="{{ openid }}">Sign in through your organisation</a></p>{% endif %}
  {% if message %}<p role="alert">{{ message }}</p>{% endif %}
  {% if form and not settings.sign_in %}
  <form method="post" action="{{ url_for('unlock', next=wanted) }}">
    <label for="token">Address or token</label>
    <input id="token" name="token" autocomplete="off" required autofocus>
    <button type="submit">Unlock</button>
  </form>
  {% elif form %}
  <form method="post" action="{{ url_for('login', next=request.args.get('next')) }}">
    <input type="hidden" name="csrf_token" value="{{ csrf_token() }}">
    {% if settings.accounts %}
    <label for="name">Name{{ " (empty for the shared password)" if settings.password }}</label>
    <input id="name" name="name" autocomplete="username" autocapitalize="none" autofocus>
    {% endif %}
    <label for="password">Password</label>
    <input id="password" name="password" type="password" autocomplete="current-password" required autofocus>
    <button type="submit">Sign in</button>
  </form>
  {% endif %}
</main>
</body>
</html>
"""
_log = logging.getLogger(__name__)


def sign_in_page(message: str = "", status: int = 200, wanted: str = "") -> Response:
    openid = "openid" in current_app.view_functions and url_for("openid", next=request.args.get("next"))
    page = render_template_string(
        _PAGE, message=message, form=True, settings=config(), openid=openid, wanted=wanted
    )
    return make_response(page, status)


def refusal(message: str, status: int) -> Response:
    """A page for a person who followed a link, JSON for the app's own requests."""
    if "text/html" in request.headers.get("Accept", ""):
        return make_response(render_template_string(_PAGE, message=message, form=False), status)
    return make_response(jsonify(error=message), status)


def install(server: Flask) -> None:
    """Give every error that a route lets through a message, and never a traceback."""

    @server.errorhandler(Exception)
    def explain(error: Exception) -> Response:
        if isinstance(error, StorageError):
            return refusal(str(error), 503)
        if isinstance(error, InputError):
            return refusal(str(error), 400)
        if isinstance(error, RequestEntityTooLarge):
            return refusal("That is more than this server accepts in one request.", 413)
        if isinstance(error, HTTPException):
            return refusal(error.description or error.name, error.code or 500)
        _log.error("A request to %s failed", request.url_rule, exc_info=error)
        return refusal("Mortality Lab met a fault. Reload the page, or try other settings.", 500)
