"""A page that is not an analysis: home, data, stories, glossary."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flask import Blueprint

from dashboard.viewmodel.link import Link


@dataclass(frozen=True)
class SitePage:
    path: str
    title: str
    #: The whole content, drawn anew on each visit and on `lab.refresh()`. It may raise an InputError.
    layout: Callable[[Link], Any]
    #: Its own routes, without the path prefix. An InputError becomes status 400 and `{"error": message}`.
    routes: Blueprint | None = None
