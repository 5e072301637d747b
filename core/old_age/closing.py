"""Closes the life table of a population with a law."""

from dataclasses import replace

from core.closure import LAST_AGE, ClosedTable, close_by_law
from core.data import Data, Rates, Span
from core.errors import InputError
from core.laws import Law, Observed, one_population
from core.lifetable import q_to_m
from core.old_age.oldest import default_years, years_note


def close_table(
    observed: Data | Observed,
    law: Law,
    from_age: float = 91,
    sex: str = "total",
    *,
    years: Span | None = None,
) -> ClosedTable:
    """A life table to age 120 that has the observed rates below `from_age`, and the `law` from there.

    `observed` holds every age of one population, not only those that the law was fitted to. It is pooled
    over `years`, by default those of `default_years`.
    `sex` decides when in their first year infants die, and defaults to that of the data.

    >>> import numpy as np
    >>> from core.laws import Constant
    >>> seen = Observed(np.array([90.0]), np.ones(1), np.array([50.0]), np.array([100.0]), initial=False)
    >>> round(float(close_table(seen, Constant(0.5)).table.ex[0]), 6)
    2.0
    """
    if not isinstance(law, Law):
        raise InputError("A table is closed with a fitted law. Give the `law` of a fit, such as `fit.law`.")
    if not 0 <= from_age <= LAST_AGE:
        raise InputError(f"The law must take over by age {LAST_AGE}. Choose an age from 0 to {LAST_AGE}.")
    if sex == "total" and not isinstance(observed, Observed) and len(observed.levels("sex")) == 1:
        sex = observed.sex
    if isinstance(observed, Rates) and (years[0] == years[1] if years else observed.times.size < 2):
        table = observed.within(years=years).completed().table.sort_values("age")
        if "duration" in table:
            table = table[table["duration"].isna()]
        if table["age"].duplicated().any():
            raise InputError("These rates hold more than one life table. Select one population and year.")
        ages, widths, rates = (table[name].to_numpy(float) for name in ("age", "age_width", "mx"))
        return close_by_law(ages, widths, rates, law, from_age, sex)
    notes: tuple[str, ...] = ()
    if not isinstance(observed, Observed):
        counts = one_population(observed)
        if years is None:
            years = default_years(counts)
            notes = years_note(counts, years)
        observed = Observed.from_counts(counts.within(years=years))
    if not observed.ages.size:
        raise InputError("No age has any exposure. Choose other years or another population.")
    seen = observed.without_stray_start()
    rates = q_to_m(seen.ages, seen.widths, seen.rates, sex) if seen.initial else seen.rates
    closed = close_by_law(seen.ages, seen.widths, rates, law, from_age, sex)
    if closed.table.age[0] == seen.ages[0] > observed.ages[0]:
        notes += (f"The life table starts at age {seen.ages[0]:g}: hardly anyone is seen before it.",)
    return replace(closed, notes=closed.notes + notes)
