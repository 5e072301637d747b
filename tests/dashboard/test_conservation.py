"""Every page accounts for its deaths, and never shows other data than a link names."""

import json
from io import BytesIO

import pandas as pd
import pytest

from core.data import load
from dashboard import catalog
from dashboard.components.headline import answer_region
from dashboard.components.regions import dumps
from dashboard.export import export as exported
from dashboard.pages import all_pages
from dashboard.routes.analysis import context_for, page_region
from dashboard.site_pages.stories import SITE_PAGE
from dashboard.storage import datasets
from dashboard.stories import saved, story_named
from dashboard.viewmodel.link import Link
from tests.links import context, export, view
from tests.mixtures import mixed_counts, mixed_records


@pytest.mark.parametrize("data", [None, "denmark", "channing-house", "us-ssa"])
@pytest.mark.parametrize("page", all_pages(), ids=lambda page: page.path)
def test_every_page_accounts_for_its_data(page, data):
    if data and page.unsuitable(catalog.Profile.of(load(data).data)):
        pytest.skip("the data does not suit the page")
    shown = view(str(page.opening_link(data)))
    if shown.refused:
        assert data and shown.reconciliation is None
        return
    counted, table = shown.reconciliation, shown.ctx.dataset.data.table
    assert counted.read.rows == len(table)
    assert counted.line.encode() in dumps(answer_region(shown).make())
    measure = "rows" if counted.read.deaths is None else "deaths"
    read, *parts = counted.to_frame()[measure]
    assert sum(parts) == pytest.approx(read) and min(parts) >= 0 and parts[-1] > 0
    if data in ("denmark", "channing-house"):
        assert read == table["deaths" if "deaths" in table else "event"].sum()


@pytest.mark.parametrize("make", [mixed_records, mixed_counts])
@pytest.mark.parametrize("seed", range(2))
def test_no_filter_applies_that_the_user_did_not_choose(make, seed):
    data, truth = make(seed)
    assert context("compare", data).selection.label == "both sexes"
    for query, rows in {
        "": "age > 0",
        "sex=male": "sex == 'male'",
        "region=west": "region == 'west'",
    }.items():
        shown = view(f"compare?{query}", data)
        assert shown.overview.summary["actual"] == truth.query(rows).deaths.sum()
        assert shown.reconciliation.read.deaths == truth.deaths.sum()
    assert (
        view("compare?region=west&tab=breakdown&by=region", data).reconciliation.used.deaths
        == truth.deaths.sum()
    )


def test_compare_excludes_years():
    result = export("compare?data=denmark&sex=male&ages=60-89&years=2005-2012&exclude=2010-2011")
    men = load("denmark").data.table.query("sex == 'male' and 60 <= age <= 89 and year >= 2005")
    out = men.year.between(2010, 2011)
    assert result["summary"]["actual"] == men.deaths[~out].sum()
    lines = {row["reason"]: row["deaths"] for row in result["tables"]["reconciliation"]}
    assert lines["in excluded years"] == men.deaths[out].sum()


def test_the_workbook_has_deaths_and_exposure_by_age_and_year():
    book = BytesIO(exported(Link.parse("compare?data=care-home"), "xlsx", context_for))
    sheets = pd.read_excel(book, sheet_name=None, header=1, engine="calamine")
    assert sheets["deaths_and_exposure"].Deaths.sum() == sheets["reconciliation"].Deaths[0] == 35


@pytest.mark.parametrize(
    "link",
    [
        "compare?data=gone-b2c3",
        "compare?data=denmark&standard=gone-b2c3",
        "compare?data=denmark&standard=oldest-old&standard_country=Narnia",
        "compare?data=denmark&country=Sweden",
        "compare?data=care-home&sex=female",
        "old-age?country=Narnia",
        "forecast?data=denmark&versus=gone-b2c3",
        "forecast?data=denmark&versus=world&versus_country=Narnia",
    ],
)
def test_a_link_to_missing_data_shows_no_other(link):
    shown = view(link)
    assert "is missing" in shown.answer and not shown.figures and not shown.panel.blocks


def test_a_story_marks_a_view_whose_data_was_deleted(tmp_path, monkeypatch):
    monkeypatch.setenv("MORTALITY_LAB_HOME", str(tmp_path))
    scheme, story = catalog.save("Scheme", load("care-home").data, ""), saved.new_story("Board")
    for name in (scheme, "care-home"):
        saved.add_step(story, saved.save_view("A slide", "", Link("/compare", {"data": name})))
    datasets.delete(scheme)
    played = dumps(page_region(context_for(story_named(story).link(1))).make()).decode()
    assert "has been deleted" in played and "key-next" in played and "Channing" not in played
    assert dumps(SITE_PAGE.layout(Link("/stories"))).count(b"Data missing") == 2
    files = {
        kind: exported(Link("/stories", {"story": story}), kind, context_for)
        for kind in ("json", "html", "xlsx")
    }
    gone, kept = json.loads(files["json"])["views"]
    assert "deleted" in gone["missing"]["data"] and not gone["summary"] and kept["summary"]["actual"] == 35
    assert b"has been deleted" in files["html"] and b"Channing" not in files["html"]
    sheet = pd.read_excel(BytesIO(files["xlsx"]), engine="calamine").to_csv()
    assert "has been deleted" in sheet and "Channing" not in sheet
