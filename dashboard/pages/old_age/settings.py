"""The settings that choose the data and the method."""

from core.data import Counts, Data
from core.laws import one_population
from core.old_age import Ridge, age_limits, default_ages, default_years
from dashboard.viewmodel import Choice, Context, Number, Span, cached

_counts, _age_limits = cached(one_population), cached(age_limits)
_default_ages, _default_years = cached(default_ages), cached(default_years)


def counts(ctx: Context) -> Counts:
    assert isinstance(ctx.data, Data)
    return _counts(ctx.data)


def _timed(ctx: Context) -> bool:
    return any(name in ctx.data.table for name in ("year", "cohort"))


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
    lambda ctx: _default_years(ctx.given(counts)) or (0, 0),
    tabs=("curve", "test", "ridge", "laws", "closing"),
    applies=_timed,
    bounds=lambda ctx: (int(ctx.given(counts).times[0]), int(ctx.given(counts).times[-1])),
)
ALPHA = Number(
    "alpha",
    "Spread of frailty (alpha)",
    "Assumed. Higher: people differ more.",
    0.5,
    bounds=Ridge.ALPHA_RANGE,
    step=0.01,
)
K = Number(
    "k",
    "Rate of ageing (k)",
    "Assumed. Yearly rise in one person's risk.",
    0.12,
    bounds=Ridge.K_RANGE,
    step=0.0025,
)
METHOD = Choice(
    "method",
    "Fitting method",
    "Laws are always ranked by likelihood.",
    "wls",
    place="more",
    options={"wls": "The paper's weighted least squares", "likelihood": "Maximum likelihood"},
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
