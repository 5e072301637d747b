"""The calls into core, remembered by data and settings."""

import math
from dataclasses import dataclass

from core.data import Counts, Lifespans
from core.data import Span as Range
from core.deceleration import Deceleration, RatesByAge, fit_deceleration, observed_rates
from core.errors import InputError
from core.laws import Law
from dashboard.pages.deceleration.extent import METHOD, extent, lives
from dashboard.pages.deceleration.settings import (
    AGES,
    COHORTS,
    FOCUS,
    FOCUS_AGE,
    ORIGIN,
    QUANTILE,
    YEARS,
    years_are_births,
)
from dashboard.viewmodel import Context, Span, cached


@dataclass(frozen=True)
class Window:
    """The arguments of a fit. The last age is infinite where the range runs to the end of the data."""

    ages: tuple[float, float]
    years: Range | None
    cohorts: Range | None
    origin: float
    method: str


@dataclass(frozen=True)
class Focus:
    name: str
    age: float
    share: float


def window(ctx: Context) -> Window:
    def narrowing(span: Span) -> Range | None:
        whole = isinstance(ctx.data, Lifespans) and ctx[span] == ctx.given(span.bounds)
        return ctx[span] if ctx.given(span.applies) and not whole else None

    first, last = ctx[AGES]
    ages = first, math.inf if last == extent(ctx).ages[1] else last
    if years_are_births(ctx):
        return Window(ages, None, narrowing(YEARS), ctx[ORIGIN], ctx[METHOD])
    return Window(ages, narrowing(YEARS), narrowing(COHORTS), ctx[ORIGIN], ctx[METHOD])


@cached
def fit_of(data: Counts | Lifespans, at: Window) -> Deceleration:
    return fit_deceleration(
        data, at.ages, years=at.years, cohorts=at.cohorts, origin=at.origin, method=at.method
    )


def _fitted(ctx: Context) -> Deceleration:
    return fit_of(lives(ctx), ctx.given(window))


def fitted(ctx: Context) -> Deceleration:
    return ctx.given(_fitted)


def population(ctx: Context) -> str:
    """Whose deaths are fitted, and in which years."""
    at, spans = ctx.given(window), extent(ctx)
    whole = (at.years, at.cohorts) == (None, None)
    years, born = (spans.years, None if spans.years else spans.cohorts) if whole else (at.years, at.cohorts)
    return ctx.selection.named(years, born)


def believed(ctx: Context) -> Deceleration:
    """The fit, for a tab that would otherwise present an implausible one."""
    if fitted(ctx).implausible:
        raise InputError("This tab needs a plausible fit. Change the ages, or see “By starting age”.")
    return fitted(ctx)


def focus(ctx: Context) -> Focus:
    age = max(ctx[FOCUS_AGE], fitted(ctx).youngest_focus)
    if age != ctx[FOCUS_AGE]:
        ctx.note(f"The curves begin at age {age:g}, so that is used as the focus age.")
    return Focus(ctx[FOCUS], age, ctx[QUANTILE] / 100)


@cached
def rates_of(
    data: Counts | Lifespans, law: Law, first_age: int, years: Range | None, cohorts: Range | None
) -> RatesByAge:
    return observed_rates(data, law, (first_age, math.inf), years=years, cohorts=cohorts)


def first_age_shown(ctx: Context) -> int:
    """Charts start a little below the opening age, and move down only by tens."""
    return extent(ctx).lowest_start(ctx[AGES][0])
