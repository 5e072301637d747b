"""The rate of ageing: how fast death rates rise at each age."""

import numpy as np

from dashboard.pages.deceleration.fits import believed, focus
from dashboard.pages.deceleration.rates import BENT, STRAIGHT, age_axis
from dashboard.viewmodel import Axis, Band, Chart, Context, Line, Panel, colours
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
    if not fit.sigma2:
        return Panel(
            [chart], f"Death rates rise by {straight.law.b:.1%} a year at every age: the fit finds no easing."
        )
    young, old = sorted((round(fit.sample.start), ctx.given(focus).age))
    answer = (
        f"On the curve with a slowdown, death rates rise by {bent.ageing_rate(young):.1%} a year "
        f"at {young:g} and {bent.ageing_rate(old):.1%} at {old:g}, though each person's risk keeps rising "
        f"by {bent.law.b:.1%}: the frail die first."
    )
    return Panel([chart], answer)
