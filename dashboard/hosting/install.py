"""Putting the hosting layer round a Dash app."""

import logging
from collections.abc import Collection

from dash import Dash

from dashboard.config import check_extras, config
from dashboard.hosting import (
    access,
    compression,
    error_pages,
    headers,
    health,
    limits,
    logs,
    prefix,
    sign_in,
    unlocking,
)
from dashboard.threads import use_one_thread


def host(app: Dash, page_paths: Collection[str]) -> None:
    """Call once, on the finished app. `page_paths` are the addresses that logs may name."""
    server = app.server
    check_extras()
    use_one_thread()
    # Flask runs hooks in this order before a request, and in reverse after it. Those already there go last,
    # so that nothing runs for a visitor who is not admitted.
    earlier = server.before_request_funcs.pop(None, [])
    logs.install(server, page_paths)
    compression.install(server)
    headers.install(server, app.csp_hashes)
    error_pages.install(server)
    access.install(server)
    limits.install(server)
    if config().sign_in:
        sign_in.install(server)
    else:
        unlocking.install(server)
    server.before_request_funcs[None] += earlier
    server.add_url_rule("/health", "health", health.health)
    server.wsgi_app = prefix.under(config().prefix, server.wsgi_app)
    for warning in health.start_up_warnings():
        logging.getLogger(__name__).warning(warning)
