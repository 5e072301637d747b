from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from core.data import Counts
from core.errors import FitError, InputError
from core.laws import (
    Beard,
    Constant,
    GammaGompertz,
    GeneralizedPerks,
    Gompertz,
    Kannisto,
    Makeham,
    Perks,
    Wittstein,
    fit_law,
)

AGES = np.arange(80.0, 105)
TRUE = Gompertz(0.07, 0.1, 80)


def counts(deaths, exposure, kind="central", ages=AGES, **columns):
    return Counts(pd.DataFrame({"age": ages, "deaths": deaths, "exposure": exposure, **columns}), kind)


def noisy(kind="central"):
    lives, random = np.round(5000 * TRUE.survival(80, AGES)) + 20, np.random.default_rng(1)
    if kind == "initial":
        return counts(random.binomial(lives.astype(int), TRUE.q(AGES)), lives, kind)
    return counts(random.poisson(lives * TRUE.central_rate(AGES)), lives)


@pytest.mark.parametrize("method", ["likelihood", "ordinary", "weighted"])
@pytest.mark.parametrize(("kind", "width"), [("central", 1), ("initial", 1), ("central", 5), ("initial", 5)])
@pytest.mark.parametrize(
    "law",
    [
        Constant(0.2),
        TRUE,
        Makeham(0.05, 0.11, 0.02, 80),
        GammaGompertz(0.07, 0.12, 0.15, 80),
        Beard(0.07, 0.13, 1.3, 80),
        Kannisto(0.07, 0.13, 80),
        Perks(0.05, 0.15, 0.02, 1.3, 80),
        Wittstein(120, 20, 1.4),
        GeneralizedPerks(5e-6, 0.3, origin=80),
    ],
    ids=lambda law: law.NAME,
)
def test_exact_data_gives_back_the_law(law, kind, width, method):
    ages = np.arange(80.0, 110, width)
    rates = law.q(ages, width) if kind == "initial" else law.central_rate(ages, width)
    origin = {"origin": 80} if hasattr(law, "origin") else {}
    fit = fit_law(type(law), counts(1e7 * rates, 1e7, kind, ages, age_width=width), method, **origin)
    assert fit.law.parameters == pytest.approx(law.parameters, rel=1e-4)


@pytest.mark.parametrize("kind", ["central", "initial"])
def test_the_likelihood_and_its_maximum_agree_with_scipy(kind):
    data = noisy(kind)
    deaths, exposure = data.table["deaths"], data.table["exposure"]

    def loss(values):
        law = Gompertz(*values, 80)
        if kind == "initial":
            return -stats.binom.logpmf(deaths, exposure, law.q(AGES)).sum()
        return -stats.poisson.logpmf(deaths, exposure * law.central_rate(AGES)).sum()

    best = optimize.minimize(loss, [0.07, 0.1], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-9})
    fit = fit_law(Gompertz, data, origin=80)
    assert [fit.law.a, fit.law.b] == pytest.approx(best.x, rel=1e-5)
    assert (fit.log_likelihood, fit.aic) == pytest.approx((-best.fun, 2 * best.fun + 4))


@pytest.mark.parametrize("method", ["likelihood", "ordinary", "weighted"])
def test_standard_errors_match_the_spread_of_repeated_samples(method):
    seen, random = fit_law(Gompertz, noisy()).observed, np.random.default_rng(2)
    mean = seen.exposure * TRUE.central_rate(AGES)
    fits = [
        fit_law(Gompertz, replace(seen, deaths=random.poisson(mean)), method, origin=80) for _ in range(150)
    ]
    for name in "ab":
        spread = np.std([fit.law.parameters[name] for fit in fits])
        assert np.mean([fit.standard_errors[name] for fit in fits]) == pytest.approx(spread, rel=0.2)


def test_a_variance_can_be_exactly_zero():
    speeding_up = Makeham(0.03, 0.12, 0.04, 80)
    fit = fit_law(GammaGompertz, counts(1e4 * speeding_up.central_rate(AGES), 1e4), origin=80)
    assert fit.law.sigma2 == 0
    assert fit.standard_errors["sigma2"] is None
    assert "rests on its limit" in fit.notes[0]


def test_the_open_group_is_left_out_and_said_to_be():
    table = noisy().table
    table.loc[24, ["age_width", "deaths"]] = np.inf, 9999
    fit = fit_law(Gompertz, Counts(table))
    assert fit.law == fit_law(Gompertz, Counts(table[:24])).law
    assert "open age group, 104" in fit.notes[0]


def test_ages_nearest_birthday_start_half_a_year_earlier():
    data = replace(counts(1e4 * TRUE.central_rate(AGES - 0.5), 1e4), age_basis="nearest")
    assert fit_law(Gompertz, data, origin=80).law.a == pytest.approx(TRUE.a)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (counts(0, 100), "no deaths"),
        (counts([50, 60], 900, ages=[80, 81]), "at least 3 age groups"),
        (counts([1, 2, 3], 900, ages=[80, 81, 82]), "at least 10 deaths"),
    ],
)
def test_too_little_data_is_refused(data, message):
    with pytest.raises(FitError, match=message):
        fit_law(Gompertz, data)


def test_a_law_s_name_is_told_from_its_class():
    with pytest.raises(InputError, match="its class"):
        fit_law("gompertz", counts([50, 60, 70], 900, ages=[80, 81, 82]))


def test_bad_arguments_are_named():
    with pytest.raises(InputError, match="more than one sex"):
        fit_law(Gompertz, counts(9, 90, ages=[80, 80], sex=["male", "female"]))
    with pytest.raises(InputError, match="no parameter “c”"):
        fit_law(Gompertz, noisy(), c=1)
    with pytest.raises(InputError, match="one positive weight"):
        fit_law(Gompertz, noisy(), "weighted", weights=[1, 2])
