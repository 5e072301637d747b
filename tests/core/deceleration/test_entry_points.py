import numpy as np
import pytest
from scipy import stats

from core.data import load
from core.deceleration import (
    SCENARIOS,
    default_ranges,
    fit_deceleration,
    observed_rates,
    power,
    profile_likelihood,
    scan_cases,
    scan_deceleration,
    simulate_study,
)
from core.errors import InputError

LAW = SCENARIOS["S1"]
TAKING_DATA = {
    "fit": lambda data: fit_deceleration(data, (70, 99)),
    "auto": lambda data: fit_deceleration(data, "auto"),
    "rates": lambda data: observed_rates(data, LAW),
    "scan": lambda data: scan_deceleration(data, scan_cases(data, "groups", (70, 99))[:2]),
    "starts": lambda data: scan_deceleration(data, scan_cases(data, "start", (85, 99))[:2]),
}


def assert_is_a_result(result):
    assert result.summary
    assert len(result.to_frame())
    assert isinstance(result.notes, tuple)
    assert len(repr(result)) < 200


@pytest.mark.parametrize("call", TAKING_DATA)
@pytest.mark.parametrize("name", ["denmark", "oldest-old", "channing-house"])
def test_unselected_counts_and_lifespans_give_a_result(call, name):
    assert_is_a_result(TAKING_DATA[call](load(name).data))


@pytest.mark.parametrize("call", [*TAKING_DATA.values(), default_ranges])
def test_rates_are_refused(call):
    with pytest.raises(InputError, match="Use counts or lifespans"):
        call(load("us-ssa").data)


@pytest.mark.parametrize("name", ["denmark", "us-ssa", "channing-house"])
@pytest.mark.parametrize(
    "call", [profile_likelihood, lambda d: power(d, 90), lambda d: simulate_study(d, 100)]
)
def test_data_in_place_of_a_fit_or_a_law_is_refused(call, name):
    with pytest.raises(InputError, match="fit"):
        call(load(name).data)


def test_profiles_and_studies_are_results(swedish_women):
    for result in profile_likelihood(swedish_women), power(LAW, 90), simulate_study(LAW, 5000, samples=2):
        assert_is_a_result(result)


def test_what_is_chosen_or_pooled_is_named():
    fit = fit_deceleration(load("denmark").data, "auto")
    assert fit.notes[0] == "The fit starts at age 85, pooling the years 2003–2012."
    assert "Both sexes are pooled" in fit.notes[-1]


def test_a_scan_has_normal_limits_cut_at_zero():
    data = load("oldest-old").data
    rows = scan_deceleration(data, scan_cases(data, "groups", (85, 110))[:8]).to_frame().dropna()
    low, high = stats.norm.interval(0.95, rows.sigma2, rows.sigma2_se)
    assert pytest.approx(np.array([np.maximum(low, 0), high])) == rows[["low", "high"]].to_numpy().T
