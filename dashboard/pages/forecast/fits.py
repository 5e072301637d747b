"""The cached calls into core. Keys are the data and plain values, so a display setting never refits."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from core.arrays import Array
from core.closure import PAPER_OPEN_AGE, closure_for
from core.data import Counts, PublishedForecast, Rates
from core.data.dataset import Data
from core.errors import FitError, InputError
from core.forecast import MODELS, Fit, Forecast, Surface, fit, forecast, shock_years
from core.forecast.history import observed_expectancy
from core.forecast.models.renshaw_haberman import STEEP_COHORT_SLOPE
from core.forecast.pooling import pooled_terms
from dashboard.viewmodel import cached

Range = tuple[int, int]
USUAL_HORIZON = 50
#: Deaths a year below which a population is small, and the share of empty cells at which ages are grouped.
_FEW_DEATHS = 10_000
_MANY_ZEROS = 0.04


@dataclass(frozen=True)
class Fitting:
    """Everything that a fit depends on. After `grouping` come the arguments of `core.forecast.fit`."""

    ages: Range
    grouping: str
    model: str
    years: Range
    exclude: tuple[int, ...] = ()
    clip_cohorts: int | None = None
    adjust: str | None = None
    pattern_until: int | None = None
    cohort_trend: bool = True

    def arguments(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("ages", "grouping")}


@dataclass(frozen=True)
class Projecting:
    """The arguments of `core.forecast.forecast`."""

    horizon: int
    jump_off: str = "fitted"
    drift_uncertainty: bool = True
    discount_noise: bool = False
    closure: str | None = None
    pace: float = 1.0
    pool_ages: bool = False


@dataclass(frozen=True)
class Plan:
    """A forecast by its ingredients. Published parameters have no `fitting`."""

    data: Data
    fitting: Fitting | None
    projecting: Projecting

    @cached_property
    def future(self) -> Forecast:
        return _future(self)

    @cached_property
    def fit(self) -> Fit:
        return fitted(self.data, self._fitting)

    @cached_property
    def surface(self) -> Surface:
        """Every year of the data, at the fitted ages."""
        ages = self.future.ages
        return grouped(self.data, self._fitting.ages, self._fitting.grouping).within((ages[0], ages[-1]))

    @cached_property
    def observed(self) -> Array:
        """Life expectancy by year of `surface` and age of the closed table."""
        fitting, ages = self._fitting, self.future.ages
        return _observed(
            self.data, fitting.ages, fitting.grouping, (ages[0], ages[-1]), self.projecting.closure
        )

    def projected(self, **changes: Any) -> "Plan":
        return replace(self, projecting=replace(self.projecting, **changes))

    def refitted(self, **changes: Any) -> "Plan":
        return replace(self, fitting=replace(self._fitting, **changes))

    def project(self, model: Fit) -> Forecast:
        return forecast(model, **asdict(self.projecting))

    def ask(self, function: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        """`function(future, ...)` from core, remembered."""
        return _remembered(function)(self, *args, **kwargs)

    @property
    def _fitting(self) -> Fitting:
        if self.fitting is None:
            raise InputError("Published parameters come without the data behind them. Choose other data.")
        return self.fitting


@cache
def _remembered(function: Callable[..., Any]) -> Callable[..., Any]:
    return cached(lambda plan, *args, **kwargs: function(plan.future, *args, **kwargs))


@cached
def surface_of(data: Data) -> Surface:
    assert isinstance(data, Counts | Rates)
    return Surface.of(data)


def reach(ages: Range, grouping: str) -> tuple[float, float]:
    """The ages that are read: the paper's open group takes in all the oldest."""
    return (ages[0], np.inf) if grouping == "paper" and ages[1] >= PAPER_OPEN_AGE else ages


@cached
def grouped(data: Data, ages: Range, grouping: str) -> Surface:
    surface = surface_of(data).within(reach(ages, grouping))
    return surface if grouping == "none" else surface.grouped(PAPER_OPEN_AGE if grouping == "paper" else None)


@cached
def fitted(data: Data, fitting: Fitting) -> Fit:
    return fit(grouped(data, fitting.ages, fitting.grouping), **fitting.arguments())


@cached
def _future(plan: Plan) -> Forecast:
    return forecast(
        plan.data if isinstance(plan.data, PublishedForecast) else plan.fit, **vars(plan.projecting)
    )


@cached
def _observed(data: Data, ages: Range, grouping: str, kept: Range, closure: str | None) -> Array:
    surface = grouped(data, ages, grouping).within(kept)
    return observed_expectancy(surface, closure_for(surface.ages, surface.widths, surface.sex, closure))


@cached
def shocks(data: Data) -> tuple[int, ...]:
    return shock_years(surface_of(data))


def needs_groups(data: Data, fitting: Fitting, ages_chosen: bool) -> bool:
    """Whether Lee-Carter should take five-year groups in place of single ages.

    It should where only those converge, or where many cells are empty and the user has not named the ages.
    """
    if not fitting.model.startswith("lc-"):
        return False
    surface = grouped(data, fitting.ages, "none")
    sparse = not ages_chosen and (surface.rates == 0).mean() > _MANY_ZEROS
    if (surface.widths[:-1] > 1).any() or (not sparse and _fits(data, fitting)):
        return False
    return _fits(data, replace(fitting, grouping="five"))


def needs_pooling(data: Data, fitting: Fitting) -> bool:
    """Whether ages with few deaths would run away within the usual horizon, on their own trends."""
    if not isinstance(data, Counts) or MODELS[fitting.model].age_shapes or not _fits(data, fitting):
        return False
    plan = Plan(data, fitting, Projecting(USUAL_HORIZON, discount_noise=is_small(data)))
    return bool(plan.future.runaway_ages.size and pooled_terms(plan.fit)[1].any())


def cohort_trend_is_safe(data: Data, fitting: Fitting) -> bool:
    """Whether Renshaw-Haberman converges without trading a steep trend between k and the cohort effect."""
    try:
        return abs(fitted(data, replace(fitting, cohort_trend=True)).cohort_slope) <= STEEP_COHORT_SLOPE
    except InputError as error:
        return not isinstance(error, FitError)


@cached
def is_small(data: Data) -> bool:
    """Whether the population has so few deaths that chance in them inflates the steps of the index."""
    surface = surface_of(data)
    return surface.deaths is not None and bool(np.nansum(surface.deaths) / surface.spans.sum() < _FEW_DEATHS)


def _fits(data: Data, fitting: Fitting) -> bool:
    try:
        fitted(data, fitting)
    except InputError:
        return False
    return True
