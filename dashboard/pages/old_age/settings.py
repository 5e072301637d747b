"""The settings that choose the data and the method."""

import numpy as np

from core.data import Counts, Lifespans
from core.laws import Observed
from core.old_age.oldest import as_counts, without_stray_start
from core.old_age.ridge import ALPHA_RANGE, K_RANGE
from dashboard.viewmodel import Choice, Context, Number, Span, cached

_PAPER_AGE, _YOUNGEST, _YEARS = 85, 50, 10


@cached
def _counts(data: Counts | Lifespans) -> Counts:
    return data if isinstance(data, Counts) else as_counts(data).select()


def counts(ctx: Context) -> Counts:
    assert isinstance(ctx.data, Counts | Lifespans)
    return _counts(ctx.data)


@cached
def every_age(counts: Counts, years: tuple[int, int] | None) -> Observed:
    return Observed.from_counts(counts.within(years=years))


def _age_bounds(ctx: Context) -> tuple[int, int]:
    ages = ctx.given(counts).ages
    return int(min(max(ages[0], _YOUNGEST), ages[-1])), int(ages[-1])


def _default_ages(ctx: Context) -> tuple[int, int]:
    """From 85 as in the paper, or from lower where that would leave fewer than five age groups."""
    low, high = ctx.given(_age_bounds)
    ages = without_stray_start(every_age(ctx.given(counts), None)).ages
    if not ages.size:
        return low, high
    return int(np.clip(np.ceil(max(min(_PAPER_AGE, ages[-5:][0]), ages[0])), low, high)), high


@cached
def _latest_years(data: Counts) -> tuple[int, int]:
    """The last ten years; for cohorts, the last ten that have lived through the highest ages."""
    table, times = data.table, data.times
    lived = table[table["exposure"] > 0]
    if data.time == "cohort" and len(lived):
        reach = lived.groupby("cohort")["age"].max()
        times = reach.index[reach >= min(reach.max(), 105)].to_numpy()
    recent = times[times > times[-1] - _YEARS]
    # A small study needs all its years.
    deaths = table["deaths"][table[data.time].isin(recent) & (table["age"] >= _PAPER_AGE)].sum()
    return (int(recent[0]), int(recent[-1])) if deaths >= 5000 else (int(data.times[0]), int(data.times[-1]))


def _timed(ctx: Context) -> bool:
    return any(name in ctx.data.table for name in ("year", "cohort"))


AGES = Span(
    "ages", "Ages fitted", "The curves are fitted to these ages.", _default_ages, bounds=_age_bounds, gap=3
)
YEARS = Span(
    "years",
    "Years",
    "Pooled. For cohort data, years of birth.",
    lambda ctx: _latest_years(ctx.given(counts)) if _timed(ctx) else (0, 0),
    tabs=("curve", "test", "ridge", "laws", "closing"),
    applies=_timed,
    bounds=lambda ctx: (int(ctx.given(counts).times[0]), int(ctx.given(counts).times[-1])),
)
ALPHA = Number(
    "alpha",
    "Spread of frailty (alpha)",
    "Assumed. Higher: people differ more.",
    0.5,
    bounds=ALPHA_RANGE,
    step=0.01,
)
K = Number(
    "k",
    "Rate of ageing (k)",
    "Assumed. Yearly rise in one person's risk.",
    0.12,
    bounds=K_RANGE,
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
