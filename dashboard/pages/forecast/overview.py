"""The page's answer, key figures and summary."""

from typing import Any

import numpy as np

from core.forecast import auto_fit, auto_forecast, cautions, life_expectancy
from dashboard.pages.forecast import fans, settings
from dashboard.pages.forecast.fits import Plan
from dashboard.viewmodel import Advice, Context, Figure, Overview, Script, wording


def overview(ctx: Context) -> Overview:
    plan = ctx.given(settings.plan)
    future, age = plan.future, ctx.given(fans.age_of)
    cohort = ctx[settings.BASIS] == "cohort"
    fan = fans.expectancy(ctx, plan, (future.origin, future.end), cohort)
    start, end = fan.centre
    name = fans.expectancy_name(future, age, cohort)
    premise = "In Lee and Carter's forecast"
    if plan.fitting:
        premise = f"If the trend of {plan.fit.surface.years[0]}–{plan.fit.surface.last_year} continues"
    verb = "goes" if f"{start:.1f}" == f"{end:.1f}" else "rises" if end > start else "falls"
    fall = float(np.median(future.improvement))
    period = fans.expectancy(ctx, plan, (future.origin, future.end)) if cohort else fan
    warnings = cautions(future, age, fan=period)
    notes = [note for note in future.notes if note not in warnings]
    if cohort:
        notes.append(f"Cohorts are followed for life, so the same trend is carried on after {future.end}.")
    if future.ages[0] > 0 or future.closure.ends_at:
        what = fans.expectancy_name(future, future.ages[0])
        notes.append(f"The fitted ages do not cover all of life, so e0_end in an export is the {what}.")
    return Overview(
        f"{premise}, {name} {verb} from {start:.1f} years in {future.origin} to {end:.1f} in {future.end}, "
        f"with a 95% range of {fans.range_of(fan)}.",
        [
            Figure(f"In {future.origin}", f"{start:.1f} years", fans.sentence(name)),
            Figure(f"In {future.end}", f"{end:.1f} years", f"95% range {fans.range_of(fan)}"),
            Figure(
                "Change per decade",
                wording.formatted(10 * (end - start) / (future.end - future.origin), "+.1f") + " years",
                "On average over the forecast",
            ),
            Figure(
                f"Death rates {'fall' if fall >= 0 else 'rise'} by",
                f"{abs(fall):.1%} a year",
                "At the typical age",
            ),
        ],
        future.summary
        | {"expectancy_end": end, "expectancy_low": fan.low[95][-1], "expectancy_high": fan.high[95][-1]},
        _code(ctx, plan, age, cohort),
        notes,
        [_advice(ctx, caution) for caution in warnings],
    )


def _advice(ctx: Context, caution: Any) -> str:
    """The caution, with a link to the settings that answer it."""
    if not caution.remedy:
        return str(caution)
    change = {
        name: ("yes" if value else "no") if isinstance(value, bool) else value
        for name, value in caution.change.items()
    }
    if "exclude" in change:
        change["exclude"] = ",".join(sorted({*ctx[settings.EXCLUDE], *map(str, caution.change["exclude"])}))
    if "ages" in change:
        change["age"] = None
    return Advice(str(caution), caution.remedy, ctx.link_with(**change))


def _code(ctx: Context, plan: Plan, age: int, cohort: bool) -> str:
    script, selection, future = Script(), ctx.selection, plan.future
    source = script.load(selection.dataset, selection.sex, selection.groups)
    if plan.fitting:
        options = vars(plan.fitting)
        unchanged = {
            "exclude": (),
            "clip_cohorts": plan.fit.model.usual_clip,
            "cohort_trend": True,
            "pattern_until": None,
        }
        source = script.call("fitted", auto_fit, source, **_without(options, unchanged))
    unchanged = {"jump_off": "fitted", "drift_uncertainty": True, "closure": None, "pace": 1.0}
    name = script.call("future", auto_forecast, source, **_without(vars(plan.projecting), unchanged))
    years = [future.origin, future.end]
    script.call("fan", life_expectancy, name, age, cohort=cohort, years=years, **settings.draws(ctx))
    return script.finish(
        'future.summary | {\n    "expectancy_end": fan.centre[-1],\n'
        '    "expectancy_low": fan.low[95][-1],\n    "expectancy_high": fan.high[95][-1],\n}'
    )


def _without(options: dict[str, Any], usual: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name not in usual or value != usual[name]}
