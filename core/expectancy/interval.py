"""The standard error of life expectancy, by the delta method with Poisson deaths.

Chiang's formula takes each age's variance from its own deaths, so an empty cell counts as certain, and a
small area with no young deaths gets too narrow an interval. Here the variance takes each rate drawn
towards a typical age pattern at the population's own level. Life expectancy itself uses the crude rates.
The derivatives are numerical, and so pass through the closing of the table.
"""

import numpy as np

from core.arrays import Array
from core.expectancy.schedule import Schedule

#: The typical pattern counts as this many deaths in each age group.
_PRIOR_DEATHS = 1.0
#: Below this age the pattern has a level of its own.
_MIDDLE_AGE = 50
#: That pattern: a constant, a Gompertz curve that stops rising at 100, and an addition for infants. The
#: figures are round ones for a country of low mortality.
_CONSTANT, _LEVEL, _SLOPE, _INFANT = 3e-4, 1.5e-5, 0.103, 4e-3
#: The step of the derivatives, in standard errors of the rate.
_STEP = 1e-3


def standard_errors(schedule: Schedule) -> Array | None:
    """For each age of the schedule's life table. None without counts."""
    deaths, exposure, ages = schedule.deaths, schedule.exposure, schedule.ages
    if deaths is None or exposure is None:
        return None
    middles = np.minimum(ages + np.diff(ages, append=ages[-1] + 10) / 2, 100)
    typical = _CONSTANT + _LEVEL * np.exp(_SLOPE * middles) + _INFANT * (middles < 1)
    typical *= deaths.sum() / (typical @ exposure)
    # Populations differ most in their young deaths, and those weigh most in life expectancy.
    young = ages < _MIDDLE_AGE
    typical[young] *= (deaths[young].sum() + _PRIOR_DEATHS) / (
        typical[young] @ exposure[young] + _PRIOR_DEATHS
    )
    steadied = (deaths + _PRIOR_DEATHS) / (exposure + _PRIOR_DEATHS / typical)
    steps = np.diag(_STEP * np.sqrt(steadied / exposure))
    if schedule.ending == "closed":
        # The closing curve passes over the empty cells among the ages that it reads.
        steps[(deaths == 0) & (ages >= min(80, ages[-1] - 10))] = 0
    ex = schedule.table(np.vstack([schedule.mx, schedule.mx + steps])).ex
    return np.linalg.norm(ex[1:] - ex[0], axis=0) / _STEP
