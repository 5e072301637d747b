"""How fast death rates fall, by age and year: in the past, smoothed in both directions, and in a forecast."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import cho_solve_banded

from core.arrays import Array
from core.data import Data, Rates, Span
from core.errors import InputError
from core.estimation import bands_of, minimise_smooth, poisson_deviances
from core.forecast.history import shock_years
from core.forecast.measures import period_rates
from core.forecast.models import lee_carter
from core.forecast.outlook import Outlook, require_forecast
from core.forecast.surface import Surface
from core.result import Result
from core.wording import runs, span

#: The usual penalty is this times the deaths in an average cell, so that it averages over about four years
#: either way (4⁴), and at least the second figure, so that a small population is smoothed further.
_PER_DEATH, _LEAST_SMOOTHNESS = 256, 50_000
#: Rates without counts weigh as if each cell had this many deaths.
_NOMINAL_DEATHS = 1000
#: Below this age ln m is far from straight, so its average shape is kept and only departures are smoothed.
_STRAIGHT_FROM = 30
_USUAL_YEARS, _FEWEST_YEARS = 50, 5


@dataclass(frozen=True, eq=False, repr=False)
class Smoothed(Result):
    """Smooth death `rates`, with a row per age of `surface` and a column for each of `years`."""

    #: Without the excluded years, which `years` has if they lie between others.
    surface: Surface
    years: Array
    rates: Array
    smoothness: float
    #: Poisson. None without counts.
    deviance: float | None
    notes: tuple[str, ...]
    _weights: Array
    _root: Array

    @property
    def improvement(self) -> Array:
        """By age and each of `years` but the first, the fall in m from the year before: 0.02 for 2%."""
        return 1 - self.rates[:, 1:] / self.rates[:, :-1]

    @cached_property
    def degrees_of_freedom(self) -> float:
        """The effective number of parameters. It takes seconds for a large table."""
        return float(cho_solve_banded((self._root, True), np.diag(self._weights)).trace())

    @property
    def summary(self) -> dict[str, Any]:
        latest = float(np.median(self.improvement[:, -1]))
        return {"latest_improvement": latest, "smoothness": self.smoothness, "deviance": self.deviance}

    def to_frame(self) -> pd.DataFrame:
        """The yearly fall in m by year and age."""
        falls = pd.DataFrame(self.improvement, self.surface.ages, self.years[1:])
        return falls.rename_axis(index="age", columns="year").unstack().rename("improvement").reset_index()


def smooth(
    data: Data | Surface,
    *,
    ages: Span | None = None,
    years: Span | None = None,
    exclude: Collection[int] | None = None,
    smoothness: float | None = None,
) -> Smoothed:
    """Whittaker-Henderson in two dimensions, for one population with yearly data.

    It minimises the Poisson deviance plus `smoothness` times the squared second differences of ln m, across
    ages and across years. By default the `ages` run to 100, the `years` are the last 50, the shock years are
    in `exclude`, and `smoothness` averages over about four years either way, or more where deaths are few.

    >>> from core.data import load
    >>> past = smooth(load("denmark").data.select("male"), ages=(60, 89))
    >>> past.improvement.shape, list(past.to_frame())
    ((30, 38), ['year', 'age', 'improvement'])
    """
    population = Surface.of(data)
    last = population.last_year
    surface = population.within(
        ages or lee_carter.POISSON.usual_ages(population), years or (last - _USUAL_YEARS + 1, last)
    )
    out = surface.holds(shock_years(population) if exclude is None else exclude)
    notes = [f"Left out of the smoothing: {runs(surface.years[out])}."] if out.any() else []
    surface = surface.take(columns=~out & (surface.rates > 0).any(axis=0))
    if (surface.spans > 1).any() or surface.years.size < _FEWEST_YEARS or surface.ages.size < 3:
        raise InputError(
            f"Smoothing needs deaths in {_FEWEST_YEARS} or more single years without a shock, at 3 or more "
            "ages. Take more years or ages, or use the recommended forecast."
        )
    every = np.arange(surface.years[0], surface.years[-1] + 1)
    deaths, exposure = np.zeros((2, surface.ages.size, every.size))
    deaths[:, surface.years - every[0]], exposure[:, surface.years - every[0]] = filled_counts(surface)
    if smoothness is None:
        smoothness = max(_PER_DEATH * float(deaths[exposure > 0].mean()), _LEAST_SMOOTHNESS)
    if not 0 < smoothness < np.inf:
        raise InputError("The smoothness must be a positive number. Leave it out for the usual one.")
    logs, weights, root = _penalised(surface, deaths, exposure, smoothness)
    rates = np.exp(logs)
    deviance = None if surface.deaths is None else float(poisson_deviances(deaths, exposure * rates).sum())
    notes.append(
        f"The death rates of {span(every[0], every[-1])} are smoothed across ages and years, with a penalty "
        f"of {smoothness:,.0f}. The last two years' improvement is the least certain."
    )
    return Smoothed(surface, every, rates, smoothness, deviance, (*surface.notes, *notes), weights, root)


def filled_counts(surface: Surface) -> tuple[Array, Array]:
    """Deaths and exposure, 0 where missing. Rates alone are given nominal ones."""
    if surface.deaths is not None and surface.exposure is not None:
        return np.nan_to_num(surface.deaths), np.nan_to_num(surface.exposure)
    deaths = np.where(surface.rates > 0, float(_NOMINAL_DEATHS), 0.0)
    return deaths, deaths / np.where(surface.rates > 0, surface.rates, 1.0)


def _penalised(surface: Surface, deaths: Array, exposure: Array, smoothness: float) -> tuple[Array, ...]:
    """The smoothed ln m, the cells' weights, and the banded Cholesky factor of the curvature."""
    ages, years = deaths.shape
    lived = exposure.sum(axis=1)
    average = np.log((deaths.sum(axis=1)[lived > 0] + 0.5) / lived[lived > 0])
    average = np.interp(surface.ages, surface.ages[lived > 0], average)
    by_age = np.diff(np.eye(ages), 2, axis=0) / surface.widths[1:-1, None] ** 2
    by_year = np.diff(np.eye(years), 2, axis=0)
    bent = (surface.ages[:-2] < _STRAIGHT_FROM) | (surface.widths[2:] != 1)
    pull = smoothness * np.repeat(by_age.T @ (bent * (by_age @ average)), years)
    penalty = smoothness * sparse.kronsum(by_year.T @ by_year, by_age.T @ by_age, "csr")
    counted, at_risk = deaths.ravel(), exposure.ravel()

    def objective(logs: Array) -> tuple[float, Array, Array]:
        expected, push = at_risk * np.exp(logs), penalty @ logs
        value = logs @ (push / 2 - pull - counted) + expected.sum()
        return value, push - pull + expected - counted, expected

    fit = minimise_smooth(objective, bands_of(penalty, 2 * years), np.repeat(average, years), 1e-4)
    return fit.at.reshape(deaths.shape), fit.weights, fit.factor


def projected_rates(future: Outlook, past: Smoothed | None = None) -> Rates:
    """The centre line's table of `mx` and `qx` by age and year, from the jump-off year on.

    With a smoothed `past`, the table reaches back along its improvement. It can be stored as a data set, and
    `yearly_improvement` gives the same scale from it as from `future`.

    >>> from core.data import load
    >>> from core.forecast import auto_forecast
    >>> projected_rates(auto_forecast(load("denmark").data.select("male"), 2)).times.tolist()
    [2012, 2013, 2014]
    """
    joined = _joined(future, past)
    year, row = (each.ravel() for each in np.meshgrid(joined.years, np.arange(joined.ages.size)))
    table = {
        "year": year,
        "age": joined.ages[row],
        "age_width": joined.widths[row],
        "mx": joined.rates.ravel(),
    }
    rates = Rates(pd.DataFrame(table).assign(sex=joined.sex))
    return replace(rates.completed(), notes=tuple(map(str, future.notes)))


def _joined(future: Outlook, past: Smoothed | None) -> Surface:
    closure, years = require_forecast(future).closure, future.years
    kept = closure.ages != closure.ends_at
    ages, rates = closure.ages[kept], period_rates(future, future.centre(future.end), years)[0].T[kept]
    if past is not None and past.years[0] < future.origin:
        rows = np.maximum(np.searchsorted(past.surface.ages, ages, "right") - 1, 0)
        logs = np.log(past.rates[rows][:, past.years <= future.origin])
        # Shock years at the end were not smoothed. The rise to the jump-off is spread over them.
        known = ages <= past.surface.ages[-1]
        rise = np.interp(ages, ages[known], (np.log(rates[:, 0]) - logs[:, -1])[known])
        gap = future.origin - past.years[logs.shape[1] - 1]
        logs = np.hstack([logs, logs[:, -1:] + np.outer(rise, np.arange(1, gap + 1) / max(gap, 1))])
        rates = np.hstack([rates[:, :1] * np.exp(logs[:, :-1] - logs[:, -1:]), rates])
        years = np.arange(past.years[0], future.end + 1)
    return Surface(ages, closure.widths[kept], years, np.ones(years.size), rates, sex=closure.sex)


def yearly_improvement(future: Outlook | Rates, past: Smoothed | None = None) -> pd.DataFrame:
    """An improvement scale: the fall in q from the year before, with a row per single age, a column per year.

    `future` is a forecast, or its stored `projected_rates`. The ages of a group share its improvement.
    The scale starts the year after the jump-off, or reaches back over a smoothed `past`. `Improvement`
    applies its first year to earlier ones.

    >>> from core.compare import Improvement
    >>> from core.data import load
    >>> from core.forecast import auto_forecast
    >>> scale = yearly_improvement(auto_forecast(load("denmark").data.select("male")))
    >>> Improvement("Danish men", 2012, scale.to_numpy(), scale.index[0], scale.columns[0])
    Improvement('Danish men', base_year=2012)
    """
    surface = Surface.of(future) if isinstance(future, Rates) else _joined(future, past)
    if surface.years.size < 2 or (np.diff(surface.years) != 1).any() or not (surface.rates > 0).all():
        raise InputError("A scale needs a positive rate at every age in consecutive years. Use a forecast's.")
    ages = np.arange(surface.ages[0], surface.ages[-1] + 1, dtype=int)
    q = -np.expm1(-surface.rates[np.searchsorted(surface.ages, ages, "right") - 1])
    scale = pd.DataFrame(1 - q[:, 1:] / q[:, :-1], ages, surface.years[1:])
    return scale.rename_axis(index="age", columns="year")
