"""The rate of ageing: how fast death rates rise at each age."""

import numpy as np

from dashboard.pages.deceleration.fits import believed, focus
from dashboard.pages.deceleration.rates import BENT, STRAIGHT, age_axis
from dashboard.pages.deceleration.verdict import easing
from dashboard.viewmodel import Axis, Band, Chart, Code, Context, Line, Panel, Script, colours
from dashboard.viewmodel.charts import Series


def draw(ctx: Context) -> Panel:
    fit = believed(ctx)
    axis, ages, marks = age_axis(ctx)
    straight, bent = fit.gompertz, fit.gamma_gompertz
    series: list[Series] = [
        Band(ages, *bent.ageing_band(ages), "95% range"),
        Line(ages, straight.ageing_rate(ages), STRAIGHT, colours.REFERENCE, dash="dash"),
        Line(ages, np.full(ages.size, bent.law.b), "Each individual", colours.CHOSEN, dash="dot"),
        Line(ages, bent.ageing_rate(ages), BENT),
    ]
    top = float(np.ceil(max(bent.law.b, straight.law.b) * 1.1 / 0.05) * 0.05)
    y = Axis("Rise in the death rate per year of age", format=".0%", range=(0, top))
    chart = Chart("rate_of_ageing", "How fast death rates rise with age", axis, y, series, marks)
    # With a Makeham term, b is the rise of only that part of the risk which depends on age.
    risk = "risk from ageing" if bent.law.parameters.get("c") else "risk"
    if not fit.sigma2:
        return Panel(
            [chart], f"The {risk} rises by {bent.law.b:.1%} a year at every age: the fit finds no easing."
        )
    age = ctx.given(focus).age
    answer = (
        f"On the curve with a slowdown, death rates rise by {easing(fit, age)}, though each "
        f"person's {risk} keeps rising by {bent.law.b:.1%}: the frail die first."
    )

    def code(script: Script) -> None:
        rate = "fit.gamma_gompertz.ageing_rate"
        every = range(round(fit.sample.start), int(max(age, fit.sample.end)) + 1)
        script.assign("rise_by_age", Code(f"{{age: {rate}(age) for age in {every}}}"))
        script.assign("rise_at_focus", Code(f"{rate}({age})"))

    return Panel([chart], answer, code=code)
