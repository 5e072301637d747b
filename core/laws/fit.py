"""Fits any law to deaths and exposure."""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, fields
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from core.arrays import Array, floats
from core.data import Data
from core.errors import FitError, InputError
from core.estimation import covariance, minimise
from core.laws.law import Law, Parameter, Trend
from core.laws.observed import Observed
from core.result import Result

METHODS = ("likelihood", "ordinary", "weighted")
#: The usual floor for a count to be treated as roughly normal.
_DEATHS_PER_PARAMETER = 5

L = TypeVar("L", bound=Law)


@dataclass(frozen=True, eq=False, repr=False)
class LawFit(Result, Generic[L]):
    """A law as fitted by `fit_law`."""

    law: L
    method: str
    #: The age groups that were fitted, and the deaths that the law expects in each.
    observed: Observed
    expected: Array
    #: For each estimated parameter; None where it rests on a limit, or the data is rates alone.
    standard_errors: Mapping[str, float | None]
    #: In the order of `standard_errors`, with zeros for a parameter on a limit.
    covariance: Array
    log_likelihood: float
    aic: float
    deviance: float
    #: Pearson's statistic, and the age groups less the estimated parameters.
    chi_square: float
    df: int
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        errors = {f"{name}_se": error for name, error in self.standard_errors.items()}
        scores = {name: getattr(self, name) for name in ("aic", "log_likelihood", "deviance", "chi_square")}
        return {"law": self.law.NAME, **self.law.parameters, **scores, "df": self.df, **errors}

    def to_frame(self) -> pd.DataFrame:
        """A row for each age group."""
        seen = self.observed
        return pd.DataFrame(
            {"age": seen.ages, "deaths": seen.deaths, "exposure": seen.exposure, "expected": self.expected}
        )


def fit_law(
    law: type[L],
    counts: Data | Observed,
    method: str = "likelihood",
    *,
    weights: ArrayLike | None = None,
    **fixed: float,
) -> LawFit[L]:
    """Fit a `law` to the `counts`, lifespans or rates of one population, at all their ages and years.

    Keywords set the `origin`, or hold a parameter at a value. The `method`
    `likelihood` is Poisson for central exposure and binomial for initial. `ordinary` and `weighted` are
    least squares on the crude rates; the `weights`, one per fitted age group, default to the exposure.

    >>> from core.data import load
    >>> from core.laws import Gompertz
    >>> men = load("denmark").data.select("male", ages=(60, 90), years=(2010, 2012))
    >>> round(fit_law(Gompertz, men, origin=60).law.b, 1)
    0.1
    """
    if not isinstance(law, type):
        raise InputError("A law is given as its class, not by name. Give Gompertz, say, or LAWS['gompertz'].")
    if method not in METHODS:
        raise InputError(f"There is no fitting method “{method}”. Choose from: {', '.join(METHODS)}.")
    if unknown := set(fixed) - {f.name for f in fields(law)}:
        raise InputError(f"The {law.NAME} law has no parameter “{min(unknown)}”. Leave it out.")
    seen = counts if isinstance(counts, Observed) else Observed.from_counts(counts)
    held: dict[str, Any] = {f.name: f.default for f in fields(law) if f.default is not MISSING} | fixed
    require_enough(seen, 0, law.NAME)
    if reason := law.unsuitable(seen.ages, seen.widths):
        raise FitError(f"The {law.NAME} law {reason}. Choose other ages or another law.")
    free = [p for p in law.estimated(_trend(seen, held.get("origin", 0.0)), held) if p.name not in held]
    if not free:
        raise InputError(f"Every parameter of the {law.NAME} law is held fixed. Leave one to be estimated.")
    require_enough(seen, len(free), law.NAME)
    search = _Search(lambda values: seen.rates_under(law(**held, **values)), free)
    squares = _square_weights(seen, method, weights)

    def objective(at: Array) -> tuple[float, Array, Array]:
        rates, slopes = search.rates_and_slopes(at)
        weight = 1 / seen.variance(rates) if squares is None else squares
        gap = rates - seen.rates
        loss = seen.deviance(rates) if squares is None else float(weight @ gap**2)
        return loss / 2, slopes @ (weight * gap), (slopes * weight) @ slopes.T

    best = minimise(objective, search.start, search.lower, search.upper)
    rates, slopes = search.rates_and_slopes(best.at)
    inside = np.ix_(~best.limited, ~best.limited)
    spread = np.zeros_like(best.information)
    spread[inside] = covariance(best.information[inside])
    if squares is not None:
        spread = spread @ (slopes * squares**2 * seen.variance(rates)) @ slopes.T @ spread
    values, stretch = search.values_and_slopes(best.at)
    spread = stretch.T @ spread @ stretch
    estimates = {p.name: float(value) for p, value in zip(free, values, strict=True)}
    errors = {p.name: None if best.limited[i] else float(spread[i, i] ** 0.5) for i, p in enumerate(free)}
    notes = tuple(
        f"In the {law.NAME} law, {name} rests on its limit of {estimates[name]:g} and has no standard error."
        for name, error in errors.items()
        if error is None
    )
    log_likelihood = seen.log_likelihood(rates)
    return LawFit(
        law=law(**held, **estimates),
        method=method,
        observed=seen,
        expected=seen.exposure * rates,
        standard_errors=dict.fromkeys(errors) if seen.nominal else errors,
        covariance=0 * spread if seen.nominal else spread,
        log_likelihood=log_likelihood,
        aic=2 * len(free) - 2 * log_likelihood,
        deviance=seen.deviance(rates),
        chi_square=float((seen.residuals(rates) ** 2).sum()),
        df=seen.ages.size - len(free),
        notes=seen.notes + notes,
    )


def require_enough(seen: Observed, parameters: int, name: str) -> None:
    """Refuse to fit this many parameters to too few ages or deaths."""
    ages, deaths = np.count_nonzero(seen.deaths), seen.deaths.sum()
    if not ages:
        raise FitError("There are no deaths at these ages, outside any open age group. Choose other ages.")
    if ages <= parameters:
        raise FitError(
            f"The {name} law needs deaths in at least {parameters + 1} age groups, and here there "
            f"{'is' if ages == 1 else 'are'} {ages}. Choose more ages."
        )
    if deaths < (needed := _DEATHS_PER_PARAMETER * parameters):
        raise FitError(
            f"The {name} law needs at least {needed} deaths, and these ages have {deaths:.3g}. "
            "Choose more ages or more data."
        )


class _Search:
    """The free parameters on the scale that is searched, and the rates' derivatives on that scale."""

    def __init__(self, rates: Callable[[dict[str, Array]], Array], free: list[Parameter]) -> None:
        self._rates, self._free = rates, free
        self.start = np.array([np.log(p.start) if p.log else p.start for p in free])
        self.lower, self.upper = np.array([(p.lower, p.upper) for p in free], float).T
        steps = np.diag([1e-5 * p.scale for p in free])
        self._around = np.vstack([np.zeros(len(free)), steps, -steps])

    def rates_and_slopes(self, at: Array) -> tuple[Array, Array]:
        return self._with_slopes(at, self._rates)

    def values_and_slopes(self, at: Array) -> tuple[Array, Array]:
        return self._with_slopes(at, lambda values: np.hstack(list(values.values())))

    def _with_slopes(self, at: Array, function: Callable[[dict[str, Array]], Array]) -> tuple[Array, Array]:
        points = np.clip(at + self._around, self.lower, self.upper)
        columns = zip(self._free, points.T[:, :, None], strict=True)
        results = function(
            {p.name: np.exp(x) if p.log else p.decode(x) if p.decode else x for p, x in columns}
        )
        above, below = slice(1, at.size + 1), slice(at.size + 1, None)
        steps = (points[above] - points[below]).diagonal()
        return results[0], (results[above] - results[below]) / steps[:, None]


def _trend(seen: Observed, origin: float) -> Trend:
    dying = seen.keeping(seen.deaths > 0)
    hazard = -np.log1p(-np.minimum(dying.rates, 0.9)) / dying.widths if dying.initial else dying.rates
    share = dying.deaths / dying.deaths.sum()
    centre, height = share @ dying.middles, share @ np.log(hazard)
    offset = dying.middles - centre
    slope = float(share @ (offset * np.log(hazard)) / (share @ offset**2)) if offset.size > 1 else 0.0
    level, *ends = np.exp(height + slope * (np.array([origin, *seen.middles[[0, -1]]]) - centre))
    return Trend(level, slope, min(ends), max(ends), seen.end)


def _square_weights(seen: Observed, method: str, weights: ArrayLike | None) -> Array | None:
    """Least squares weights, scaled so that the sum of squares is about a chi-square."""
    if weights is not None and method != "weighted":
        raise InputError("Weights belong to the weighted method. Choose it, or leave them out.")
    if method == "likelihood":
        return None
    chosen = seen.exposure if weights is None else floats(weights)
    if chosen.shape != seen.ages.shape or not (np.isfinite(chosen) & (chosen > 0)).all():
        raise InputError(f"Give one positive weight for each of the {seen.ages.size} fitted age groups.")
    if method == "ordinary":
        chosen = np.ones_like(chosen)
    return chosen / np.mean(chosen * (seen.deaths + 0.5) / seen.exposure**2)
