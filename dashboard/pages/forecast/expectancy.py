"""The lead chart: life expectancy as observed, and its fan."""

from core.errors import InputError
from dashboard.pages.forecast import fans, settings
from dashboard.pages.forecast.fits import KindPlan, Plan
from dashboard.pages.forecast.kinds import KINDS
from dashboard.pages.forecast.onward import into_value
from dashboard.viewmodel import Chart, Context, Flag, Line, Links, Panel, Tab, Text, colours

BESIDE = Flag(
    "beside",
    "Add the classic method",
    "It carries on the trend of all the years.",
    False,
    tabs=("expectancy",),
    applies=lambda ctx: not settings.is_model(ctx),
)


def draw(ctx: Context) -> Panel:
    plan, cohort = ctx.given(settings.plan), fans.is_cohort(ctx)
    fan = fans.expectancy(ctx, plan, cohort=cohort)
    years, seen = fans.observed(ctx, plan)
    series = fans.fan_series(fan, "Cohort" if cohort else "Forecast")
    scale, notes = [seen, fan.low[95], fan.high[95]], fans.simulation_note(fan)
    if ctx[BESIDE]:
        try:
            other = fans.expectancy(ctx, ctx.given(settings.model_plan), cohort=cohort)
        except InputError as error:
            notes.append(f"The classic method cannot be drawn. {error}")
        else:
            series += fans.bands(other, colours.SECOND, (95,), "Classic")
            series.append(Line(other.x, other.centre, "Classic", colours.SECOND))
            scale += [other.low[95], other.high[95]]
            notes.append("The classic method is Lee-Carter, fitted to the base period with its shock years.")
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
    story = [Text(KINDS[plan.kind].story(plan.future))] if isinstance(plan, KindPlan) else []
    links = _other_ways(ctx, plan)
    return Panel([chart, *story, *([Links("Try:", links)] if links else []), *into_value(ctx)], notes=notes)


def _other_ways(ctx: Context, plan: Plan) -> dict[str, str]:
    links = {"Include every year": ctx.link_with(exclude=None)} if ctx[settings.EXCLUDE] else {}
    if not isinstance(plan, KindPlan):
        cleared = {setting.name: None for setting in settings.OF_THE_MODELS} | {"model": "recommended"}
        return links | ({"The recommended forecast": ctx.link_with(**cleared)} if plan.base else {})
    if ctx[settings.KEEP_SHOCKS]:
        links["Leave shock years out"] = ctx.link_with(keep_shocks=None)
    elif plan.future.shocks:
        links["Put the shock years back"] = ctx.link_with(keep_shocks="yes")
    cleared = {setting.name: None for setting in (*settings.OF_THE_KINDS, BESIDE)}
    if not ctx[BESIDE]:
        links["Add the classic method"] = ctx.link_with(beside="yes")
    return links | {"The classic method instead": ctx.link_with(**cleared, model=settings.lee_carter(ctx))}


TAB = Tab("expectancy", "Life expectancy", draw, settings.HORIZON)
