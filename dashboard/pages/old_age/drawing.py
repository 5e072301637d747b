"""What the page's charts of the hazard share."""

from typing import Literal

import numpy as np

from core.arrays import Array
from core.laws import Law, Observed
from core.old_age.closing import LAST_AGE
from core.old_age.ranking import LAWS
from dashboard.viewmodel import Axis, Chart, Line, Points, Shade, colours

_RIVALS = (
    colours.FIT,
    colours.REFERENCE,
    colours.SERIES[4],
    colours.SECOND,
    colours.SERIES[6],
    colours.CHOSEN,
    colours.SERIES[5],
)
COLOURS = dict(zip(LAWS, _RIVALS, strict=True))
#: The top of the axis, above Gompertz's hazard at 120.
_HIGHEST = 12


def dash_of(name: str) -> Literal["solid", "dash"]:
    """Makeham often lies exactly on Gompertz, and Beard on Perks or Kannisto."""
    return "dash" if name in ("makeham", "beard") else "solid"


def end_of(seen: Observed) -> float:
    return float((seen.ages + seen.widths).max())


def middles(seen: Observed) -> Array:
    """The middle of each year of age, from the first that is fitted to the end of the life table."""
    return np.arange(np.floor(seen.middles[0]), max(LAST_AGE, end_of(seen))) + 0.5


def chance(law: Law, age: float) -> str:
    """The chance of dying within a year."""
    q = float(law.q(age))
    return f"{q:.{0 if q >= 0.05 else 1}%}" if q < 0.995 else "over 99%"


def far_age(seen: Observed) -> int:
    """An age at which curves that agree on the data have parted."""
    return 110 if seen.ages[0] < 100 else 115


def hazard_chart(name: str, title: str, seen: Observed, lines: list[Line], half: bool = False) -> Chart:
    """Observed intensities with their intervals, these curves, and the ages beyond the data shaded."""
    hazards, (low, high) = seen.hazards, seen.hazard_limits()
    shown = np.isfinite(hazards) & (hazards > 0)
    bottom = 10 ** (np.floor(4 * np.log10(0.9 * hazards[shown].min())) / 4)
    observed = Points(
        seen.middles[shown], hazards[shown], "Observed, with 95% interval", low=low[shown], high=high[shown]
    )
    beyond = [Shade(end_of(seen), LAST_AGE, "Extrapolated")] if end_of(seen) < LAST_AGE else []
    ages = Axis("Age", range=(float(seen.ages[0]), max(LAST_AGE, end_of(seen))))
    return Chart(
        name,
        title,
        ages,
        Axis("Deaths per person-year", log=True, range=(bottom, _HIGHEST)),
        [observed, *lines],
        beyond,
        half,
    )
