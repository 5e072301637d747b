"""The period index with its fan, and how much the choice of base period matters."""

from typing import Any

import numpy as np

from core.data import PublishedForecast
from core.forecast import MODELS, base_periods, period_index
from dashboard.pages.forecast import fans, settings
from dashboard.pages.forecast.fits import Plan
from dashboard.viewmodel import Axis, Chart, Column, Context, Figure, Panel, Points, Tab, Table, wording


def draw(ctx: Context) -> Panel:
    plan = ctx.given(settings.plan)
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
    return Panel(
        [*charts, *([_base_periods(ctx, plan)] if plan.fitting else [])],
        f"The index sums up each year's mortality at all ages. It {direction} by {abs(future.drift):.3g} a "
        "year on average, and the forecast continues that line with chance steps like those of the past.",
        [
            Figure("Yearly change (drift)", wording.number(future.drift), se),
            Figure("A year's chance step (σ)", f"{future.sigma:.3g}", "Standard deviation"),
            Figure(
                f"Index in {future.end}",
                wording.number(fan.centre[-1]),
                f"95% range {fans.range_of(fan, '.3g')}",
            ),
        ],
    )


def _history(ctx: Context, plan: Plan, index: int) -> list[Any]:
    if isinstance(plan.data, PublishedForecast):
        printed = plan.data.printed[::5]
        return [Points(printed["year"].to_numpy(), printed["k"].to_numpy(), "As printed")]
    surface = plan.surface.within(years=(ctx.given(fans.shown_years)[0], np.inf))
    k = plan.fit.indices_in(surface)[:, index]
    k[np.isin(surface.years, plan.fit.surface.years)] = plan.fit.terms.k[:, index]
    return fans.history(plan, surface.centres, k, "Fitted")


def _base_periods(ctx: Context, plan: Plan) -> Table:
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
