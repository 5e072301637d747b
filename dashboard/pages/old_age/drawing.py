"""What the page's charts of the hazard share."""

from collections.abc import Sequence
from itertools import cycle
from typing import Literal

import numpy as np

from core.laws import LAWS, Law, Observed
from core.old_age import LAST_AGE
from dashboard.viewmodel import Array, Axis, Band, Chart, Line, Points, Shade, colours

#: The laws that are ranked, those of the paper first. Their colours repeat when they run out.
RIVALS = {
    name: LAWS[name]
    for name in ("generalized-perks", "gompertz", "makeham", "perks", *LAWS)
    if not LAWS[name].NOT_FOR_OLD_AGE
}
COLOURS = dict(zip(RIVALS, cycle(colours.SERIES)))
#: The top of the axis, near Gompertz's hazard at 120. Office would round anything more up to 100.
_HIGHEST = 10


def dash_of(name: str) -> Literal["solid", "dash"]:
    """Makeham often lies exactly on Gompertz, and Beard on Perks or Kannisto."""
    return "dash" if name in ("makeham", "beard") else "solid"


def middles(seen: Observed) -> Array:
    """The middle of each year of age, from the first that is fitted to the end of the life table."""
    return np.arange(np.floor(seen.middles[0]), max(LAST_AGE, seen.end)) + 0.5


def chance(law: Law, age: float) -> str:
    """The chance of dying within a year."""
    q = float(law.q(age))
    return f"{q:.{0 if q >= 0.05 else 1}%}" if q < 0.995 else "over 99%"


def far_age(seen: Observed) -> int:
    """An age at which curves that agree on the data have parted."""
    return 110 if seen.ages[0] < 100 else 115


def hazard_chart(
    name: str, title: str, seen: Observed, lines: Sequence[Line | Band], half: bool = False
) -> Chart:
    """Observed intensities with their intervals, these curves, and the ages beyond the data shaded."""
    hazards, (low, high) = seen.hazards, seen.hazard_limits()
    shown = np.isfinite(hazards) & (hazards > 0)
    bottom = 10 ** (np.floor(4 * np.log10(0.9 * hazards[shown].min())) / 4)
    observed = Points(
        seen.middles[shown], hazards[shown], "Observed, with 95% interval", low=low[shown], high=high[shown]
    )
    if seen.nominal:
        observed = Points(seen.middles[shown], hazards[shown], "The data's rates")
    beyond = [Shade(seen.end, LAST_AGE, "Extrapolated")] if seen.end < LAST_AGE else []
    ages = Axis("Age", range=(float(seen.ages[0]), max(LAST_AGE, seen.end)))
    return Chart(
        name,
        title,
        ages,
        Axis("Deaths per person-year", log=True, range=(bottom, _HIGHEST)),
        [observed, *lines],
        beyond,
        half,
    )
