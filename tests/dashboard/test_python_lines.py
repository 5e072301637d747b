"""The Python that a page shows runs, and gives every figure of the page and of the open tab."""

import re

import pytest

from core.data import BUILT_IN, load
from core.readers import to_csv
from dashboard.catalog import Profile
from dashboard.pages import all_pages
from dashboard.viewmodel import Text
from tests.links import view

OPENING = [
    f"{page.path}?data={name}"
    for page in all_pages()
    for name in BUILT_IN
    if not page.unsuitable(Profile.of(load(name).data))
]
#: By page, what is exported from every tab though not all show it, so that their Python may leave it out.
ASIDE = {"/life-table": "gap.*|.*standardised_rate", "/compare": "standard_name|tested"}
#: By page, or by tab where that needs other data, settings that leave something to show and short jobs.
QUICK = {
    "/forecast": "data=denmark&sex=female&ages=60-89&years=1990-2012&horizon=10&paths=200&refits=50&lead=1",
    "/frailty": "data=denmark&sex=female",
    "/deceleration": "data=denmark&sex=female&samples=50&n=2000",
    "/old-age": "data=denmark&sex=female",
    "/life-table": "data=oldest-old",
    "excess": "data=denmark&sex=male",
    "/compare": "data=example-scheme",
    "/value": "data=example-scheme",
}
TABS = [
    f"{page.path}?{QUICK.get(tab.id, QUICK[page.path])}&tab={tab.id}"
    for page in all_pages()
    for tab in page.tabs
]
#: Settings under which a tab takes another way to its figures.
VARIANTS = [
    "forecast?model=recommended&sex=male&tab=annuity&interest=1.75&pension_age=70&paths=200&seed=3",
    "forecast?model=long-term&sex=male&tab=what-if&basis=cohort&pace=50&horizon=10&paths=200",
    "forecast?model=recommended&sex=male&tab=improvement&exclude=2005",
    "forecast?data=lee-carter-1992&tab=versus&versus=denmark&versus_sex=male&horizon=30",
    "forecast?sex=male&ages=60-89&tab=versus&versus=us-ssa&horizon=20",
    "forecast?sex=male&model=cbd&tab=uncertainty&errors=sources",
    "frailty?data=denmark&sex=male&likelihood=exact&tab=evidence",
    "frailty?data=denmark&sex=male&likelihood=exact&tab=compare&own_k=yes",
    "frailty?data=denmark&sex=male&years=1980-2010&variance=0.3&tab=expectancy",
    "frailty?data=denmark&sex=male&years=1980-2010&tab=compare&versus=us-ssa",
    "deceleration?data=denmark&method=recommended&tab=scan&scan=groups",
    "deceleration?tab=detect&scenario=S3&samples=50&n=2000&level=10",
    "value?tab=bridge&from=opening&interest=2&improvement=flat",
    "compare?data=care-home&tab=tests&graduation=linear&tested=graduation",
]
FORECAST, DANES = f"forecast?{QUICK['/forecast']}", "data=denmark&sex=female"
#: By link, phrases of the tab's answer and key figures, to be filled in from its script's variables.
QUOTED = {
    FORECAST: "from {at_start:.1f} years|{per_decade:+.1f} years (On|{typical_fall:.1%} a year",
    f"{FORECAST}&tab=trend": "{index_end:.3g} (95% range {index_range[0]:.3g} to {index_range[1]:.3g})",
    "forecast?model=recommended&sex=male&tab=trend": "fall by {typical_fall:.1%}",
    f"{FORECAST}&tab=rates&age=70&seed=3": "from {per_1000_start:.3g} to {per_1000_end:.3g} per"
    "|range {per_1000_range[0]:.3g} to {per_1000_range[1]:.3g}|{change:.0%} (Over",
    f"{FORECAST}&tab=survival&basis=cohort&age=85": "{share_now:.0%} (If"
    "|{share_later:.0%} (95% range {share_range[0]:.0%} to {share_range[1]:.0%})",
    f"{FORECAST}&tab=fit&fit_view=residuals": "{typical_share:.0%} (At|For {cells} cells",
    f"{FORECAST}&tab=fit&fit_view=explained": "at {ages_well_explained} of|with {worst_share:.0%}",
    f"{FORECAST}&tab=fit&fit_view=models&exclude=2000": "same {comparison.cells} cells",
    "compare?data=example-scheme&tab=tests": "{tests_passed} of {tests_run}|{groups_tested} ({pooled} of",
    "compare?data=example-scheme&tab=standard&shift=-10": "{table_ages[0]} to {table_ages[1]}"
    "|left out: {deaths_left_out:.0f})",
    "value?data=example-scheme&tab=basis": "{shares_of_table[male]:.0%} (men)"
    "|{shares_of_table[female]:.0%} (women)|from {base_year:.0f}",
    f"old-age?{DANES}&tab=time&k=0.13": "Across {floors[size]:.0f} curves|averages {floors[mean]:.0%}"
    "|from {floors[min]:.0%} to {floors[max]:.0%}|{change:.0%} (first",
    "old-age?data=oldest-old&tab=time": "Across {floors[size]:.0f} curves|{change:.0%} (first",
    f"old-age?{DANES}&tab=test": "from {ages_below_95} ages|from {ages_from_95} ages",
    f"old-age?{DANES}&tab=test&method=best": "misses {ages_missed} of the {ages_fitted} ages",
    f"old-age?{DANES}&tab=ridge&method=best": "from {ageing_rates[0]:g} to {ageing_rates[2]:g}"
    "|{spreads[0]:.2f} to {spreads[2]:.2f}|to {dying_at_119[2]:.0%}",
    f"deceleration?{DANES}&tab=ageing": "{rise_by_age[85]:.1%} a year at 85 and {rise_at_focus:.1%} at 100",
    f"deceleration?{DANES}&tab=criteria": "{votes} select",
    "deceleration?data=denmark&sex=male&ages=93-99&tab=fit": "p = {chi_square_p:.2f}",
    f"deceleration?{DANES}&tab=start": "from {verdicts[slowdown]} of {starts} starting"
    "|being {latest_slowdown}.",
    f"frailty?{DANES}&tab=dying&age=85": "running {excess:.0%} more",
    f"frailty?{DANES}&tab=fit&variance=0.3": "rate by {typical_miss:.1%}|{cohort_count} (at {age_count} ages)"
    "|with {more_parameters} more parameters, misses by {richest_miss:.1%}",
}
#: Tabs with an answer of their own that need no lines, and why.
WITHOUT_LINES = {
    "forecast?data=lee-carter-1992&tab=fit": "Published parameters have no fit, so no number is quoted.",
    "deceleration?data=flchain&tab=ageing": "With no easing, the only number is the summary's b.",
}


def assert_agrees(shown):
    names = {}
    exec(shown.code, names)
    figures = {**shown.overview.summary, **shown.panel.summary}
    aside = ASIDE.get(shown.ctx.page.path, "")
    needed = {name for name in figures if name in shown.panel.summary or not re.fullmatch(aside, name)}
    assert needed <= names["summary"].keys()
    for name, found in names["summary"].items():
        value = figures[name]
        assert found == (pytest.approx(value, rel=1e-9) if isinstance(value, float) else value), name


@pytest.mark.parametrize("link", TABS + VARIANTS)
def test_each_tab(link):
    shown = view(link)
    assert not shown.ctx.problems
    assert not all(isinstance(block, Text) for block in shown.panel.blocks), "the tab is refused"
    assert_agrees(shown)


@pytest.mark.parametrize("link", QUOTED)
def test_the_script_holds_the_numbers_that_a_tab_quotes(link):
    shown, names = view(link), {}
    assert not shown.ctx.problems
    exec(shown.code, names)
    figures = [f"{figure.value} ({figure.detail})" for figure in shown.figures]
    titles = [getattr(block, "title", "") for block in shown.panel.blocks]
    said = " ".join([shown.answer, *figures, *titles]).replace("−", "-")
    for phrase in QUOTED[link].split("|"):
        assert phrase.format_map(names) in said


@pytest.mark.parametrize("link", [*TABS, *WITHOUT_LINES])
def test_a_tab_with_its_own_answer_has_its_own_lines(link):
    shown = view(link)
    first = shown.ctx.page.tabs[0]
    if shown.panel.answer and shown.ctx.tab is not first:
        opening = view(link.replace(f"tab={shown.ctx.tab.id}", f"tab={first.id}"))
        own = set(shown.code.splitlines()) - {"", *opening.code.splitlines()}
        assert bool(own) == (link not in WITHOUT_LINES), "Give the Panel a `code`, or say why it needs none."


def test_a_tab_that_needs_no_fit_has_its_python_where_the_page_has_none():
    shown, names = view("frailty?data=us-nchs&ethnicity=Non-Hispanic AIAN&tab=explorer"), {}
    assert shown.overview is None
    exec(shown.code, names)
    assert names["summary"] == shown.panel.summary


@pytest.mark.parametrize("link", OPENING)
def test_each_page_on_each_built_in_data_set(link):
    shown = view(link)
    if shown.overview:
        assert_agrees(shown)
    else:
        assert len(shown.refusal) > 20


@pytest.mark.parametrize("page", all_pages(), ids=lambda page: page.path)
def test_on_a_downloaded_data_set(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = load("denmark").data
    (tmp_path / "file.csv").write_text(to_csv(data))
    assert_agrees(view(f"{page.path}?sex=male", data))
