"""Who may do what, decided afresh for every request before any route sees it.

sign-in configured            members do what their role allows; strangers reach only health and sign-in
none, with the launch token   everything, on loopback; other web sites are kept out by their Host and Origin
none, otherwise               built-in data only, and nothing saved
"""

from contextlib import ExitStack

from flask import Flask, Response, g, request

from core.readers import MAX_BYTES
from dashboard.config import config, demo
from dashboard.hosting import sign_in, unlocking, visitor
from dashboard.hosting.error_pages import refusal

#: The demo takes no uploads, so a request holds little more than a link.
_DEMO_BYTES = 2**20


def install(server: Flask) -> None:
    server.config["MAX_CONTENT_LENGTH"] = MAX_BYTES + 2**20  # the largest upload, in its multipart form

    @server.before_request
    def admit() -> Response | None:
        if config().sign_in:
            return _refuse_other_sites(exact=False) or sign_in.require_member()
        local = visitor.is_local()
        if local and not visitor.is_loopback(visitor.host_name(request.host)):
            return refusal("This server answers only at localhost or 127.0.0.1.", 403)
        can_unlock = local and not config().always_read_only
        if not (can_unlock and unlocking.is_unlocked()):
            g.demo = ExitStack()
            g.demo.enter_context(demo(locked=can_unlock))
            request.max_content_length = _DEMO_BYTES
        return _refuse_other_sites(exact=local) or unlocking.without_token()

    @server.teardown_request
    def leave(_: BaseException | None) -> None:
        g.pop("demo", ExitStack()).close()
        g.pop("acting", ExitStack()).close()


def _refuse_other_sites(exact: bool) -> Response | None:
    """A link from another site may open a page, but that site's scripts and forms may do nothing."""
    origin = request.headers.get("Origin")
    site = request.headers.get("Sec-Fetch-Site")
    if origin is None:
        opens_page = request.method == "GET" and request.headers.get("Sec-Fetch-Mode") == "navigate"
        ours = opens_page or site not in ("cross-site", "same-site")
    elif exact:
        ours = site == "same-origin" or origin.partition("://")[2] == request.host
    else:  # a proxy may have changed the port or the whole Host
        hosts = (request.host, *request.headers.get("X-Forwarded-Host", "").replace(",", " ").split())
        name = visitor.host_name(origin.partition("://")[2])
        ours = site == "same-origin" or (bool(name) and name in map(visitor.host_name, hosts))
    return None if ours else refusal("Requests from other web sites are refused.", 403)
