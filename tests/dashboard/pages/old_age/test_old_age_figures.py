"""The page shows core's figures and intervals, and its Python repeats them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core.data import load
from core.laws import LAWS
from core.old_age import close_table, fit_generalized_perks, rank_laws
from tests.links import export, view

FRENCH_MEN = "old-age?data=oldest-old&country=France&period=1920-1929&sex=male"


@pytest.mark.parametrize(
    "data", [FRENCH_MEN, "old-age?data=denmark&sex=total", "old-age?data=channing-house"]
)
@pytest.mark.parametrize(
    "settings",
    [
        "",
        "&method=likelihood&alpha=0.7&k=0.1&c_over_m=0.4&at_risk=20",
        "&tab=laws&ages=86-96&max_age=110",
        "&tab=closing&law=kannisto&close_from=88",
        "&tab=closing&k=0.13&years=1980-1990",
    ],
)
def test_the_python_gives_the_pages_summary(data, settings):
    names = {}
    exec(view(data + settings).code, names)
    assert names["summary"] == export(data + settings)["summary"]


def test_python_without_settings_gives_the_opening_page():
    men = load("denmark").data.select("male")
    closed = close_table(men, rank_laws(men).fits["generalized-perks"].law)
    summary = export("old-age?data=denmark&sex=male&tab=closing")["summary"]
    assert fit_generalized_perks(men).summary | closed.summary == pytest.approx(summary, rel=1e-9)


def test_a_plus_or_minus_is_two_standard_errors():
    result = export(f"{FRENCH_MEN}&tab=time")
    m, floor = 2e6 * result["summary"]["m_se"], 2 * result["summary"]["c_over_m_se"]
    row = (
        pd.DataFrame(result["tables"]["sets"])
        .set_index(["population", "period"])
        .loc["France, men", "1920-1929"]
    )
    assert [row["m_two_se"], row["c_over_m_two_se"]] == pytest.approx([m, floor])
    details = [figure.detail for figure in view(FRENCH_MEN).overview.figures]
    assert details[1].endswith(f"± {m:.2f}")
    assert details[2].endswith(f"± {100 * floor:.1f} points")


def test_the_bars_on_the_points_are_exact_95_per_cent_limits():
    points = view(FRENCH_MEN).panel.blocks[0].series[0]
    last = export(f"{FRENCH_MEN}&tab=test")["tables"]["by_age"][-1]
    limits = stats.binomtest(int(last["deaths"]), int(last["at_risk"])).proportion_ci()
    assert [points.low[-1], points.high[-1]] == pytest.approx(-np.log1p(-np.array(limits)))


@pytest.mark.parametrize(
    ("data", "low", "high", "word"),
    [("oldest-old", 0.01, 0.05, "fails"), ("channing-house", 0.05, 1, "passes")],
)
def test_the_verdict_is_at_five_per_cent(data, low, high, word):
    shown = view(f"old-age?data={data}&tab=test")
    assert low < shown.overview.summary["p_value"] < high
    assert word in shown.panel.answer


def test_every_law_is_ranked_or_declined_with_a_reason():
    result = export(f"{FRENCH_MEN}&tab=laws")
    ranked = [row["law"] for row in result["tables"]["ranking"]]
    for law in LAWS.values():
        assert (law.NAME in ranked) != (f". {law.NAME} is not ranked: it" in " ".join(result["notes"]))
