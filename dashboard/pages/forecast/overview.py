"""The page's answer, key figures and summary."""

import numpy as np

from core.closure import PAPER_OPEN_AGE
from core.forecast import Forecast
from core.forecast.fans import period_expectancy
from dashboard.pages.forecast import fans, fits, settings
from dashboard.pages.forecast.cautions import cautions
from dashboard.pages.forecast.fits import Plan
from dashboard.viewmodel import Context, Figure, Overview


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
    notes = list(future.notes)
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
                f"{10 * (end - start) / (future.end - future.origin):+.1f} years".replace("-", "−"),
                "On average over the forecast",
            ),
            Figure(
                f"Death rates {'fall' if fall >= 0 else 'rise'} by",
                f"{abs(fall):.1%} a year",
                "At the typical age",
            ),
        ],
        {
            "drift": future.drift,
            "sigma": plan.projected(discount_noise=False).future.sigma,
            "deviance": plan.fit.deviance if plan.fitting else None,
            "e0_end": plan.ask(_first_expectancy),
            "e0_age": future.ages[0],
            "sigma_used": future.sigma,
            "drift_se": float(future.walk.drift_se[0]),
            "parameters": plan.fit.parameters if plan.fitting else None,
            "jump_off_year": future.origin,
            "end_year": future.end,
            "expectancy_end": end,
            "expectancy_low": fan.low[95][-1],
            "expectancy_high": fan.high[95][-1],
        },
        _code(ctx, plan),
        notes,
        cautions(ctx),
    )


def _first_expectancy(future: Forecast) -> float:
    return float(period_expectancy(future, None, np.array([future.end]))(future.centre(future.end))[0, 0])


def _code(ctx: Context, plan: Plan) -> str:
    def listed(arguments: dict[str, object]) -> str:
        return "".join(f", {name}={value!r}" for name, value in arguments.items() if value is not None)

    lines = [ctx.selection.code(), ""]
    if fitting := plan.fitting:
        ages = (
            fitting.ages
            if fits.reach(fitting.ages, fitting.grouping) == fitting.ages
            else (fitting.ages[0], 999)
        )
        group = {"none": "", "five": ".grouped()", "paper": f".grouped({PAPER_OPEN_AGE})"}[fitting.grouping]
        lines += [
            "from core.forecast import Surface, fit, forecast, life_expectancy\n",
            f"surface = Surface.of(data).within(ages={ages}){group}",
            f"fitted = fit(surface{listed(fitting.arguments())})",
        ]
    else:
        lines.append("from core.forecast import forecast, life_expectancy\n")
    sigma = "sigma_used" if plan.projecting.discount_noise else "sigma"
    deviance = '\n    "deviance": fitted.deviance,' if fitting else ""
    lines += [
        f"future = forecast({'fitted' if fitting else 'data'}{listed(vars(plan.projecting))})",
        f'summary = {{\n    "drift": future.drift,\n    "{sigma}": future.sigma,{deviance}',
        '    "e0_end": life_expectancy(future, years=[future.end]).centre[0],\n}',
    ]
    return "\n".join(lines)
