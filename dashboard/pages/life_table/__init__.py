"""Life table: how long people live here, and why it differs."""

from dashboard.catalog import Profile
from dashboard.pages.life_table import excess, gap, ranking, settings, text
from dashboard.pages.life_table.lifespans import lifespans
from dashboard.pages.life_table.overview import overview
from dashboard.viewmodel import Page, Tab


def unsuitable(profile: Profile) -> str | None:
    if profile.kind == "parameters":
        return "These are a model's parameters; a life table needs deaths, death rates or lifespans."
    return "A life table needs at least two age groups." if profile.age_count < 2 else None


PAGE = Page(
    path="/life-table",
    title="Life table",
    question="How long do people live here, and why does it differ?",
    default_data="world",
    unsuitable=unsuitable,
    settings=(settings.YEARS, settings.AGE, settings.VERSUS, settings.VERSUS_YEARS, ranking.BY, excess.YEARS),
    overview=overview,
    tabs=(
        Tab("table", "Length of life", lifespans, settings.YEARS),
        Tab("versus", "Why it differs", gap.gap, settings.YEARS),
        Tab("ranking", "Ranking", ranking.ranking, settings.YEARS, ranking.unavailable),
        Tab("excess", "Excess deaths", excess.excess, excess.YEARS, excess.unavailable),
    ),
    how_to_read=text.HOW_TO_READ,
    method=text.METHOD,
    terms=text.TERMS,
)
