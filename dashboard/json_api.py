"""Reading the browser's JSON requests, and answering them."""

from typing import Any, TypeVar

from flask import Response, request

from core.errors import InputError
from dashboard.components.regions import dumps

T = TypeVar("T")


def field(name: str, kind: type[T]) -> T:
    """A field of the request's JSON body; the empty value of its kind if absent."""
    body = request.get_json(silent=True)
    value = body.get(name, kind()) if isinstance(body, dict) else None
    if not isinstance(value, kind):
        raise InputError("The request is incomplete. Reload the page.")
    return value


def reply(content: Any, status: int = 200) -> Response:
    return Response(
        dumps(content), status, mimetype="application/json", headers={"Cache-Control": "no-store"}
    )


def refuse(error: InputError) -> Response:
    """What any route answers to an InputError. The page's script shows the message."""
    return reply({"error": str(error)}, 400)
