"""The cached calls into core. Keys are the data and plain values, so a display setting never refits."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, Literal

import numpy as np

from core.data import Data
from core.errors import InputError
from core.forecast import (
    MODELS,
    Direct,
    Fit,
    Forecast,
    Outlook,
    Surface,
    auto_fit,
    auto_forecast,
    forecast,
    observed_expectancy,
    shock_years,
    smooth,
)
from dashboard.pages.forecast.kinds import KINDS
from dashboard.viewmodel import Array, Code, Script, Selection, cached

Range = tuple[int, int]
USUAL_HORIZON: int = inspect.signature(auto_forecast).parameters["horizon"].default


@dataclass(frozen=True)
class Fitting:
    """The arguments of `core.forecast.auto_fit`."""

    ages: Range
    grouping: str | None
    model: str
    years: Range | None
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


class Plan(ABC):
    """A forecast by its ingredients: all that a tab needs, whatever the kind of forecast."""

    data: Data

    @property
    @abstractmethod
    def future(self) -> Outlook: ...

    @property
    @abstractmethod
    def base(self) -> Surface | None:
        """The years and ages that it rests on. Published parameters have none."""

    @property
    @abstractmethod
    def cells(self) -> tuple[Range, str]:
        """The ages and the grouping that take the data to the forecast's age groups."""

    @cached_property
    def surface(self) -> Surface:
        """Every year of the data, at the forecast's ages."""
        return _at_ages(self.data, *self.cells, self._kept)

    @cached_property
    def observed(self) -> Array:
        """Life expectancy by year of `surface` and age of the closed table."""
        closure = self.future.closure
        return _observed(self.data, *self.cells, self._kept, None if closure.ends_at else closure.method)

    def smoothed(self, exclude: tuple[int, ...]) -> Any:
        """The last 50 years of `surface`, without these years and the shocks."""
        return _smoothed(self.data, *self.cells, self._kept, exclude)

    @property
    def _kept(self) -> Range:
        return self.future.ages[0], self.future.ages[-1]

    @abstractmethod
    def projected(self, **changes: Any) -> "Plan":
        """With another `horizon` or `pace`."""

    @abstractmethod
    def refitted(self, **changes: Any) -> "Plan":
        """From other `years`."""

    @abstractmethod
    def write(self, script: Script, selection: Selection, prefix: str = "") -> Code:
        """`future` in Python. The names of new variables start with `prefix`."""

    def write_surface(self, script: Script, selection: Selection) -> Code:
        """`surface` in Python."""
        data = script.load(selection.dataset, selection.sex, selection.groups, "population")
        (first, last), grouping = self.cells
        whole = script.expression(Surface.of, data)
        return script.assign("surface", Code(f"{whole}.at_ages(({first:g}, {last:g}), {grouping!r})"))

    def ask(self, function: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        """`function(future, ...)` from core, remembered."""
        return _remembered(function)(self, *args, **kwargs)


@dataclass(frozen=True)
class KindPlan(Plan):
    """One of `KINDS`. `source` is the whole data set, and `data` the population chosen from it."""

    kind: str
    source: Data
    data: Data
    sex: str
    options: Mapping[str, Any]

    @cached_property
    def future(self) -> Direct:
        # The horizon sets nothing but the end, so its slider never makes the forecast again.
        usual = _made(self.kind, self.source, self.sex, {**self.options, "horizon": USUAL_HORIZON})
        further = self.options["horizon"] - USUAL_HORIZON
        return replace(usual, end=usual.end + further) if further else usual

    @cached_property
    def base(self) -> Surface:
        surface = self.future.surface
        return surface.take(columns=~surface.holds(set(self.future.shocks) - {self.future.origin}))

    @cached_property
    def cells(self) -> tuple[Range, str]:
        seen = self.future.surface
        ages = seen.ages[0], seen.ages[-1] + np.nan_to_num(seen.widths[-1] - 1, posinf=0)
        return ages, "none" if grouped(self.data, ages, "none").ages.size == seen.ages.size else "five"

    def projected(self, **changes: Any) -> "KindPlan":
        options = {**self.options, **changes}
        return self if options == self.options else replace(self, options=options)

    def refitted(self, **changes: Any) -> "KindPlan":
        return self.projected(**changes)

    def write(self, script: Script, selection: Selection, prefix: str = "") -> Code:
        data = script.load(selection.dataset, variable=f"{prefix}data")
        return script.call(f"{prefix}future", KINDS[self.kind].make, data, self.sex, **self.options)


@dataclass(frozen=True)
class ModelPlan(Plan):
    """One of `MODELS`, fitted and carried forward. Published parameters have no `fitting`."""

    data: Data
    fitting: Fitting | None
    projecting: Projecting

    @cached_property
    def future(self) -> Forecast:
        return _future(self)

    @cached_property
    def fit(self) -> Fit:
        return fitted(self.data, self._fitting)

    @property
    def base(self) -> Surface | None:
        return self.fit.surface if self.fitting else None

    @property
    def cells(self) -> tuple[Range, str]:
        return self._fitting.ages, self.fit.grouping

    @property
    def years(self) -> Range:
        """The base period, as named or as core chose it."""
        return self._fitting.years or (int(self.fit.surface.years[0]), self.fit.last_year)

    @property
    def settled_fitting(self) -> Fitting:
        """With the choices that core made, so that a variant of the plan differs in nothing else."""
        trend = self._fitting.cohort_trend if self.fit.model is MODELS[self._fitting.model] else False
        return replace(self._fitting, years=self.years, grouping=self.fit.grouping, cohort_trend=trend)

    @property
    def settled_projecting(self) -> Projecting:
        future = self.future
        return replace(self.projecting, discount_noise=future.discount_noise, pool_ages=future.pool_ages)

    def projected(self, **changes: Any) -> "ModelPlan":
        return replace(self, projecting=replace(self.settled_projecting, **changes))

    def refitted(self, **changes: Any) -> "ModelPlan":
        return ModelPlan(self.data, replace(self.settled_fitting, **changes), self.settled_projecting)

    def project(self, model: Fit) -> Forecast:
        return forecast(model, **vars(self.settled_projecting))

    def write(self, script: Script, selection: Selection, prefix: str = "") -> Code:
        source = self.write_fit(script, selection, prefix)
        options = _without(vars(self.projecting), vars(Projecting(horizon=0)))
        return script.call(f"{prefix}future", auto_forecast, source, **options)

    def write_fit(self, script: Script, selection: Selection, prefix: str = "") -> Code:
        """`fit` in Python, or the published parameters."""
        data = script.load(selection.dataset, selection.sex, selection.groups, f"{prefix}data")
        if self.fitting is None:
            return data
        usual = {"exclude": (), "clip_cohorts": self.fit.model.usual_clip, "cohort_trend": True}
        options = _without(vars(self.fitting), usual | {"pattern_until": None, "adjust": None})
        return script.call(f"{prefix}fitted", auto_fit, data, **options)

    @property
    def _fitting(self) -> Fitting:
        if self.fitting is None:
            raise InputError("Published parameters come without the data behind them. Choose other data.")
        return self.fitting


def _without(options: dict[str, Any], usual: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name not in usual or value != usual[name]}


@cache
def _remembered(function: Callable[..., Any]) -> Callable[..., Any]:
    return cached(lambda plan, *args, **kwargs: function(plan.future, *args, **kwargs))


@cached
def surface_of(data: Data) -> Surface:
    return Surface.of(data)


@cached
def levels(data: Data, column: str) -> tuple[str, ...]:
    return data.levels(column)


@cached
def grouped(data: Data, ages: Range, grouping: str) -> Surface:
    return surface_of(data).at_ages(ages, grouping)


@cached
def fitted(data: Data, fitting: Fitting) -> Fit:
    return auto_fit(surface_of(data), **vars(fitting))


@cached
def _made(kind: str, source: Data, sex: str, options: Mapping[str, Any]) -> Direct:
    return KINDS[kind].make(source, sex, **options)


@cached
def _future(plan: ModelPlan) -> Forecast:
    return auto_forecast(plan.fit if plan.fitting else plan.data, **vars(plan.projecting))


@cached
def _observed(data: Data, ages: Range, grouping: str, kept: Range, closure: str | None) -> Array:
    return observed_expectancy(_at_ages(data, ages, grouping, kept), closure)


@cached
def _smoothed(data: Data, ages: Range, grouping: str, kept: Range, exclude: tuple[int, ...]) -> Any:
    shocks = shock_years(surface_of(data))
    return smooth(_at_ages(data, ages, grouping, kept), ages=kept, exclude={*exclude, *shocks})


def _at_ages(data: Data, ages: Range, grouping: str, kept: Range) -> Surface:
    return grouped(data, ages, grouping).within(kept)
