"""Estimates the spread of frailty from cohorts (Manton, Stallard and Vaupel 1981)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from core.arrays import Array
from core.data import Counts, Lifespans, Rates
from core.errors import FitError, InputError
from core.estimation import covariance
from core.frailty.cohorts import CohortTable, follow_cohorts
from core.frailty.defaults import default_sampling
from core.frailty.design import constrained
from core.frailty.exact_fit import fit_exact
from core.frailty.likelihood import GREATEST_K, LEAST_K, ApproximateLikelihood, likelihood_of
from core.frailty.result import Evidence, FrailtyFit
from core.frailty.sample import GREATEST_LOG, CohortSample, sample_cohorts
from core.wording import span

#: The 5% point of a likelihood ratio for a variance of 0, which lies on the boundary.
_CRITICAL = 2.706

Cohorts: TypeAlias = CohortSample | CohortTable | Counts | Rates | Lifespans


def fit_frailty(
    sample: Cohorts, model: str = "I", likelihood: str = "gamma", k: float | None = None, shape: str = "gamma"
) -> FrailtyFit:
    """Estimate the spread of frailty.

    The `exact` likelihood is the one to use: its range holds, and where the data cannot tell it says so. It
    has one model, and a `shape` of `gamma` or `inverse-gaussian`. The paper's `gamma` likelihood, and
    `poisson`, fit the paper's `model` I, II, III or IV.

    `sample` is from `sample_cohorts`. Given the data itself, the cohorts and ages are those that the page
    starts from. With `k` given, only the other parameters are estimated.

    >>> from core.data import load
    >>> fit = fit_frailty(load("us-ssa").data.select("female"))
    >>> list(fit.coefficients)[:3], fit.parameters
    (['log_alpha', 'beta', 'c_1900'], 8)
    >>> fit_frailty(load("denmark").data.select("female"), likelihood="exact").evidence
    'clear'
    """
    sample = sample_of(sample, likelihood)
    if likelihood == "exact":
        if model != "I":
            raise InputError(
                f"Model {model} has no exact likelihood. Choose the gamma or poisson likelihood."
            )
        return fit_exact(sample, shape, k)
    if shape != "gamma":
        raise InputError("The paper's models take frailty to be gamma. Choose the exact likelihood.")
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
    individual = population * np.exp(np.minimum(variance * sample.selection, GREATEST_LOG))
    notes = sample.notes
    if empty := int((np.isfinite(sample.hazard[sample.fitted])).sum() - problem.cells.sum()):
        notes += (f"Left out of the fit for having no deaths: {empty} of the cells of age and cohort.",)
    fit = FrailtyFit(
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
    )
    return replace(fit, notes=(*_cautions(fit), *notes))


def sample_of(data: Cohorts, likelihood: str = "gamma") -> CohortSample:
    """A sample as it is, or the default one of any other data, with a note that names it."""
    if isinstance(data, CohortSample):
        return data
    table = data if isinstance(data, CohortTable) else follow_cohorts(data)
    chosen = default_sampling(table, likelihood=likelihood)
    sample = sample_cohorts(table, **chosen)
    note = (
        f"Fitted to those born in {span(*chosen['cohorts'])}, at ages {span(*chosen['ages'])}. "
        "Use sample_cohorts to choose others."
    )
    return replace(sample, notes=(note, *sample.notes))


def _cautions(fit: FrailtyFit) -> Iterator[str]:
    if fit.likelihood == "gamma" and fit.evidence in ("weak", "none"):
        verdict = "runs to no heterogeneity" if fit.evidence == "none" else "leaves k not identified"
        yield (
            f"Take this k as an illustration. The paper's likelihood reads it largely from the scatter about "
            f"Model {fit.model}; the pattern of the rates alone {verdict}."
        )
    elif np.isinf(fit.k) and fit.evidence != "assumed":
        yield "The estimate runs to no heterogeneity: k is infinite."
    sample = fit.sample
    if sample.first_age:
        yield (
            f"Survival is counted from age {sample.first_age:g}, not from birth, and frailty 1 is the mean "
            "at that age. This changes the level of individual mortality, but not k or the rate of ageing."
        )
    if sample.period_length and (np.diff(sample.born) <= sample.widths[sample.fitted].max()).any():
        yield "Cohorts this close together share calendar years, so the standard errors are too small."
    if size := fit.sample.cohort_size:
        yield (
            f"The data has rates only, so each cohort is taken to start with {size:,.0f} people. Standard "
            "errors, intervals and tests depend on that number, and by the paper's likelihood so does k, a "
            "little."
        )
    # Three times the misfit that chance gives, with a margin for few degrees of freedom.
    if fit.df and fit.chi_square > 3 * fit.df + 10:
        yield (
            f"Model {fit.model} misses the rates by far more than chance (chi-square {fit.chi_square:,.0f} "
            f"on {fit.df} degrees of freedom), so its standard errors understate the uncertainty. Compare "
            "the models."
        )


def require_identified(problem: ApproximateLikelihood, model: str) -> None:
    if not problem.free[-1]:
        raise FitError(
            f"k is not identified: with so few cohorts and ages, Model {model} fits as well whatever k is. "
            "Choose more cohorts or a simpler model, or set k yourself."
        )


def _constraints(
    problem: ApproximateLikelihood, sample: CohortSample, model: str, k: float | None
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


def _evidence(problem: ApproximateLikelihood) -> Evidence:
    """The gamma likelihood also reads k from the scatter, so it gives a finite k even without frailty."""
    poisson = replace(problem, kind="poisson")
    best = poisson.maximum()
    if best.at[-1] == 0:
        return "none"
    dispersion = max(1.0, 2 * best.value / (problem.deaths.size - problem.free.sum()))
    return "clear" if 2 * (poisson.maximum(np.inf).value - best.value) / dispersion > _CRITICAL else "weak"
