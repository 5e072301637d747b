import pytest

from core.data import load
from core.deceleration import SCENARIOS, fit_deceleration, power, simulate_study

FRANCE = "/deceleration?country=France&period=1948-1969&sex=female"


def test_the_curves_follow_the_sliders(visit):
    women = load("oldest-old").data.select("female", {"country": "France", "period": "1948-1969"})
    visitor = visit(FRANCE).slide("ages", 3)
    fit = fit_deceleration(women, (88, 110))
    curve = visitor.trace("With slowdown")
    assert curve["x"][0] == 88
    assert curve["y"] == pytest.approx(fit.gamma_gompertz.law.hazard(curve["x"]), rel=1e-5)

    visitor.slide("focus_age", 2).tab("Rate of ageing")
    assert f"{fit.gamma_gompertz.ageing_rate(102):.1%} at 102" in visitor.answer


def test_power_follows_the_starting_age_and_the_simulation_runs(visit):
    visitor = visit("/deceleration?tab=detect&scenario=S2&samples=50").slide("from_age", -2)
    curve = visitor.trace("Significance test")
    assert curve["y"] == pytest.approx(power(SCENARIOS["S2"], 88).chance(curve["x"]), rel=1e-4)

    visitor.click("Simulate 50 such studies")
    visitor.page.get_by_text("In 50 simulated studies").wait_for()
    shares = simulate_study(SCENARIOS["S2"], 20_000, 88, samples=50).shares
    expected = [shares[name] for name in ("fic_sigma2", "pretest", "aic_star", "lrt")]
    assert visitor.settle().trace("Simulated")["y"] == pytest.approx(expected)


def test_a_simulation_shows_progress_and_can_be_cancelled(visit):
    visitor = visit("/deceleration?tab=detect&scenario=S1&samples=5000")
    start = visitor.page.get_by_role("button", name="Simulate 5,000 such studies")
    start.click()
    visitor.page.get_by_role("progressbar").wait_for()
    visitor.page.get_by_role("button", name="Cancel").click()
    start.wait_for()
    assert "Simulated" not in [trace["name"] for trace in visitor.settle().traces()]
