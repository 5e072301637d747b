import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core.data import Counts, load
from core.frailty import fit_frailty, follow_cohorts, sample_cohorts
from dashboard.pages.frailty import PAGE
from tests.formulas import outer_tenths
from tests.links import export, view


def plotted(result, table, series):
    frame = pd.DataFrame(result["tables"][table])
    return frame[frame["series"] == series]


@pytest.mark.parametrize("link", ["", "&cohorts=1850-1885&cohort_step=5&ages=35-89&age_step=5&model=I"])
def test_sweden_opens_on_the_papers_cohorts(tidy, link):
    summary = export(f"frailty?sex=female{link}", tidy("hmd_sweden"))["summary"]
    assert summary["k"] == pytest.approx(2.81, abs=0.006)
    assert (summary["log_alpha"], summary["beta"]) == pytest.approx((-9.111, 0.0894), rel=1e-3)


@pytest.mark.parametrize(
    ("data", "cohorts", "ages"), [("us-ssa", "1900-1925", "35-89"), ("denmark", "1910-1920", "65-89")]
)
def test_defaults_follow_the_data_and_every_tab_answers(data, cohorts, ages):
    result = export(f"frailty?data={data}", every_tab=True)
    assert (result["settings"]["cohorts"], result["settings"]["ages"]) == (cohorts, ages)
    assert not [note for note in result["notes"] if "” is left out" in note]


def test_the_area_under_the_survivors_curve_is_the_share_alive():
    result = export("frailty?age=85")
    curve = plotted(result, "survivors", "Alive at 85")
    assert np.trapezoid(curve["y"], curve["x"]) == pytest.approx(result["summary"]["survival"], rel=0.005)


def test_the_printed_parameters_rebuild_the_plotted_curve():
    result = export("frailty?tab=models&cohort=1910", every_tab=True)
    b = {row["parameter"]: row["estimate"] for row in result["tables"]["parameters"]}
    line = plotted(result, "hazards", "A person of frailty 1")
    assert line["y"].to_numpy() == pytest.approx(np.exp(b["log_alpha"] + b["beta"] * line["x"] + b["c_1910"]))


def test_a_chosen_k_refits_the_rest():
    sample = sample_cohorts(follow_cohorts(load("us-ssa").data.select("female")), (1900, 1925))
    summary = export("frailty?k=1")["summary"]
    assert (summary["k"], summary["k_se"]) == (1, None)
    assert summary["beta"] == pytest.approx(fit_frailty(sample, k=1).coefficients["beta"])


def test_intervals_depend_on_the_cohort_size_and_the_page_says_so():
    small, large = (export(f"frailty?cohort_size={size}") for size in (100_000, 10_000_000))
    assert small["summary"]["k_se"] == pytest.approx(10 * large["summary"]["k_se"], rel=0.03)
    assert any("depend on that number" in note for note in small["notes"])


def test_no_heterogeneity_is_said_plainly():
    result = export("frailty?likelihood=poisson", every_tab=True)
    assert "no sign that people differ" in result["answer"]
    assert (result["summary"]["k"], result["summary"]["variance"]) == (None, 0)


def test_the_explorer_works_where_the_fit_is_refused():
    assert view("frailty?cohorts=2010-2016").refused
    summary = export("frailty?cohorts=2010-2016&tab=explorer&preset=us-male&explore_age=85")["summary"]
    cumulative = np.exp(-8.23) / 0.08 * np.expm1(0.08 * 85)
    assert summary["explorer_mean_frailty"] == pytest.approx(1 / (1 + cumulative / 3.93))


def test_twice_the_deaths_is_twice_the_observed_ratio_and_more_at_equal_frailty():
    women = load("denmark").data.select("female")
    doubled = Counts(women.table.assign(deaths=2 * women.table["deaths"]))
    summary = export("frailty?tab=compare&versus=file-2", women, doubled)["summary"]
    assert summary["observed_ratio"] == pytest.approx(2)
    assert summary["adjusted_ratio"] > 2


def test_populations_followed_from_different_ages_are_compared_from_the_later():
    result = export("frailty?data=us-ssa&cohorts=1910-1920&ages=65-89&tab=compare&versus=denmark")
    assert any("mean at age 64" in note for note in result["notes"])


@pytest.mark.parametrize("tab", ["selection", "expectancy"])
def test_years_leave_out_the_rest_of_the_data(tab):
    women = load("denmark").data.select("female")
    narrowed = export(f"frailty?tab={tab}&years=1980-2010", women)["summary"]
    assert narrowed == export(f"frailty?tab={tab}", women.within(years=(1980, 2010)))["summary"]
    assert narrowed["k"] != export("frailty", women)["summary"]["k"]


def test_ages_without_exposure_are_not_on_offer():
    table = load("denmark").data.select("female").table
    result = export("frailty", Counts(table.assign(exposure=table.exposure.where(table.age < 85))))
    assert result["settings"]["ages"].endswith("-84")


def test_the_explorer_has_model_iii_as_printed_and_no_notes_on_the_data():
    result = export("frailty?tab=explorer&preset=sweden-female&preset_cohort=1860")
    line = plotted(result, "published_models", "Model III")
    assert np.log(line["y"].iloc[-1]) == pytest.approx(-0.63 + 0.31 + 25 * 0.0111)
    assert not [note for note in result["notes"] if "Model I" in note]


@pytest.mark.parametrize(
    "link",
    [
        "frailty",
        "frailty?likelihood=poisson&sex=male&cohort_size=5000",
        "frailty?model=III&cohorts=1905-1925&ages=50-85&age_step=3&cohort_step=4",
        "frailty?data=denmark&sex=total&years=1980-2010&k=3",
        "frailty?data=denmark&likelihood=exact",
        "frailty?data=denmark&sex=male&likelihood=exact&shape=inverse-gaussian&variance=0.2&ages=70-95",
    ],
)
def test_the_script_gives_the_pages_numbers(link):
    shown, variables = view(link), {}
    exec(shown.code, variables)
    assert variables["summary"].items() <= shown.overview.summary.items()


def test_python_starts_from_the_pages_cohorts_and_ages():
    fit = fit_frailty(load("denmark").data.select("male"))
    assert fit.summary.items() <= export("frailty?data=denmark&sex=male")["summary"].items()


def test_the_page_opens_on_counts_that_the_exact_model_fits():
    result = export(str(PAGE.opening_link()), every_tab=True)
    summary, labels = result["summary"], view(str(PAGE.opening_link())).overview.figures
    assert (summary["likelihood"], summary["evidence"]) == ("exact", "clear")
    assert labels[1].value.startswith(f"{outer_tenths(stats.gamma(1 / summary['variance_low'])):.1f} to ")
    assert labels[2].value == f"{1 - summary['mean_frailty']:.0%} lower"
    assert (summary["k_low"], summary["k_high"]) == pytest.approx(
        (1 / summary["variance_high"], 1 / summary["variance_low"])
    )
    assert not [note for note in result["notes"] if "” is left out" in note]
    assert PAGE.opening_link("mine").query == {"data": "mine", "likelihood": "exact"}


@pytest.mark.parametrize("method", ["likelihood=exact", "model=I", "model=IV"])
def test_parameters_are_named_in_words_and_written_out(method):
    blocks = view(f"frailty?data=denmark&sex=female&tab=models&{method}").panel.blocks
    table = next(block for block in blocks if getattr(block, "name", "") == "parameters")
    assert not re.search(r"_|\de[+-]", str(table.cells()))


def test_the_two_paces_of_improvement_can_be_told_apart():
    answer = view("frailty?data=denmark&sex=female&likelihood=exact&tab=improvement").answer
    assert re.findall(r"[\d.]+%", answer) == ["0.77%", "0.85%"]


def test_smoothed_rates_give_an_assumption_and_no_estimate():
    overview = view(str(PAGE.opening_link("us-ssa"))).overview
    assert "cannot tell" in overview.answer
    assert [figure.label for figure in overview.figures[:2]] == [
        "Frail against robust, assumed",
        "Its range",
    ]


@pytest.mark.parametrize("setting", ["k=4", "variance=0.25", "k=2&variance=0.25"])
def test_the_spread_is_one_over_the_papers_k(setting):
    assert export(f"frailty?data=denmark&{setting}")["summary"]["k"] == 4


def test_the_deaths_used_are_those_of_the_cohorts_followed():
    table = load("denmark").data.select("male").table
    cells = table[table.age.between(80, 95)]
    share = (cells.year - cells.age).map({1905: 0.5, 1906: 1, 1907: 0.5}).fillna(0)
    shown = view("frailty?data=denmark&sex=male&likelihood=exact&ages=80-95&cohorts=1905-1906")
    assert shown.reconciliation.used.deaths == pytest.approx(share @ cells.deaths)


def test_data_for_every_tenth_year_is_not_offered():
    assert "consecutive years" in view("frailty?data=world").ctx.problems["data"]
    assert not view("frailty?data=us-nchs").ctx.problems
