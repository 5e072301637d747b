"""Which data the page can use, and what it covers."""

from typing import cast

from core.data import Counts, Lifespans
from core.deceleration import Ranges, default_ranges
from dashboard.catalog import Profile
from dashboard.viewmodel import Choice, Context, cached

_ranges_of = cached(default_ranges)

METHOD = Choice(
    "method",
    "Method",
    "The original allows for chance alone.",
    "paper",
    options={"recommended": "Recommended", "paper": "Original, with four criteria"},
    place="more",
)


def unsuitable(profile: Profile) -> str | None:
    if profile.kind == "parameters":
        return "These are a model's parameters; testing for a slowdown needs deaths or lifespans."
    if profile.kind == "rates":
        return "Rates alone do not say how many people died, so a slowdown cannot be told from chance."
    if profile.age_count < 4:
        return "Telling a bend from a straight line takes at least four age groups."
    return None


def lives(ctx: Context) -> Counts | Lifespans:
    return cast(Counts | Lifespans, ctx.data)


def extent(ctx: Context) -> Ranges:
    return ctx.given(_extent)


def _extent(ctx: Context) -> Ranges:
    return _ranges_of(lives(ctx), ctx[METHOD])
