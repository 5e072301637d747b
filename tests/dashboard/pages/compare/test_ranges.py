"""The Compare page's intervals and p-values, worked out again from the care home's deaths."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from core.compare import experience_study, graduate
from core.data import load
from tests.links import export, view

LINK = "/compare?data=care-home"
HOME = load("care-home")
DEATHS, LIVES = (HOME.data.table[name].to_numpy(float) for name in ("deaths", "exposure"))
EXPOSURE = LIVES - DEATHS / 2
EXPECTED = EXPOSURE * HOME.standard.table["mx"].to_numpy()


def ends(rows):
    return np.array([[row[side] for row in rows] for side in ("low", "high")])


def garwood(deaths):
    return np.array([stats.chi2.ppf(0.025, 2 * deaths), stats.chi2.ppf(0.975, 2 * deaths + 2)]) / 2


def test_the_overview_states_the_exact_interval_and_the_p_values():
    summary, (low, high) = export(LINK)["summary"], garwood(DEATHS.sum()) / EXPECTED.sum()
    assert (summary["actual_to_expected_low"], summary["actual_to_expected_high"]) == approx((low, high))
    assert f"95% range {low:.0%} to {high:.0%}" in [figure.detail for figure in view(LINK).overview.figures]
    z = (DEATHS - EXPECTED) / np.sqrt(EXPECTED)
    assert summary["p_value"] == summary["standard_p_value"] == approx(stats.chi2.sf(z @ z, 6))
    assert summary["signs_p"] == approx(stats.binomtest(int((z > 0).sum()), 6).pvalue)
    assert summary["cumulative_p"] == approx(
        2 * stats.norm.sf(DEATHS.sum(), EXPECTED.sum(), EXPECTED.sum() ** 0.5)
    )


def test_each_crude_rate_has_its_exact_limits():
    points = view(LINK).panel.blocks[0].series[0]
    assert np.array([points.low, points.high]) == approx(garwood(DEATHS) / EXPOSURE)


def test_the_breakdown_has_exact_limits_and_the_credibility_asked_for():
    tables = export(f"{LINK}&tab=breakdown&pool=none&accuracy=10&confidence=95")["tables"]
    for name in ("breakdown", "ratios"):
        assert ends(tables[name]) == approx(garwood(DEATHS) / EXPECTED)
    weights = np.sqrt(DEATHS) * 0.1 / stats.norm.ppf(0.975)
    assert [row["credibility"] for row in tables["breakdown"]] == approx(weights)


def test_a_multiple_of_the_standard_is_as_sure_as_the_total_of_deaths():
    link = f"{LINK}&tab=graduation&graduation=multiple&show=rates&pool=none"
    found, multiple, error = export(link), DEATHS.sum() / EXPECTED.sum(), DEATHS.sum() ** -0.5
    assert found["tables"]["parameters"][0]["standard_error"] == approx(multiple * error)
    limits = np.outer(np.exp(stats.norm.interval(0.95, scale=error)), multiple * EXPECTED / EXPOSURE)
    fitted = graduate(experience_study(HOME.data, HOME.standard), "multiple")
    assert np.array([fitted.low, fitted.high]) == approx(limits)
    panel = view(link).panel
    assert panel.figures[1].detail == f"standard error {multiple * error:.2g}"
    p_value = stats.chisquare(DEATHS, multiple * EXPECTED).pvalue
    assert found["summary"]["graduation_p_value"] == approx(p_value)
    assert found["tables"]["graduation_tests"][0]["p_value"] == approx(p_value)


@pytest.mark.parametrize("method", ["multiple", "whittaker", "moving-average"])
def test_the_band_is_that_of_a_lightly_smoothed_curve_whatever_the_method(method):
    rough = np.diff(np.eye(6), 3, axis=0) / (0.01 * (1 + (35 / np.array([[92], [93], [94]])) ** 3))
    score = lambda x: DEATHS - EXPOSURE * np.exp(x) - rough.T @ rough @ x  # noqa: E731
    rates = np.exp(optimize.fsolve(score, np.log(DEATHS / EXPOSURE), xtol=1e-12))
    information = np.diag(EXPOSURE * rates)
    inverse = np.linalg.inv(information + rough.T @ rough)
    error = np.sqrt(np.diag(inverse @ information @ inverse))  # these deaths show no extra scatter
    limits = rates * np.exp(np.outer(stats.norm.interval(0.95), error))
    link = f"{LINK}&tab=graduation&graduation={method}&show=rates"
    assert ends(export(link)["tables"]["graduated_rates"]) == approx(limits, rel=1e-5)
    band = view(link).panel.blocks[0].series[0]
    assert np.array([band.low, band.high]) == approx(limits, rel=1e-5)
