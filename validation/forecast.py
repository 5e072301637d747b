"""Lee and Carter's (1992) tables, Scale MP-2020, and the fits of three R packages, beside ours."""

from collections.abc import Callable, Iterator
from typing import Literal

import numpy as np
import pandas as pd

from core.compare import improvement_scale
from core.data import Counts, Lifespans, PublishedForecast, load
from core.forecast import (
    MODELS,
    Surface,
    base_periods,
    central_tables,
    error_sources,
    fit,
    fit_errors,
    forecast,
    li_lee,
    life_expectancy,
    smooth,
    variance_explained,
)
from core.forecast.convergence import converging
from validation.check import Check, Real

# Table 4, deaths per 100,000 in the groups 0, 1-4, 5-9 ... 105-109.
_TABLE_4 = {
    1990: "932 35 19 20 67 86 84 97 138 221 370 613 965 1511 2233 3361 4979 7748 "
    "12267 19099 29744 46334 72195",
    2030: "248 7 5 6 34 40 35 40 58 102 193 351 589 982 1466 2198 3102 4933 8331 13827 23442 40600 71831",
    2065: "78 2 2 2 18 20 16 18 27 52 109 215 382 674 1015 1515 2050 3323 5942 10439 19095 36364 72097",
}
_FROM_85 = 18
# Table 3: the start of the base period, then the drift and the standard error of the equation.
_TABLE_3 = {
    1940: (-0.382, 0.500),
    1950: (-0.342, 0.500),
    1960: (-0.351, 0.516),
    1970: (-0.473, 0.465),
    1980: (-0.278, 0.434),
}
# The model, then its deviance and parameters at ages 55-89.
_STMOMO = (
    ("lc-poisson", 11675.08, 119),
    ("apc", 7113.05, 162),
    ("cbd", 17318.28, 102),
    ("m7", 2459.08, 229),
    ("rh", 3010.64, 197),
)
# Belgium among 14 countries: A(65), B(65), K(2018), then θ, φ and the cohort life expectancy at 65 in 2020.
_BELGIUM = {
    "male": ("-4.043468", "0.094521", "-3.40636", "-0.22828", "0.86990", "20.225"),
    "female": ("-4.723622", "0.084169", "-2.75079", "-0.18875", "0.94580", "23.111"),
}
# The United Kingdom with Sweden and the United States: the group's deviance, its own, and φ.
_BRITAIN = {"male": ("151842.7", "28618.31", "1.019"), "female": ("72409.9", "19821.58", "0.998")}
_OTHER_DATA = "The paper used the official rates of its day; ours are the Human Mortality Database's."


def checks(real: Real) -> Iterator[Check]:
    paper = load("lee-carter-1992").data
    assert isinstance(paper, PublishedForecast)
    yield from _published(paper)
    yield from _scale_mp_2020()
    if real:
        usa, uk = real("hmd_usa"), real("hmd_uk")
        assert isinstance(usa, Counts) and isinstance(uk, Counts)
        yield from _refitted(Surface.of(usa.select()).grouped(85), paper)
        yield from _stmomo(Surface.of(uk.select("male", years=(1961, 2011))))
        yield from _smoothed(uk)
        yield from _li_lee(real)


def _published(paper: PublishedForecast) -> Iterator[Check]:
    case = "Lee-Carter, from the published parameters"
    future, plain = forecast(paper, 76), forecast(paper, 76, drift_uncertainty=False)
    years, tables = future.years[1:], central_tables(future)
    for name, ours in (("k", plain.walk.mean(years)), ("sd", plain.walk.sd(years))):
        yield Check(
            case,
            f"Table 2, {name}: largest gap",
            "0.000",
            np.abs(ours[:, 0] - paper.printed[name]).max(),
            0.02,
        )
    yield Check(
        case,
        "Variance of k in 2065, with the drift's error",
        "60.39",
        future.walk.sd(years)[-1, 0] ** 2,
        0.01,
    )

    printed, rows = (
        np.array([row.split() for row in _TABLE_4.values()], float),
        np.array(list(_TABLE_4)) - future.origin,
    )
    ours = 1e5 * tables.mx[rows]
    textbook = central_tables(forecast(paper, 76, closure="coale-guo"))
    yield Check(
        case,
        "Table 4 below 85: largest gap per 100,000",
        "0.0",
        np.abs(ours - printed)[:, :_FROM_85].max(),
        1,
    )
    yield Check(
        case,
        "Table 4 from 85, by Coale-Guo: largest relative gap",
        "0.000",
        np.abs(1e5 * textbook.mx[rows] / printed - 1)[:, _FROM_85:].max(),
        0.07,
    )
    yield Check(
        case,
        "Table 4 from 85, as the page draws it: largest relative gap",
        "0.000",
        np.abs(ours / printed - 1)[:, _FROM_85:].max(),
        0.001,
        remark="The printed rates are Coale-Guo's times exp((b(80–84) − b(75–79))·k). "
        "We inferred that factor from the table; the text does not mention it. "
        "The column for 2000 follows neither rule.",
    )
    yield Check(case, "Table 5, survivors to 80 in 1990", "47098", 1e5 * tables.lx[1, 17], 100)
    yield Check(case, "Table 5, survivors to 90 in 2065", "46055", 1e5 * tables.lx[-1, 19], 100)
    yield Check(case, "Table 6, life expectancy at birth in 1990", "75.83", tables.ex[1, 0], 0.1)
    yield Check(case, "Table 6, life expectancy at birth in 2065", "86.05", tables.ex[-1, 0], 0.1)
    yield Check(case, "Table 6, life expectancy at 65 in 2065", "23.54", tables.ex[-1, 14], 0.1)
    yield Check(
        case,
        "Life expectancy at birth in 2065, by Coale-Guo as described",
        "86.05",
        textbook.ex[-1, 0],
        None,
        remark="The rates from 85 are then 6% lower than those printed, which carry a factor that the text "
        "does not mention.",
    )
    for label, model, up, down in (("without", plain, "3.1", "3.7"), ("with", future, "4.1", "5.2")):
        fan = life_expectancy(model, years=[2065])
        figure = f"95% range in 2065 {label} the drift's error: years"
        yield Check(case, f"{figure} above", up, fan.high[95][0] - fan.centre[0], 0.15)
        yield Check(case, f"{figure} below", down, fan.centre[0] - fan.low[95][0], 0.15)
    yield Check(
        case,
        "Table B1, variance due to k at age 0",
        "0.6371",
        future.b[0, 0] ** 2 * future.walk.sd(years)[-1, 0] ** 2,
        None,
        remark="The whole column is 1.28 times b² × 60.39, the product that its heading and note give.",
    )


def _refitted(usa: Surface, paper: PublishedForecast) -> Iterator[Check]:
    case = "Lee-Carter, refitted to the United States"
    fitted = fit(usa, "lc-svd", years=(1933, 1989), pattern_until=1987)
    future = forecast(fitted, 76)
    for name, ours, tolerance in (("a", fitted.terms.a, 0.02), ("b", fitted.terms.b[:, 0], 0.004)):
        gap = np.abs(ours[:_FROM_85] - paper.table[name].to_numpy()[:_FROM_85]).max()
        yield Check(case, f"Table 1 below 85, {name}: largest gap", "0.0000", gap, tolerance)
    yield Check(
        case, "Drift, with k refitted to deaths through 1989", "-0.368", future.drift, 0.001, "recomputed"
    )
    yield Check(case, "Standard deviation of a year's shock", "0.557", future.sigma, 0.001, "recomputed")
    table = base_periods(fitted, future).set_index("start").loc[list(_TABLE_3), ["drift", "sigma"]]
    gaps = np.abs(table.to_numpy() - list(_TABLE_3.values())).max(axis=0)
    yield Check(case, "Table 3 from 1940, drift: largest gap", "0.000", gaps[0], 0.05, remark=_OTHER_DATA)
    yield Check(case, "Table 3 from 1940, σ: largest gap", "0.000", gaps[1], 0.06, remark=_OTHER_DATA)

    early = fit(usa, "lc-svd", years=(1933, 1987))
    explained = variance_explained(early)
    yield Check(case, "Variance explained at 15–19, the lowest", "0.830", explained.by_age[4], 0.01)
    yield Check(
        case,
        "Variance explained overall",
        "0.927",
        explained.overall,
        None,
        remark=f"{_OTHER_DATA} They differ most at 85+, which dominates this figure.",
    )
    errors = fit_errors(early)
    yield Check(case, "Table B1, variance due to a at age 0", "0.0054", errors.a[0], 0.0003)
    yield Check(
        case,
        "Table B1, variance due to b at age 0",
        "0.0097",
        errors.b[0] * 38.8**2,
        None,
        remark=f"A bootstrap of 400 refits is itself about 7% uncertain. {_OTHER_DATA}",
    )
    for year, share in ((1990, "0.81"), (1999, "0.98"), (2014, "0.99"), (2065, "1.00")):
        found = error_sources(future, errors, year).expectancy_share
        yield Check(case, f"Table B2, k's share of the error in life expectancy, {year}", share, found, 0.02)


def _stmomo(men: Surface) -> Iterator[Check]:
    case = "United Kingdom men, 1961–2011"
    whole = fit(men, "lc-poisson", ages=(0, 100))
    future, name = forecast(whole), "Lee-Carter, Poisson, ages 0–100"
    yield Check(case, f"{name}: deviance", "31380.82", whole.deviance or np.nan, 0.01, "StMoMo")
    yield Check(case, f"{name}: parameters", "251", whole.parameters, 0, "StMoMo")
    yield Check(case, f"{name}: drift", "-1.69329", future.drift, 1e-5, "StMoMo")
    yield Check(case, f"{name}: σ", "1.99625", future.sigma, 1e-5, "StMoMo")
    for model, deviance, parameters in _STMOMO:
        fitted, name = fit(men, model, ages=(55, 89), clip_cohorts=3), f"{MODELS[model].name}, ages 55–89"
        yield Check(case, f"{name}: deviance", f"{deviance:.2f}", fitted.deviance or np.nan, 0.01, "StMoMo")
        yield Check(case, f"{name}: parameters", str(parameters), fitted.parameters, 0, "StMoMo")


def _scale_mp_2020() -> Iterator[Check]:
    for sex, table in (("men", "soa-3610"), ("women", "soa-3609")):
        scale = improvement_scale(table, 2016)
        ages, last = scale.first_age + np.arange(len(scale.rates)), 2016 - scale.first_year
        gaps = converging(ages, scale.rates[:, last]) - scale.rates[:, last + 1 : last + 21]
        gap = np.abs(gaps[(ages >= 45) & (ages <= 100)]).max()
        yield Check(
            "Scale MP-2020, from its rates of 2016", f"Ages 45–100, {sex}: largest gap", "0.0000", gap, 1e-4
        )


def _last_digit(expected: str) -> float:
    return 10.0 ** -len(expected.partition(".")[2])


def _smoothed(uk: Counts) -> Iterator[Check]:
    past = smooth(uk.select("male"), ages=(60, 89), years=(2000, 2019), smoothness=1000)
    for figure, expected, ours in (
        ("Degrees of freedom", "287.442", past.degrees_of_freedom),
        ("Deviance", "547.5503", past.deviance or np.nan),
        ("ln m at 65 in 2000", "-4.002283", np.log(past.rates[5, 0])),
        ("Improvement at 75 in 2005", "0.05064", past.improvement[15, 4]),
    ):
        yield Check(
            "Smoothing by age and year, United Kingdom men",
            figure,
            expected,
            ours,
            _last_digit(expected),
            "WH",
        )


def _li_lee(real: Callable[[str], Counts | Lifespans]) -> Iterator[Check]:
    europe = real("europe14_belgium_netherlands")
    three = Counts(
        pd.concat([real(f"hmd_{name}").table.assign(country=name) for name in ("sweden", "uk", "usa")])
    )
    for sex in _BELGIUM:
        be = li_lee(europe, sex, {"population": "BE"}, among="population", pool="EU14", years=(1988, 2018))
        uk = li_lee(three, sex, {"country": "uk"}, among="country", ages=(0, 90), years=(1970, 2019))
        cohort = life_expectancy(be, 65, cohort=True, years=[2020], paths=2)
        figures: tuple[tuple[str, float, Literal["MultiMoMo", "recomputed"]], ...] = (
            ("Belgium, A(65)", be.common.a[65], "MultiMoMo"),
            ("Belgium, B(65)", be.common.b[65, 0], "MultiMoMo"),
            ("Belgium, K(2018)", be.common.k[-1, 0], "MultiMoMo"),
            ("Belgium, θ", be.summary["drift"], "recomputed"),
            ("Belgium, φ", be.phi, "recomputed"),
            ("Belgium, cohort life expectancy at 65 in 2020", cohort.centre[0], "recomputed"),
            ("Sweden, United Kingdom and United States, deviance", uk.summary["group_deviance"], "MultiMoMo"),
            ("United Kingdom, deviance", uk.summary["deviance"], "MultiMoMo"),
            ("United Kingdom, φ before the guard", uk.estimated_phi, "recomputed"),
        )
        for (figure, ours, source), expected in zip(figures, _BELGIUM[sex] + _BRITAIN[sex], strict=True):
            yield Check("Li-Lee", f"{figure}, {sex}", expected, ours, _last_digit(expected), source)
