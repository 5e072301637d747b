"""What the chosen data can support."""

from core.data import Counts, PublishedForecast
from core.forecast import Surface
from dashboard.catalog import Profile
from dashboard.pages.forecast import fits
from dashboard.viewmodel import Context


def unsuitable(profile: Profile) -> str | None:
    if profile.kind == "parameters":
        return None
    if profile.kind == "lifespans":
        return "A forecast needs deaths or death rates by age and calendar year, not individual records."
    if profile.time == "cohort":
        return "A forecast needs calendar years, and this data is by year of birth."
    if profile.time is None or profile.time_count < 3 or profile.age_count < 2:
        return "A forecast needs death rates at several ages in at least three calendar years."
    return None


def is_fitted(ctx: Context) -> bool:
    return not isinstance(ctx.data, PublishedForecast)


def needs_data(ctx: Context) -> str | None:
    return None if ctx.given(is_fitted) else "Published parameters come without the data behind them."


def has_counts(ctx: Context) -> bool:
    return isinstance(ctx.data, Counts)


def whole(ctx: Context) -> Surface:
    return fits.surface_of(ctx.data)
