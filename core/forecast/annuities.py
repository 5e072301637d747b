"""The value of a life annuity under a forecast."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from core.arrays import Array
from core.forecast.fans import PATHS, Fan, in_batches, years_of
from core.forecast.measures import cohort_ages, cohort_rates
from core.forecast.outlook import BLOCK, Outlook, Scenarios
from core.lifetable import annuity_due, m_to_q
from core.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class Annuity(Result):
    """1 a year, paid in advance for life, by the year in which it starts."""

    fan: Fan
    #: By path and year.
    values: Array
    #: The value that one path in 200 exceeds, by year.
    percentile_995: Array
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        return {"annuity": float(self.fan.centre[0]), "annuity_995": float(self.percentile_995[0])}

    def to_frame(self) -> pd.DataFrame:
        return self.fan.to_frame().assign(percentile_995=self.percentile_995)


@dataclass(frozen=True, eq=False, repr=False)
class Pensioners:
    """The chance of dying at each age, by starting year: on the centre line, and on each path."""

    years: Array
    centre: Array
    simulated: Array
    notes: tuple[str, ...]

    def annuity(self, interest: float) -> Annuity:
        blocks = np.split(self.simulated, range(BLOCK, len(self.simulated), BLOCK))
        values = np.concatenate([annuity_due(block, interest) for block in blocks])
        fan = Fan.of_sample(self.years, annuity_due(self.centre, interest), values)
        return Annuity(fan, values, np.quantile(values, 0.995, axis=0), self.notes)


def annuity(
    future: Outlook,
    age: float,
    interest: float,
    *,
    years: ArrayLike | None = None,
    paths: int = PATHS,
    seed: int = 1,
) -> Annuity:
    """For those who reach `age` in each of `years`, followed as a cohort. `interest` is 0.03 for 3%.

    The ranges come from `paths` futures, drawn from this `seed`.

    >>> from core.data import load
    >>> from core.forecast import forecast
    >>> pension = annuity(forecast(load("lee-carter-1992").data), 65, 0.03, years=[1990])
    >>> bool(pension.fan.centre[0] < pension.fan.high[95][0] < pension.percentile_995[0])
    True
    """
    return pensioners(future, age, years=years, paths=paths, seed=seed).annuity(interest)


def pensioners(
    future: Outlook, age: float, *, years: ArrayLike | None = None, paths: int = PATHS, seed: int = 1
) -> Pensioners:
    """Those who reach `age` in each of `years`. Their `.annuity(interest)` is quick at any interest.

    `paths` and `seed` are as in `annuity`.

    >>> from core.data import load
    >>> from core.forecast import auto_forecast
    >>> men = load("denmark").data.select("male")
    >>> lives = pensioners(auto_forecast(men), 65, years=[2013], paths=20)
    >>> lives.annuity(0.01).summary["annuity"] > lives.annuity(0.03).summary["annuity"]
    True
    """
    when, ages = years_of(future, years), cohort_ages(future, age)
    # A table that stops short of old age pays nothing at the age at which it stops.
    paid = ages[:-1] if future.closure.ends_at else ages

    def chances(scenarios: Scenarios) -> Array:
        return m_to_q(paid, 1.0, cohort_rates(future, scenarios, when, paid), future.closure.sex)

    last_year = when.max() + ages.size
    simulated = in_batches(chances, when.size * ages.size)(future.simulate(last_year, paths, seed))
    return Pensioners(when, chances(future.centre(last_year))[0], simulated, future.notes)
