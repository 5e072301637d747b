"""One path from a fitted model to future death rates."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from core.arrays import Array
from core.closure import Closure, closure_for
from core.data import Data, PublishedForecast
from core.errors import InputError
from core.forecast.arima import Arima
from core.forecast.defaults import usual_fit
from core.forecast.families import Link, counted, to_predictor, to_rates
from core.forecast.fitting import Fit
from core.forecast.notes import Caution
from core.forecast.outlook import BLOCK, Outlook, Scenarios
from core.forecast.pooling import pooled_terms
from core.forecast.surface import Surface
from core.forecast.walk import Walk
from core.wording import at_age

JUMP_OFFS = ("fitted", "observed")
#: At this rate nobody outlives the year, so a path that strays higher changes no life table.
HIGHEST_RATE = 10.0
#: A death rate that may well grow this many times over has a trend that is mostly chance.
_RUNAWAY = 10
#: An index has mixed effects on life expectancy if they net to less than this share of their sum.
_MIXED = 0.9
_USUAL_HORIZON = 50
#: A mean age at death beyond belief, for people no older than the second figure.
INCREDIBLE, NOT_YET_OLD = 105, 70


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Outlook):
    """A model with the time series that carry it forward, from the jump-off year to `end`."""

    #: The fitted age groups, and their terms. `a` includes any shift to the observed jump-off.
    ages: Array
    a: Array
    b: Array
    link: Link
    walk: Walk
    cohort_effect: Arima | None
    closure: Closure
    end: int
    notes: tuple[str, ...] = ()
    #: What it was made from, and how. Published parameters have no fit.
    fitted: Fit | None = None
    jump_off: str = "fitted"
    closure_method: str | None = None
    discount_noise: bool = False
    pool_ages: bool = False

    @property
    def summary(self) -> dict[str, Any]:
        """`sigma` is before any discount of noise, and `sigma_used` after it."""
        fitted = self.fitted
        return super().summary | {
            "drift": self.drift,
            "sigma": float(walk_of(fitted).sigma[0]) if fitted and self.discount_noise else self.sigma,
            "sigma_used": self.sigma,
            "drift_se": float(self.walk.drift_se[0]),
            "deviance": fitted.deviance if fitted else None,
            "parameters": fitted.parameters if fitted else None,
        }

    @property
    def has_exact_ranges(self) -> bool:
        return self.b.shape[1] == 1 and self.cohort_effect is None

    @property
    def origin(self) -> int:
        """The jump-off year."""
        return int(self.walk.time)

    @property
    def drift(self) -> float:
        """The yearly change in the first period index."""
        return float(self.walk.drift[0])

    @property
    def sigma(self) -> float:
        """The standard deviation of a year's shock to the first period index."""
        return float(self.walk.sigma[0])

    @property
    def runaway_ages(self) -> Array:
        """The ages whose rate the first index may well multiply by ten before the end."""
        end = np.array([self.end])
        change, sd = self.walk.mean(end)[0, 0] - self.walk.start[0], self.walk.sd(end)[0, 0]
        return self.ages[self.b[:, 0] * change + 2 * np.abs(self.b[:, 0]) * sd > np.log(_RUNAWAY)]

    def centre(self, last_year: int) -> Scenarios:
        """The future without shocks."""
        k = self.walk.mean(np.arange(self.origin, last_year + 1))[None]
        if self.cohort_effect is None:
            return Scenarios(k)
        unborn = max(last_year - int(self.ages[0]) - self.cohort_effect.last, 0)
        return Scenarios(k, self.cohort_effect.paths(np.zeros((1, unborn))))

    def simulate(self, last_year: int, paths: int, seed: int) -> Scenarios:
        """Random futures, in pairs with opposite shocks. A later `last_year` continues the same paths."""
        shocks = partial(paired_shocks, paths, seed)
        years, indices = np.arange(self.origin, last_year + 1), self.walk.start.size
        steps, slopes = shocks(0, years.size, indices), shocks(1, indices)
        k = np.empty(steps.shape)
        for start in range(0, paths, BLOCK):
            block = slice(start, start + BLOCK)
            k[block] = self.walk.paths(years, steps[block], slopes[block])
        if self.cohort_effect is None:
            return Scenarios(k)
        unborn = max(last_year - int(self.ages[0]) - self.cohort_effect.last, 0)
        return Scenarios(k, self.cohort_effect.paths(shocks(2, unborn)))

    def deviated(self, last_year: int, deviates: Array) -> Scenarios:
        """The futures that stay these numbers of standard deviations from the centre, for one index."""
        years = np.arange(self.origin, last_year + 1)
        return Scenarios(self.centre(last_year).k + deviates[:, None, None] * self.walk.sd(years))

    def rates(self, scenarios: Scenarios, years: Array, rows: Array) -> Array:
        """Central death rates by scenario, in `years` at the fitted ages `rows`; those two broadcast."""
        k = scenarios.k[:, years - self.origin]
        predictor = self.a[rows] + k[..., 0] * self.b[rows, 0]
        for i in range(1, k.shape[-1]):
            predictor += k[..., i] * self.b[rows, i]
        if self.cohort_effect is not None and scenarios.gamma is not None:
            place = years - self.ages[rows].astype(int) - self.cohort_effect.first
            predictor += scenarios.gamma[:, np.maximum(place, 0)]
        return np.minimum(to_rates(predictor, self.link), HIGHEST_RATE)


def paired_shocks(paths: int, seed: int, stream: int, *shape: int) -> Array:
    """Standard normal draws of this `shape` by path, in opposite pairs. Each `stream` is independent."""
    if paths < 2:
        raise InputError("A simulation needs at least 2 paths. Ask for more.")
    half = np.random.default_rng([seed, stream]).standard_normal((*shape, (paths + 1) // 2))
    return np.moveaxis(np.concatenate([half, -half], axis=-1)[..., :paths], -1, 0)


def check_horizon(horizon: int, pace: float) -> None:
    if not (horizon >= 1 and float(horizon).is_integer()):
        raise InputError("Give the horizon as a whole number of years, at least 1.")
    if not np.isfinite(pace):
        raise InputError("Give a finite pace: 1 keeps the trend as it is.")


def forecast(
    fitted: Fit | Data | Surface,
    horizon: int = 50,
    *,
    jump_off: str = "fitted",
    drift_uncertainty: bool = True,
    discount_noise: bool = False,
    closure: str | None = None,
    pace: float = 1.0,
    pool_ages: bool = False,
) -> Forecast:
    """Carry a model `horizon` years past its base period. Data is first fitted by `auto_fit`.

    `jump_off` starts it from the `fitted` or the `observed` rates of the last year used. `closure` is
    `kannisto`, `coale-guo` or `last`. `pace` multiplies the drift: 0 stops improvement, 2 doubles it.
    `drift_uncertainty` widens the ranges for the error in the estimated drift.
    `discount_noise` takes the chance variation in the deaths out of σ, which matters in a small population.
    So does `pool_ages`: an age with few deaths then shares its b with its neighbours.

    >>> from core.data import load
    >>> paper = forecast(load("lee-carter-1992").data, 76)
    >>> round(float(paper.walk.mean(paper.years)[-1, 0]), 2), paper.end
    (-38.8, 2065)
    """
    check_horizon(horizon, pace)
    if jump_off not in JUMP_OFFS:
        raise InputError(f"There is no jump-off “{jump_off}”. Choose from: {', '.join(JUMP_OFFS)}.")
    if isinstance(fitted, PublishedForecast):
        if jump_off == "observed":
            raise InputError("Published parameters come without observed rates. Use the fitted jump-off.")
        future = _published(fitted, int(horizon), closure)
    else:
        fitted = fitted if isinstance(fitted, Fit) else usual_fit(fitted)
        future = _estimated(fitted, int(horizon), closure, discount_noise, pool_ages)
        if jump_off == "observed":
            future = _from_observed(future, fitted)
    walk, effect = future.walk, future.cohort_effect
    walk = replace(walk, drift=walk.drift * pace)
    if not drift_uncertainty:
        walk = replace(walk, drift_covariance=np.zeros_like(walk.drift_covariance))
    if effect is not None and effect.d:
        effect = replace(effect, mean=effect.mean * pace)
    future = replace(future, walk=walk, cohort_effect=effect, jump_off=jump_off, closure_method=closure)
    notes = (*_disbelief(future), *future.notes, future.closure.note, *_runaway_caution(future))
    return replace(future, notes=notes)


def auto_forecast(
    fitted: Fit | Data | Surface,
    horizon: int = _USUAL_HORIZON,
    *,
    discount_noise: bool | None = None,
    pool_ages: bool | None = None,
    **options: Any,
) -> Forecast:
    """`forecast`, with the choices left as None made to suit the data and named in `notes`, as on the page.

    Noise is discounted below 10,000 deaths a year. Ages are pooled if a rate could otherwise grow tenfold in
    50 years. The other `options` are those of `forecast`.

    >>> from core.data import load
    >>> auto_forecast(load("denmark").data.select("female")).summary["end_year"]
    2062
    """
    if isinstance(fitted, PublishedForecast):
        return forecast(fitted, horizon, **options)
    fitted = fitted if isinstance(fitted, Fit) else usual_fit(fitted)
    small = (fitted.population or fitted.surface).is_small
    if pool_ages is None and fitted.model.estimates_b and fitted.surface.deaths is not None:
        alone = _estimated(fitted, _USUAL_HORIZON, None, small, pool_ages=False)
        if alone.runaway_ages.size and pooled_terms(fitted)[1].any():
            text = "Ages with too few deaths for a trend of their own share one with their neighbours."
            fitted, pool_ages = replace(fitted, notes=(*fitted.notes, Caution(text))), True
    discount = small if discount_noise is None else discount_noise
    return forecast(fitted, horizon, discount_noise=discount, pool_ages=bool(pool_ages), **options)


def _disbelief(future: Forecast) -> list[str]:
    """Only the grossest faults, since `cautions` takes too long to run on every forecast."""
    closure, rates = future.closure, future._central_rates(np.array([future.origin, future.end]))
    row = max(int((closure.ages <= NOT_YET_OLD).sum()) - 1, 0)
    age, (first, last) = closure.ages[row], closure.expectancy(rates[:, row:], row)
    if last > first / 2 and (age + last <= INCREDIBLE or age > NOT_YET_OLD):
        return []
    return [
        f"Do not rely on this forecast: life expectancy {at_age(age)} goes from {first:.1f} to {last:.1f} "
        f"years by {future.end}. Try other ages, another model or a shorter horizon."
    ]


def _runaway_caution(future: Forecast) -> list[Caution]:
    fitted = future.fitted
    if not (fitted and fitted.model.estimates_b and (wild := future.runaway_ages.size)):
        return []
    text = f"At {wild} of the ages the death rate could grow tenfold: do not rely on the ranges."
    can_pool = fitted.surface.deaths is not None and not future.pool_ages
    return [Caution(text, "Let thin ages share a trend", pool_ages=True) if can_pool else Caution(text)]


def walk_of(fitted: Fit, discount_noise: bool = False, start: int = 0) -> Walk:
    """The walk through the fitted indices, from their column `start` on."""
    surface, b, noise = fitted.surface, fitted.terms.b, None
    if discount_noise:
        if surface.deaths is None:
            raise InputError("The data has no deaths from which to tell the noise. Do not discount it.")
        weight = counted(surface, fitted.cells.used, fitted.model.link).evaluate(fitted.predictor)[2]
        noise = np.linalg.inv((weight.T[:, None] * b.T) @ b)[start:]
    return Walk.through(surface.centres[start:], fitted.terms.k[start:], surface.spans[start:], noise)


def noise_share(fitted: Fit) -> float:
    """How much of the variance of the first index's yearly steps is chance variation in the deaths."""
    raw, net = (walk_of(fitted, discount).covariance[0, 0] for discount in (False, True))
    return float(1 - net / raw) if raw > 0 else 0.0


def _estimated(
    fitted: Fit, horizon: int, method: str | None, discount_noise: bool, pool_ages: bool
) -> Forecast:
    surface, terms, model = fitted.surface, fitted.terms, fitted.model
    walk = walk_of(fitted, discount_noise)
    effect = None
    if model.cohort:
        effect = Arima.through(fitted.cells.cohorts, terms.gamma, model.cohort.p, model.cohort.d)
    notes = fitted.notes
    if discount_noise:
        notes += (
            f"Chance variation in the deaths makes up {noise_share(fitted):.0%} of the variance of the "
            "index's yearly steps. It does not accumulate, so it is taken out of σ and the ranges.",
        )
    if pool_ages:
        terms, pooled = pooled_terms(fitted)
        if pooled.any():
            notes += (
                f"{pooled.sum()} of the {pooled.size} ages have too few deaths for a trend of their own. In "
                "the forecast their b is the mean over neighbouring ages, weighted by precision.",
            )
    if (surface.spans > 1).any():
        notes += ("Each period stands at its middle year. The drift and the forecast are per single year.",)
    closure = surface.model_closure(method)
    end = fitted.last_year + horizon
    future = Forecast(surface.ages, terms.a, terms.b, model.link, walk, effect, closure, end, notes, fitted)
    future = replace(future, discount_noise=discount_noise, pool_ages=pool_ages)
    return _with_shared_swings(future, fitted) if model.adjustable else future


def _with_shared_swings(future: Forecast, fitted: Fit) -> Forecast:
    """Where Lee-Carter's index moves life expectancy less than what it leaves unexplained, a second walk.

    That one moves all ages alike, has no drift, and takes its steps from the residuals.
    """
    walk, b, surface = future.walk, future.b[:, 0], fitted.surface
    if (b > 0).all():
        return future
    k = walk.mean(future.origin + np.array([0, _USUAL_HORIZON]))
    stakes = _years_at_stake(surface, np.minimum(to_rates(future.a + k * b, "log"), 1))
    stakes /= stakes.sum(axis=1, keepdims=True)
    if (np.abs(stakes @ b) >= _MIXED * stakes @ np.abs(b)).all():
        return future
    weights = stakes[0][:, None] * fitted.cells.used
    weights /= weights.sum(axis=0)
    level = np.log((weights * np.nan_to_num(surface.rates) / fitted.rates).sum(axis=0))
    noise = None
    if surface.exposure is not None:
        noise = np.nansum(weights**2 / (surface.exposure * fitted.rates), axis=0)[:, None, None]
    swings = Walk.through(surface.centres, level[:, None], surface.spans, noise)
    if swings.sigma[0] < np.abs(stakes @ b).min() * future.sigma:
        return future
    both = Walk(
        np.append(walk.start, 0),
        walk.time,
        np.append(walk.drift, 0),
        block_diag(walk.covariance, swings.covariance),
        block_diag(walk.drift_covariance, swings.drift_covariance),
    )
    note = (
        "Death rates rose at some ages and fell at others, so the index hardly moves life expectancy. The "
        "ranges also allow for the swings that all ages shared."
    )
    return replace(future, b=np.column_stack([b, np.ones_like(b)]), walk=both, notes=(*future.notes, note))


def _years_at_stake(surface: Surface, rates: Array) -> Array:
    """Roughly, the life expectancy lost per unit rise in the log of each rate. Ages are on the last axis."""
    widths = 2 * (surface.midpoints - surface.ages)
    hazard = rates * widths
    lived = widths * np.exp(hazard / 2 - hazard.cumsum(axis=-1))
    return hazard * (lived[..., ::-1].cumsum(axis=-1)[..., ::-1] - lived / 2)


def _published(paper: PublishedForecast, horizon: int, method: str | None) -> Forecast:
    ages, widths, a, b = (paper.table[name].to_numpy(float) for name in paper.COLUMNS)
    variances = np.array([[paper.sigma**2]]), np.array([[paper.drift_se**2]])
    walk = Walk(np.array([paper.k]), paper.year, np.array([paper.drift]), *variances)
    as_printed = method in (None, "published")
    closure = closure_for(ages, widths, "total", "coale-guo" if as_printed else method)
    if as_printed:
        closure = replace(closure, method="published", usual_rise=float(np.diff(a[closure.window])[0]))
    return Forecast(ages, a, b[:, None], "log", walk, None, closure, paper.year + horizon)


def _from_observed(future: Forecast, fitted: Fit) -> Forecast:
    start = future.centre(future.origin)
    start = replace(start, k=future.walk.start[None, None])
    modelled = future.rates(start, np.array([future.origin]), np.arange(future.ages.size))[0]
    shift = to_predictor(fitted.surface.rates[:, -1], future.link) - to_predictor(modelled, future.link)
    note = f"The forecast starts from the rates observed in {fitted.surface.years[-1]}"
    if unusable := int(np.isnan(shift).sum()):
        note += f", except at {unusable} ages with no deaths or no usable rate, which start from the fit"
    return replace(future, a=future.a + np.nan_to_num(shift), notes=(*future.notes, f"{note}."))
