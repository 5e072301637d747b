"""Manton, Stallard and Vaupel (1981), on the Human Mortality Database's Swedish cohorts of 1850 to 1885."""

from collections.abc import Iterator
from itertools import cycle, islice, product

import numpy as np
import pandas as pd

from core.arrays import Array
from core.data import Counts
from core.frailty import (
    PUBLISHED,
    CohortSample,
    CohortTable,
    Frailty,
    adjusted_life_expectancy,
    compare_models,
    fit_frailty,
    follow_cohorts,
    sample_cohorts,
)
from validation.check import Check, Real
from validation.coverage import SIZES, Coverage, deaths_named

_INTERPOLATED = "The paper used interpolated life tables, which may explain the gap."
#: Model I's k, ln alpha and beta, then k by Models II and III.
_RECOMPUTED = {
    "female": ("2.81", "-9.111", "0.0894", "2.85", "1.47"),
    "male": ("3.24", "-8.917", "0.0892", "1.49", "0.83"),
}
#: The standard errors of k, ln alpha and beta in Table 2, and the three F statistics of Table 1.
_ERRORS = {"female": ("0.0438", "0.0166", "0.000284"), "male": ("0.0535", "0.0161", "0.000284")}
_F = {"female": ("451.4", "11.9", "1.3"), "male": ("636.3", "8.4", "0.7")}


def checks(real: Real) -> Iterator[Check]:
    case = "Frailty, from the printed k"
    for name, variation, risk in (("sweden-female", "0.60", "1.36"), ("us-male", "0.50", "1.25")):
        frailty, who = Frailty(PUBLISHED[name].k), PUBLISHED[name].name
        yield Check(case, f"coefficient of variation, {who}", variation, frailty.variation, 0.005)
        yield Check(case, f"relative risk of the dying, {who}", risk, frailty.of_the_dying().mean, 0.005)
    if real is None:
        return
    counts = real("hmd_sweden")
    assert isinstance(counts, Counts)
    tables = {sex: follow_cohorts(counts.select(sex)) for sex in _RECOMPUTED}
    for sex, table in tables.items():
        yield from _models(sex, table)
    yield from _life_expectancy(tables["female"])


def _models(sex: str, table: CohortTable) -> Iterator[Check]:
    printed = PUBLISHED[f"sweden-{sex}"]
    case = f"Frailty, {printed.name}"
    nested = compare_models(sample_cohorts(table, (1850, 1885)))
    first, second, third, _ = nested.fits
    ours = {
        "Model I k": first.k,
        "Model I ln alpha": first.coefficients["log_alpha"],
        "Model I beta": first.coefficients["beta"],
        "Model II k": second.k,
        "Model III k": third.k,
    }
    tolerances = 0.006, 0.0015, 0.00006, 0.006, 0.006
    for (figure, value), expected, tolerance in zip(ours.items(), _RECOMPUTED[sex], tolerances, strict=True):
        yield Check(case, figure, expected, value, tolerance, "recomputed")
    paper = (f"{printed.k:.2f}", 0.05), (f"{printed.log_alpha:.2f}", 0.03), (f"{printed.beta:.4f}", 0.001)
    for (figure, value), (expected, tolerance) in zip(ours.items(), paper, strict=False):
        yield Check(case, figure, expected, value, tolerance)
    errors = {
        "k": first.k_se,
        "ln alpha": first.standard_errors["log_alpha"],
        "beta": first.standard_errors["beta"],
    }
    for (name, error), expected in zip(errors.items(), _ERRORS[sex], strict=True):
        yield Check(case, f"Model I standard error of {name}", expected, error or 0.0, 0.03 * float(expected))
    yield Check(case, "Model III k", f"{printed.k_model_iii:.2f}", third.k, None, remark=_INTERPOLATED)
    for step, expected, df in zip(nested.steps, _F[sex], ("76", "65", "59"), strict=True):
        name = f"Model {step.simpler} against {step.richer}"
        yield Check(case, f"{name}, residual degrees of freedom", df, step.residual_df, 0)
        yield Check(case, f"{name}, F", expected, step.f, None, remark=_INTERPOLATED)


def _life_expectancy(women: CohortTable) -> Iterator[Check]:
    case = "Life expectancy adjusted for frailty, Swedish women in 1975"
    for k, printed, recomputed in ((3, "1.79", "0.77"), (4, "1.11", "0.61"), (8, "0.34", "0.33")):
        result = adjusted_life_expectancy(women, 1975, k, "female")
        figure, loss = f"years less at k = {k}", float(result.usual[0] - result.adjusted[0])
        yield Check(case, figure, recomputed, loss, 0.025, "recomputed")
        remark = "The paper does not give its method. Its figures fall much faster than 1/k, and ours do not."
        yield Check(case, figure, printed, loss, None, remark=remark)


def coverage(samples: int = 240, seed: int = 1981) -> Iterator[Coverage]:
    """The samples take turns between true spreads of 0.1 and 0.3, the two shapes and two kinds of data."""
    random = np.random.default_rng(seed)
    remark = (
        "The spread is tried with both shapes, in cohort files and in period data, where the scatter strikes "
        "whole calendar years."
    )
    for sizes, scatter in SIZES:
        cases, held = product(sizes, (0.1, 0.3), ("gamma", "inverse-gaussian"), (False, True)), []
        for deaths, truth, shape, by_year in islice(cycle(cases), samples):
            sample = simulated(random, deaths, truth, scatter, shape, by_year)
            allowed = fit_frailty(sample, likelihood="exact", shape=shape).allowed
            assert allowed
            held.append(allowed.low <= truth <= (allowed.high or np.inf))
        yield Coverage.of("Spread of frailty", deaths_named(sizes), scatter, "interval", held, remark)
    sizes, scatter, alarms = (1_000, 1_000_000), 0.03, []
    for deaths, by_year in islice(cycle(product(sizes, (False, True))), samples):
        alike = simulated(random, deaths, 0.0, scatter, by_year=by_year)
        alarms.append(fit_frailty(alike, likelihood="exact").evidence == "clear")
    yield Coverage.of("Verdict that people differ", deaths_named(sizes), scatter, "test", alarms)


def simulated(
    random: np.random.Generator,
    deaths: float,
    variance: float,
    scatter: float = 0.0,
    shape: str = "gamma",
    by_year: bool = False,
) -> CohortSample:
    """The opening view's sample of about so many `deaths`, from 20 cohorts at ages 80 to 104.

    The extra `scatter` strikes each cell of a cohort file, or with `by_year` each year of period data.
    """
    ages, born = np.arange(80, 105), np.arange(1875, 1925) if by_year else np.arange(1890, 1910)
    rate, lived = _true_cells(variance, shape, born)
    exposure = lived * deaths / 20
    time = born + ages[:, None] if by_year else born + 0 * ages[:, None]
    shocks = random.normal(size=time.max() + 1)[time] if by_year else random.normal(size=rate.shape)
    counted = random.poisson(exposure * rate * (1 + scatter * shocks))
    columns = {"age": np.repeat(ages, born.size), "year" if by_year else "cohort": time.ravel()}
    cells = pd.DataFrame(columns | {"deaths": counted.ravel(), "exposure": exposure.ravel()})
    table = follow_cohorts(Counts(cells))
    return sample_cohorts(table, (1890, 1909), (80, 104), 1, 1)


def _true_cells(variance: float, shape: str, born: Array) -> tuple[Array, Array]:
    """Each cell's death rate, and its years lived per life at 80, from survival at 40 steps a year."""
    time = np.linspace(0, 25, 1001)[:, None]
    cumulative = 0.06 * np.exp(-0.01 * (born - 1900)) * np.expm1(0.115 * time) / 0.115
    if variance and shape == "gamma":
        cumulative = np.log1p(variance * cumulative) / variance
    elif variance:
        cumulative = (np.sqrt(1 + 2 * variance * cumulative) - 1) / variance
    alive = np.exp(-cumulative - 0.004 * time)
    lived = ((alive[1:] + alive[:-1]) / 2).reshape(25, 40, -1).mean(axis=1)
    return -np.diff(alive[::40], axis=0) / lived, lived
