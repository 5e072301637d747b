"""Graduation by a law of mortality."""

from dataclasses import fields, replace

import numpy as np

from core.arrays import Array
from core.compare.graduation.curve import Estimate, GraduatedCurve, square_weights, variance_along
from core.errors import InputError
from core.estimation import covariance, minimise
from core.laws import LAWS, Gompertz, Observed, fit_law

#: Actuaries write these two laws in their own symbols, with ages counted from birth.
_CLASSICAL = {"gompertz": "μ(x) = B·exp(theta·x)", "makeham": "μ(x) = A + B·exp(theta·x)"}
_SYMBOLS = {"a": "B", "b": "theta", "c": "A"}


def by_formula(seen: Observed, method: str, fit: str) -> GraduatedCurve:
    """Each age's rate is the law's over that whole age group, not its value at one point."""
    kind = LAWS[method]
    from_first_age = method not in (*_CLASSICAL, "generalized-perks")
    origin = {f.name: float(seen.ages[0]) for f in fields(kind) if f.name == "origin" and from_first_age}
    result = fit_law(kind, seen, "likelihood", weights=None, **origin)
    if fit in ("ols", "wls", "exposure"):
        weights = square_weights(seen, fit, result.expected / seen.exposure)
        result = fit_law(kind, seen, "weighted", weights=weights, **origin)
    law, spread, notes = result.law, result.covariance, result.notes
    if fit == "whole-years":
        if not (seen.initial and isinstance(law, Gompertz)):
            raise InputError("Whole-year ages are fitted by Gompertz under the binomial model. Choose both.")
        law, spread = _whole_years(seen, law)
        notes += (
            "This fit takes each whole-year age at death as exact. Deaths then fall "
            "half a year early on average, so its rates are a little high; maximum likelihood avoids that.",
        )
    names, errors = list(result.standard_errors), np.sqrt(np.diag(spread))
    values = np.array([law.parameters[name] for name in names])
    steps = np.where(errors > 0, 1e-5 * errors, 1.0)
    moved = values + np.vstack([np.zeros(len(names)), np.diag(steps * (errors > 0))])
    with np.errstate(all="ignore"):  # a law that has become a step can overflow, and is then refused
        rates = seen.rates_under(replace(law, **{name: moved[:, i, None] for i, name in enumerate(names)}))
        slopes = (rates[1:] - rates[0]) / steps[:, None]
        variance = variance_along(slopes, spread)
    symbols = _SYMBOLS if method in _CLASSICAL else {}
    estimated = dict(zip(names, errors.tolist(), strict=True))
    parameters = {
        symbols.get(name, name): Estimate(value, estimated.get(name) or None)
        for name, value in law.parameters.items()
    }
    for name, symbol in symbols.items():
        notes = tuple(note.replace(f", {name} rests", f", {symbol} rests") for note in notes)
    formula = _CLASSICAL.get(method, law.formula)
    return GraduatedCurve(rates[0], variance, len(names), formula, parameters, notes)


def _whole_years(seen: Observed, start: Gompertz) -> tuple[Gompertz, Array]:
    """Maximises Σ d ln μ(x) − Σ (l − d) ∫μ: those who die at age x live no part of it."""
    survivors, ends = seen.exposure - seen.deaths, seen.ages + seen.widths
    at_death = np.array([np.ones_like(seen.ages), seen.ages]) @ seen.deaths

    def objective(at: Array) -> tuple[float, Array, Array]:
        nearby = Gompertz(np.exp(at[0]), at[1] + np.array([[0.0], [1e-6], [-1e-6]]))
        hazard, above, below = nearby.cumulative_hazard(seen.ages, ends)
        slopes, lived = np.array([np.ones_like(hazard), np.log(above / below) / 2e-6]), survivors * hazard
        return lived.sum() - at_death @ at, slopes @ lived - at_death, (slopes * lived) @ slopes.T

    free = np.full(2, np.inf)
    best = minimise(objective, np.array([np.log(start.a), start.b]), -free, free)
    stretch = np.array([np.exp(best.at[0]), 1.0])
    return Gompertz(stretch[0], best.at[1]), covariance(best.information) * np.outer(stretch, stretch)
