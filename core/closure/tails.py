"""Rates beyond the ages of a table that is given, with nothing fitted."""

import numpy as np

from core.arrays import Array
from core.laws import Kannisto
from core.lifetable import life_table

#: The yearly rise in the logit of the force of mortality with which a table is carried past its ends.
RISE = 0.1
#: A force this high has reached Kannisto's plateau of 1.
_LEVEL = 0.99


def extrapolated(ages: Array, force: Array, size: int) -> Array:
    """A positive force at every age below `size`, from those known at `ages`.

    Gaps are bridged on a log scale. Past either end the curve is logistic, as in Kannisto's law, and
    heads for a force of 1; one that is already there stays level.

    >>> extrapolated(np.array([0, 2]), np.array([0.125, 0.5]), 4).round(3).tolist()
    [0.125, 0.25, 0.5, 0.525]
    """
    known = force > 0
    ages, force = ages[known], force[known]
    every = np.arange(size)
    inside = np.exp(np.interp(every, ages, np.log(force)))
    beyond = every - np.clip(every, ages[0], ages[-1])
    edge = np.minimum(inside, _LEVEL)
    carried = Kannisto(edge / (1 - edge), RISE).hazard(beyond)
    return np.where((beyond == 0) | (inside >= _LEVEL), inside, carried)


def open_group_rate(
    ages: Array, hazard: Array, deaths: Array | None = None, exposure: Array | None = None
) -> float:
    """One rate for all these `ages`: deaths over exposure, or else the rate that keeps their life expectancy.

    Without counts, the `hazard` is read up to its first gap.

    >>> open_group_rate(np.array([100, 101]), np.array([0.4, 1.0]), np.array([4, 2]), np.array([10, 2]))
    0.5
    """
    if deaths is not None and exposure is not None:
        counted = np.isfinite(deaths + exposure)
        return float(deaths[counted].sum() / exposure[counted].sum())
    end = np.flatnonzero(np.logical_and.accumulate(np.isfinite(hazard)) & (hazard > 0))[-1] + 1
    return float(1 / life_table(ages[:end], hazard[:end]).ex[0])
