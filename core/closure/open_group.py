"""Spreads the death rate of an open age group, such as 85 and over, over the ages within it.

Holding that rate for life overstates life expectancy, because a real open group is younger than a life
table's: each cohort that enters it is larger than the last. The rates instead follow a Kannisto curve from
the last five years of age before the group. Its slope starts from the usual one for that level of mortality,
and moves towards the slope at which a growing population would have the group's own rate. The younger the
group, the more its rate depends on growth, and the less it is trusted.

The constants are least-squares estimates from eight countries of the Human Mortality Database since 1950.
`validation/old_age.py` scores them on seven others.
"""

from functools import lru_cache

import numpy as np
from scipy.special import expit, exprel, logit

from core.arrays import Array

#: The years of age before the group from which the curve starts.
ANCHOR_YEARS = 5
#: Below this open age, life expectancy comes with a warning.
SAFE_AGE = 85
#: Curves of all populations pass near this logit of the death rate (0.67) at this age.
_PIVOT_LOGIT, _PIVOT_AGE = 0.725, 104.7
#: The yearly growth of the number entering the group.
_GROWTH = 0.012
#: The standard deviations of that growth and of the log of the group's rate, over that of the log slope.
_GROWTH_DOUBT, _RATE_DOUBT = 0.093, 0.339
#: The limits of the yearly rise in the logit: wider than any national population needs.
_SLOPES = (0.04, 0.25)
#: The logits at which the calculation is tabulated, so that a fan of forecasts only has to look it up.
_LEVELS = np.linspace(-10, 2, 61)
#: The middles of the years lived in the group.
_YEARS = np.arange(70) + 0.5
#: By open age, the error in life expectancy at that age that 1 real population in 20 exceeds, in years.
_LIKELY_ERROR = {50: 2.5, 65: 1.6, 75: 0.8, 85: 0.3}


def open_group_curve(before: Array, own: Array, middle: float, open_age: float) -> Array:
    """Kannisto's a and b, on the last axis, with their origin at `open_age`.

    `before` is the death rate around the age `middle`, and `own` is that of the open group.

    >>> a, b = open_group_curve(np.array(0.06), np.array(0.15), 82.5, 85)
    >>> bool(0.06 < a / (1 + a) < 0.15 and 0.1 < b < 0.2)
    True
    """
    level = np.clip(logit(np.clip(before, 1e-9, 0.9)), _LEVELS[0], _LEVELS[-1])
    usual, expected, gain = (np.interp(level, _LEVELS, column) for column in _tabulated(middle, open_age))
    slope = np.clip(usual * np.exp(gain * (np.log(np.maximum(own, 1e-9)) - expected)), *_SLOPES)
    return np.stack([np.exp(level + slope * (open_age - middle)), slope], axis=-1)


def open_group_note(open_age: float) -> str:
    """What was done, with the likely error where the group is young."""
    note = (
        f"The open age group, {open_age:g} and over, is spread over single ages by a rising curve that "
        "starts from the ages before it and takes account of the group's own death rate."
    )
    if open_age >= SAFE_AGE:
        return note
    error = np.interp(open_age, list(_LIKELY_ERROR), list(_LIKELY_ERROR.values()))
    return (
        f"{note} With a group so young, life expectancy may be out by {error:.1f} years: too high if the "
        "number of old people is growing fast, and too low if it is shrinking. Data with age groups up to "
        f"{SAFE_AGE} would mend that."
    )


@lru_cache(maxsize=64)
def _tabulated(middle: float, open_age: float) -> tuple[Array, Array, Array]:
    """For each level: the usual slope, the log rate that it gives the group, and the log slope's response."""

    def log_rate(slope: Array, growth: float) -> Array:
        hazard = expit(_LEVELS[:, None] + slope[:, None] * (_YEARS + open_age - middle))
        alive = np.exp(hazard - hazard.cumsum(axis=1) - growth * _YEARS) * exprel(-hazard)
        return np.log((alive * hazard).sum(axis=1) / alive.sum(axis=1))

    usual = np.clip((_PIVOT_LOGIT - _LEVELS) / (_PIVOT_AGE - middle), *_SLOPES)
    expected, step = log_rate(usual, _GROWTH), 1e-3
    by_slope = (log_rate(usual * np.exp(step), _GROWTH) - expected) / step
    by_growth = (log_rate(usual, _GROWTH + step) - expected) / step
    return usual, expected, by_slope / (by_slope**2 + (by_growth * _GROWTH_DOUBT) ** 2 + _RATE_DOUBT**2)
