"""Signing in through an OpenID Connect provider. The verified e-mail address must be a user's name."""

import os
from collections.abc import Callable

from flask import Flask, Response, request, session, url_for

from core.errors import InputError
from dashboard.accounts import users
from dashboard.hosting import sessions, visitor
from dashboard.hosting.error_pages import sign_in_page

#: Seconds to wait for the provider.
_PATIENCE = 10


def install(server: Flask, destination: Callable[[], str], go_to: Callable[[str], Response]) -> None:
    issuer, client, secret = (
        os.environ.get(f"MORTALITY_LAB_OIDC_{name}") for name in ("ISSUER", "CLIENT_ID", "CLIENT_SECRET")
    )
    if not issuer:
        return
    if not (client and secret):
        raise InputError(
            "OpenID Connect needs MORTALITY_LAB_OIDC_CLIENT_ID and MORTALITY_LAB_OIDC_CLIENT_SECRET."
        )
    from authlib.common.errors import AuthlibBaseError  # slow to import, and seldom needed
    from authlib.integrations.flask_client import OAuth
    from joserfc.errors import JoseError

    provider = OAuth(server).register(
        "provider",
        client_id=client,
        client_secret=secret,
        server_metadata_url=f"{issuer.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid email",
            "code_challenge_method": "S256",
            "default_timeout": _PATIENCE,
        },
    )

    @server.get("/login/openid")
    def openid() -> Response:
        try:
            if not {"code", "error"} & request.args.keys():
                session["next"] = destination()
                back = url_for("openid", _external=True, _scheme="https" if visitor.is_https() else "http")
                return go_to(provider.authorize_redirect(back).location)
            claims = provider.authorize_access_token().get("userinfo") or {}
        except (AuthlibBaseError, JoseError):
            return sign_in_page("Your organisation's sign-in did not succeed. Try again.", 401)
        except OSError:
            return sign_in_page("Your organisation's sign-in cannot be reached. Try again shortly.", 503)
        user = users.active(str(claims.get("email"))) if claims.get("email_verified") is True else None
        if user is None:
            return sign_in_page("No account here has your verified address. Ask an administrator.", 403)
        wanted = session.get("next") or destination()
        sessions.begin(user)
        return go_to(wanted)
