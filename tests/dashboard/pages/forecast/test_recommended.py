import re

import pandas as pd
import pytest

from core.data import load
from core.forecast import auto_forecast, life_expectancy, recommended
from dashboard.pages.forecast import PAGE, record
from dashboard.viewmodel import Chart, Links, Text
from tests.links import export, view
from validation import skill

LINK = "forecast?model=recommended&sex=male"


def block(shown, kind):
    return next(one for one in shown.panel.blocks if isinstance(one, kind))


def line(shown, name):
    return next(one for one in block(shown, Chart).series if one.name == name)


def test_the_page_opens_on_it_and_says_which_years_it_left_out():
    shown = view(str(PAGE.opening_link()))
    assert shown.overview.summary["jump_off_year"] == 2023
    assert any("2020–2022" in note for note in shown.notes)
    assert view(block(shown, Links).links["Put the shock years back"]).overview.summary["shock_years"] == ()


def test_the_sliders_reach_core_with_both_sexes():
    future = recommended(load("denmark").data, "male", look_back=20, borrow=0.7, years=(1980, 2005))
    shown = view(f"{LINK}&look_back=20&borrow=70&years=1980-2005")
    assert line(shown, "Forecast").y == pytest.approx(life_expectancy(future).centre)
    scope = {}
    exec(shown.code, scope)
    assert scope["summary"] == shown.overview.summary


@pytest.mark.parametrize("tab", [tab.id for tab in PAGE.tabs])
@pytest.mark.parametrize(
    ("model", "data", "place"),
    [
        ("recommended", "denmark", "Denmark"),
        ("recommended", "world&country=Nigeria", "Nigeria"),
        ("li-lee", "denmark", "Denmark"),
        ("long-term", "us-nchs", "United States"),
    ],
)
def test_every_tab_names_its_population_and_works_or_says_why_not(tab, model, data, place):
    shown = view(f"forecast?model={model}&sex=male&data={data}&tab={tab}&paths=200")
    assert not shown.ctx.problems
    assert re.search(rf"{place}, men, \d{{4}}–20\d\d", shown.answer)
    refusals = [one.text for one in shown.panel.blocks if isinstance(one, Text) and one.warning]
    assert shown.overview
    assert ["not a single fitted model" in text for text in refusals] == (
        [True] if tab in ("fit", "uncertainty") else []
    )


def test_lee_carter_is_drawn_beside_it_or_one_click_away():
    expected = life_expectancy(auto_forecast(load("denmark").data.select("male"))).centre
    links = block(view(f"{LINK}&borrow=20"), Links).links
    assert line(view(links["Add the classic method"]), "Classic").y == pytest.approx(expected)
    assert line(view(links["The classic method instead"]), "Forecast").y == pytest.approx(expected)


@pytest.mark.parametrize("model", ["recommended", "lc-poisson"])
def test_what_if_follows_cohorts_when_asked(model):
    summary = export(f"forecast?model={model}&tab=what-if&basis=cohort&pace=100&age=65&paths=200")["summary"]
    assert summary["what_if_end"] == pytest.approx(summary["expectancy_end"])


@pytest.mark.parametrize("tab", ["expectancy", "rates", "what-if", "versus"])
def test_the_axis_ends_with_the_forecast(tab):
    assert block(view(f"{LINK}&horizon=12&tab={tab}"), Chart).x.range[1] == 2024


@pytest.mark.parametrize("model", ["recommended", "lc-poisson", "cbd"])
def test_the_deaths_used_are_those_of_the_chosen_cells(model):
    table = load("denmark").data.select("male", ages=(60, 89), years=(1980, 2010)).table
    shown = view(f"forecast?model={model}&sex=male&ages=60-89&years=1980-2010&exclude=1990")
    left_out = {1990, *shown.overview.summary.get("shock_years", ())}
    assert shown.reconciliation.used.deaths == pytest.approx(table[~table.year.isin(left_out)].deaths.sum())


def test_every_model_has_a_record_and_a_link_without_one_quotes_it():
    assert all(record.note(model) for model in record.NAMES)
    assert record.note("lc-poisson")[0] in export("forecast")["notes"]


def test_the_record_is_current_and_meets_its_targets(tidy):
    scores = skill.scores(skill.outcomes(tidy("hmd_panel"), ("recommended",)))
    stored = pd.read_csv(record.SCORES).query("model == 'recommended'")
    assert scores["held_95"].tolist() == pytest.approx(stored["held_95"].tolist(), abs=0.02)
    by_measure = scores.set_index(["measure", "ahead"]).sort_index()
    assert (by_measure.loc["e0", "error"] <= [0.19, 0.60, 1.10]).all()
    assert (by_measure.loc["e65", "error"] <= [0.14, 0.38, 0.72]).all()
    assert scores["held_95"].between(0.92, 0.99).all()
    assert scores["held_80"].between(0.72, 0.90).all()
    assert (by_measure.loc[[("e0", 10), ("e65", 10)], "interval_score"] <= [4.0, 2.6]).all()
