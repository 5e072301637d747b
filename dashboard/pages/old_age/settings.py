"""The settings that choose the data and the method."""

from core.data import Counts, Data, Rates, recent_years
from core.laws import one_population
from core.old_age import Ridge, age_limits, default_ages, default_years
from dashboard.viewmodel import Choice, Context, Number, Option, Span, cached

_counts, _age_limits = cached(one_population), cached(age_limits)
_default_ages, _default_years = cached(default_ages), cached(default_years)
_recent_years = cached(recent_years)
BEST = "best"


def counts(ctx: Context) -> Counts:
    assert isinstance(ctx.data, Data)
    return _counts(ctx.data)


def _timed(ctx: Context) -> bool:
    return any(name in ctx.data.table for name in ("year", "cohort"))


def needs_deaths(ctx: Context) -> str | None:
    return "The data has rates alone, and this needs deaths." if isinstance(ctx.data, Rates) else None


def by_paper(ctx: Context) -> bool:
    return ctx[METHOD] != BEST


def _usual_years(ctx: Context) -> tuple[int, int]:
    assert isinstance(ctx.data, Data)
    if by_paper(ctx):
        return _default_years(ctx.given(counts)) or (0, 0)
    recent = _recent_years(ctx.data)
    return recent.years if recent else (0, 0)


def _year_bounds(ctx: Context) -> tuple[int, int]:
    times = [*ctx.given(counts).times[[0, -1]], *ctx.given(_usual_years)]
    return int(min(times)), int(max(times))


AGES = Span(
    "ages",
    "Ages fitted",
    "The curves are fitted to these ages.",
    lambda ctx: _default_ages(ctx.given(counts)),
    bounds=lambda ctx: _age_limits(ctx.given(counts)),
    gap=3,
)
YEARS = Span(
    "years",
    "Years",
    "Pooled. For cohort data, years of birth.",
    _usual_years,
    tabs=("curve", "test", "ridge", "laws", "closing"),
    applies=_timed,
    bounds=_year_bounds,
)
ALPHA = Number(
    "alpha",
    "Variation above the floor",
    "Assumed. Higher: a wider spread of frailty.",
    0.5,
    applies=by_paper,
    bounds=Ridge.ALPHA_RANGE,
    step=0.01,
)
K = Number(
    "k",
    "Rate of ageing",
    "Assumed. Yearly rise in one person's risk.",
    0.12,
    applies=by_paper,
    bounds=Ridge.K_RANGE,
    step=0.0025,
)
METHOD = Choice(
    "method",
    "Curve",
    "The other two rest on assumptions.",
    lambda ctx: BEST if needs_deaths(ctx) else "wls",
    options=lambda ctx: [
        Option(BEST, "One that fits the data"),
        Option("wls", "Martinelle's, as published", needs_deaths(ctx)),
        Option("likelihood", "Martinelle's, by likelihood", needs_deaths(ctx)),
    ],
)
AT_RISK = Number(
    "at_risk",
    "Fewest lives at an age",
    "Ages with fewer at risk are left out.",
    12,
    place="more",
    bounds=(1, 100),
)


def years(ctx: Context) -> tuple[int, int] | None:
    return ctx[YEARS] if _timed(ctx) else None


def paper_method(ctx: Context) -> str:
    """For the tabs that are about the paper's formula, whichever curve gives the answer."""
    return ctx[METHOD] if by_paper(ctx) else "wls"
