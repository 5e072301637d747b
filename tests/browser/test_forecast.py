import pytest

from core.data import load
from core.forecast import fit, forecast, life_expectancy, recommended


def test_the_fan_follows_the_base_period_the_horizon_and_the_age(visit):
    user = visit("/forecast?sex=female")
    user.slide("years", 3).slide("horizon", -2).slide("age", 2)
    fan = life_expectancy(forecast(fit(load("denmark").data.select("female"), years=(1977, 2012)), 48), 2)
    line = user.trace("Forecast")
    assert line["x"] == fan.x.tolist()
    assert line["y"] == pytest.approx(fan.centre, abs=1e-3)
    assert f"{fan.centre[-1]:.1f} in 2060" in user.answer


def test_a_shock_year_is_excluded_with_one_click(visit):
    user = visit("/forecast?data=us-ssa").click("Exclude 1918")
    assert user.settings["exclude"] == "1918"
    assert user.trace("Not used in the fit")["x"] == [1918]


def test_the_bootstrap_runs_from_its_button(visit):
    user = visit("/forecast?tab=uncertainty&refits=50").click("Run 50 refits")
    user.page.get_by_text("With the error of the parameters").wait_for()
    assert user.settle().trace("Trend alone, 95%")["y"]


def test_a_long_job_shows_its_progress_and_can_be_cancelled(visit):
    user = visit("/forecast?data=denmark&model=rh&tab=uncertainty&refits=2000")
    user.page.get_by_role("button", name="Run 2,000 refits").click()
    user.page.get_by_role("progressbar").first.wait_for()
    user.page.get_by_role("button", name="Cancel").click()
    user.page.get_by_role("button", name="Run 2,000 refits").wait_for()
    assert "takes the fitted parameters as exact" in user.settle().answer


def test_the_page_opens_on_the_recommended_forecast_and_follows_its_sliders(visit):
    user = visit("/forecast").slide("look_back", 2).slide("borrow", -1)
    future = recommended(load("us-nchs").data, groups={"ethnicity": "all"}, look_back=12, borrow=0.4)
    assert user.trace("Forecast")["y"] == pytest.approx(life_expectancy(future).centre, abs=1e-3)


def test_a_forecast_saved_as_a_scale_is_offered_on_the_compare_page(visit):
    user = visit("/forecast?model=long-term&sex=male&tab=improvement").slide("long_term_rate", 3)
    user.click("Save as an improvement scale").page.get_by_text("Saved as").wait_for()
    user.open("/compare?data=denmark&sex=male&standard=soa-636&tab=standard")
    assert "improved over time" in user.choose("improvement", "improvement (Towards").page.inner_text("#page")
