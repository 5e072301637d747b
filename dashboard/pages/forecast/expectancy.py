"""The lead chart: life expectancy as observed, and its fan."""

from dashboard.pages.forecast import fans, settings
from dashboard.viewmodel import Chart, Context, Line, Links, Panel, Tab, colours


def draw(ctx: Context) -> Panel:
    plan, cohort = ctx.given(settings.plan), ctx[settings.BASIS] == "cohort"
    fan = fans.expectancy(ctx, plan, cohort=cohort)
    years, seen = fans.observed(ctx, plan)
    series = fans.fan_series(fan, "Cohort" if cohort else "Forecast")
    # The far end of the axis, not of the horizon, sets the scale, so that it holds while the horizon moves.
    far = fans.expectancy(ctx, plan, (ctx.given(fans.shown_years)[1],), cohort)
    scale = [seen, fan.low[95], fan.high[95], far.low[95], far.high[95]]
    if cohort:
        period = fans.expectancy(ctx, plan)
        series.append(Line(period.x, period.centre, "Period", colours.REFERENCE, dash="dash"))
        scale.append(period.centre)
    age = ctx.given(fans.age_of)
    chart = Chart(
        "life_expectancy",
        fans.sentence(fans.expectancy_name(plan.future, age, cohort)),
        fans.time_axis(
            ctx, ("Year of birth" if age == 0 else f"Year of reaching {age}") if cohort else "Year"
        ),
        fans.years_axis(*scale),
        [*series, *fans.history(plan, years, seen, "Observed (period)" if cohort else "Observed")],
        [fans.ahead(ctx)],
    )
    undo = (
        [Links("Try:", {"Include every year": ctx.link_with(exclude=None)})] if ctx[settings.EXCLUDE] else []
    )
    return Panel([chart, *undo], notes=fans.simulation_note(fan))


TAB = Tab("expectancy", "Life expectancy", draw, settings.HORIZON)
