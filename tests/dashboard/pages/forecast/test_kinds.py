"""Li-Lee, the long-term rate, the improvement scale, and the remedies of the forecasts without a fit."""

import io

import numpy as np
import pandas as pd
import pytest

from core.data import load
from core.forecast import li_lee, life_expectancy, long_term, recommended
from dashboard import catalog
from dashboard.pages.compare.settings import IMPROVEMENT
from dashboard.storage import datasets
from tests.core.forecast.populations import B, case, counts
from tests.core.forecast.test_coherent import regions
from tests.links import context, export, view


def repeats(shown):
    scope = {}
    exec(shown.code, scope)
    return scope["summary"] == shown.overview.summary


def test_the_long_term_rate_on_the_slider_is_the_fall_in_the_far_future():
    shown = view("forecast?model=long-term&sex=male&long_term_rate=2.2&horizon=30&tab=improvement")
    scale = pd.read_csv(io.BytesIO(shown.panel.blocks[2].make()), index_col="age")
    assert scale.loc[:62, "2032":].to_numpy() == pytest.approx(0.022)
    assert list(scale)[::67] == ["1975", "2042"]
    assert repeats(shown)


def test_li_lee_shares_its_trend_across_the_column_of_which_one_level_is_chosen():
    data = regions(np.sin(np.arange(40)))
    summary = export("forecast?model=li-lee&region=south", data)["summary"]
    expected = li_lee(data, groups={"region": "south"}, among="region").summary
    assert summary["e0_end"] == pytest.approx(expected["e0_end"])
    assert repeats(view("forecast?model=li-lee&sex=female&horizon=20"))


@pytest.mark.parametrize(
    ("link", "reason"),
    [("model=li-lee&data=us-nchs", "rates only"), ("model=long-term&data=world", "single years")],
)
def test_data_that_cannot_carry_a_forecast_says_why(link, reason):
    assert reason in view(f"forecast?{link}").ctx.problems["model"]


def test_the_base_period_on_show_is_the_one_used():
    settings = export("forecast?model=long-term&data=us-ssa")["settings"]
    assert settings["years"] == "1968-2017"
    assert long_term(load("us-ssa").data, "female").surface.years[0] == 1968


def test_the_map_shows_a_known_improvement_before_and_after_the_jump_off():
    heatmap = view("forecast?tab=improvement", counts(-0.8 * np.arange(40.0))).panel.blocks[0].series[0]
    assert (heatmap.x[0], heatmap.x[-1]) == (1981, 2069)
    assert heatmap.z[10] == pytest.approx(100 * np.expm1(-0.8 * B[10]), abs=0.05)


def test_a_saved_forecast_moves_a_standard_on_the_compare_page():
    link = "/forecast?model=long-term&sex=male&long_term_rate=2&years=1974-1985&tab=improvement"
    button = view(link).panel.blocks[1]
    key = catalog.save(button.name, button.make(), catalog.MADE_HERE)
    try:
        study = "compare?sex=male&data=denmark&ages=40-60&years=2010&standard=soa-636&standard_base_year=2006"
        assert key in [option.value for option in IMPROVEMENT.offered(context(study))]
        saved, flat = (
            export(f"{study}&improvement={how}")["summary"]["actual_to_expected"]
            for how in (key, "flat&improvement_rate=2")
        )
        assert saved == pytest.approx(flat, rel=1e-6)
    finally:
        datasets.delete(key)


@pytest.mark.parametrize(
    ("link", "origin"), [("data=us-nchs&years=2001-2021", 2019), ("data=world&country=Japan", 2010)]
)
def test_a_start_in_the_pandemic_can_be_undone_in_one_click(link, origin):
    (advice,) = view(f"forecast?model=recommended&{link}").warnings
    mended = view(advice.link)
    assert (mended.overview.summary["jump_off_year"], mended.warnings) == (origin, ())


def test_the_recommended_forecast_has_a_remedy_for_rates_that_fall_with_age():
    data = case("falling_after_80")
    advice = view("forecast?model=recommended&age=90", data).warnings[0]
    assert "fall with age" in advice
    assert not view(advice.link, data).warnings


def test_the_backtest_says_that_the_united_states_stalled():
    shown = view("forecast?model=recommended&data=us-nchs&tab=backtest")
    assert "stalled" in shown.answer and "15 countries" in shown.answer


def test_the_observed_points_are_closed_like_the_forecast():
    data = case("open_85")
    shown = view("forecast?model=recommended", data)
    last = next(one for one in shown.panel.blocks[0].series if one.name == "Observed").y[-1]
    assert last == pytest.approx(life_expectancy(recommended(data)).centre[0], abs=0.02)
