"""Manton, Stallard and Vaupel (1981), on the Human Mortality Database's Swedish cohorts of 1850 to 1885."""

from collections.abc import Iterator

from core.data import Counts
from core.frailty import (
    PUBLISHED,
    CohortTable,
    Frailty,
    adjusted_life_expectancy,
    compare_models,
    follow_cohorts,
    sample_cohorts,
)
from validation.check import Check, Real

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
