"""Views worked out ahead for a slider that only picks among results, so that the browser can pick alone."""

import time
from typing import Any

import numpy as np
from flask import Blueprint, Response

from core.errors import InputError
from dashboard.json_api import field, reply
from dashboard.routes.analysis import context_for, page_region
from dashboard.viewmodel import Number
from dashboard.viewmodel.link import Link
from dashboard.viewmodel.settings import plain

routes = Blueprint("prefetch", __name__)
#: One request stops after this long, so that it never holds up a slider; the browser asks again for the rest.
_SECONDS = 0.08
#: Values fetched ahead for one slider: enough for every age or horizon.
_MOST = 150


@routes.post("/_picks")
def prefetch() -> Response:
    """For the nearest values not yet `held`: each view's digests, and each innermost region once."""
    link, name, held = Link.parse(field("link", str)), field("name", str), field("held", list)
    ctx = context_for(link)
    setting = next(
        (s for s in ctx.page.settings if s.name == name and isinstance(s, Number) and s.picks), None
    )
    if setting is None:
        raise InputError("This page has no such slider. Reload the page.")
    (low, high), step = ctx.given(setting.bounds), ctx.given(setting.step)
    nearest = sorted(np.arange(low, high + step / 2, step), key=lambda value: abs(value - ctx[setting]))
    views: dict[str, dict[str, str]] = {}
    parts: dict[str, Any] = {}
    deadline = time.monotonic() + _SECONDS
    for text in (text for text in map(plain, nearest[:_MOST]) if text not in held):
        other = context_for(link.changed({name: text}))
        root = page_region(other)
        views[text] = {} if other.problems else root.digests()
        for region in root.walk():
            if not region.inner and (key := f"{region.key} {region.digest}") not in parts:
                parts[key] = region.update()
        if time.monotonic() > deadline:
            break
    return reply({"views": views, "parts": parts})
