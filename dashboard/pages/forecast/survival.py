"""The survival curve."""

import numpy as np

from core.forecast import survival
from dashboard.pages.forecast import fans, settings
from dashboard.viewmodel import Axis, Chart, Code, Context, Figure, Line, Panel, Rule, Script, Tab, colours

_OLDEST_SHOWN = 110


def draw(ctx: Context) -> Panel:
    plan, age, cohort = ctx.given(settings.plan), ctx.given(fans.age_of), ctx[settings.BASIS] == "cohort"
    future = plan.future
    now = plan.ask(survival, future.origin, age, paths=2)
    year = future.origin if cohort else future.end
    fan = plan.ask(survival, year, age, cohort=cohort, **settings.draws(ctx))
    # A landmark that both curves have: 90, or ten years on for the very old.
    place = min(int(np.searchsorted(now.x, max(90, age + 10))), now.x.size - 1)
    landmark, before = now.x[place], now.centre[place]
    later = int(np.searchsorted(fan.x, landmark))
    who = "newborns" if age == 0 else f"people aged {age}"
    then = "as they live on into later years" if cohort else f"at the rates forecast for {future.end}"
    name = "Cohort" if cohort else str(future.end)
    chart = Chart(
        "survival",
        f"Share of {who} still alive",
        Axis("Age", range=(age, min(fan.x[-1], max(_OLDEST_SHOWN, age + 15)) + (fan.x.size == 1))),
        Axis("Still alive", range=(0, 1.02), format=".0%"),
        [
            *fans.bands(fan),
            Line(now.x, now.centre, f"At the rates of {future.origin}", colours.REFERENCE, label="key"),
            Line(fan.x, fan.centre, "As a cohort" if cohort else f"At the rates of {name}", label="key"),
        ],
        [Rule(x=landmark, label=f"Age {landmark:g}")],
    )

    def code(script: Script) -> None:
        source = plan.write(script, ctx.selection)
        first = script.call("now", survival, source, future.origin, age, paths=2)
        last = script.call("later", survival, source, year, age, cohort=cohort, **settings.draws(ctx))
        script.assign("share_now", Code(f"{first}.centre[{first}.x.searchsorted({landmark:g})]"))
        at = script.assign("place", Code(f"{last}.x.searchsorted({landmark:g})"))
        script.assign("share_later", Code(f"{last}.centre[{at}]"))
        script.assign("share_range", Code(f"{last}.low[95][{at}], {last}.high[95][{at}]"))

    return Panel(
        [chart],
        f"Of 100 {who}, {100 * before:.0f} reach {landmark:g} at the death rates of "
        f"{future.origin}, and {100 * fan.centre[later]:.0f} do {then}.",
        [
            Figure(
                f"Reach {landmark:g}, {future.origin}", f"{before:.0%}", "If that year's rates never changed"
            ),
            Figure(
                f"Reach {landmark:g}, {name.lower()}",
                f"{fan.centre[later]:.0%}",
                f"95% range {fans.range_of(fan, '.0%', later)}",
            ),
        ],
        fans.simulation_note(fan),
        code=code,
    )


TAB = Tab("survival", "Survival", draw, settings.HORIZON)
