"""Old age: how high mortality climbs, and how to finish a life table."""

from collections.abc import Callable
from typing import Any

from dashboard.catalog import Profile
from dashboard.pages.old_age import closing, curve, fits, over_time, settings, text
from dashboard.pages.old_age.laws import laws
from dashboard.pages.old_age.overview import overview
from dashboard.pages.old_age.ridge import ridge
from dashboard.viewmodel import TECHNICAL, Context, Page, Tab, gathered
from dashboard.viewmodel.context import Setting


def unsuitable(profile: Profile) -> str | None:
    if profile.kind not in ("counts", "lifespans", "rates"):
        return "Old age needs deaths and exposure, lifespans or death rates."
    if profile.ages[1] < 85 or profile.age_count < 5 or profile.ages[1] - profile.ages[0] < 8:
        return "Old age needs five age groups or more, spanning eight years and reaching age 85."
    return None


def _or_ages(slider: Setting[Any]) -> Callable[[Context], Setting[Any]]:
    """The sliders of Martinelle's formula show only with that curve."""
    return lambda ctx: slider if settings.by_paper(ctx) else settings.AGES


PAGE = Page(
    path="/old-age",
    title="Old age",
    question="How high does the risk of dying climb, and how should a life table end?",
    default_data="oldest-old",
    unsuitable=unsuitable,
    settings=(
        settings.METHOD,
        fits.FLOOR,
        closing.LAW,
        closing.FROM_AGE,
        settings.ALPHA,
        settings.K,
        fits.MAX_AGE,
        settings.AGES,
        settings.YEARS,
        settings.AT_RISK,
    ),
    overview=overview,
    tabs=(
        Tab("curve", "The curve", curve.curve, _or_ages(fits.FLOOR)),
        Tab("time", "Over time", over_time.over_time, disabled=over_time.unavailable),
        Tab("closing", "Close the table", closing.closing, closing.FROM_AGE),
        *gathered(
            TECHNICAL,
            Tab("test", "Does it fit?", curve.goodness, _or_ages(fits.FLOOR), settings.needs_deaths),
            Tab("ridge", "Equally good curves", ridge, _or_ages(settings.K), settings.needs_deaths),
            Tab("laws", "Other laws", laws, settings.AGES),
        ),
    ),
    how_to_read=text.HOW_TO_READ,
    method=text.method,
    terms=text.TERMS,
    opening={"method": settings.BEST},
)
