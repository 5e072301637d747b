"""The lead tab: observed death rates with both curves, as in the paper's Figure 4."""

import numpy as np

from core.data import Lifespans
from core.deceleration import Deceleration, RatesByAge
from core.laws import Constant
from dashboard.pages.deceleration.criteria import criteria_table
from dashboard.pages.deceleration.extent import extent, lives
from dashboard.pages.deceleration.fits import first_age_shown, fitted, focus, population, rates_of, window
from dashboard.pages.deceleration.settings import AGES
from dashboard.viewmodel import (
    Array,
    Axis,
    Band,
    Chart,
    Context,
    Line,
    Links,
    Panel,
    Points,
    Rule,
    Shade,
    colours,
)
from dashboard.viewmodel.charts import Series

STRAIGHT, BENT = "No slowdown", "With slowdown"
_ROUND = np.outer(10.0 ** np.arange(-9, 4), [1, 1.5, 2, 3, 5, 7]).ravel()


def draw(ctx: Context) -> Panel:
    fit, at, data = fitted(ctx), ctx.given(window), lives(ctx)
    truncated = isinstance(data, Lifespans) and data.right_truncated
    # Only truncated rates depend on the law, so the others are worked out once for every age range.
    law = fit.gamma_gompertz.law if truncated else Constant(1.0)
    rates = rates_of(data, law, first_age_shown(ctx), at.years, at.cohorts)
    notes = []
    if truncated:
        notes.append(
            "These lives were recorded only if they died before a cut-off. The observed rates allow for that "
            "by adding an estimate of the years lived by those who outlived it."
        )
    chart, hidden = _chart(ctx, fit, rates)
    if hidden:
        notes.append(f"Ages at which nobody died, or everybody did, cannot be drawn on this scale: {hidden}.")
    if fit.implausible:
        return Panel([chart, _later_starts(ctx)], notes=notes)
    return Panel([chart, criteria_table(ctx)] if fit.method == "paper" else [chart], notes=notes)


def age_axis(ctx: Context) -> tuple[Axis, Array, list[Shade | Rule]]:
    """The axis, the ages at which to draw a curve, and the marks that every chart by age shares."""
    sample, age = fitted(ctx).sample, ctx.given(focus).age
    cells = fitted(ctx).rates
    first, last = min(first_age_shown(ctx), age), max(extent(ctx).ages[1] + 1, age, np.ceil(cells.ages.max()))
    end = last if np.isinf(cells.observed.widths).any() and age < cells.ages.max() else sample.end
    # One label serves for both marks where the rule stands in the shade, and would cross its label.
    beyond = end < last - 1 and age > end
    marks: list[Shade | Rule] = [Rule(x=age, label="Focus age, extrapolated" if beyond else "Focus age")]
    if end < last - 1:
        marks.append(Shade(end, last, "" if beyond else "Extrapolated"))
    return Axis("Age (years)", range=(first, last)), np.linspace(sample.start, last, 49), marks


def _chart(ctx: Context, fit: Deceleration, rates: RatesByAge) -> tuple[Chart, int]:
    axis, ages, marks = age_axis(ctx)
    rate, (low, high) = rates.observed.hazards, rates.observed.hazard_limits()
    drawn = (rate > 0) & np.isfinite(rate)
    used = np.isin(rates.observed.ages // 1, fit.rates.observed.ages // 1)
    straight, bent = fit.gompertz, fit.gamma_gompertz.law
    series: list[Series] = []
    if fit.method == "paper":
        series.append(Band(ages, *straight.band(ages), "95% band, Gompertz", colours.REFERENCE))
    for rows, name in (drawn & used, "Observed, with 95% range"), (drawn & ~used, "Not fitted"):
        x, hollow = rates.ages[rows], name == "Not fitted"
        series.append(
            Points(x, rate[rows], name, low=low[rows], high=high[rows], hollow=hollow, in_key=x.size > 0)
        )
    if fit.implausible:
        series.append(Line(ages, bent.hazard(ages), "Rejected fit", colours.OBSERVED, dash="dot", width=1.5))
    else:
        series.append(Line(ages, bent.hazard(ages), BENT, label="end" if fit.sigma2 else "none"))
    # On top, so that it shows where the two curves coincide.
    series.append(Line(ages, straight.law.hazard(ages), STRAIGHT, colours.REFERENCE, dash="dash"))
    y = Axis(
        "Deaths per person-year (log scale)",
        log=True,
        range=_rate_range(rate[drawn], rates.observed.deaths[drawn]),
    )
    title = f"Death rates by age: {population(ctx)}"
    return Chart("death_rates", title, axis, y, series, marks), int((~drawn).sum())


def _rate_range(rate: Array, deaths: Array) -> tuple[float, float]:
    """Round limits with room for the curves. A stray death or two may fall outside them."""
    solid = rate[deaths >= min(5, deaths.max())].max()
    top = min(max(rate.max() * 1.1, solid * 1.5), solid * 4)
    low, high = np.searchsorted(_ROUND, [rate.min() * 0.95, top])
    return float(_ROUND[max(low - 1, 0)]), float(_ROUND[min(high, _ROUND.size - 1)])


def _later_starts(ctx: Context) -> Links:
    first, last = ctx[AGES]
    later = {
        f"Start at {age}": ctx.link_with(ages=f"{age}-{last}")
        for age in (first + 1, first + 3)
        if age + 4 < last
    }
    return Links("Try other ages:", later | {"Every starting age": ctx.link_with(tab="start")})
