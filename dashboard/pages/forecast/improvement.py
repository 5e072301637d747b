"""The yearly fall in death rates by age and year, past and future: as a map, a table and a scale."""

import numpy as np

from core.errors import InputError
from core.forecast import projected_rates, shock_years, smooth, yearly_improvement
from dashboard.pages.forecast import fans, record, settings
from dashboard.viewmodel import (
    Axis,
    Chart,
    Code,
    Context,
    Download,
    Figure,
    Heatmap,
    Panel,
    Rule,
    Save,
    Script,
    Tab,
    wording,
)

#: The colours are at their deepest at this change, in per cent a year.
_LIMIT = 5
_OLDEST_SHOWN = 100
#: The key figures are averages over so many years.
_DECADE = 10


def draw(ctx: Context) -> Panel:
    plan, past, notes = ctx.given(settings.plan), None, []
    future, exclude = plan.future, tuple(map(int, ctx[settings.EXCLUDE]))
    if plan.base:
        try:
            past = plan.smoothed(exclude)
            notes += past.notes
        except InputError:
            notes.append("The past is not shown: it can be smoothed only over five or more single years.")
    scale = yearly_improvement(future, past)
    shown = scale.loc[: max(_OLDEST_SHOWN, future.ages[-1])]
    years, falls = shown.columns.to_numpy(), shown.to_numpy()
    chart = Chart(
        "improvement",
        "Yearly change in the chance of dying",
        Axis("Year", format="d"),
        Axis("Age"),
        [Heatmap(years, shown.index.to_numpy(), np.round(-100 * falls, 2), "Change, % a year", _LIMIT)],
        [Rule(x=future.origin + 0.5, label="Forecast starts")],
    )
    before, ahead = years[years <= future.origin][-_DECADE:], years[years > future.origin]
    periods = {
        wording.span(part[0], part[-1]): float(np.median(falls[:, np.isin(years, part)].mean(axis=1)))
        for part in (before, ahead[:_DECADE], ahead[-_DECADE:])
        if part.size
    }
    told = [
        f"a {'fall' if fall >= 0 else 'rise'} of {abs(fall):.1%} a year in {when}"
        for when, fall in periods.items()
    ]
    first_and_last = " and ".join(dict.fromkeys([told[0], told[-1]]))
    name = f"{fans.subject(ctx.selection, plan)}: improvement ({record.NAMES[ctx[settings.MODEL]]})"

    def code(script: Script) -> None:
        smoothed = None
        if past:
            surface, ages = plan.write_surface(script, ctx.selection), (future.ages[0], future.ages[-1])
            data = script.load(ctx.dataset, ctx.selection.sex, ctx.selection.groups, "population")
            left_out = script.expression(shock_years, data) + (f" + {exclude}" if exclude else "")
            smoothed = script.call("past", smooth, surface, ages=ages, exclude=Code(left_out))
        script.call("scale", yearly_improvement, plan.write(script, ctx.selection), smoothed)

    return Panel(
        [
            chart,
            Save("Save as an improvement scale", name, lambda: projected_rates(future, past)),
            Download(
                "The scale by age and year (CSV)",
                "improvement-scale.csv",
                lambda: scale.to_csv(float_format="%.6f").encode(),
            ),
        ],
        f"The chance of dying at the typical age shows {first_and_last}. "
        "Blue marks a fall, and orange a rise.",
        [
            Figure(
                f"In {when}",
                f"{abs(fall):.1%} a year",
                f"{'Fall' if fall >= 0 else 'Rise'} at the typical age",
            )
            for when, fall in periods.items()
        ],
        [*notes, "A saved scale is offered on Compare and Value, under “Improvement over time”."],
        code=code,
    )


TAB = Tab("improvement", "Improvement", draw, settings.HORIZON)
