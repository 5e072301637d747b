import re

import numpy as np
import pandas as pd
import pytest

from core.data import Counts
from core.laws import GeneralizedPerks
from dashboard.pages.old_age.fits import MAX_AGE
from dashboard.viewmodel import Formula
from tests.formulas import evaluate
from tests.links import context, export, view

FRENCH_MEN = "old-age?data=oldest-old&country=France&period=1920-1929&sex=male"


def plotted(result, table, series):
    frame = pd.DataFrame(result["tables"][table])
    return frame[frame["series"] == series]


def read_parameters(text):
    return {name: float(value) for name, value in re.findall(r"(\w+) = ([-+.\de]+)", text)}


def test_the_obvious_link_gives_the_papers_figures():
    summary = export(FRENCH_MEN)["summary"]
    assert (round(summary["m"] * 1e6, 1), round(summary["c_over_m"], 2), summary["df"]) == (9.2, 0.26, 16)
    assert summary["chi_square"] == pytest.approx(31.0, rel=0.1)


@pytest.mark.parametrize("settings", ["", "&alpha=0.8&k=0.15&c_over_m=0.6", "&method=likelihood&ages=90-101"])
def test_the_method_note_rebuilds_the_plotted_curve(settings):
    ctx = context(FRENCH_MEN + settings)
    formula, values = (line for line in ctx.given(ctx.page.method) if isinstance(line, Formula))
    line = plotted(
        export(FRENCH_MEN + settings), "curve", "Your curve" if "c_over_m" in settings else "Fitted"
    )
    assert evaluate(formula, read_parameters(values), line["x"]) == pytest.approx(
        line["y"].to_numpy(), rel=1e-4
    )


def test_every_printed_law_rebuilds_its_plotted_curve():
    result = export(f"{FRENCH_MEN}&tab=laws")
    assert len(result["tables"]["formulas"]) == 7
    for row in result["tables"]["formulas"]:
        line, parameters = plotted(result, "laws", row["law"])[:25], read_parameters(row["parameters"])
        if row["formula"].startswith("q"):
            rebuilt = -np.log1p(-evaluate(row["formula"], parameters, np.floor(line["x"])))
        else:
            rebuilt = evaluate(row["formula"], parameters, line["x"])
        assert rebuilt == pytest.approx(line["y"].to_numpy(), rel=1e-3)


@pytest.mark.parametrize(("floor", "limit"), [(0, "Perks"), (1, "Gompertz")])
def test_the_floor_moves_the_curve_onto_each_limit(floor, limit):
    result = export(f"{FRENCH_MEN}&c_over_m={floor}")
    assert (
        plotted(result, "curve", "Your curve")["y"].tolist() == plotted(result, "curve", limit)["y"].tolist()
    )


def test_all_32_sets_are_charted_and_agree_with_their_own_pages():
    result = export(f"{FRENCH_MEN}&tab=time")
    sets = {(row["population"], row["period"]): row for row in result["tables"]["sets"]}
    assert len(sets) == len(result["tables"]["m_over_time"]) == 32
    assert sets["France, men", "1920-1929"]["c_over_m"] == result["summary"]["c_over_m"]


def test_wittstein_ending_at_106_leaves_nobody_beyond_it():
    table = export("old-age?tab=closing&law=wittstein&max_age=106&ages=85-100")["tables"]["life_table"]
    assert [row["lx"] > 1e-6 for row in table] == [row["age"] <= 106 for row in table]


@pytest.mark.parametrize("data", ["denmark&years=1990-1999", "channing-house"])
def test_person_years_and_lifespans_answer(data):
    summary = export(f"old-age?data={data}", every_tab=True)["summary"]
    assert 0.05 < summary["m"] * np.exp(0.12 * 85.5) < 0.2
    assert summary["centenarians"] > 0


def test_the_open_age_group_is_not_fitted():
    result = export("old-age?data=denmark&tab=test")
    assert result["tables"]["by_age"][-1]["age"] == 98
    assert any("open age group, 99" in note for note in result["notes"])


@pytest.mark.parametrize("tab", ["curve", "laws", "closing"])
def test_too_few_ages_get_a_message_and_no_curve(tab):
    shown = view(f"{FRENCH_MEN}&ages=101-104&tab={tab}")
    assert "Too little" in shown.answer
    assert not shown.panel.blocks


def following(law, ages):
    exposure = 1e6 * law.survival(ages[0], ages)
    return pd.DataFrame({"age": ages, "deaths": exposure * law.central_rate(ages), "exposure": exposure})


def test_a_highest_age_at_the_end_of_the_search_is_not_called_an_estimate():
    shown = view("old-age?tab=laws")
    assert MAX_AGE.estimate(shown.ctx) == np.inf
    assert any("That is no estimate" in note for note in shown.notes)


def test_missing_deaths_at_the_first_age_are_pointed_out():
    table = following(GeneralizedPerks(4e-6, 0.3), np.arange(85, 105))
    table.loc[0, "deaths"] *= 0.6
    (advice,) = view("old-age?tab=closing", Counts(table)).warnings
    assert advice.label == "Start at 86"
    assert export(advice.link, Counts(table))["summary"]["chi_square"] < 10


def test_assumptions_that_do_not_suit_the_data_lead_to_a_curve_that_fits():
    counts = Counts(following(GeneralizedPerks(7e-7, 0.1, 0.4, 0.14), np.arange(85, 108)))
    (advice,) = view("old-age", counts).warnings
    summary = export(advice.link, counts)["summary"]
    assert summary["q_100"] == pytest.approx(GeneralizedPerks(7e-7, 0.1, 0.4, 0.14).q(100), rel=0.01)


def test_data_without_exposure_from_85_opens_below_it_with_a_warning():
    table = following(GeneralizedPerks(4e-6, 0.3), np.arange(70, 101))
    shown = view("old-age", Counts(table.assign(exposure=table.exposure.where(table.age < 85))))
    assert shown.overview.summary["origin"] == 80.5
    assert "end at 85" in shown.warnings[0]


def test_the_french_records_start_at_105(tidy):
    summary = export("old-age?tab=closing", tidy("lifespans_france_105plus_idl"))["summary"]
    assert (summary["origin"], summary["table_first_age"]) == (105.5, 105)
