"""What the chosen data can support, and the ages and years to start on."""

from core.data import Counts, PublishedForecast
from core.forecast import Surface
from dashboard.catalog import Profile
from dashboard.pages.forecast import fits
from dashboard.pages.forecast.fits import Range
from dashboard.viewmodel import Context

_PENSION_AGES = (55, 89)
OLDEST_USUAL_AGE = 100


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


def usual_ages(surface: Surface, model: str) -> Range:
    """All ages to 100 for Lee-Carter; pension ages for the models that were made for them."""
    ages = surface.ages
    pension = ages[(ages >= _PENSION_AGES[0]) & (ages <= _PENSION_AGES[1])]
    if not model.startswith("lc-") and pension.size >= 6:
        ages = pension
    elif ages[0] < OLDEST_USUAL_AGE - 10:
        ages = ages[ages <= max(OLDEST_USUAL_AGE, ages[1])]
    return int(ages[0]), int(ages[-1])


def usual_years(surface: Surface) -> Range:
    """All years, but of a very long series only those from 1900, or the last hundred."""
    years = surface.years[surface.years >= min(1900, surface.years[-1] - 100)]
    return int(years[0]), surface.last_year
