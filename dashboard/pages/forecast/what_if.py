"""A faster or slower improvement, against the baseline."""

from dashboard.pages.forecast import annuity, fans, settings
from dashboard.viewmodel import (
    Chart,
    Code,
    Context,
    Figure,
    Line,
    Number,
    Panel,
    Script,
    Tab,
    colours,
    wording,
)

PACE = Number(
    "pace",
    "Pace of improvement",
    "100% is as forecast; 0% is a standstill.",
    150,
    tabs=("what-if",),
    bounds=(0, 200),
    step=5,
    unit="%",
)


def draw(ctx: Context) -> Panel:
    plan, pace, cohort = ctx.given(settings.plan), ctx[PACE], fans.is_cohort(ctx)
    changed, future = plan.projected(pace=pace / 100), plan.future
    baseline, fan = (fans.expectancy(ctx, one, cohort=cohort) for one in (plan, changed))
    years, seen = fans.observed(ctx, plan)
    far = (future.end,)
    limits = [
        fans.expectancy(ctx, plan.projected(pace=end / 100), far, cohort) for end in ctx.given(PACE.bounds)
    ]
    name = fans.expectancy_name(future, ctx.given(fans.age_of), cohort)
    chart = Chart(
        "what_if",
        fans.sentence(name),
        fans.time_axis(ctx),
        fans.years_axis(
            seen, fan.centre, *(edge[95] for limit in limits for edge in (limit.low, limit.high))
        ),
        [
            *fans.bands(fan, colours.CHOSEN),
            Line(baseline.x, baseline.centre, "Baseline", colours.REFERENCE, dash="dash"),
            Line(fan.x, fan.centre, "What if", colours.CHOSEN),
            *fans.history(plan, years, seen, "Observed (period)" if cohort else "Observed"),
        ],
        [fans.ahead(ctx)],
    )
    start = (ctx.given(annuity.first_year),)
    before, after = (annuity.valued(ctx, one, start, 2).fan.centre[0] for one in (plan, changed))
    gap = fan.centre[-1] - baseline.centre[-1]

    def code(script: Script) -> dict[str, Code]:
        paced = changed.write(script, ctx.selection, "what_if_")
        return {"what_if_end": Code(f"{fans.write(script, ctx, 'what_if', paced, far)}.centre[-1]")}

    return Panel(
        [chart],
        f"If mortality changes at {pace}% of the forecast pace, {name} is "
        f"{fan.centre[-1]:.1f} years in {future.end}, against {baseline.centre[-1]:.1f} in the baseline.",
        [
            Figure(
                f"What if, {future.end}", f"{fan.centre[-1]:.1f} years", f"95% range {fans.range_of(fan)}"
            ),
            Figure(
                f"Baseline, {future.end}",
                f"{baseline.centre[-1]:.1f} years",
                f"95% range {fans.range_of(baseline)}",
            ),
            Figure("Difference", wording.formatted(gap, "+.1f") + " years"),
            Figure(
                "Cost of a pension",
                wording.formatted(after / before - 1, "+.1%"),
                f"From age {ctx.given(annuity.pension_age)}, at {ctx[annuity.INTEREST]:g}% interest",
            ),
        ],
        fans.simulation_note(fan),
        {"what_if_end": fan.centre[-1]},
        code=code,
    )


TAB = Tab("what-if", "What if", draw, PACE)
