"""Death rates: one age over the years, and all ages in the last year."""

from dataclasses import replace

import numpy as np

from core.forecast import Fan, death_rates, rates_by_age
from dashboard.pages.forecast import fans, settings
from dashboard.viewmodel import (
    Axis,
    Chart,
    Code,
    Context,
    Figure,
    Line,
    Panel,
    Points,
    Script,
    Tab,
    colours,
    wording,
)

_RATE = Axis("Deaths per person-year", log=True)
_UNDERLYING = (
    "The ranges are for the underlying rate. One age's observed rate also varies by chance and by the "
    "model's misfit, most of all in the first years."
)
_OBSERVED = (
    "The ranges are for the rate that will be observed, so they include chance in the number of deaths."
)


def draw(ctx: Context) -> Panel:
    plan, age, draws = ctx.given(settings.plan), ctx.given(fans.age_of), settings.draws(ctx)
    future, closure = plan.future, plan.future.closure
    row = future.row_of(age)
    label = future.age_labels[row]
    by_year = plan.ask(death_rates, age, **draws)
    by_age = plan.ask(rates_by_age, future.end, **draws)
    start = plan.ask(rates_by_age, future.origin, paths=2)
    over_years = fans.fan_series(_above_zero(by_year))
    over_ages = [
        *fans.fan_series(_above_zero(by_age), str(future.end)),
        Line(start.x, start.centre, str(future.origin), colours.REFERENCE),
    ]
    if plan.base:
        surface = plan.surface.within(years=(ctx.given(fans.shown_years)[0], np.inf))
        if row < closure.kept or closure.method == "last":
            seen = surface.rates[row] > 0
            over_years += fans.history(plan, surface.centres[seen], surface.rates[row, seen])
        last = plan.base.rates[:, -1]
        over_ages.append(Points(future.ages[last > 0], last[last > 0], f"Observed, {future.origin}", size=4))
    first, final = 1000 * by_year.centre[[0, -1]]
    change = final / first - 1

    def code(script: Script) -> None:
        rates = script.call("rates", death_rates, plan.write(script, ctx.selection), age, **draws)
        script.assign("per_1000_start, per_1000_end", Code(f"1000 * {rates}.centre[[0, -1]]"))
        script.assign("per_1000_range", Code(f"1000 * {rates}.low[95][-1], 1000 * {rates}.high[95][-1]"))
        script.assign("change", Code("per_1000_end / per_1000_start - 1"))

    return Panel(
        [
            Chart(
                "death_rate",
                f"Death rate at age {label}",
                fans.time_axis(ctx),
                _RATE,
                over_years,
                [fans.ahead(ctx)],
                half=True,
            ),
            Chart("rates_by_age", "Death rates by age", Axis("Age"), _RATE, over_ages, half=True),
        ],
        f"At age {label} the death rate {'falls' if change < 0 else 'rises'} from "
        f"{_number(first)} to {_number(final)} per 1,000 between {future.origin} and {future.end}.",
        [
            Figure(f"In {future.origin}", _number(first), "Deaths per 1,000 a year"),
            Figure(
                f"In {future.end}",
                _number(final),
                f"95% range {_number(1000 * by_year.low[95][-1])} to {_number(1000 * by_year.high[95][-1])}",
            ),
            Figure("Change", wording.formatted(change, "+,.0%"), f"Over {future.end - future.origin} years"),
        ],
        [
            _UNDERLYING if future.person_years is None else _OBSERVED,
            "A year without deaths has no point on a log scale.",
            *fans.simulation_note(by_year),
        ],
        code=code,
    )


def _above_zero(fan: Fan) -> Fan:
    """A range that reaches no deaths at all is drawn down to a hundredth of the centre."""
    return replace(
        fan, low={level: np.where(low > 0, low, fan.centre / 100) for level, low in fan.low.items()}
    )


def _number(value: float) -> str:
    return wording.number(value, least=0.001)


TAB = Tab("rates", "Death rates", draw, settings.AGE)
