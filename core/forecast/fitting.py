"""One path from data to a fitted model."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from core.arrays import Array
from core.data import Data, Span
from core.errors import FitError, InputError
from core.estimation import regress
from core.forecast.adjust import ADJUSTMENTS, adjusted
from core.forecast.cells import FEWEST_YEARS, FittedCells, choose_cells
from core.forecast.curvature import Curvature, Design
from core.forecast.families import Family, counted, logged, to_rates
from core.forecast.models import MODELS, Model, lee_carter
from core.forecast.newton import maximise
from core.forecast.notes import Caution
from core.forecast.surface import Surface
from core.forecast.terms import Terms
from core.result import Result

#: A yearly trend in γ steeper than this outruns any real improvement: it only offsets an opposite one in k.
_STEEP_COHORT_SLOPE = 0.03
#: A fit that would carry on less than this share of the past fall in death rates has lost the trend, if that
#: fall was faster than the second figure a year.
_KEPT_TREND, _CLEAR_TREND = 0.25, 0.005
#: The years ahead over which that is judged.
_COMING_YEARS = 10
#: A refit that makes k's steps this many times longer is chasing a total that k hardly moves.
_WILD_REFIT = 2.5
#: Below this age mortality is nothing like a straight line on the logit scale, and it has fallen far faster.
_YOUNG = 40

Search = Callable[[Family], tuple[Terms, int]]


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """A model that has converged. `terms` has a row per age and year of `surface`."""

    model: Model
    cells: FittedCells
    terms: Terms
    adjust: str
    #: The end of the base period, even if that year is excluded.
    last_year: int
    #: Poisson, or binomial for a logit model. None without counts.
    deviance: float | None
    iterations: int
    notes: tuple[str, ...]
    #: All the ages and years of the data, before any were chosen or grouped.
    population: Surface | None = None
    grouping: str = "none"

    @property
    def summary(self) -> dict[str, Any]:
        surface = self.surface
        return {
            "model": self.model.id,
            "ages": (int(surface.ages[0]), int(surface.ages[-1])),
            "years": (int(surface.years[0]), self.last_year),
            "deviance": self.deviance,
            "parameters": self.parameters,
        }

    def to_frame(self) -> pd.DataFrame:
        """The observed and the fitted death rate of each cell that has weight."""
        surface, used = self.surface, self.cells.used
        rows, columns = np.nonzero(used)
        cells = {"year": surface.years[columns], "age": surface.ages[rows]}
        return pd.DataFrame(cells | {"observed": surface.rates[used], "fitted": self.rates[used]})

    @property
    def surface(self) -> Surface:
        """The ages and years that were fitted."""
        return self.cells.surface

    @property
    def parameters(self) -> int:
        """How many are free."""
        return self.model.parameter_count(
            self.surface.ages.size, self.surface.years.size, self.cells.cohorts.size
        )

    @property
    def cohort_slope(self) -> float:
        """The straight-line trend in the cohort effect, per year of birth; 0 without one."""
        cohorts = self.cells.cohorts
        return float(np.polyfit(cohorts, self.terms.gamma, 1)[0]) if cohorts.size else 0.0

    @property
    def predictor(self) -> Array:
        """The fitted ln m, or logit q, by age and year. It means nothing in a clipped cohort."""
        return self.terms.predictor(self.cells.cohort_of)

    @property
    def rates(self) -> Array:
        """The fitted central death rates."""
        return to_rates(self.predictor, self.model.link)

    def indices_in(self, surface: Surface) -> Array:
        """By year and index, the k that best fits each year of `surface` with the other terms held; else NaN.

        It puts excluded and later years on the scale of the fit. `surface` has the fitted ages.
        """
        terms, cohorts, known = self.terms, self.cells.cohorts, surface.rates > 0
        rough, weight = family_of(self.model, surface, known).working()
        rough = rough - terms.a[:, None]
        if cohorts.size:
            rough -= np.interp(surface.years - surface.ages[:, None], cohorts, terms.gamma)
        enough = known.sum(axis=0)[:, None] >= terms.b.shape[1]
        return np.where(enough, _indices(terms.b, rough, weight), np.nan)


def require_fit(fitted: Fit) -> Fit:
    if not isinstance(fitted, Fit):
        raise InputError(f"This needs a fitted model, not {type(fitted).__name__}. Pass auto_fit(data).")
    return fitted


def model_named(name: str | None, surface: Surface) -> Model:
    """By default Lee-Carter: by Poisson likelihood where `surface` has counts, else by SVD."""
    if not name:
        return lee_carter.SVD if surface.deaths is None else lee_carter.POISSON
    if name not in MODELS:
        raise InputError(f"There is no model “{name}”. Choose from: {', '.join(MODELS)}.")
    return MODELS[name]


def fit(
    data: Data | Surface,
    model: str | None = None,
    *,
    ages: Span | None = None,
    years: Span | None = None,
    exclude: Collection[int] = (),
    clip_cohorts: int | None = None,
    adjust: str | None = None,
    pattern_until: int | None = None,
    cohort_trend: bool | Literal["always"] = True,
) -> Fit:
    """Fit a model to one population, or raise a FitError if it does not converge.

    `model` is a key of `MODELS`: by default `lc-poisson`, or `lc-svd` for rates. Years in `exclude` play no
    part. `clip_cohorts` takes the weight from that many of the oldest and the youngest cohorts: by default 3
    where the model has a cohort effect, else none. `adjust` refits Lee-Carter's k to each year's `deaths` or
    life expectancy (`e0`): by default the first of these that the data allows for the SVD, else `none`.
    Where no sound k matches them, the refit is left out and a note says so.
    With `pattern_until`, a and b rest on the years up to that one, and later years have only their k
    refitted. With `cohort_trend` Renshaw-Haberman's cohort effect may hold a straight line, unless that fails
    or runs to extremes; `"always"` keeps it even then. `ages` and `years` are closed ranges, by default all.

    >>> from core.data import load
    >>> fit(load("denmark").data.select("female"), ages=(0, 98)).parameters  # 99 + 99 + 39 − 2
    235
    """
    population = Surface.of(data)
    surface, named = population.within(ages, years), model_named(model, population)
    method = adjust or named.usual_adjustment(surface.deaths is not None)
    if method not in ADJUSTMENTS:
        raise InputError(f"There is no adjustment “{method}”. Choose from: {', '.join(ADJUSTMENTS)}.")
    if method != "none" and not named.adjustable:
        raise InputError("Only Lee-Carter's k can be refitted. Set adjust to none.")
    cells = choose_cells(surface, named, exclude, named.usual_clip if clip_cohorts is None else clip_cohorts)
    if pattern_until is not None and pattern_until < cells.surface.years[-1]:
        cells = _with_pattern(cells, pattern_until, method)

    def fit_as(chosen: Model, *cautions: Caution) -> Fit:
        terms, iterations = estimate(chosen, cells, method if cells.pattern_years else "none")
        refit = method
        if method != "none" and not cells.pattern_years:
            terms, refit, cautions = _refitted(terms, cells, method)
        deviance = None
        if surface.deaths is not None:
            family = counted(cells.surface, cells.used, chosen.link)
            deviance = max(float(family.deviances(terms.predictor(cells.cohort_of)).sum()), 0.0)
        notes = (*cells.notes, *([] if refit == "none" else [ADJUSTMENTS[refit]]), *cautions)
        notes += tuple(_of_the_young(chosen, cells.surface.ages[0]))
        return Fit(chosen, cells, terms, refit, surface.last_year, deviance, iterations, notes, population)

    steadier = named.without_cohort_trend
    if steadier is None or cohort_trend == "always":
        return _with_cautions(fit_as(named))
    if not cohort_trend:
        return fit_as(steadier)
    try:
        free = fit_as(named)
    except FitError:
        return fit_as(steadier, Caution("A free cohort trend did not converge, so the model has none."))
    if not _runs_to_extremes(free):
        return free
    steady = fit_as(steadier)
    text = (
        "With a free cohort trend the model ran to extremes, so it has none. Its deviance is "
        f"{steady.deviance:,.1f}, against {free.deviance:,.1f} with the trend."
    )
    return replace(steady, notes=(*steady.notes, Caution(text)))


def _refitted(terms: Terms, cells: FittedCells, method: str) -> tuple[Terms, str, tuple[Caution, ...]]:
    """Lee-Carter's second stage; or the first alone, where b's mixed signs leave k no hold on totals."""
    with suppress(FitError):
        refitted = adjusted(terms, cells, method)
        before, after = (np.linalg.norm(np.diff(each.k[:, 0])) for each in (terms, refitted))
        if after <= _WILD_REFIT * before or (terms.b > 0).all():
            return refitted, method, ()
    total = "deaths" if method == "deaths" else "life expectancy"
    text = f"Death rates rose at some ages and fell at others, so k is not refitted to each year's {total}."
    return terms, "none", (Caution(text),)


def _runs_to_extremes(fitted: Fit) -> bool:
    """Whether k and γ hold opposite trends that are steep, or that would cancel once carried forward."""
    k = fitted.terms.k[:, 0]
    return abs(fitted.cohort_slope) > _STEEP_COHORT_SLOPE or (k[-1] > k[0] and _loses_trend(fitted))


def _loses_trend(fitted: Fit) -> bool:
    """Whether death rates fell, but the drift and the cohorts already seen would all but stop the fall."""
    surface, terms = fitted.surface, fitted.terms
    assert surface.deaths is not None
    length, born = np.ptp(surface.years), surface.years[-1] - surface.ages
    past = (fitted.predictor[:, -1] - fitted.predictor[:, 0]) / length
    now, later = np.interp([born, born + _COMING_YEARS], fitted.cells.cohorts, terms.gamma)
    future = terms.b @ (terms.k[-1] - terms.k[0]) / length + (later - now) / _COMING_YEARS
    past, future = np.average([past, future], axis=1, weights=np.nansum(surface.deaths, axis=1))
    return bool(past < -_CLEAR_TREND and future > _KEPT_TREND * past)


def _with_cautions(fitted: Fit) -> Fit:
    if not (fitted.model.without_cohort_trend and _runs_to_extremes(fitted)):
        return fitted
    text = "The period and cohort effects have steep opposite trends: do not rely on this forecast."
    return replace(
        fitted, notes=(*fitted.notes, Caution(text, "Fit without a cohort trend", cohort_trend=False))
    )


def _of_the_young(model: Model, youngest: float) -> Iterator[Caution]:
    if youngest < _YOUNG and (model.link == "logit" or model.cohort):
        text = (
            f"{model.name} is made for pension ages and cannot describe the young."
            if model.link == "logit"
            else "A cohort effect carries the fast gains of the young into old age, and can be too hopeful."
        )
        yield Caution(text, "Fit the pension ages", ages=None)


def estimate(
    model: Model, cells: FittedCells, adjust: str, search: Search | None = None
) -> tuple[Terms, int]:
    """The terms that fit these cells best, and the iterations it took."""
    if cells.pattern_years:
        return _extended(model, cells, adjust)
    family = family_of(model, cells.surface, cells.used)
    try:
        if not model.needs_counts and cells.used.all():
            terms, iterations = lee_carter.decompose(family.y), 1
        else:
            terms, iterations = search(family) if search else _search(model, cells, family)
        if model.estimates_b:
            terms = lee_carter.normalised(terms)
    except FitError as error:
        raise FitError(f"{model.name} {error}. {_remedy(model)}") from None
    return adjusted(terms, cells, adjust), iterations


def _with_pattern(cells: FittedCells, until: int, adjust: str) -> FittedCells:
    count = int(np.searchsorted(cells.surface.years, until, "right"))
    if adjust == "none" or count < FEWEST_YEARS or not (cells.used[:, :count].sum(axis=1) > 1).all():
        raise InputError(
            f"To hold a and b after {until}, refit k to deaths or life expectancy and leave at least "
            f"{FEWEST_YEARS} years with data up to then."
        )
    note = f"a and b rest on the years to {until}; later years have only their k fitted."
    return replace(cells, pattern_years=count, notes=(*cells.notes, note))


def _extended(model: Model, cells: FittedCells, adjust: str) -> tuple[Terms, int]:
    early = slice(cells.pattern_years)
    surface, used = cells.surface.take(columns=early), cells.used[:, early]
    terms, iterations = estimate(
        model, replace(cells, surface=surface, used=used, pattern_years=None), "none"
    )
    logs, b = logged(cells.surface, cells.used), terms.b[:, 0]
    k = b @ (logs.size * (logs.y - terms.a[:, None])) / (b**2 @ logs.size)
    return adjusted(replace(terms, k=k[:, None]), cells, adjust), iterations


def family_of(model: Model, surface: Surface, used: Array) -> Family:
    return counted(surface, used, model.link) if model.needs_counts else logged(surface, used)


def search_near(fitted: Fit) -> Search:
    """A quick search for data that differs from that of `fitted` by chance alone."""
    model, cells = fitted.model, fitted.cells
    design, start = _design(model, cells), estimate(model, cells, "none")[0]
    family = family_of(model, cells.surface, cells.used)
    curvature = Curvature.at(design, start, *family.evaluate(start.predictor(cells.cohort_of))[1:])
    return lambda other: maximise(other, design, start, curvature)


def _search(model: Model, cells: FittedCells, family: Family) -> tuple[Terms, int]:
    design = _design(model, cells)
    slopes, found = model.cohort.start_slopes if model.cohort else (0.0,), []
    if len(slopes) == 1:
        return maximise(family, design, _start(model, cells, family, slopes[0]))
    for slope in slopes:
        with suppress(FitError):
            found.append(maximise(family, design, _start(model, cells, family, slope)))
    if not found:
        raise FitError("did not converge")
    return min(found, key=lambda result: family.evaluate(result[0].predictor(cells.cohort_of))[0])


def _design(model: Model, cells: FittedCells) -> Design:
    design = Design(model.has_level, model.estimates_b)
    if not model.cohort:
        return design
    powers = np.vander(cells.cohorts - cells.cohorts.mean(), model.cohort.degree + 1)
    return replace(design, cohort_of=cells.cohort_of, cohort_constraints=np.linalg.qr(powers)[0].T)


def _start(model: Model, cells: FittedCells, family: Family, cohort_slope: float) -> Terms:
    """Weighted least squares on rough log rates, given a straight cohort effect."""
    rough, weight = family.working()
    gamma = np.zeros(cells.cohorts.size)
    if cohort_slope:
        gamma = cohort_slope * (cells.cohorts - cells.cohorts.mean())
        rough = rough - gamma[cells.cohort_of]
    weighted = weight * rough
    a = weighted.sum(axis=1) / weight.sum(axis=1) if model.has_level else np.zeros(len(rough))
    if model.age_shapes:
        b = model.age_shapes(cells.surface.midpoints)
        k = _indices(b, rough - a[:, None], weight)
    else:
        index = (weighted.sum(axis=0) - a @ weight) / weight.sum(axis=0)
        if np.ptp(index) < 1e-9:
            raise FitError("finds no change over time that the ages share")
        for _ in range(2):
            a, slope = regress(weighted, weight, index)
            index = (slope @ weighted - (slope * a) @ weight) / (slope**2 @ weight)
        b, k = slope[:, None], index[:, None]
    mean = k.mean(axis=0) if model.has_level else np.zeros(k.shape[1])
    return Terms(a + b @ mean, b, k - mean, gamma)


def _indices(b: Array, values: Array, weight: Array) -> Array:
    """By year and index: the weighted regression of each year's `values` on the age shapes `b`."""
    normal = (weight.T[:, None] * b.T) @ b
    # A year whose ages cannot tell the indices apart would make the equations singular.
    normal += 1e-12 * (1 + normal) * np.eye(b.shape[1])
    return np.linalg.solve(normal, ((weight * values).T @ b)[..., None])[..., 0]


def _remedy(model: Model) -> str:
    if model.without_cohort_trend:
        return "Allow the cohort effect no trend, or try other ages or years, or a simpler model."
    if model.cohort:
        return "Choose ages with more deaths, clip more cohorts, or try a simpler model."
    return "Group the ages, choose ages with more deaths, or lengthen the base period."
