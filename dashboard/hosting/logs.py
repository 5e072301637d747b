"""A request log that holds nothing of the users': no query string, body, address, or name of a data set."""

import logging
import time
from collections.abc import Collection

from flask import Flask, Response, g, request

from dashboard.hosting.visitor import is_local
from dashboard.logs import log_to_stderr

_log = logging.getLogger("dashboard.requests")


def install(server: Flask, page_paths: Collection[str]) -> None:
    log_to_stderr()

    @server.before_request
    def start_clock() -> None:
        g.started = time.perf_counter()

    @server.after_request
    def log_request(response: Response) -> Response:
        routine = request.path.startswith(("/_", "/assets/")) and response.status_code < 400
        if not (routine and is_local()):  # slider steps would flood the user's own terminal
            route = request.path if request.path in page_paths else request.url_rule or "(no route)"
            milliseconds = 1000 * (time.perf_counter() - g.get("started", time.perf_counter()))
            _log.info("%s %s %d %.0f ms", request.method, route, response.status_code, milliseconds)
        return response
