"""Rate limits per visitor's address: counted in Redis where there is one, otherwise in each web worker."""

from collections.abc import Callable
from typing import Any

from flask import Flask, Response, current_app, has_request_context
from flask.typing import ResponseReturnValue
from flask_limiter import Limiter, RateLimitExceeded

from core.errors import InputError
from dashboard.config import config
from dashboard.hosting.visitor import claimed_address, client_address

_WRONG_PASSWORDS = "10 per minute; 60 per hour"
#: For all visitors behind one unlisted router together, which bounds what a forged address can gain.
_WRONG_PASSWORDS_PER_ROUTER = "50 per minute; 300 per hour"
_DEMO_JOBS = "6 per minute; 60 per hour"


def install(server: Flask) -> None:
    redis_url = config().redis_url
    impatient: dict[str, Any] = {"socket_connect_timeout": 1, "socket_timeout": 1}
    server.extensions[__name__] = Limiter(
        client_address,
        app=server,
        storage_uri=redis_url or "memory://",
        storage_options=impatient if redis_url else {},
        in_memory_fallback_enabled=bool(redis_url),
        key_prefix="mortality-lab",
    )


def limit_wrong_passwords(
    server: Flask, view: Callable[[], ResponseReturnValue]
) -> Callable[[], ResponseReturnValue]:
    def was_wrong(response: Response) -> bool:
        return response.status_code == 401

    limiter: Limiter = server.extensions[__name__]
    each = limiter.limit(_WRONG_PASSWORDS, key_func=claimed_address, methods=["POST"], deduct_when=was_wrong)
    together = limiter.limit(_WRONG_PASSWORDS_PER_ROUTER, methods=["POST"], deduct_when=was_wrong)
    return each(together(view))


def count_demo_job() -> None:
    """Count a job against the visitor's allowance, or raise an InputError if it is spent."""
    if not has_request_context() or __name__ not in current_app.extensions:
        return
    try:
        with current_app.extensions[__name__].limit(_DEMO_JOBS, scope="jobs"):
            pass
    except RateLimitExceeded:
        raise InputError("The demo runs only a few calculations a minute. Try again shortly.") from None
