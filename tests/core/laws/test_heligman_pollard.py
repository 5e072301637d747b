import math

import numpy as np
import pytest
from scipy import optimize, stats

from core.data import load
from core.errors import FitError
from core.laws import LAWS, HeligmanPollard, Observed, fit_law
from tests.formulas import evaluate

TRUE = {"A": 0.0016, "B": 0.011, "C": 0.11, "D": 0.0016, "E": 16.0, "F": 20.0, "G": 5e-5, "H": 1.107}
AGES = np.arange(96.0)


def by_hand(a, b, c, d, e, f, g, h):
    humps = [d * math.exp(-e * (math.log(x) - math.log(f)) ** 2) if x else 0 for x in AGES]
    odds = np.array([a ** ((x + b) ** c) + g * h**x for x in AGES]) + humps
    return odds / (1 + odds)


def test_the_curve_and_its_printed_formula_are_the_published_odds():
    law, expected = LAWS["heligman-pollard"](**TRUE), by_hand(*TRUE.values())
    assert law.q(AGES) == pytest.approx(expected, rel=1e-10)
    assert law.survival(0, 96) == pytest.approx(np.prod(1 - expected))
    assert evaluate(law.formula, law.parameters, AGES[1:]) == pytest.approx(expected[1:])


def test_the_fit_is_scipys_maximum_of_the_binomial_likelihood():
    lives = np.full(AGES.size, 200_000)
    deaths = np.random.default_rng(3).binomial(lives, by_hand(*TRUE.values()))
    fit = fit_law(HeligmanPollard, Observed(AGES, np.ones(AGES.size), 1.0 * deaths, 1.0 * lives, True))

    def roots_of_deviance(logs):
        q = by_hand(*np.exp(logs))
        lost = stats.binom.logpmf(deaths, lives, deaths / lives) - stats.binom.logpmf(deaths, lives, q)
        return np.sign(deaths / lives - q) * np.sqrt(2 * np.abs(lost))

    best = optimize.least_squares(roots_of_deviance, np.log(list(TRUE.values())), "3-point", diff_step=1e-4)
    errors = np.exp(best.x) * np.sqrt(np.diag(np.linalg.inv(best.jac.T @ best.jac)))
    assert fit.deviance == pytest.approx(2 * best.cost, abs=1e-3)
    assert list(fit.law.parameters.values()) == pytest.approx(np.exp(best.x), rel=2e-3)
    assert list(fit.standard_errors.values()) == pytest.approx(errors, rel=0.03)


def test_danish_men_have_their_accident_hump_near_twenty():
    fit = fit_law(HeligmanPollard, load("denmark").data.select("male", years=(1980, 1980)))
    assert 18 < fit.law.F < 25
    assert fit.expected.sum() == pytest.approx(fit.observed.deaths.sum(), rel=0.005)


@pytest.mark.parametrize("ages", [(60, 98), (0, 40)])
def test_part_of_life_is_declined_with_the_reason(ages):
    with pytest.raises(FitError, match="from infancy to 60"):
        fit_law(HeligmanPollard, load("denmark").data.select("male", ages=ages))
