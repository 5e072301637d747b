"""Forecasts with their 50%, 80% and 95% ranges.

With one period index and no cohort effect, a measure of one calendar year depends on k alone, so its
quantiles follow from the normal distribution of k and need no simulation. The recommended forecast traces
its own quantiles of rates and of period life expectancy. Every other fan is simulated.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from core.arrays import Array
from core.errors import InputError
from core.forecast.measures import cohort_ages, cohort_rates, period_rates, survivors
from core.forecast.outlook import Outlook, Scenarios, require_forecast
from core.forecast.projection import Forecast
from core.lifetable import first_expectancy
from core.result import Result

LEVELS = (50, 80, 95)
PATHS = 1000
#: The probabilities of the six edges of those ranges, lowest first.
_SHARES = np.array([0.5 + side * level / 200 for side in (-1, 1) for level in LEVELS[::side]])
#: The centre, the six quantiles, and one far out on each side to see that a measure keeps its direction.
_DEVIATES = np.insert(np.concatenate([[-3.0], ndtri(_SHARES), [3.0]]), 4, 0.0)
#: A measure that turns is traced at these deviates, and read off at many equally likely ones.
_TRACED = np.linspace(-3.5, 3.5, 43)
_EQUALLY_LIKELY = np.interp(ndtri(np.arange(0.5, 1000) / 1000), _TRACED, np.arange(_TRACED.size))
#: Life tables are built for about this many cells at a time, which bounds the memory.
_BATCH = 60_000

#: From scenarios to values by scenario and x.
Measure = Callable[[Scenarios], Array]
#: From a last year and normal deviates to the scenarios that keep a measure at those quantiles.
Deviated = Callable[[int, Array], Scenarios]


@dataclass(frozen=True, eq=False, repr=False)
class Fan(Result):
    """A measure by year or by age. `centre` is the future without shocks; `low[95]` to `high[95]` a range."""

    x: Array
    centre: Array
    low: Mapping[int, Array]
    high: Mapping[int, Array]
    #: How many paths were simulated; 0 if the ranges are exact.
    paths: int = 0
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        """The last entry, with its 95% range."""
        last = {"at": self.x, "centre": self.centre, "low_95": self.low[95], "high_95": self.high[95]}
        return {name: values[-1].item() for name, values in last.items()}

    @classmethod
    def of(cls, x: Array, centre: Array, quantiles: Array, paths: int = 0) -> Self:
        """From the six quantiles, lowest first."""
        low = dict(zip(LEVELS, quantiles[2::-1], strict=True))
        return cls(x, centre, low, dict(zip(LEVELS, quantiles[3:], strict=True)), paths)

    @classmethod
    def of_sample(cls, x: Array, centre: Array, sample: Array) -> Self:
        # Sorting is several times quicker than the selection that `np.quantile` makes.
        ordered, (part, below) = np.sort(sample, axis=0), np.modf(_SHARES * (len(sample) - 1))
        low, high = ordered[below.astype(int)], ordered[below.astype(int) + 1]
        return cls.of(x, centre, low + part[:, None] * (high - low), len(sample))

    def take(self, places: Array | slice) -> Self:
        """These entries only."""
        low, high = ({level: edge[level][places] for level in LEVELS} for edge in (self.low, self.high))
        return replace(self, x=self.x[places], centre=self.centre[places], low=low, high=high)

    def to_frame(self, x: str = "year") -> pd.DataFrame:
        columns = {x: self.x, "centre": self.centre}
        for level in LEVELS:
            columns |= {f"low_{level}": self.low[level], f"high_{level}": self.high[level]}
        return pd.DataFrame(columns)


def life_expectancy(
    future: Outlook,
    age: float | None = None,
    *,
    cohort: bool = False,
    years: ArrayLike | None = None,
    paths: int = PATHS,
    seed: int = 1,
) -> Fan:
    """Life expectancy at `age` (by default the first) in each of `years` (by default all).

    The period figure is at the start of the age group that holds `age`. The `cohort` figure follows those
    who reach `age` in that year through the later years' rates. Where the ranges must be simulated, `paths`
    futures are drawn from this `seed`.

    >>> from core.data import load
    >>> from core.forecast import forecast
    >>> round(float(life_expectancy(forecast(load("lee-carter-1992").data, 76)).centre[-1]))
    86
    """
    when = years_of(future, years)
    if not cohort:
        deviated = partial(future.deviated_life, row=future.row_of(age))
        return _fan(future, when, period_expectancy(future, age, when), when.max(), paths, seed, deviated)
    ages = cohort_ages(future, age)

    def measure(scenarios: Scenarios) -> Array:
        return first_expectancy(ages, cohort_rates(future, scenarios, when, ages), future.closure.sex)

    batched = in_batches(measure, when.size * ages.size)
    return _fan(future, when, batched, when.max() + ages.size, paths, seed)


def period_expectancy(future: Outlook, age: float | None, years: Array) -> Measure:
    row = future.row_of(age)
    return in_batches(
        lambda scenarios: future.closure.expectancy(period_rates(future, scenarios, years, row), row),
        years.size * (future.closure.ages.size - row),
    )


def death_rates(
    future: Outlook,
    age: float | None = None,
    *,
    years: ArrayLike | None = None,
    paths: int = PATHS,
    seed: int = 1,
) -> Fan:
    """The central death rate of the age group that holds `age`, by year.

    By default it is the first age, in all `years`.
    `paths` and `seed` serve where the ranges must be simulated.

    >>> from core.data import load
    >>> from core.forecast import auto_forecast
    >>> men = load("denmark").data.select("male")
    >>> death_rates(auto_forecast(men), 65, years=[2030, 2040]).x.tolist()
    [2030, 2040]
    """
    when, rows = years_of(future, years), np.array([future.row_of(age)])

    def measure(scenarios: Scenarios) -> Array:
        return future.table_rates(scenarios, when[:, None], rows)[..., 0]

    fan = _fan(future, when, in_batches(measure, when.size), when.max(), paths, seed, future.deviated)
    is_observed = rows[0] < future.closure.kept or future.closure.method == "last"
    return _as_observed(fan, future, np.minimum(rows, future.ages.size - 1)) if is_observed else fan


def rates_by_age(future: Outlook, year: int, *, paths: int = PATHS, seed: int = 1) -> Fan:
    """The central death rates of one year, at the fitted ages.

    `paths` and `seed` serve where the ranges must be simulated.

    >>> from core.data import load
    >>> from core.forecast import auto_fit, auto_forecast
    >>> men = load("denmark").data.select("male")
    >>> rates_by_age(auto_forecast(auto_fit(men, ages=(60, 89))), 2030).centre.size
    30
    """
    when, rows = years_of(future, [year]), np.arange(future.ages.size)
    measure = partial(future.rates, years=when, rows=rows)
    return _as_observed(_fan(future, future.ages, measure, year, paths, seed, future.deviated), future, rows)


def survival(
    future: Outlook,
    year: int,
    age: float | None = None,
    *,
    cohort: bool = False,
    paths: int = PATHS,
    seed: int = 1,
) -> Fan:
    """Of those aged `age` in `year`, the share who reach each age: at that year's rates, or as a cohort.

    `paths` and `seed` serve where the ranges must be simulated.

    >>> from core.data import load
    >>> from core.forecast import auto_forecast
    >>> men = load("denmark").data.select("male")
    >>> float(survival(auto_forecast(men), 2030, 65).centre[0])
    1.0
    """
    when, closure = years_of(future, [year]), future.closure
    row = future.row_of(age)
    ages = cohort_ages(future, age) if cohort else closure.ages[row:]

    def measure(scenarios: Scenarios) -> Array:
        rates = (
            cohort_rates(future, scenarios, when, ages)
            if cohort
            else period_rates(future, scenarios, when, row)
        )
        return survivors(ages, rates[:, 0], closure.sex)

    last_year = year + ages.size if cohort else year
    deviated = future.deviated if isinstance(future, Forecast) and not cohort else None
    return _fan(future, ages, in_batches(measure, ages.size), last_year, paths, seed, deviated)


def period_index(future: Forecast, index: int = 0) -> Fan:
    """A period index by year, on the scale of the fit.

    `index` counts from 0, in the order of the model's `index_names`.

    >>> from core.data import load
    >>> from core.forecast import auto_fit, auto_forecast
    >>> men = load("denmark").data.select("male")
    >>> period_index(auto_forecast(auto_fit(men, "cbd"), 10), 1).summary["at"]
    2022
    """
    if not isinstance(require_forecast(future), Forecast):
        raise InputError("Only a fitted model has a period index. Use this forecast's `improvement` by age.")
    mean, sd = future.walk.mean(future.years)[:, index], future.walk.sd(future.years)[:, index]
    return Fan.of(future.years, mean, mean + ndtri(_SHARES)[:, None] * sd)


def years_of(future: Outlook, years: ArrayLike | None) -> Array:
    require_forecast(future)
    when = future.years if years is None else np.atleast_1d(np.asarray(years, int))
    if not when.size or when.min() < future.origin:
        raise InputError(f"The forecast starts in {future.origin}. Ask for that year or later ones.")
    return when


def in_batches(measure: Measure, cells: int) -> Measure:
    """The same measure, taken a few scenarios at a time. Each scenario has this many cells."""
    size = max(_BATCH // cells, 1)

    def batched(scenarios: Scenarios) -> Array:
        parts = (scenarios.take(slice(start, start + size)) for start in range(0, len(scenarios), size))
        # A copy, lest a column keep its whole life table alive.
        return np.concatenate([measure(part).copy() for part in parts])

    return batched


def _fan(
    future: Outlook,
    x: Array,
    measure: Measure,
    last_year: int,
    paths: int,
    seed: int,
    deviated: Deviated | None = None,
) -> Fan:
    if deviated and future.has_exact_ranges:
        fan = _traced(deviated, x, measure, last_year)
    else:
        centre = measure(future.centre(last_year))[0]
        fan = Fan.of_sample(x, centre, measure(future.simulate(last_year, paths, seed)))
    return replace(fan, notes=future.notes)


def _as_observed(fan: Fan, future: Outlook, rows: Array) -> Fan:
    """A fan of rates, widened by chance: the root of a Poisson count has a standard deviation of a half."""
    if future.person_years is None:
        return fan
    exposure = np.maximum(future.person_years[rows], 1.0)
    edges = np.array([*(fan.low[level] for level in LEVELS[::-1]), *(fan.high[level] for level in LEVELS)])
    root, deviates = np.sqrt(fan.centre * exposure), ndtri(_SHARES)[:, None]
    reach = np.sign(deviates) * np.hypot(np.sqrt(edges * exposure) - root, deviates / 2)
    deaths = np.maximum(root + reach, 0) ** 2
    # Under half a death is none.
    deaths[:3] = np.where(deaths[:3] < 0.5, 0, deaths[:3])
    return replace(Fan.of(fan.x, fan.centre, deaths / exposure), notes=fan.notes)


def _traced(deviated: Deviated, x: Array, measure: Measure, last_year: int) -> Fan:
    values = measure(deviated(last_year, _DEVIATES))
    quantiles, steps = np.sort(values[[1, 2, 3, 5, 6, 7]], axis=0), np.diff(values, axis=0)
    # Where b has both signs, life expectancy can fall on both sides of a best k.
    turns = (steps < -1e-12).any(axis=0) & (steps > 1e-12).any(axis=0)
    if turns.any():
        traced = measure(deviated(last_year, _TRACED))[:, turns]
        below = _EQUALLY_LIKELY.astype(int)
        spread = traced[below] + (_EQUALLY_LIKELY - below)[:, None] * np.diff(traced, axis=0)[below]
        quantiles[:, turns] = np.quantile(spread, _SHARES, axis=0, method="hazen")
    return Fan.of(x, values[4], quantiles)
