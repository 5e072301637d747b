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
ASIDE = {"/life-table": "gap.*|.*standardised_rate", "/compare": "standard_.*|tested"}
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
]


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
