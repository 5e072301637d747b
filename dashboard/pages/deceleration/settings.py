"""What is fitted, and what the FIC focuses on."""

from core.data import Counts
from dashboard.pages.deceleration.extent import METHOD, extent
from dashboard.viewmodel import Choice, Context, Number, Span

_FITTED = ("rates", "criteria", "ageing", "profile", "fit", "start", "scan")
_NONE = (0, 0)


def _offers_both(ctx: Context) -> bool:
    """Period counts are read across years or along cohorts. Lifespans can be narrowed by both at once."""
    return isinstance(ctx.data, Counts) and bool(extent(ctx).years and extent(ctx).cohorts)


def years_are_births(ctx: Context) -> bool:
    """As on the other pages, `years` in a link gives the years of birth of data that has no others."""
    asked = ctx.link.query
    return "years" in asked and "cohorts" not in asked and not extent(ctx).years and bool(extent(ctx).cohorts)


def _has_years(ctx: Context) -> bool:
    if _offers_both(ctx):
        return ctx[FOLLOW] == "period"
    return bool(extent(ctx).years) or years_are_births(ctx)


def _has_cohorts(ctx: Context) -> bool:
    if _offers_both(ctx):
        return ctx[FOLLOW] == "cohort"
    return bool(extent(ctx).cohorts) and not years_are_births(ctx)


class _Focus(Choice):
    def parse(self, text: str, ctx: Context) -> str:
        name = text.strip().lower().replace("-", "_")
        return super().parse("log_hazard" if name == "hazard" else name, ctx)


def _focus_ages(ctx: Context) -> tuple[int, int]:
    first, last = extent(ctx).ages
    return first, max(last, 110) if last >= 85 else last


AGES = Span(
    "ages",
    "Ages fitted",
    "Both curves are fitted to these ages.",
    lambda ctx: (extent(ctx).first_age, int(min(extent(ctx).last_age, extent(ctx).ages[1]))),
    bounds=lambda ctx: extent(ctx).ages,
    gap=3,
    tabs=_FITTED,
)
FOLLOW = Choice(
    "follow",
    "Follow",
    "Everyone in some years, or a generation.",
    lambda ctx: "cohort" if "cohorts" in ctx.link.query else "period",
    options={"period": "Calendar years", "cohort": "Birth cohorts"},
    applies=_offers_both,
    tabs=_FITTED,
)
YEARS = Span(
    "years",
    "Years",
    "Pooled. For cohort data, years of birth.",
    lambda ctx: extent(ctx).default_years or extent(ctx).default_cohorts or _NONE,
    bounds=lambda ctx: extent(ctx).years or extent(ctx).cohorts or _NONE,
    applies=_has_years,
    tabs=_FITTED,
)
COHORTS = Span(
    "cohorts",
    "Years of birth",
    "People born in these years are pooled.",
    lambda ctx: extent(ctx).default_cohorts or _NONE,
    bounds=lambda ctx: extent(ctx).cohorts or _NONE,
    applies=_has_cohorts,
    tabs=_FITTED,
)
FOCUS_AGE = Number(
    "focus_age",
    "Focus age",
    "Where the two curves are compared.",
    lambda ctx: extent(ctx).focus_age,
    bounds=_focus_ages,
    tabs=("rates", "criteria", "ageing"),
)
FOCUS = _Focus(
    "focus",
    "What matters most (focus)",
    "The FIC picks the curve best for this.",
    "sigma2",
    options={
        "sigma2": "Spread of frailty",
        "curvature": "Bend of the curve at the focus age",
        "log_hazard": "Death rate at the focus age",
        "survival": "Survival to the focus age",
        "quantile": "Age that few outlive",
    },
    tabs=("criteria", "start"),
)
QUANTILE = Number(
    "quantile",
    "Share dead by that age",
    "Sets the focus “Age that few outlive”.",
    99,
    bounds=(50, 99.9),
    step=0.1,
    unit="%",
    place="more",
    tabs=_FITTED,
)
ORIGIN = Number(
    "origin",
    "Age origin",
    "The age at which a is the death rate.",
    lambda ctx: extent(ctx).origin,
    bounds=(0, 110),
    place="more",
)
OF_THE_FIT = (METHOD, AGES, FOLLOW, YEARS, COHORTS, FOCUS_AGE, FOCUS, QUANTILE, ORIGIN)
