"""The cached calls into core. Keys are the data and plain values, so a display setting never refits."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, Literal

from core.data import Data
from core.errors import InputError
from core.forecast import (
    MODELS,
    Fit,
    Forecast,
    Surface,
    auto_fit,
    auto_forecast,
    forecast,
    observed_expectancy,
)
from dashboard.viewmodel import Array, cached

Range = tuple[int, int]
USUAL_HORIZON = 50


@dataclass(frozen=True)
class Fitting:
    """The arguments of `core.forecast.auto_fit`."""

    ages: Range
    grouping: str | None
    model: str
    years: Range
    exclude: tuple[int, ...] = ()
    clip_cohorts: int | None = None
    adjust: str | None = None
    pattern_until: int | None = None
    cohort_trend: bool | Literal["always"] = True
    group_sparse: bool = False


@dataclass(frozen=True)
class Projecting:
    """The arguments of `core.forecast.auto_forecast`."""

    horizon: int
    jump_off: str = "fitted"
    drift_uncertainty: bool = True
    discount_noise: bool | None = None
    closure: str | None = None
    pace: float = 1.0
    pool_ages: bool | None = None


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
        return grouped(self.data, self._fitting.ages, self.fit.grouping).within((ages[0], ages[-1]))

    @cached_property
    def observed(self) -> Array:
        """Life expectancy by year of `surface` and age of the closed table."""
        fitting, ages = self._fitting, self.future.ages
        return _observed(
            self.data, fitting.ages, self.fit.grouping, (ages[0], ages[-1]), self.projecting.closure
        )

    @property
    def settled_fitting(self) -> Fitting:
        """With the choices that core made, so that a variant of the plan differs in nothing else."""
        trend = self._fitting.cohort_trend if self.fit.model is MODELS[self._fitting.model] else False
        return replace(self._fitting, grouping=self.fit.grouping, cohort_trend=trend)

    @property
    def settled_projecting(self) -> Projecting:
        future = self.future
        return replace(self.projecting, discount_noise=future.discount_noise, pool_ages=future.pool_ages)

    def projected(self, **changes: Any) -> "Plan":
        return replace(self, projecting=replace(self.settled_projecting, **changes))

    def refitted(self, **changes: Any) -> "Plan":
        return Plan(self.data, replace(self.settled_fitting, **changes), self.settled_projecting)

    def project(self, model: Fit) -> Forecast:
        return forecast(model, **vars(self.settled_projecting))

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
    return Surface.of(data)


@cached
def grouped(data: Data, ages: Range, grouping: str) -> Surface:
    return surface_of(data).at_ages(ages, grouping)


@cached
def fitted(data: Data, fitting: Fitting) -> Fit:
    return auto_fit(surface_of(data), **vars(fitting))


@cached
def _future(plan: Plan) -> Forecast:
    return auto_forecast(plan.fit if plan.fitting else plan.data, **vars(plan.projecting))


@cached
def _observed(data: Data, ages: Range, grouping: str, kept: Range, closure: str | None) -> Array:
    return observed_expectancy(grouped(data, ages, grouping).within(kept), closure)
