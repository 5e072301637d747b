"""Value: how long the members will live, and what their pensions will cost."""

from dashboard.catalog import Profile
from dashboard.pages.value import basis, bridge, payments, settings, sources, tables, text
from dashboard.pages.value.overview import overview
from dashboard.viewmodel import Page, Tab

_YOUNGEST_PENSIONERS = 60


def unsuitable(profile: Profile) -> str | None:
    if profile.kind == "parameters":
        return "These are a model's parameters; a valuation needs members, deaths or death rates."
    return "The data does not reach pension age." if profile.ages[1] < _YOUNGEST_PENSIONERS else None


PAGE = Page(
    path="/value",
    title="Value",
    question="How long will our members live, and what will their pensions cost?",
    default_data=sources.EXAMPLE,
    unsuitable=unsuitable,
    settings=(bridge.START, *settings.SETTINGS),
    overview=overview,
    tabs=(
        Tab("payments", "Outlook", payments.outlook, settings.INTEREST),
        Tab("range", "How sure?", payments.sources_of_range, settings.INTEREST, payments.unavailable),
        Tab("basis", "Death rates", basis.draw, settings.SCALES["male"]),
        Tab("bridge", "What changed?", bridge.draw, settings.INTEREST, payments.unavailable),
        Tab("tables", "Tables and Excel", tables.draw, settings.INTEREST),
    ),
    how_to_read=text.HOW_TO_READ,
    method=text.METHOD,
    terms=text.TERMS,
    opening={"data": sources.EXAMPLE},
)
