"""The lecture's two worked examples, the size of each test, and the library's own age conversion."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from core import compare
from core.compare import Experience, Study
from core.data import Counts, Lifespans, load
from validation.check import Check, Real
from validation.graduation import coverage as coverage

_TABLE_6_1_Z = (1.1, 0.52, -0.33, 1.85, 0.94, 1.11)
_TABLE_6_1_GRADUATED = (0.25, 0.28, 0.335, 0.40, 0.45, 0.48)
#: Gompertz's standardised deviations from age 1 on.
_TABLE_6_2_Z = (
    *(-0.97, 1.81, -0.25, -0.41, 0.94, -0.02, -0.90, -0.47, 0.45, 0.19, -0.56, -0.32, -1.02, 0.87),
    *(-0.95, -1.17, -0.22, 0.87, -0.51, -1.75, 1.03, 1.07, -0.02, -0.06, -1.98, 0.46, -1.59, 1.10),
)
_SIMULATIONS = 20_000
_SUNDSVALL = ("sex", "civ", "region")


def checks(real: Real) -> Iterator[Check]:
    yield from _care_home()
    yield from _tyrannosaurs()
    yield from _sizes()
    yield from _library()
    yield from _risk_factors()
    if real:
        yield from _sundsvall(real("lifespans_sundsvall_oldmort"))


def _risk_factors() -> Iterator[Check]:
    lives, case = load("flchain").data, "Risk factors in flchain, against eha 2.11.5"
    assert isinstance(lives, Lifespans)
    top = Lifespans(lives.table.assign(top=np.where(lives.table["light_chain_tenth"] == "10", "yes", "no")))
    fit = compare.risk_factors(top, ["sex", "top"])
    yield Check(case, "Log likelihood", "-8575.8491", fit.log_likelihood, 1e-3, "recomputed")
    yield Check(case, "Men", "0.338735", fit.coefficients["sex", "male"], 2e-5, "recomputed")
    yield Check(case, "Top tenth", "0.830668", fit.coefficients["top", "yes"], 2e-5, "recomputed")


def _sundsvall(lives: Counts | Lifespans) -> Iterator[Check]:
    case, fit = "Risk factors in Sundsvall, against eha 2.11.5", compare.risk_factors(lives, _SUNDSVALL)
    first = {"sex": "male", "civ": "unmarried", "region": "town"}
    logs = np.log(fit.levels.set_index(["factor", "level"])["ratio"])
    slope, error = fit.coefficients["", "slope"], np.sqrt(fit.covariance.diagonal())
    yield Check(case, "Log likelihood", "-7267.9633", fit.log_likelihood, 1e-3, "recomputed")
    level = np.log(fit.force(first)[60]) - slope / 2
    yield Check(case, "Level at 60, for an unmarried man in town", "-3.655202", level, 2e-5, "recomputed")
    yield Check(case, "Slope", "0.092579", slope, 2e-5, "recomputed")
    for factor, name, printed in (
        ("sex", "female", "-0.238551"),
        ("civ", "married", "-0.416225"),
        ("civ", "widow", "-0.261960"),
        ("region", "industry", "0.264595"),
        ("region", "rural", "0.119320"),
    ):
        gap = logs[factor, name] - logs[factor, first[factor]]
        yield Check(case, name.capitalize(), printed, gap, 2e-5, "recomputed")
    of_sex = error[fit.coefficients.index.get_loc(("sex", "male"))]
    yield Check(case, "Standard error for sex", "0.04743", of_sex, 2e-5, "recomputed")


def _care_home() -> Iterator[Check]:
    home, case = load("care-home"), "Care home, Table 6.1"
    study = compare.experience_study(_counts("care-home"), home.standard)
    tests, ratio = compare.run_tests(study), compare.actual_to_expected(study).ratio[0]
    cumulative = tests.tests["cumulative_deviations"].statistic
    assert tests.p_value is not None and cumulative is not None
    yield Check(case, "Chi-square", "7.108", tests.chi_square, 5e-4, "recomputed", "Printed as 7.1.")
    yield Check(case, "Degrees of freedom", "6", tests.df, 0)
    yield Check(case, "p-value", "0.311", tests.p_value, 5e-4, "recomputed", "Printed as 0.31.")
    yield Check(case, "Actual ÷ expected", "1.376", ratio, 5e-4, "recomputed")
    yield Check(case, "Cumulative deviations, z", "1.896", cumulative, 5e-4, "recomputed")
    yield Check(case, "Largest gap in z", "0.000", np.abs(tests.deviations.z - _TABLE_6_1_Z).max(), 0.006)
    misprint = "A misprint: 22 − 4/2 is 20, on which the table's own rate and z rest."
    yield Check(case, "Central exposure at 92", "18", study.observed.exposure[2], None, remark=misprint)
    case = "Care home graduated by a + b × the standard"
    weights = "The text says weights E, but its figures come from E over the standard's rate."
    for fit, name, a, b, remark in (
        ("likelihood", "Maximum likelihood", "-0.2795", "2.601", "Printed as −0.279 and 2.6."),
        ("ols", "Ordinary least squares", "-0.472", "3.444", "Printed as −0.472 and 3.44."),
        ("wls", "Weights 1/variance", "-0.313", "2.747", weights),
        ("exposure", "Weights E", "-0.350", "2.908", ""),
    ):
        found = compare.graduate(study, "linear", fit).parameters
        yield Check(case, f"{name}, a", a, found["a"].value, _last_digit(a), "recomputed", remark)
        yield Check(case, f"{name}, b", b, found["b"].value, _last_digit(b), "recomputed")
    gap = np.abs(compare.graduate(study, "linear").rates - _TABLE_6_1_GRADUATED).max()
    yield Check(case, "Largest gap in the graduated rates", "0.000", gap, 0.005)


def _tyrannosaurs() -> Iterator[Check]:
    case = "Tyrannosaurs, Table 6.2"
    study = compare.experience_study(Experience.of(_counts("tyrannosaurs"), "binomial"))
    gompertz = compare.graduate(study, "gompertz", "whole-years")
    tests, found = compare.run_tests(study, gompertz, pool=0), gompertz.parameters
    z = tests.deviations.z
    yield Check(case, "Gompertz B", "0.00701", found["B"].value, 5e-6, "recomputed", "Printed as 0.0070.")
    yield Check(case, "Gompertz θ", "0.1731", found["theta"].value, 5e-5, "recomputed", "Printed as 0.17.")
    yield Check(case, "Chi-square", "26.09", tests.chi_square, 5e-3, "recomputed", "Printed as 26.1.")
    yield Check(case, "Degrees of freedom", "27", tests.df, 0)
    yield Check(case, "Largest gap in z, ages 1 to 28", "0.000", np.abs(z[1:] - _TABLE_6_2_Z).max(), 0.011)
    yield Check(case, "z at age 0", "-0.97", z[0], None, remark="The table repeats the z of age 1.")
    constant = compare.graduate(study, "constant").parameters["a"].value
    yield Check(case, "Constant force", "0.0605", constant, 5e-5, "recomputed", "Misprinted as 0.058.")
    pooled = compare.run_tests(study, gompertz)
    remark = (
        "The lecture joins ages 0 to 9 by hand and drops the last three, for 14 degrees of freedom. We pool "
        f"to five expected deaths and drop nothing, for {pooled.df:g}. Gompertz passes either way."
    )
    yield Check(case, "Chi-square after pooling", "11", pooled.chi_square, None, remark=remark)


def _sizes() -> Iterator[Check]:
    """A test at the 5% level should reject a true table one time in twenty."""
    lives = Counts(pd.DataFrame({"age": range(30, 100), "deaths": 0, "exposure": 5000.0}), "initial")
    cautious = "Cautious: with 70 ages its statistic cannot land on 5% exactly."
    remarks = {
        "standardised_deviations": "A little eager: its outer intervals expect under two ages each.",
        "signs": cautious,
        "grouping_of_signs": cautious,
        "serial_correlation": "A little cautious: r leans below zero in a short series.",
    }
    for model in ("poisson", "binomial"):
        study = compare.experience_study(Experience.of(lives, model), compare.standard_table("soa-2024"))
        names = compare.run_tests(study).tests
        case = f"False alarms in {_SIMULATIONS:,} simulations of a true table, {model.capitalize()} model"
        for key, share in compare.simulate_sizes(study, simulations=_SIMULATIONS).rejected.items():
            tolerance = 0.025 if key in remarks else 0.006
            remark = remarks.get(key, "")
            yield Check(case, names[key].name, "0.050", share, tolerance, "recomputed", remark, measured=True)


def _library() -> Iterator[Check]:
    case = "Age bases in the Society of Actuaries' tables"
    nearest, last = _expected("soa-42"), _expected("soa-41")
    figure = "1980 CSO for men, moved from age nearest to age last birthday: largest relative gap at 20 to 90"
    remark = "Against the Society's own table by age last birthday."
    gap = np.abs(nearest.standard_rates / last.standard_rates - 1).max()
    yield Check(case, figure, "0.000", gap, 0.006, "recomputed", remark)


def _expected(table_id: str) -> Study:
    lives = Counts(pd.DataFrame({"age": range(20, 91), "deaths": 0, "exposure": 1.0}))
    return compare.experience_study(lives, compare.standard_table(table_id))


def _counts(name: str) -> Counts:
    data = load(name).data
    assert isinstance(data, Counts)
    return data


def _last_digit(printed: str) -> float:
    return 0.5 * 10 ** -len(printed.partition(".")[2])
