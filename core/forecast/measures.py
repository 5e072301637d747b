"""What follows from a forecast's scenarios: life tables of calendar years, and of cohorts as they age."""

import numpy as np

from core.arrays import Array
from core.closure import LAST_AGE
from core.forecast.outlook import Outlook, Scenarios, require_forecast
from core.lifetable import LifeTable, life_table, m_to_q

#: The yearly rise in the log of the death rate that shares an age group's deaths among its single ages.
_RISE_WITHIN_GROUP = 0.09


def period_rates(future: Outlook, scenarios: Scenarios, years: Array, row: int = 0) -> Array:
    """By scenario, year and age: the closed table's rates from `row` up."""
    return future.table_rates(scenarios, years[:, None], np.arange(row, future.closure.ages.size))


def survivors(ages: Array, rates: Array, sex: str) -> Array:
    """The share who reach each age: a life table's lx, without the work of its other columns."""
    alive = np.ones_like(rates)
    np.cumprod(1 - m_to_q(ages[:-1], np.diff(ages), rates[..., :-1], sex), axis=-1, out=alive[..., 1:])
    return alive


def cohort_ages(future: Outlook, age: float | None) -> Array:
    """The single ages through which a cohort is followed. The last is open."""
    future.row_of(age)
    closure = future.closure
    first = closure.ages[0] if age is None else np.floor(age)
    return np.arange(first, (closure.ends_at or max(closure.ages[-1], LAST_AGE)) + 1)


def cohort_rates(future: Outlook, scenarios: Scenarios, years: Array, ages: Array) -> Array:
    """By scenario, cohort and single age, for those who reach `ages[0]` at the start of each of `years`.

    They share one birthday, so they stay on a diagonal of cells. A year of births straddles two diagonals,
    and is followed by `core.data.lexis`.
    """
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


def central_tables(future: Outlook) -> LifeTable:
    """The period life table of the centre line, with a row for each of `future.years`.

    >>> from core.data import load
    >>> from core.forecast import auto_forecast
    >>> men = load("denmark").data.select("male")
    >>> len(central_tables(auto_forecast(men, 10)).ex)
    11
    """
    rates = period_rates(require_forecast(future), future.centre(future.end), future.years)[0]
    return life_table(future.closure.ages, rates, future.closure.sex)
