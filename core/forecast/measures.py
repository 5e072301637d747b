"""What follows from a forecast's scenarios: life tables of calendar years, and of cohorts as they age."""

import numpy as np

from core.arrays import Array
from core.closure import LAST_AGE, Closure
from core.errors import InputError
from core.forecast.projection import Forecast, Scenarios
from core.lifetable import LifeTable, life_table, m_to_q

#: The yearly rise in the log of the death rate that shares an age group's deaths among its single ages.
_RISE_WITHIN_GROUP = 0.09


def row_of(closure: Closure, age: float | None) -> int:
    """The row of the closed table that holds `age`; the first if None."""
    if age is None:
        return 0
    highest = closure.ends_at - 1 if closure.ends_at else max(closure.ages[-1], LAST_AGE)
    if not closure.ages[0] <= age <= highest:
        raise InputError(f"The forecast has no age {age:g}. Choose {closure.ages[0]:g} to {highest:g}.")
    return int(np.searchsorted(closure.ages, age, "right")) - 1


def period_rates(future: Forecast, scenarios: Scenarios, years: Array, row: int = 0) -> Array:
    """By scenario, year and age: the closed table's rates from `row` up."""
    return future.table_rates(scenarios, years[:, None], np.arange(row, future.closure.ages.size))


def cohort_ages(closure: Closure, age: float | None) -> Array:
    """The single ages through which a cohort is followed. The last is open."""
    row_of(closure, age)
    first = closure.ages[0] if age is None else np.floor(age)
    return np.arange(first, (closure.ends_at or max(closure.ages[-1], LAST_AGE)) + 1)


def cohort_rates(future: Forecast, scenarios: Scenarios, years: Array, ages: Array) -> Array:
    """By scenario, cohort and single age, for those who reach `ages[0]` at the start of each of `years`."""
    closure = future.closure
    rows = np.searchsorted(closure.ages, ages, "right") - 1
    rates = future.table_rates(scenarios, years[:, None] + np.arange(ages.size), rows)
    starts, widths = closure.ages[rows], closure.widths[rows]
    wide = np.isfinite(widths) & (widths > 1)
    if wide.any():
        start, width = starts[wide], widths[wide]
        hazard = -np.log1p(-np.minimum(m_to_q(start, width, rates[..., wide], closure.sex), 1 - 1e-12))
        rise = np.where(start < 5, 1e-9, _RISE_WITHIN_GROUP)
        rates[..., wide] = (
            hazard * np.exp(rise * (ages[wide] - start)) * np.expm1(rise) / np.expm1(rise * width)
        )
    return rates


def central_tables(future: Forecast) -> LifeTable:
    """The period life table of the centre line, with a row for each of `future.years`."""
    rates = period_rates(future, future.centre(future.end), future.years)[0]
    return life_table(future.closure.ages, rates, future.closure.sex)
