"""What a pension for life is worth, and how much more it could cost."""

import numpy as np

from core.forecast import Annuity, annuity, pensioners
from dashboard.pages.forecast import fans, settings
from dashboard.pages.forecast.fits import Plan
from dashboard.pages.forecast.onward import into_value
from dashboard.viewmodel import (
    Axis,
    Bars,
    Chart,
    Context,
    Figure,
    Line,
    Number,
    Panel,
    Rule,
    Script,
    Tab,
    colours,
)

PENSION_AGE = Number(
    "pension_age",
    "Pension age",
    "The age at the first payment.",
    lambda ctx: int(np.clip(65, *ctx.given(settings.AGE.bounds))),
    tabs=("annuity",),
    bounds=settings.AGE.bounds,
)
INTEREST = Number(
    "interest",
    "Interest",
    "A year, net of any pension increases.",
    3.0,
    tabs=("annuity",),
    bounds=(-2, 10),
    step=0.25,
    unit="%",
)
#: The far tail needs more paths than a fan does.
_MORE_PATHS = 5
_VALUE = "Value of 1 a year"


def pension_age(ctx: Context) -> int:
    closure = ctx.given(settings.plan).future.closure
    return int(np.clip(ctx[PENSION_AGE], closure.ages[0], (closure.ends_at or np.inf) - 1))


def valued(ctx: Context, plan: Plan, years: tuple[int, ...], paths: int) -> Annuity:
    lives = plan.ask(
        pensioners, ctx.given(pension_age), years=years, paths=paths, seed=settings.draws(ctx)["seed"]
    )
    return lives.annuity(ctx[INTEREST] / 100)


def first_year(ctx: Context) -> int:
    """The year after the base period."""
    return ctx.given(settings.plan).future.end - int(ctx[settings.HORIZON]) + 1


def draw(ctx: Context) -> Panel:
    plan, age, paths = ctx.given(settings.plan), ctx.given(pension_age), int(ctx[settings.PATHS])
    year = ctx.given(first_year)
    now = valued(ctx, plan, (year,), _MORE_PATHS * paths)
    starts = tuple(
        np.unique(np.linspace(year, max(plan.future.end, year + 1), 5).round().astype(int)).tolist()
    )
    later = valued(ctx, plan, starts, paths)
    frozen = valued(ctx, plan.projected(pace=0.0), (year,), 2).fan.centre[0]
    value, stressed = now.fan.centre[0], now.percentile_995[0]
    counts, edges = np.histogram(now.values, 30)
    middles = (edges[1:] + edges[:-1]) / 2
    shades = [colours.ABOVE if middle > stressed else colours.FIT for middle in middles]
    ends_at = plan.future.closure.ends_at
    term = f"from age {age} to {ends_at:g}" if ends_at else f"for life from age {age}"

    def code(script: Script) -> str:
        future, draws = plan.write(script, ctx.selection), settings.draws(ctx) | {"paths": now.fan.paths}
        pension = script.call("pension", annuity, future, age, ctx[INTEREST] / 100, years=[year], **draws)
        return f"{pension}.summary"

    return Panel(
        [
            Chart(
                "annuity_values",
                f"Possible values of a pension that starts in {year}",
                Axis(_VALUE),
                Axis("Share of simulated futures", format=".0%"),
                [Bars(middles, counts / counts.sum(), "Futures", shades)],
                [Rule(x=stressed, label="1 in 200")],
                half=True,
            ),
            Chart(
                "annuity",
                "Value by the year in which it starts",
                Axis(f"Year of reaching {age}", format="d"),
                Axis(_VALUE),
                [
                    *fans.fan_series(later.fan, "Central"),
                    Line(
                        later.fan.x, later.percentile_995, "1 in 200", colours.ABOVE, dash="dash", width=1.5
                    ),
                ],
                half=True,
            ),
            *into_value(ctx),
        ],
        f"A pension of 1 a year {term}, starting in {year}, is worth {value:.2f} at "
        f"{ctx[INTEREST]:g}% interest. In one future in 200 it costs more than {stressed:.2f}.",
        [
            Figure(_VALUE, f"{value:.2f}", f"95% range {fans.range_of(now.fan, '.2f')}"),
            Figure(
                "In one future in 200",
                f"{stressed:.2f}",
                f"{stressed / value - 1:.1%} above the central value",
            ),
            Figure(
                "Without improvement",
                f"{frozen:.2f}",
                f"The trend {'adds' if value >= frozen else 'takes off'} {abs(value / frozen - 1):.1%}",
            ),
        ],
        [
            f"Paid yearly in advance. The figures come from {now.fan.paths:,} simulated paths, and the fan "
            f"from {paths:,}. They cover the trend for a large group, not the luck of a few lives or of "
            "investments. The 99.5th percentile is over the whole life of the pension, not over one year."
        ],
        now.summary,
        code=code,
    )


TAB = Tab("annuity", "Annuity", draw, INTEREST)
