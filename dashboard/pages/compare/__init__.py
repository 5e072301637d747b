"""The Compare page: an experience against a standard table, and its graduation."""

from dashboard.catalog import Profile
from dashboard.pages.compare import (
    about,
    breakdown,
    factor_settings,
    factors,
    graduation,
    method_settings,
    methods,
    onward,
    overview,
    ranking,
    settings,
    testing,
    text,
    value,
)
from dashboard.pages.compare.sources import STANDARD_YEAR
from dashboard.pages.compare.standards import PENSIONERS, STANDARD, STANDARD_CONTROLS
from dashboard.viewmodel import SEED, TECHNICAL, Context, Page, Tab, gathered


def _unsuitable(profile: Profile) -> str | None:
    if profile.kind in ("counts", "lifespans"):
        return None
    return "It has no deaths to count, so it can be the standard but not the experience."


def _no_standard(ctx: Context) -> str | None:
    return None if settings.has_standard(ctx) else "This needs a standard table. Choose one on the first tab."


PAGE = Page(
    path="/compare",
    title="Compare",
    question="Do our people die sooner or later than the standard table says?",
    default_data="channing-house",
    unsuitable=_unsuitable,
    settings=(
        STANDARD,
        STANDARD_CONTROLS,
        STANDARD_YEAR,
        *(method_settings.GRADUATION, method_settings.SMOOTHNESS, method_settings.FIT, method_settings.ON),
        *(method_settings.WIDTH, method_settings.ORDER, method_settings.TESTED),
        *(breakdown.BY, breakdown.BAND, settings.MEASURE, ranking.RANK, ranking.ANY_SEX),
        *(settings.IMPROVEMENT, settings.IMPROVEMENT_RATE, settings.BASE_YEAR, settings.OBSERVED_YEAR),
        *(factor_settings.FACTORS, factor_settings.CUTS, factor_settings.OTHER_CUTS, factor_settings.BASE),
        *(factor_settings.PROFILE_AGE, factor_settings.PROFILE, factor_settings.PROFILE_AMOUNT),
        *(ranking.PAIRS, ranking.COUNTRY, ranking.KIND),
        *(value.VALUE_AGE, value.INTEREST),
        *(settings.AGES, settings.YEARS, settings.EXCLUDE, settings.SCALE, settings.SHIFT),
        *(graduation.SHOW, testing.SIMULATE, breakdown.ACCURACY, breakdown.CONFIDENCE),
        *(settings.MODEL, settings.POOL, settings.ALIGN, PENSIONERS, SEED),
    ),
    overview=overview.overview,
    tabs=(
        Tab("overview", "Actual and expected", overview.draw, settings.SCALE),
        *gathered(
            "Who differs?",
            Tab("breakdown", "Breakdown", breakdown.draw, settings.AGES, _no_standard),
            Tab("factors", "Risk factors", factors.draw, None, factors.unavailable),
        ),
        *gathered(
            "A better table",
            Tab("ranking", "Which table fits?", ranking.draw),
            Tab("graduation", "Graduation", graduation.draw, method_settings.SMOOTHNESS),
        ),
        Tab("value", "So what?", value.draw, value.INTEREST),
        *gathered(
            TECHNICAL,
            Tab("tests", "Tests", testing.draw, settings.AGES),
            Tab("standard", "The standard", about.draw, settings.SCALE, _no_standard),
            Tab("methods", "Methods", methods.draw),
        ),
    ),
    how_to_read=text.HOW_TO_READ,
    method=text.METHOD,
    terms=text.TERMS,
    opening={ranking.PAIRS.name: "yes", PENSIONERS.name: "yes"},
    onward=onward.chosen_study,
)
