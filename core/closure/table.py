"""A whole life table from death rates that stop short of the end of life."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import floats
from core.closure.rules import closure_for
from core.errors import InputError
from core.lifetable import LifeTable, life_table


def closed_life_table(
    ages: ArrayLike, mx: ArrayLike, sex: str = "total", *, open_group: bool = True
) -> LifeTable:
    """The life table of central rates `mx` for the age groups that start at `ages`, to the end of life.

    The last group is open, such as 85 and over, and its rate is spread over the single ages within it. From
    95 it is kept as one group, where that does no harm. With `open_group` off, the last group is as wide as
    the one before, and a Kannisto curve continues the rates. The table's `notes` say what was done, and warn
    of an open group below 85. Ages are on the last axis of `mx`, so one call serves many years or samples.

    The last rate of a published life table already gives the right life expectancy in `life_table`.

    >>> table = closed_life_table([75, 80, 85], [0.035, 0.06, 0.15])
    >>> int(table.age[-1]), bool(table.ex[2] < 1 / 0.15)
    (120, True)
    """
    age, rates = floats(ages), floats(mx)
    if age.size < 2:
        raise InputError("A life table needs at least two age groups. Choose more ages.")
    life_table(age, np.where(rates == 0, 1.0, rates))  # refuses missing rates and ages out of order
    widths = np.append(np.diff(age), np.inf if open_group else age[-1] - age[-2])
    closure = closure_for(age, widths, sex)
    if closure.ends_at:
        raise InputError(
            f"The rates end at age {closure.ends_at:g}, too young to extend to the end of life. "
            "Give ages up to 80, or an open age group."
        )
    if closure.method != "kannisto" and not (rates[..., -1] > 0).all():
        raise InputError("The open age group has no deaths. Start it at a lower age, or pool more years.")
    weights = None
    if closure.method == "kannisto":
        weights = (rates > 0).astype(float)
        if (weights[..., closure.window].sum(axis=-1) < 2).any():
            raise InputError("Too few of the highest ages have deaths. Group the ages, or pool more years.")
    return replace(life_table(closure.ages, closure.closed(rates, weights), sex), notes=(closure.note,))
