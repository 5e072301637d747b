"""Today's improvement converging to a long-term rate, as in the Society of Actuaries' Scale MP-2020.

With i the current improvement, L the long-term rate and w(s) = 1 − 3s² + 2s³ up to s = 1, then 0, the fall in
q at age x, t years on, is the mean of a view by age and a view by year of birth:

    L(x) + (i(x) − L(x)) w(t / 10)    and    L(x − t + 20) + (i(x − t) − L(x − t + 20)) w(t / 20)

After 20 years it stays at L(x).
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from core.arrays import Array
from core.closure import closure_for
from core.data import Data, Span
from core.errors import InputError
from core.forecast.blend.past import populations
from core.forecast.history import shock_years
from core.forecast.improvement import Smoothed, filled_counts, smooth
from core.forecast.notes import shock_note
from core.forecast.outlook import Direct, Scenarios
from core.forecast.projection import check_horizon, paired_shocks
from core.forecast.surface import Surface
from core.forecast.walk import Walk

#: Scale MP-2020's long-term rates, linear between these ages, and its years to converge by age and by cohort.
_TAPER_AGES, _TAPER_RATES = (62, 80, 95, 115), (0.0135, 0.011, 0.004, 0.0)
_BY_AGE, _BY_COHORT = 10, 20
#: As in that scale, current improvement is read this many years before the end, where smoothing is steadier.
_STEP_BACK = 2
#: The standard deviation of the unknown pace of improvement, a year: a judgement, which no fit can supply.
PACE_SD = 0.006
#: No q reaches 1, which would make the death rate infinite.
_HIGHEST_Q = 0.9999


@dataclass(frozen=True, eq=False, repr=False)
class LongTerm(Direct):
    """The smoothed `past`, carried on. The ranges come from one random walk that moves all ages alike."""

    past: Smoothed
    rate: float
    #: The fall in q by age, in each of the 20 years after the jump-off.
    falls: Array
    walk: Walk

    @property
    def origin(self) -> int:
        return int(self.walk.time)

    @property
    def current(self) -> Array:
        """By age, the smoothed yearly fall in q from which it sets out."""
        return _current(self.past)

    @property
    def summary(self) -> dict[str, Any]:
        """`drift` is the mean yearly change in the log rates, and `sigma` their yearly step."""
        return super().summary | {
            "drift": float(np.log1p(-self.improvement).mean()),
            "sigma": float(self.walk.sigma[0]),
            "deviance": self.past.deviance,
            "shock_years": self.shocks,
            "long_term_rate": self.rate,
            "smoothness": self.past.smoothness,
        }

    @property
    def has_exact_ranges(self) -> bool:
        return True

    def centre(self, last_year: int) -> Scenarios:
        return self.deviated(last_year, np.zeros(1))

    def deviated(self, last_year: int, deviates: Array) -> Scenarios:
        return Scenarios(deviates[:, None, None] * self.walk.sd(np.arange(self.origin, last_year + 1)))

    def simulate(self, last_year: int, paths: int, seed: int) -> Scenarios:
        years = np.arange(self.origin, last_year + 1)
        steps, paces = paired_shocks(paths, seed, 0, years.size, 1), paired_shocks(paths, seed, 1, 1)
        return Scenarios(self.walk.paths(years, steps, paces))

    def rates(self, scenarios: Scenarios, years: Array, rows: Array) -> Array:
        ahead, steps = years - self.origin, np.log1p(-self.falls)
        fallen = np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0)))[rows, np.minimum(ahead, _BY_COHORT)]
        fallen = fallen + np.maximum(ahead - _BY_COHORT, 0) * steps[rows, -1]
        q = -np.expm1(-self.past.rates[rows, -1]) * np.exp(self.pace * fallen)
        return -np.log1p(-np.minimum(q, _HIGHEST_Q)) * np.exp(scenarios.k[:, ahead, 0])


def long_term(
    data: Data | Surface,
    sex: str = "total",
    *,
    horizon: int = 50,
    groups: Mapping[str, str] | None = None,
    long_term_rate: float = _TAPER_RATES[0],
    ages: Span | None = None,
    years: Span | None = None,
    exclude: Collection[int] = (),
    keep_shocks: bool = False,
    smoothness: float | None = None,
    closure: str | None = None,
    pace: float = 1.0,
) -> LongTerm:
    """Forecast one population `horizon` years past its base period, towards an assumed rate of improvement.

    `long_term_rate` is the yearly fall in q up to age 62, 0.0135 for 1.35%; it tapers to nothing at 115.
    `ages`, `years` and `smoothness` are as in `smooth`, and the other options as in `recommended`.

    >>> from core.data import load
    >>> future = long_term(load("denmark").data, "male", long_term_rate=0.015)
    >>> future.end, round(float(future.falls[60, -1]), 4)
    (2062, 0.015)
    """
    check_horizon(horizon, pace)
    if not abs(long_term_rate) <= 0.1:
        raise InputError("Give the long-term rate as a fraction from -0.1 to 0.1: 0.015 for 1.5% a year.")
    redo = partial(long_term, data, sex, horizon=horizon, groups=groups, long_term_rate=long_term_rate)
    redo = partial(redo, ages=ages, years=years, exclude=exclude, keep_shocks=keep_shocks)
    population = populations(data, sex, tuple((groups or {}).items()))[0]
    # Shocks are judged without the later years, so that a backtest knows nothing of them.
    known = population.within(years=(0, years[1])) if years else population
    leaps = () if keep_shocks else shock_years(known)
    past = smooth(known, ages=ages, years=years, exclude={*exclude, *leaps}, smoothness=smoothness)
    seen, shocks = past.surface, tuple(year for year in leaps if year >= past.years[0])
    closed = closure_for(seen.ages, seen.widths, seen.sex, closure)
    notes = (
        *shock_note(shocks),
        *past.notes,
        f"The improvement of {past.years[-1 - _STEP_BACK]} gives way within {_BY_COHORT} years to an assumed "
        f"{long_term_rate:.2%} a year, which tapers from age {_TAPER_AGES[0]} to none at {_TAPER_AGES[-1]}.",
        f"The ranges allow for swings like the past's, and for a pace that differs by {PACE_SD:.1%} a "
        "year (one standard deviation).",
        closed.note,
    )
    return LongTerm(
        ages=seen.ages,
        closure=closed,
        end=known.last_year + int(horizon),
        surface=seen,
        shocks=shocks,
        notes=notes,
        pace=pace,
        redo=partial(redo, smoothness=smoothness, closure=closure),
        past=past,
        rate=long_term_rate,
        falls=converging(seen.ages, _current(past), long_term_rate),
        walk=_swings(past),
    )


def _current(past: Smoothed) -> Array:
    q = -np.expm1(-past.rates)
    return 1 - q[:, -1 - _STEP_BACK] / q[:, -2 - _STEP_BACK]


def converging(ages: Array, current: Array, rate: float = _TAPER_RATES[0]) -> Array:
    """The improvement by age in each of the 20 years after the one that had `current`."""
    x, t = ages[:, None], np.arange(1, _BY_COHORT + 1)

    def view(age_now: Array, age_at_end: Array, length: int) -> Array:
        goal = rate / _TAPER_RATES[0] * np.interp(age_at_end, _TAPER_AGES, _TAPER_RATES)
        s = np.minimum(t / length, 1)
        return goal + (np.interp(age_now, ages, current) - goal) * (1 - 3 * s**2 + 2 * s**3)

    return (view(x, x, _BY_AGE) + view(x - t, x - t + _BY_COHORT, _BY_COHORT)) / 2


def _swings(past: Smoothed) -> Walk:
    """A walk without drift, with the steps of each year's deaths over those that the smooth rates expect."""
    seen = past.surface
    deaths, exposure = filled_counts(seen)
    actual, expected = deaths.sum(axis=0), (exposure * past.rates[:, seen.years - past.years[0]]).sum(axis=0)
    noise = None if seen.deaths is None else 1 / expected[:, None, None]
    steps = Walk.through(seen.centres, np.log(actual / expected)[:, None], noise=noise)
    return Walk(np.zeros(1), steps.time, np.zeros(1), steps.covariance, np.array([[PACE_SD**2]]))
