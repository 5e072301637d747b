"""The page's answer, key figures and summary."""

from typing import Any

import numpy as np

from core.forecast import Outlook, cautions
from dashboard.pages.forecast import fans, record, scope, settings
from dashboard.pages.forecast.fits import KindPlan, ModelPlan, Plan
from dashboard.pages.forecast.kinds import KINDS
from dashboard.viewmodel import Advice, Code, Context, Figure, Overview, Script, Used, wording


def overview(ctx: Context) -> Overview:
    plan = ctx.given(settings.plan)
    future, age = plan.future, ctx.given(fans.age_of)
    cohort = fans.is_cohort(ctx)
    fan = fans.expectancy(ctx, plan, _years(future, cohort), cohort)
    start, end = fan.centre[[0, -1]]
    name = fans.expectancy_name(future, age, cohort)
    subject, premise = fans.subject(ctx.selection, plan), "In the published forecast"
    if isinstance(plan, KindPlan):
        premise = KINDS[plan.kind].premise(future)
    elif plan.base:
        premise = "If the trend of those years continues"
    verb = "goes" if f"{start:.1f}" == f"{end:.1f}" else "rises" if end > start else "falls"
    fall = float(np.median(future.improvement))
    period = fans.expectancy(ctx, plan, _years(future)) if cohort else fan
    warnings = cautions(future, age, fan=period)
    notes = list(record.note(ctx[settings.MODEL]) if plan.base else ())
    notes += [note for note in future.notes if note not in warnings]
    if cohort:
        notes.append(f"Cohorts are followed for life, so the same trend is carried on after {future.end}.")
    if future.ages[0] > 0 or future.closure.ends_at:
        what = fans.expectancy_name(future, future.ages[0])
        notes.append(f"The fitted ages do not cover all of life, so e0_end in an export is the {what}.")
    return Overview(
        f"{subject}. {premise}, {name} {verb} from {start:.1f} years in {future.origin} to "
        f"{end:.1f} in {future.end}, with a 95% range of {fans.range_of(fan)}.",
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
        _code(ctx, plan, cohort),
        notes,
        [_advice(ctx, caution) for caution in warnings],
        _used(ctx, plan),
        subject,
    )


def _years(future: Outlook, cohort: bool = False) -> tuple[int, int] | None:
    """The first and the last; or all, if that is cheap, so that one fan serves the answer and the chart."""
    return None if future.has_exact_ranges and not cohort else (future.origin, future.end)


def _used(ctx: Context, plan: Plan) -> Used | None:
    """What the forecast took from the population."""
    base = plan.base
    if base is None:
        return None
    deaths = base.deaths
    if deaths is not None and isinstance(plan, ModelPlan):
        deaths = deaths[plan.fit.cells.used]
    every = ctx.given(scope.whole).within(years=(base.years[0], base.last_year)).years
    return Used(
        deaths=None if deaths is None else float(np.nansum(deaths)),
        ages=(base.ages[0], base.ages[-1] + max(base.widths[-1] - 1, 0)),
        years=(int(base.years[0]), base.last_year),
        exclude=tuple(np.setdiff1d(every, base.years).tolist()),
        reason="in cells that get no weight",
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
    if change.get("model") in KINDS:
        change |= {setting.name: None for setting in settings.OF_THE_MODELS}
    return Advice(str(caution), caution.remedy, ctx.link_with(**change))


def _code(ctx: Context, plan: Plan, cohort: bool) -> Script:
    script = Script()
    future = plan.write(script, ctx.selection)
    fan = fans.write(script, ctx, "fan", future, _years(plan.future, cohort))
    script.assign("at_start", Code(f"{fan}.centre[0]"))
    script.assign(
        "per_decade", Code(f"10 * ({fan}.centre[-1] - at_start) / ({future}.end - {future}.origin)")
    )
    script.call("typical_fall", np.median, Code(f"{future}.improvement"))
    ends = {"end": "centre", "low": "low[95]", "high": "high[95]"}
    figures = {f"expectancy_{name}": Code(f"{fan}.{field}[-1]") for name, field in ends.items()}
    return script.finish(f"{future}.summary | {script.assign('at_end', figures)}")
