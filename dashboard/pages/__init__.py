"""The analysis pages. Each package here declares one `PAGE`, and is imported when first asked for."""

from importlib import import_module

from core.errors import InputError
from dashboard.viewmodel import Page

_PATHS = ("/life-table", "/forecast", "/compare", "/value", "/old-age", "/deceleration", "/frailty")


def page_at(path: str) -> Page:
    if path not in _PATHS:
        raise InputError(f"There is no analysis page at {path}. Choose from: {', '.join(_PATHS)}.")
    return import_module(f"{__name__}.{path[1:].replace('-', '_')}").PAGE


def all_pages() -> list[Page]:
    return [page_at(path) for path in _PATHS]
