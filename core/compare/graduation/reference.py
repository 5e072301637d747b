"""Graduation by reference to the standard: a multiple of it, a straight line in it, or a shift of age."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from core.arrays import Array
from core.compare.graduation.curve import (
    Estimate,
    GraduatedCurve,
    hazard_of,
    rates_of,
    square_weights,
    variance_along,
)
from core.compare.standard import over_groups, shifted
from core.compare.study import Study
from core.errors import FitError, InputError
from core.estimation import covariance, minimise
from core.laws import Observed

#: A table that needs a shift of this many years describes other people.
_LONGEST_SHIFT = 30
#: A line in q stops short of 1, where the likelihood is infinite.
_HIGHEST_Q = 0.9999
#: No graduated rate may fall below this share of the standard's, once that is scaled to the deaths.
_FLOOR = 1e-3


@dataclass(frozen=True)
class _Relation:
    """`rates` gives the rates on the model's scale, and `natural` maps the search to the named parameters."""

    rates: Callable[[Array], Array]
    start: Array
    lower: Array
    upper: Array
    natural: Array
    names: tuple[str, ...]


def by_reference(study: Study, method: str, fit: str, on: str | None) -> GraduatedCurve:
    """`on` is `mu` or `q`: the rate that the relation holds for. By default it is the model's own."""
    seen, standard = study.observed, study.standard_rates
    on = on or ("q" if seen.initial else "mu")
    if on not in ("mu", "q"):
        raise InputError(f"A graduation is on mu or on q, not on “{on}”.")
    if fit == "whole-years":
        raise InputError("Whole-year ages are fitted by Gompertz alone. Choose another way of fitting.")
    weights = None if fit == "likelihood" else square_weights(seen, fit, standard)
    if weights is not None:
        weights = weights / np.mean(weights * seen.variance(standard))

    def loss(rates: Array) -> float:
        return (seen.deviance(rates) if weights is None else float(weights @ (rates - seen.rates) ** 2)) / 2

    search = _shift(study, loss) if method == "shift" else _line(seen, standard, on, method == "linear")
    if seen.ages.size < search.start.size:
        raise FitError("A straight line needs at least two ages. Choose more ages.")

    def slopes_at(at: Array) -> Array:
        steps = np.diag(np.full(at.size, 1e-6))
        return np.array([search.rates(at + step) - search.rates(at - step) for step in steps]) / 2e-6

    def objective(at: Array) -> tuple[float, Array, Array]:
        rates, slopes = search.rates(at), slopes_at(at)
        weight = 1 / seen.variance(rates) if weights is None else weights
        curvature = _curvature(seen, rates) if weights is None else weights
        return loss(rates), slopes @ (weight * (rates - seen.rates)), (slopes * curvature) @ slopes.T

    at = (
        search.start
        if method == "shift"
        else minimise(objective, search.start, search.lower, search.upper).at
    )
    rates, slopes = search.rates(at), slopes_at(at)
    spread = covariance((slopes * (1 / seen.variance(rates) if weights is None else weights)) @ slopes.T)
    if weights is not None:
        spread = spread @ (slopes * weights**2 * seen.variance(rates)) @ slopes.T @ spread
    limited = bool(((at <= search.lower) | (at >= search.upper)).any())
    errors = np.sqrt(variance_along(search.natural.T, spread))
    parameters = {
        name: Estimate(float(value), None if limited else float(error))
        for name, value, error in zip(search.names, search.natural @ at, errors, strict=True)
    }
    notes = (
        ["The best fit would take a rate to zero or q to 1, so it is held just inside."] if limited else []
    )
    if method == "shift" and study.observed.ages[-1] + at[0] > study.last_age:
        notes.append(f"The shift reaches past the standard's last age, {study.last_age}: it is extrapolated.")
    if _is_blend(study):
        notes.append(
            "The standard's rate at each age blends the sexes, years or durations observed there. The "
            "graduation follows that blend, so it is only as smooth as the blend is."
        )
    rate = "μ" if on == "mu" else "q"
    relation = {"multiple": "b·{0}ˢ(x)", "linear": "a + b·{0}ˢ(x)", "shift": "{0}ˢ(x + k)"}[method]
    formula = f"{rate}(x) = {relation.format(rate)}"
    return GraduatedCurve(rates, variance_along(slopes, spread), at.size, formula, parameters, tuple(notes))


def _curvature(seen: Observed, rates: Array) -> Array:
    """The observed information. With the expected one, the search crawls where a line fits badly."""
    living = (seen.exposure - seen.deaths) / (1 - rates) ** 2 if seen.initial else 0.0
    return seen.deaths / rates**2 + living + 1e-3 / seen.variance(rates)


def _is_blend(study: Study) -> bool:
    by_cell = study.standard_rates[np.searchsorted(study.observed.ages, study.experience.cells["age"])]
    return study.cell_rates is not None and not np.allclose(study.cell_rates, by_cell, atol=0)


def _line(seen: Observed, standard: Array, on: str, intercept: bool) -> _Relation:
    """The search is over the ratios to the standard where it is lowest and highest, which bound the rest."""
    hazard = hazard_of(seen, standard)
    base = hazard if on == "mu" else -np.expm1(-hazard * seen.widths)
    lowest, highest = base.min(), base.max()
    if not intercept:
        ends, natural = np.array([highest]), np.ones((1, 1))
        design = base[None]
    elif highest - lowest > 1e-9 * highest:
        ends = np.array([lowest, highest])
        natural = np.array([[lowest * highest, -lowest * highest], [-lowest, highest]]) / (highest - lowest)
        design = natural.T @ np.array([np.ones_like(base), base])
    else:
        raise FitError(
            "The standard has one rate at all these ages, so a and b cannot be told apart. Use a multiple."
        )

    def rates(at: Array) -> Array:
        line = at @ design
        return rates_of(seen, line if on == "mu" else -np.log1p(-line) / seen.widths)

    level = seen.deaths.sum() / (seen.exposure @ standard)
    upper = _HIGHEST_Q / ends if on == "q" else np.full(ends.size, np.inf)
    lower = np.minimum(max(_FLOOR * level, 1e-5), upper / 2)
    start = np.clip(level, lower, 0.9 * upper)
    return _Relation(rates, start, lower, upper, natural, ("a", "b") if intercept else ("b",))


def _shift(study: Study, loss: Callable[[Array], float]) -> _Relation:
    """Rates have a corner at each whole shift, so the years on either side of the best are searched apart."""
    seen, curve = study.observed, study.curve
    assert curve is not None
    padded = np.pad(curve, _LONGEST_SHIFT + 1, mode="edge")
    # The mix of years, durations and sexes at each age stays as it is.
    mix = hazard_of(seen, study.standard_rates) / over_groups(curve, seen.ages, seen.widths)
    whole = np.arange(-_LONGEST_SHIFT - 1, _LONGEST_SHIFT + 2)
    moved = np.array([shifted(padded, k + _LONGEST_SHIFT + 1, curve.size) for k in whole.tolist()])
    hazards = mix * over_groups(moved, seen.ages, seen.widths)

    def rates(at: Array) -> Array:
        row, part = divmod(float(at[0]) - whole[0], 1)
        return rates_of(seen, (1 - part) * hazards[int(row)] + part * hazards[int(row) + 1])

    def loss_at(shift: float) -> float:
        return loss(rates(np.array([shift])))

    best = min(whole[1:-1].astype(float), key=loss_at)
    if abs(best) == _LONGEST_SHIFT:
        raise FitError(f"No shift of under {_LONGEST_SHIFT} years fits. Choose another standard or method.")
    sides = [minimize_scalar(loss_at, bounds=(first, first + 1)).x for first in (best - 1, best)]
    best = min([best, *sides], key=loss_at)
    free = np.array([np.inf])
    return _Relation(rates, np.array([best]), -free, free, np.ones((1, 1)), ("k",))
