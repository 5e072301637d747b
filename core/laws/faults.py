"""The one rule by which Frailty, Deceleration and Old age leave out faulty counts at the highest ages."""

import numpy as np

from core.arrays import Array
from core.data import Counts, Data, recent_years
from core.data.tidy import remembered

#: A step in the log death rate, from one age group to the next, is set against this many steps before it.
_TREND = 5
#: Counts give way to estimates from this age on, in some sources.
_VERY_OLD = 95
#: A step this far off the trend, and this many standard deviations of chance, is a break in the counts.
_BREAK, _BREAK_SURE = 0.3, 5
#: The same for a fall at the last age, the mark of person-years that belong to older ages.
_FALL, _FALL_SURE = 0.05, 3


@remembered
def faulty_from(data: Data | None) -> int | None:
    """The age from which the counts in `data` cannot be right, if any. Left in, they would pass for frailty.

    That is the last closed age if the death rate falls there, or an age from 95 at which it leaps or drops.
    The recent years are searched, and then all of them, which can show a smaller fault.

    >>> from core.data import load
    >>> faulty_from(load("denmark").data.select("male"))
    98
    """
    if not isinstance(data, Counts):
        return None
    table = data.table
    table = table[np.isfinite(table["age_width"] + table["deaths"]) & (table["exposure"] > 0)]
    recent = recent_years(data)
    for cells in [table[table[recent.time].between(*recent.years)], table] if recent else [table]:
        summed = cells.groupby("age").agg({"age_width": "max", "deaths": "sum", "exposure": "sum"})
        if (age := _first_fault(summed.index.to_numpy(), *summed.to_numpy(float).T)) is not None:
            return age
    return None


def faulty_note(age: int) -> str:
    """Why the ages from `age` are not fitted."""
    return (
        f"Ages from {age} are left out: the death rate there is far out of line with the ages before, so the "
        "counts are probably wrong."
    )


def _first_fault(ages: Array, widths: Array, deaths: Array, exposure: Array) -> int | None:
    counted = np.where(deaths > 0, deaths, np.nan)
    steps, chance = np.diff(np.log(counted / exposure)), np.sqrt(1 / counted[1:] + 1 / counted[:-1])
    for at in range(_TREND, steps.size):
        if np.ptp(widths[at - _TREND : at + 2]):
            continue
        off = steps[at] - steps[at - _TREND : at].mean()
        breaks = ages[at + 1] >= _VERY_OLD and abs(off) > np.maximum(_BREAK, _BREAK_SURE * chance[at])
        falls = at == steps.size - 1 and steps[at] < 0 and -off > np.maximum(_FALL, _FALL_SURE * chance[at])
        if breaks or falls:
            return int(ages[at + 1])
    return None
