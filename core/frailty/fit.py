"""Estimates the spread of frailty from cohorts (Manton, Stallard and Vaupel 1981)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from core.arrays import Array
from core.errors import FitError, InputError
from core.estimation import covariance
from core.frailty.design import constrained
from core.frailty.likelihood import GREATEST_K, LEAST_K, Likelihood, likelihood_of
from core.frailty.sample import CohortSample
from core.result import Result

#: The 5% point of a likelihood ratio for a variance of 0, which lies on the boundary.
_CRITICAL = 2.706

Evidence = Literal["clear", "weak", "none", "assumed"]


@dataclass(frozen=True, eq=False, repr=False)
class FrailtyFit(Result):
    sample: CohortSample
    model: str
    likelihood: str
    #: The shape of the gamma distribution: frailty has variance 1/k. Infinite for no heterogeneity.
    k: float
    #: None where k was given or is infinite.
    k_se: float | None
    #: Whether the pattern of the rates, by a Poisson likelihood that allows for misfit, shows heterogeneity.
    evidence: Evidence
    #: Named as in `core.frailty.design`. One that is held by a constraint has no standard error.
    coefficients: Mapping[str, float]
    standard_errors: Mapping[str, float | None]
    constraints: tuple[str, ...]
    #: The hazard at frailty 1, and that of the cohort: matrices like the sample's, NaN where not fitted.
    individual: Array
    population: Array
    #: Without the terms that no parameter changes.
    log_likelihood: float
    #: Against a perfect fit with the same k.
    chi_square: float
    df: int
    notes: tuple[str, ...] = ()

    @property
    def parameters(self) -> int:
        """How many were estimated."""
        return int(np.isfinite(self.population).sum()) - self.df

    @property
    def summary(self) -> dict[str, Any]:
        names = ("model", "likelihood", "k", "k_se", "evidence", "chi_square", "df", "log_likelihood")
        return {name: getattr(self, name) for name in names}

    def to_frame(self) -> pd.DataFrame:
        """A row for k and for each coefficient. One that was held has no standard error."""
        rows = [(name, value, self.standard_errors[name]) for name, value in self.coefficients.items()]
        return pd.DataFrame([("k", self.k, self.k_se), *rows], columns=["parameter", "estimate", "se"])


def fit_frailty(
    sample: CohortSample, model: str = "I", likelihood: str = "gamma", k: float | None = None
) -> FrailtyFit:
    """Fit Model I, II, III or IV by the `gamma` likelihood of the paper, or by `poisson`.

    With `k` given, only the other parameters are estimated.

    >>> from core.data import load
    >>> from core.frailty import follow_cohorts, sample_cohorts
    >>> women = follow_cohorts(load("us-ssa").data.select("female"))
    >>> fit = fit_frailty(sample_cohorts(women, (1900, 1925)))
    >>> list(fit.coefficients)[:3], fit.parameters
    (['log_alpha', 'beta', 'c_1900'], 8)
    """
    if k is not None and not (k >= LEAST_K and (k <= GREATEST_K or likelihood == "poisson")):
        raise InputError(
            f"k must lie between {LEAST_K:g} and {GREATEST_K:,.0f}. Choose a value in that range."
        )
    problem = likelihood_of(sample, model, likelihood)
    names = problem.design.names
    if k is None:
        require_identified(problem, model)
    held, constraints = _constraints(problem, sample, model, k)
    best = problem.maximum(k, held)
    variance = float(best.at[-1])
    if k is None and variance >= 1 / LEAST_K:
        raise FitError(
            f"k is not identified: under Model {model} the estimate runs towards 0. "
            "Choose more cohorts, older ages or a simpler model, or set k yourself."
        )
    free = np.append(problem.free[:-1], k is None and not best.limited[-1])
    errors = np.full(free.size, np.nan)
    errors[free] = np.sqrt(covariance(problem.information(best.at)[np.ix_(free, free)]).diagonal())
    population = np.full(sample.hazard.shape, np.nan)
    population[problem.cells] = np.exp(problem.design.times(best.at))
    individual = population * np.exp(np.minimum(variance * sample.selection, 500))
    notes = sample.notes
    if empty := int((np.isfinite(sample.hazard[sample.fitted])).sum() - problem.cells.sum()):
        notes += (f"Left out of the fit for having no deaths: {empty} of the cells of age and cohort.",)
    return FrailtyFit(
        sample=sample,
        model=model,
        likelihood=likelihood,
        k=k or (1 / variance if variance else np.inf),
        k_se=float(errors[-1]) / variance**2 if free[-1] else None,
        evidence="assumed" if k else _evidence(problem),
        coefficients=dict(zip(names[:-1], best.at[:-1].tolist(), strict=True)),
        standard_errors={name: float(errors[i]) if free[i] else None for i, name in enumerate(names[:-1])},
        constraints=constraints,
        individual=individual,
        population=population,
        log_likelihood=-float(best.value),
        chi_square=max(2 * float(problem.precision(best.at)) * problem.misfit(best.at)[0], 0.0),
        df=int(problem.deaths.size - problem.free[:-1].sum() - (k is None)),
        notes=notes,
    )


def require_identified(problem: Likelihood, model: str) -> None:
    if not problem.free[-1]:
        raise FitError(
            f"k is not identified: with so few cohorts and ages, Model {model} fits as well whatever k is. "
            "Choose more cohorts or a simpler model, or set k yourself."
        )


def _constraints(
    problem: Likelihood, sample: CohortSample, model: str, k: float | None
) -> tuple[Array, tuple[str, ...]]:
    """The values of the held coefficients, and each constraint in words."""
    names, born = problem.design.names, sample.born[problem.cells.any(axis=0)]
    held = np.zeros(len(names))
    reasons = dict.fromkeys(constrained(model, born), "since the cohorts' slopes by age need two anchors")
    reasons[f"c_{born[-1]}"] = "so that the other cohorts are measured against this one"
    if model in ("III", "IV") and born.size > 1:
        anchor = f"c_{born[-2]}"
        simpler = likelihood_of(sample, "II", problem.kind)
        held[names.index(anchor)] = simpler.maximum(k).at[simpler.design.names.index(anchor)]
        reasons[anchor] = "its value in Model II, since a steady trend could sit in either c or gamma"
    return held, tuple(
        f"{name} = {held[i]:.4g}, {reasons.get(name, 'since too few cells bear on it')}"
        for i, name in enumerate(names[:-1])
        if not problem.free[i]
    )


def _evidence(problem: Likelihood) -> Evidence:
    """The gamma likelihood also reads k from the scatter, so it gives a finite k even without frailty."""
    poisson = replace(problem, kind="poisson")
    best = poisson.maximum()
    if best.at[-1] == 0:
        return "none"
    dispersion = max(1.0, 2 * best.value / (problem.deaths.size - problem.free.sum()))
    return "clear" if 2 * (poisson.maximum(np.inf).value - best.value) / dispersion > _CRITICAL else "weak"
