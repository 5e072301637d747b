"""Frailty: how much people differ in their risk of dying, and what selection hides."""

from dashboard.catalog import Profile
from dashboard.pages.frailty import (
    compare,
    expectancy,
    explorer,
    fits,
    models,
    ranges,
    selection,
    settings,
    text,
)
from dashboard.pages.frailty.evidence import evidence
from dashboard.pages.frailty.improvement import improvement
from dashboard.pages.frailty.overview import overview
from dashboard.viewmodel import TECHNICAL, Page, Tab, gathered


def unsuitable(profile: Profile) -> str | None:
    if profile.kind == "parameters" or profile.times is None:
        return "Frailty follows cohorts as they age, which needs data by calendar year or by year of birth."
    if profile.time == "year" and profile.times[1] - profile.times[0] < 15:
        return "Frailty follows cohorts as they age, which needs data that spans more than 15 years."
    if profile.time == "year" and profile.scattered:
        return "Frailty follows cohorts as they age, which needs consecutive years."
    if profile.age_count < 5:
        return "Frailty needs at least five age groups."
    return None


PAGE = Page(
    path="/frailty",
    title="Frailty",
    question="How much do people differ in their risk of dying, and what does that hide?",
    default_data="us-ssa",
    unsuitable=unsuitable,
    settings=(
        fits.AGE,
        expectancy.YEAR,
        compare.VERSUS,
        fits.VARIANCE,
        fits.K,
        settings.SHAPE,
        compare.OWN_K,
        settings.MODEL,
        settings.COHORTS,
        settings.AGES,
        settings.COHORT_SIZE,
        fits.COHORT,
        settings.LIKELIHOOD,
        settings.COHORT_STEP,
        settings.AGE_STEP,
        ranges.YEARS,
        *explorer.SETTINGS,
    ),
    overview=overview,
    tabs=(
        Tab("selection", "Selection", selection.selection, fits.AGE),
        Tab("dying", "Who dies", selection.dying, fits.AGE),
        *gathered(
            "What it hides",
            Tab("improvement", "Improvement", improvement, fits.VARIANCE),
            Tab("compare", "Two populations", compare.compare, fits.VARIANCE, settings.gamma_only),
            Tab(
                "expectancy", "Life expectancy", expectancy.expectancy, fits.VARIANCE, expectancy.unavailable
            ),
        ),
        Tab("explorer", "Explorer", explorer.explorer, explorer.AGE),
        *gathered(
            TECHNICAL,
            Tab("fit", "Fit", models.fit_by_cohort, fits.VARIANCE),
            Tab("evidence", "Evidence", evidence),
            Tab("models", "Models", models.models),
        ),
    ),
    how_to_read=text.HOW_TO_READ,
    method=text.method,
    terms=text.TERMS,
    opening={"data": "denmark", "sex": "female", "likelihood": "exact"},
)
