"""One path from data to a fitted model."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Array
from core.closure import midpoints
from core.data import Counts, Rates
from core.data.tidy import Span
from core.errors import FitError, InputError
from core.estimation import regress
from core.forecast.adjust import ADJUSTMENTS, adjusted
from core.forecast.cells import FEWEST_YEARS, Cells, choose_cells
from core.forecast.curvature import Curvature, Design
from core.forecast.families import Family, counted, logged, to_rates
from core.forecast.models import MODELS, Model, lee_carter
from core.forecast.models.renshaw_haberman import COHORT_SLOPES, LEVEL_COHORTS, RH
from core.forecast.newton import maximise
from core.forecast.surface import Surface
from core.forecast.terms import Terms

#: The corner cohorts that a model with a cohort effect leaves out unless told otherwise.
CLIPPED_COHORTS = 3

Search = Callable[[Family], tuple[Terms, int]]


@dataclass(frozen=True, eq=False)
class Fit:
    """A model that has converged. `terms` has a row per age and year of `surface`."""

    model: Model
    cells: Cells
    terms: Terms
    adjust: str
    #: The end of the base period, even if that year is excluded.
    last_year: int
    #: Poisson, or binomial for a logit model. None without counts.
    deviance: float | None
    iterations: int
    notes: tuple[str, ...]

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


def fit(
    data: Counts | Rates | Surface,
    model: str | None = None,
    *,
    ages: Span | None = None,
    years: Span | None = None,
    exclude: Collection[int] = (),
    clip_cohorts: int | None = None,
    adjust: str | None = None,
    pattern_until: int | None = None,
    cohort_trend: bool = True,
) -> Fit:
    """Fit a model to one population, or raise a FitError if it does not converge.

    `model` is a key of `MODELS`: by default `lc-poisson`, or `lc-svd` for rates. Years in `exclude` play no
    part. `clip_cohorts` takes the weight from that many of the oldest and the youngest cohorts: by default 3
    where the model has a cohort effect, else none. `adjust` refits Lee-Carter's k to each year's `deaths` or
    life expectancy (`e0`): by default the first of these that the data allows for the SVD, else `none`.
    With `pattern_until`, a and b rest on the years up to that one, and later years have only their k
    refitted. Without `cohort_trend` Renshaw-Haberman's cohort effect holds no straight line.

    >>> from core.data import load
    >>> fit(load("denmark").data.select("female"), ages=(0, 98)).parameters  # 99 + 99 + 39 − 2
    235
    """
    surface = (data if isinstance(data, Surface) else Surface.of(data)).within(ages, years)
    has_counts = surface.deaths is not None
    name = model or ("lc-poisson" if has_counts else "lc-svd")
    if name not in MODELS:
        raise InputError(f"There is no model “{name}”. Choose from: {', '.join(MODELS)}.")
    chosen = LEVEL_COHORTS if MODELS[name] is RH and not cohort_trend else MODELS[name]
    adjust = adjust or usual_adjustment(name, has_counts)
    if adjust not in ADJUSTMENTS:
        raise InputError(f"There is no adjustment “{adjust}”. Choose from: {', '.join(ADJUSTMENTS)}.")
    if adjust != "none" and not name.startswith("lc-"):
        raise InputError("Only Lee-Carter's k can be refitted. Set adjust to none.")
    if clip_cohorts is None:
        clip_cohorts = CLIPPED_COHORTS if chosen.cohort else 0
    cells = choose_cells(surface, chosen, exclude, clip_cohorts)
    if pattern_until is not None and pattern_until < cells.surface.years[-1]:
        cells = _with_pattern(cells, pattern_until, adjust)
    terms, iterations = estimate(chosen, cells, adjust)
    deviance = None
    if has_counts:
        family = counted(cells.surface, cells.used, chosen.link)
        deviance = max(float(family.deviances(terms.predictor(cells.cohort_of)).sum()), 0.0)
    notes = cells.notes + ((ADJUSTMENTS[adjust],) if adjust != "none" else ())
    return Fit(chosen, cells, terms, adjust, surface.last_year, deviance, iterations, notes)


def usual_adjustment(model: str, has_counts: bool) -> str:
    """Least squares on log rates misses each year's totals, so the SVD has its k refitted."""
    return "none" if model != "lc-svd" else "deaths" if has_counts else "e0"


def estimate(model: Model, cells: Cells, adjust: str, search: Search | None = None) -> tuple[Terms, int]:
    """The terms that fit these cells best, and the iterations it took."""
    if cells.pattern_years:
        return _extended(model, cells, adjust)
    family = family_of(model, cells.surface, cells.used)
    try:
        if not model.needs_counts and cells.used.all():
            terms, iterations = lee_carter.decompose(family.y), 1
        else:
            terms, iterations = search(family) if search else _search(model, cells, family)
        if model.age_shapes is None:
            terms = lee_carter.normalised(terms)
    except FitError as error:
        raise FitError(f"{model.name} {error}. {_remedy(model)}") from None
    return adjusted(terms, cells, adjust), iterations


def _with_pattern(cells: Cells, until: int, adjust: str) -> Cells:
    count = int(np.searchsorted(cells.surface.years, until, "right"))
    if adjust == "none" or count < FEWEST_YEARS or not (cells.used[:, :count].sum(axis=1) > 1).all():
        raise InputError(
            f"To hold a and b after {until}, refit k to deaths or life expectancy and leave at least "
            f"{FEWEST_YEARS} years with data up to then."
        )
    note = f"a and b rest on the years to {until}; later years have only their k fitted."
    return replace(cells, pattern_years=count, notes=(*cells.notes, note))


def _extended(model: Model, cells: Cells, adjust: str) -> tuple[Terms, int]:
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


def _search(model: Model, cells: Cells, family: Family) -> tuple[Terms, int]:
    design = _design(model, cells)
    if model is not RH:
        return maximise(family, design, _start(model, cells, family, 0.0))
    found = []
    for slope in COHORT_SLOPES:
        with suppress(FitError):
            found.append(maximise(family, design, _start(model, cells, family, slope)))
    if not found:
        raise FitError("did not converge")
    return min(found, key=lambda result: family.evaluate(result[0].predictor(cells.cohort_of))[0])


def _design(model: Model, cells: Cells) -> Design:
    design = Design(model.has_level, model.age_shapes is None)
    if not model.cohort:
        return design
    powers = np.vander(cells.cohorts - cells.cohorts.mean(), model.cohort.degree + 1)
    return replace(design, cohort_of=cells.cohort_of, cohort_constraints=np.linalg.qr(powers)[0].T)


def _start(model: Model, cells: Cells, family: Family, cohort_slope: float) -> Terms:
    """Weighted least squares on rough log rates, given a straight cohort effect."""
    rough, weight = family.working()
    gamma = np.zeros(cells.cohorts.size)
    if cohort_slope:
        gamma = cohort_slope * (cells.cohorts - cells.cohorts.mean())
        rough = rough - gamma[cells.cohort_of]
    weighted = weight * rough
    middles = midpoints(cells.surface.ages, cells.surface.widths)
    b = model.age_shapes(middles) if model.age_shapes else np.ones((middles.size, 1))
    if not model.has_level:
        normal = np.einsum("xt,xi,xj->tij", weight, b, b)
        k = np.linalg.solve(normal, (weighted.T @ b)[..., None])[..., 0]
        return Terms(np.zeros(middles.size), b, k, gamma)
    a = weighted.sum(axis=1) / weight.sum(axis=1)
    k = (weighted.sum(axis=0) - a @ weight) / weight.sum(axis=0)
    if model.age_shapes is None:
        if np.ptp(k) < 1e-9:
            raise FitError("finds no change over time that the ages share")
        for _ in range(2):
            a, slope = regress(weighted, weight, k)
            k = (slope @ weighted - (slope * a) @ weight) / (slope**2 @ weight)
        b = slope[:, None]
    return Terms(a + b[:, 0] * k.mean(), b, (k - k.mean())[:, None], gamma)


def _remedy(model: Model) -> str:
    if model is RH:
        return "Allow the cohort effect no trend, or try other ages or years, or a simpler model."
    if model.cohort:
        return "Choose ages with more deaths, clip more cohorts, or try a simpler model."
    return "Group the ages, choose ages with more deaths, or lengthen the base period."
