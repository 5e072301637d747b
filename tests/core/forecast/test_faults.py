import os
from dataclasses import replace

import numpy as np
import pytest

from core import forecast as lab
from core.forecast.faults import faults, redone
from dashboard.pages.forecast.kinds import KINDS
from tests.core.forecast.populations import case, changed, counts, denmark, index
from tests.links import view


def usual(data, model=None, **options):
    return lab.auto_forecast(lab.auto_fit(data, model, **options))


@pytest.mark.parametrize("model", ["lc-poisson", "lc-svd"])
def test_opposite_trends_by_age_leave_the_range_of_a_random_walk(model):
    future = usual(case("mixed_trends"), model)
    steps = np.diff(lab.observed_expectancy(case("mixed_trends"))[:, 0])
    ahead = np.array([10, 50])
    fan = lab.life_expectancy(future, years=future.origin + ahead)
    walk = 1.96 * steps.std(ddof=1) * np.sqrt(ahead + ahead**2 / steps.size)
    assert (fan.high[95] - fan.low[95]) / 2 == pytest.approx(walk, rel=0.3)


def test_a_refit_that_no_k_can_meet_is_left_out_and_named():
    fitted = lab.fit(case("mixed_trends"), "lc-svd", adjust="deaths")
    assert fitted.adjust == "none"
    assert "not refitted" in fitted.notes[-1]


def test_m7_takes_a_base_that_it_can_follow():
    future = lab.auto_forecast(lab.auto_fit(case("m7_long"), "m7"), 30)
    assert future.fitted.summary["years"] == (1988, 2017)
    assert "1988–2017" in future.notes[0]
    assert not faults(future)


def test_renshaw_habermans_fallback_gives_both_deviances():
    options = {"ages": (55, 89), "model": "rh"}
    steady, free = (
        lab.fit(case("mixed_trends"), cohort_trend=trend, **options) for trend in (True, "always")
    )
    assert free.deviance < steady.deviance
    assert all(f"{each.deviance:,.1f}" in steady.notes[-1] for each in (steady, free))


def test_a_range_that_narrows_is_caught():
    future = usual(case("mixed_trends"))
    walk = lab.projection.walk_of(future.fitted)
    assert "range" in faults(replace(future, b=future.b[:, :1], walk=walk))


def test_a_reversed_trend_is_caught():
    assert set(faults(lab.forecast(denmark(), pace=-1))) >= {"trend"}
    assert not faults(lab.forecast(denmark()))


def test_a_start_far_from_the_last_year_is_caught():
    data = changed(counts(seed=1), "year == 2019", deaths=lambda d: 0.7 * d)
    assert "start" in faults(lab.long_term(data))


@pytest.mark.parametrize("make", [usual, lab.long_term])
def test_rates_that_fall_with_age_have_a_remedy_that_works(make):
    future = make(case("falling_after_80"))
    caution = lab.cautions(future, 90)[0]
    assert "fall with age" in caution
    assert lab.life_expectancy(redone(future, **caution.change), 90).centre[0] < 10


@pytest.mark.parametrize(
    ("name", "link"), [("m7_long", "model=m7&years=1933-2017"), ("falling_after_80", "")]
)
def test_the_page_follows_a_remedy(name, link):
    advice = view(f"forecast?{link}", case(name)).warnings[0]
    assert "fall with age" in advice
    mended = view(advice.link, case(name))
    assert not [warning for warning in mended.warnings if "fall with age" in warning]


def test_a_series_too_short_for_any_model_is_led_to_the_recommended_forecast():
    struck = changed(counts(index(3), first_year=2019), "year > 2019 and age < 60", deaths=lambda d: 2 * d)
    advice = view("forecast?jump_off=observed", struck).warnings[0]
    mended = view(advice.link, struck)
    assert "On the recommended forecast" in mended.answer and "rises" in mended.answer
    # Without the pandemic one year would be left, so starting before it is not offered.
    assert not mended.ctx.problems and not any(hasattr(warning, "link") for warning in mended.warnings)


def test_renshaw_haberman_keeps_the_trend_of_japanese_women(tidy):
    women = tidy("hmd_panel").select("female", {"country": "Japan"})
    whole = usual(women, "rh", years=(1947, 2023))
    for future in (usual(women, "rh"), redone(whole, **lab.cautions(whole)[0].change)):
        assert future.summary["e0_end"] == pytest.approx(42, abs=3)


@pytest.mark.parametrize("model", [*lab.MODELS, *KINDS])
def test_every_forecast_of_the_panel_is_sound_or_has_a_remedy(tidy, model):
    """Set MORTALITY_LAB_WHOLE_PANEL to take all 30 populations."""
    panel = tidy("hmd_panel")
    chosen = [("Bulgaria", "male"), ("France", "female")]
    if os.environ.get("MORTALITY_LAB_WHOLE_PANEL"):
        chosen = [(country, sex) for country in panel.levels("country") for sex in ("female", "male")]
    for country, sex in chosen:
        nation = panel.where({"country": country})
        future = KINDS[model].make(nation, sex) if model in KINDS else usual(nation.select(sex), model)
        if faults(future):
            change = lab.cautions(future)[0].change
            assert change, (country, sex)
            assert not faults(redone(future, **change)), (country, sex)
