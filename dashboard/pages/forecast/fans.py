"""What the tabs share: the life expectancy fan of a plan, its words, and how a fan is drawn."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from core.forecast import Fan, Outlook, life_expectancy
from dashboard.pages.forecast import scope, settings
from dashboard.pages.forecast.fits import KindPlan, ModelPlan, Plan
from dashboard.viewmodel import (
    Array,
    Axis,
    Band,
    Code,
    Context,
    Line,
    Points,
    Script,
    Selection,
    Shade,
    colours,
    wording,
)

#: A simulated fan is worked out at these shares of the way to the horizon: closely where it opens fastest.
_KNOTS = np.array([0, 0.02, 0.08, 0.18, 0.33, 0.52, 0.75, 1])
#: An exact fan is worked out to the next multiple of so many years, which serves the horizon's next steps.
_STRIDE = 25
_OPACITY = {95: 0.13, 80: 0.2, 50: 0.3}


def age_of(ctx: Context) -> int:
    """The chosen age, at the start of its age group."""
    future = ctx.given(settings.plan).future
    closure = future.closure
    highest = closure.ages[-2] if closure.ends_at else closure.ages[-1]
    return int(closure.ages[future.row_of(np.clip(ctx[settings.AGE], closure.ages[0], highest))])


def subject(selection: Selection, plan: Plan) -> str:
    """The population and the years behind a forecast: "Denmark, men, 1974–2012"."""
    return selection.named((int(plan.base.years[0]), plan.base.last_year) if plan.base else None)


def is_cohort(ctx: Context) -> bool:
    return ctx[settings.BASIS] == "cohort"


def period_only(ctx: Context) -> list[str]:
    """The note of a tab that cannot follow cohorts, if the link asks for them."""
    return ["This tab shows period life expectancy, not that of cohorts."] if is_cohort(ctx) else []


def expectancy_name(future: Outlook, age: float, cohort: bool = False) -> str:
    """In lower case: "life expectancy at birth"."""
    kind = "cohort " if cohort else ""
    if future.closure.ends_at:
        return f"{kind}time lived between ages {age:g} and {future.closure.ends_at:g}"
    return f"{kind}life expectancy {wording.at_age(age)}"


def sentence(text: str) -> str:
    return text[0].upper() + text[1:]


def knots(first: int, last: int) -> tuple[int, ...]:
    return tuple(np.unique(np.round(first + _KNOTS * (last - first)).astype(int)).tolist())


def expectancy(ctx: Context, plan: Plan, years: Sequence[int] | None = None, cohort: bool = False) -> Fan:
    """At the chosen age. By default in every year, or in a few where the fan is simulated."""
    future = plan.future
    if years is None and (cohort or not future.has_exact_ranges):
        years = knots(future.origin, future.end)
    if years is None and isinstance(plan, KindPlan):
        longer = plan.projected(horizon=_STRIDE * math.ceil(plan.options["horizon"] / _STRIDE))
        return longer.ask(life_expectancy, ctx.given(age_of)).take(slice(future.years.size))
    return plan.ask(life_expectancy, ctx.given(age_of), cohort=cohort, years=years, **settings.draws(ctx))


def write(script: Script, ctx: Context, variable: str, future: Code, years: Sequence[int] | None) -> Code:
    """`expectancy` in Python, on the chosen basis."""
    options = {"cohort": is_cohort(ctx), "years": years, **settings.draws(ctx)}
    return script.call(variable, life_expectancy, future, ctx.given(age_of), **options)


def range_of(fan: Fan, spec: str = ".1f", place: int = -1) -> str:
    return " to ".join(wording.formatted(edge[95][place], spec) for edge in (fan.low, fan.high))


def simulation_note(fan: Fan) -> list[str]:
    return [f"The ranges come from {fan.paths:,} simulated paths."] if fan.paths else []


def bands(
    fan: Fan, colour: str = colours.FIT, levels: Sequence[int] = tuple(_OPACITY), name: str = ""
) -> list[Band]:
    """Widest first. A `name` tells one fan's bands from another's."""
    return [
        Band(
            fan.x,
            fan.low[level],
            fan.high[level],
            f"{name}, {level}% range" if name else f"{level}% range",
            colour,
            opacity=_OPACITY[level],
        )
        for level in sorted(levels, reverse=True)
    ]


def fan_series(fan: Fan, name: str = "Forecast") -> list[Any]:
    return [*bands(fan), Line(fan.x, fan.centre, name)]


def shown_years(ctx: Context) -> tuple[int, int]:
    """The ends of a time axis. It starts with the data, and ends with the forecast or any later data."""
    future = ctx.given(settings.plan).future
    if not ctx.given(scope.is_fitted):
        return future.origin, future.end
    surface = ctx.given(scope.whole)
    first = surface.usual_years[0]
    return first if ctx[settings.YEARS][0] >= first else int(surface.years[0]), max(
        future.end, surface.last_year
    )


def time_axis(ctx: Context, title: str = "Year") -> Axis:
    first, last = ctx.given(shown_years)
    return Axis(title, range=(first - 1, last), format="d")


def ahead(ctx: Context) -> Shade:
    return Shade(ctx.given(settings.plan).future.origin, ctx.given(shown_years)[1])


def years_axis(*values: Array) -> Axis:
    """Years of life, over a round range that holds these values."""
    known = np.concatenate([np.ravel(part) for part in values])
    low, high = np.nanmin(known), np.nanmax(known)
    step = next((size for size in (0.1, 0.5, 1, 2) if high - low < 6 * size), 5)
    return Axis(
        "Years",
        range=(max(step * math.floor(low / step), 0), step * math.floor(high / step + 1)),
        format=".1~f",
    )


def observed(ctx: Context, plan: Plan) -> tuple[Array, Array]:
    """The years on show, and the life expectancy seen in each at the chosen age."""
    if plan.base is None:
        return np.empty(0), np.empty(0)
    years, values = plan.surface.centres, plan.observed[:, plan.future.row_of(ctx.given(age_of))]
    shown = (years >= ctx.given(shown_years)[0]) & np.isfinite(values)
    return years[shown], values[shown]


def history(plan: Plan, years: Array, values: Array, name: str = "Observed") -> list[Points]:
    """Observations: solid where the fit used them, hollow elsewhere."""
    if plan.base is None:
        return []
    used = np.isin(years, plan.base.centres)
    parts = [
        Points(years[used], values[used], name, size=5),
        Points(
            years[~used],
            values[~used],
            "Not used in the fit" if isinstance(plan, ModelPlan) else "Left out",
            size=5,
            hollow=True,
        ),
    ]
    return [part for part in parts if len(part.x)]
