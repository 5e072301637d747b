"""Charts and phrases that the data tabs and the explorer share."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from core.frailty import Frailty
from dashboard.viewmodel import Array, Axis, Chart, Figure, Line, Rule, colours, wording

#: The ages of the paper's Figures 1 and 2, each with its line.
MILESTONES: Mapping[int, Literal["solid", "dash", "dot"]] = {45: "solid", 65: "dash", 85: "dot"}
SPREAD, SPREAD_HELP = "Spread of frailty", "How much people differ; 0 is not at all."
FRAILTY = Axis("Frailty (2 is twice the starting average risk)", range=(0, 3))
_Z = np.linspace(0.07, 3**0.5, 110) ** 2


def spread(variance: float) -> str:
    return "0" if not variance else f"{variance:.2f}" if variance >= 0.01 else wording.number(variance, 1)


def spread_range(low: float, high: float | None) -> str:
    if high is None:
        return f"{spread(low)} or more" if low else "any amount"
    return f"{spread(low)} to {spread(high)}"


def gap_figure(ratio: float, age: float, status: str = "") -> Figure:
    detail = f"risk of the frailest tenth to the hardiest, {wording.at_age(age)}"
    value = "No difference" if ratio == 1 else wording.times(ratio).capitalize()
    return Figure(f"Frail against robust{status}", value, detail)


def lowering(alive: Frailty) -> str:
    """By how much the earlier deaths of the frail have lowered the survivors' risk."""
    return wording.percent(1 - alive.mean) if alive.mean >= 0.01 else "over 99%"


def lowering_figure(alive: Frailty, age: float, risk: str = "risk", shown: bool = True) -> Figure:
    """`shown` says whether the data shows that people differ."""
    value = f"{lowering(alive).capitalize()} lower" if alive.mean < 1 else "No lower"
    detail = "than if all had survived" if shown else "than if all had survived, on that assumption"
    return Figure(f"Survivors' {risk} at {age:g}", value, detail)


def curve(frailty: Frailty, mass: float = 1.0) -> tuple[Array, Array]:
    """A density with this area under it. Without heterogeneity it is a spike of this height."""
    if math.isinf(frailty.shape):
        return np.full(2, frailty.mean), np.array([0.0, mass])
    z = np.union1d(_Z, np.minimum(frailty.quantile(np.linspace(0.02, 0.98, 25)), 3).clip(_Z[0]))
    return z, mass * frailty.density(z)


def ceiling(curves: Sequence[tuple[Array, Array]]) -> float:
    """A top for the axis that moves in steps, and ignores the spike at 0 of a k below 1."""
    top = max(float(y[z >= 0.08].max(initial=0.0)) for z, y in curves) * 1.08
    return next((step for step in (1, 1.5, 2, 3, 5, 10, 20, 50) if step >= top), 100)


def shrinking(name: str, alive: Mapping[float, tuple[Frailty, float]], age: float, first_age: float) -> Chart:
    """The paper's Figures 1 and 2. `alive` has the survivors and their share, at each age that is drawn."""

    def at(x: float) -> tuple[Array, Array]:
        return curve(*alive[x])

    start = at(first_age)
    milestones = [
        Line(*at(x), f"{x}", colours.OBSERVED, width=1.2, dash=dash, label="key")
        for x, dash in MILESTONES.items()
        if x in alive and x > first_age
    ]
    series = [
        Line(*start, wording.at_age(first_age).capitalize(), colours.OBSERVED, fill=True, label="key"),
        *milestones,
        Line(*at(age), f"Alive at {age:g}", colours.FIT, fill=True, label="key"),
    ]
    height = Axis("People (area = share alive)", range=(0, ceiling([start])))
    title = "Everybody is alike" if math.isinf(alive[age][0].shape) else "The frail die first"
    return Chart(name, title, FRAILTY, height, series, half=True)


def hazard_axis(lowest: float, highest: float) -> Axis:
    bottom = 10 ** (math.floor(math.log10(lowest) * 2 - 0.4) / 2)
    top = 10 ** (math.ceil(math.log10(highest) * 2 + 1.2) / 2)
    return Axis("Deaths per person-year", log=True, range=(bottom, top))


def age_mark(age: float, ages: Array) -> list[Rule]:
    return [Rule(x=age, label=f"Age {age:g}")] if ages[0] < age <= ages[-1] else []
