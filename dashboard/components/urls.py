"""Addresses within the application."""

from dashboard.config import config
from dashboard.viewmodel.link import Link


def url(link: str | Link) -> str:
    """A link or route of this application, under the path prefix."""
    return config().prefix + str(link).lstrip("/")
