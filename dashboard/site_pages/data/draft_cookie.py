"""Whose draft a request may see: that of the browser which holds the secret in a cookie."""

import hashlib
import secrets

from flask import Response, after_this_request, request

from dashboard.config import config
from dashboard.hosting.visitor import is_https
from dashboard.storage import rights

_COOKIE = "mortality_lab_draft"
_YEAR = 365 * 24 * 3600


def owner() -> str | None:
    secret = request.cookies.get(_COOKIE)
    return _digest(secret) if secret else None


def ensured_owner() -> str:
    """The same, for a browser that may not have a secret yet."""
    if known := owner():
        return known
    secret = secrets.token_urlsafe(24)

    @after_this_request
    def remember(response: Response) -> Response:
        response.set_cookie(
            _COOKIE,
            secret,
            _YEAR,
            path=config().prefix,
            secure=is_https(),
            httponly=True,
            samesite="Lax",
        )
        return response

    return _digest(secret)


def _digest(secret: str) -> str:
    if (who := rights.actor()) and who.name:  # the next user of this browser has a draft of their own
        secret = f"{who.name} {secret}"
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
