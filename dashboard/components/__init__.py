"""Draws views as Dash components."""

from dashboard.components.blocks import chart, table
from dashboard.components.elements import message
from dashboard.components.urls import url

__all__ = ["chart", "message", "table", "url"]
