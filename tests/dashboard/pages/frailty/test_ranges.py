"""The Frailty page's percentiles, on cohorts whose spread is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from core.data import Counts
from core.frailty.shapes import InverseGaussian
from tests.formulas import outer_tenths
from tests.links import view


@pytest.fixture(scope="module")
def cohorts():
    """Without noise, with a Gompertz hazard and gamma frailty of variance 1/4 at age 80."""
    time = np.arange(25)[:, None] + np.linspace(0, 1, 11)
    alive = 1e6 * (1 + 0.25 * 0.05 * np.expm1(0.11 * time) / 0.11) ** -4
    cells = {"deaths": alive[:, 0] - alive[:, -1], "exposure": integrate.simpson(alive, dx=0.1)}
    return Counts(
        pd.concat(pd.DataFrame(cells).assign(age=range(80, 105), cohort=y) for y in range(1900, 1910))
    )


def test_frail_against_robust_compares_the_mean_risks_of_the_outer_tenths(cohorts):
    figures = {one.label: one.value for one in view("frailty?likelihood=exact", cohorts).figures}
    assert figures["Frail against robust"] == f"{outer_tenths(stats.gamma(4)):.1f} times"


def test_the_outer_tenths_of_an_inverse_gaussian():
    ratio = outer_tenths(stats.invgauss(1 / 4, scale=4))
    assert InverseGaussian(4).decile_ratio == pytest.approx(ratio, rel=1e-3)


def test_what_the_data_allows_does_not_depend_on_the_spread_assumed():
    link = "frailty?data=denmark&sex=female&likelihood=exact"
    assert view(link).figures[1] == view(f"{link}&variance=0.3").figures[1]


def test_the_share_at_twice_the_average_risk_is_the_gammas_tail(cohorts):
    answer = view("frailty?likelihood=exact&ages=80-104&age=80", cohorts).answer
    assert f"{stats.gamma(4, scale=1 / 4).sf(2):.1%} run over twice the average risk" in answer
