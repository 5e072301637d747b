"""A model's period index and how much its base period matters; for other forecasts, the pace by age."""

from itertools import cycle
from typing import Any

import numpy as np

from core.data import PublishedForecast
from core.forecast import MODELS, base_periods, period_index
from dashboard.pages.forecast import fans, settings
from dashboard.pages.forecast.fits import ModelPlan
from dashboard.pages.forecast.kinds import KINDS
from dashboard.viewmodel import (
    Axis,
    Chart,
    Code,
    Column,
    Context,
    Figure,
    Line,
    Panel,
    Points,
    Rule,
    Script,
    Tab,
    Table,
    colours,
    wording,
)


def draw(ctx: Context) -> Panel:
    return _indices(ctx) if settings.is_model(ctx) else _by_age(ctx)


def _by_age(ctx: Context) -> Panel:
    future = ctx.given(settings.plan).future
    trends, fall = KINDS[ctx[settings.MODEL]].trends(future), future.improvement
    shades = cycle((colours.SECOND, colours.REFERENCE))
    lines = [
        Line(future.ages, falls, name, next(shades), dash="dash", label="key")
        for name, falls in trends.items()
    ]
    chart = Chart(
        "improvement_by_age",
        "How fast death rates fall at each age",
        Axis("Age"),
        Axis("Yearly fall in the death rate", format=".1%"),
        [*lines, Line(future.ages, fall, f"Forecast, {future.origin}–{future.end}", label="key")],
        [Rule(y=0)],
    )
    typical = float(np.median(fall))
    return Panel(
        [chart],
        f"From {future.origin} to {future.end} death rates "
        f"{'fall' if typical >= 0 else 'rise'} by {abs(typical):.1%} a year at the typical age.",
    )


def _indices(ctx: Context) -> Panel:
    plan = ctx.given(settings.model_plan)
    future, names = plan.future, MODELS[ctx[settings.MODEL]].index_names
    charts = [
        Chart(
            f"k{index + 1}" if index else "k",
            name,
            fans.time_axis(ctx),
            Axis("Index"),
            [*fans.fan_series(period_index(future, index)), *_history(ctx, plan, index)],
            [fans.ahead(ctx)],
            half=index > 0 and len(names) > 2,
        )
        for index, name in enumerate(names)
    ]
    fan = period_index(future)
    direction = "falls" if future.drift < 0 else "rises"
    se = (
        f"Standard error {future.walk.drift_se[0]:.2g}"
        if ctx[settings.DRIFT_UNCERTAINTY]
        else "Taken as known"
    )

    def code(script: Script) -> None:
        index = script.call("index", period_index, plan.write(script, ctx.selection))
        script.assign("index_end", Code(f"{index}.centre[-1]"))
        script.assign("index_range", Code(f"{index}.low[95][-1], {index}.high[95][-1]"))

    return Panel(
        [*charts, *([_base_periods(ctx, plan)] if plan.fitting else [])],
        f"The index sums up a year's mortality at all ages. It {direction} by "
        f"{abs(future.drift):.3g} a year on average, and the forecast continues that line to "
        f"{future.end}.",
        [
            Figure("Yearly change (drift)", wording.number(future.drift), se),
            Figure("A year's chance step", f"{future.sigma:.3g}", "Standard deviation"),
            Figure(
                f"Index in {future.end}",
                wording.number(fan.centre[-1]),
                f"95% range {fans.range_of(fan, '.3g')}",
            ),
        ],
        code=code,
    )


def _history(ctx: Context, plan: ModelPlan, index: int) -> list[Any]:
    if isinstance(plan.data, PublishedForecast):
        printed = plan.data.printed[::5]
        return [Points(printed["year"].to_numpy(), printed["k"].to_numpy(), "As printed")]
    surface = plan.surface.within(years=(ctx.given(fans.shown_years)[0], np.inf))
    k = plan.fit.indices_in(surface)[:, index]
    k[np.isin(surface.years, plan.fit.surface.years)] = plan.fit.terms.k[:, index]
    return fans.history(plan, surface.centres, k, "Fitted")


def _base_periods(ctx: Context, plan: ModelPlan) -> Table:
    future, age = plan.future, ctx.given(fans.age_of)
    return Table(
        "base_periods",
        "Does it matter when the base period starts?",
        base_periods(plan.fit, future, age, future.discount_noise),
        {
            "start": Column("From", "d"),
            "length": Column("Years", "d"),
            "drift": Column("Drift", "#.3g"),
            "drift_se": Column("Its standard error", "#.2g"),
            "sigma": Column("σ", "#.3g"),
            "k": Column(f"Index in {future.end}", "#.4g"),
            "k_se": Column("Error from chance steps", "#.3g"),
            "life_expectancy": Column(fans.sentence(fans.expectancy_name(future, age)), ".1f"),
        },
        "The age pattern and the index stay as fitted. Only the trend is estimated again, from each start.",
    )


TAB = Tab("trend", "Trend", draw, settings.YEARS)
