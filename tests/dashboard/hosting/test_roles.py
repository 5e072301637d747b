"""Every route, job, export and cached result, for each role."""

import io
import json
import re
import zipfile
from urllib.parse import quote

import numpy as np
import openpyxl
import pandas as pd
import pytest

from core.data import Counts, Lifespans
from dashboard import catalog
from dashboard.accounts import holdings
from dashboard.export import WRITERS
from dashboard.hosting.roles import NEEDS
from dashboard.jobs import local, runner, store
from dashboard.pages import all_pages, page_at
from dashboard.storage import rights
from dashboard.stories import saved
from dashboard.viewmodel import Chart, PageContext, Population, Table
from dashboard.viewmodel.analysis import view_of
from dashboard.viewmodel.charts import Points
from dashboard.viewmodel.link import Link

NAME, TOO_FEW = "Secret Fund", "so few people"
EVERYONE, OTHERS = ("ann", "vic", "ed", "root"), ("vic", "ed", "root")
#: What a viewer may ask for besides pages and scripts. A new route fails the first test until it is placed.
FOR_VIEWERS = {"/_view", "/_picks", "/_search", "/_job", "/_download", "/_export", "/logout"}


def members():
    """6,000 pensioners under a Gompertz law from 2010 to 2020. Four are the board, and three die past 104."""
    rng = np.random.default_rng(1)
    entry = rng.uniform(60, 88, 6000)
    death = entry + np.log1p(rng.exponential(size=6000) * 0.1 / (0.008 * np.exp(0.1 * (entry - 60)))) / 0.1
    entry[-3:], death[-3:] = 100.5, [104.5, 105.5, 106.5]
    columns = {"entry_age": entry, "exit_age": np.minimum(death, entry + 10), "event": death < entry + 10}
    groups = {"sex": ["female", "male"] * 3000, "section": ["board"] * 4 + ["staff"] * 5996}
    return Lifespans(pd.DataFrame(columns | groups | {"birth_time": 2010 - entry}))


def counts():
    """Each year 25 staff reach 60, so that over 40 years some 14 reach 100. The board is far smaller."""
    levels = {"section": ["board", "staff"], "year": range(1980, 2020), "age": range(60, 107)}
    table = pd.MultiIndex.from_product(levels.values(), names=levels).to_frame(index=False)
    rate = 0.008 * np.exp(0.1 * (table.age - 60))
    exposure = np.where(table.section == "staff", 25, 0.1) * np.exp((0.008 - rate) / 0.1)
    return Counts(table.assign(exposure=exposure, deaths=rate * exposure))


@pytest.fixture
def private(ask):
    with rights.acting_as(rights.Actor("ann", "editor")):
        return catalog.save(NAME, members(), "")


@pytest.fixture
def shared(private):
    holdings.change(private, "share")
    return private


def view(ask, name, link):
    return ask(name, "/_view", json={"link": link}).text


def seen(role, link):
    with rights.acting_as(rights.Actor("somebody", role)):
        return view_of(PageContext(page_at(Link.parse(link).path), Link.parse(link)))


def text_of(reply):
    if not zipfile.is_zipfile(io.BytesIO(reply.data)):
        return reply.data.decode(errors="replace")
    archive = zipfile.ZipFile(io.BytesIO(reply.data))
    return " ".join(archive.read(name).decode(errors="replace") for name in archive.namelist())


def test_every_route_has_a_role_and_refuses_those_below_it(ask):
    rules = [rule for rule in ask.rules if rule.rule not in ("/health", "/login")]
    assert {rule.rule for rule in rules} - {"/_mode"} == NEEDS.keys()
    for rule in rules:
        for method in rule.methods & {"GET", "POST"}:
            path = re.sub("<[^>]+>", "x", rule.rule)
            assert ask("stranger", path, method).status_code in (302, 401), rule
            refused = {name for name in EVERYONE if ask(name, path, method).status_code == 403}
            if rule.rule == "/_mode":  # not listed
                assert refused == set(EVERYONE)
            elif rule.rule in ("/team/users", "/_dash-update-component"):
                assert refused == {"vic", "ann", "ed"}
            elif rule.rule in FOR_VIEWERS or rule.endpoint.startswith(("/", "_dash")):
                assert not refused, rule
            else:
                assert refused == {"vic"}, rule


def test_no_route_gives_private_data_to_anybody_else_even_once_cached(ask, private):
    story = saved.new_story("Meeting")
    saved.add_step(story, saved.save_view(f"{NAME} today", "", Link.parse(f"/life-table?data={private}")))
    links = [f"/life-table?data={private}", "/data", f"/stories?story={story}"]
    assert all(NAME in view(ask, "ann", link) for link in links)
    rules = [rule for rule in ask.rules if rule.rule.startswith(("/_", "/team"))]
    asked = {
        "id": private,
        "act": "share",
        "block": 0,
        "format": "json",
        "name": "standard",
        "text": "Secret",
    }
    for name in OTHERS:
        for rule in rules:
            path, method = re.sub("<[^>]+>", private, rule.rule), "POST" if "POST" in rule.methods else "GET"
            for body in (
                {"data": asked},
                *({"json": asked | {"link": link}} for link in links[::2]),
            ):
                reply = ask(name, path, method, **body)
                assert not re.search(f"{NAME}|entry_age", text_of(reply)), (name, rule)
        for page in all_pages():
            for setting in ("data", *(s.name for s in page.settings if isinstance(s, Population))):
                assert NAME not in view(ask, name, f"{page.path}?{setting}={private}")
        assert NAME not in view(ask, name, "/data") + view(ask, name, f"/compare?standard={private}")
    search = {"link": "/compare", "name": "standard", "text": "Secret"}
    assert [NAME in ask(name, "/_search", json=search).text for name in EVERYONE] == [
        True,
        False,
        False,
        False,
    ]


def test_a_job_and_its_result_follow_the_sharing_of_its_data(ask, private, monkeypatch):
    monkeypatch.setattr(local, "submit", lambda job, demo: store.claim(job) and runner.execute(job, demo))
    link = f"/deceleration?data={private}&tab=detect&samples=50&n=1000"

    def result_for(name):
        reply = ask(name, "/_export", json={"link": link, "format": "json"})
        return reply.status_code == 200 and set(json.loads(reply.data)["tables"])

    for page in all_pages():
        for job, act, name in ((j, a, n) for j in page.jobs for a in ("start", "cancel") for n in OTHERS):
            asked = {"link": f"{page.path}?data={private}", "job": job.name, "act": act}
            assert "no such data" in ask(name, "/_job", json=asked).text
    before = result_for("ann")
    holdings.change(private, "share")
    assert ask("vic", "/_job", json={"link": link, "job": "simulation", "act": "start"}).json == {}
    after = result_for("ann")
    assert after > before
    assert [result_for(name) for name in OTHERS] == [after] * 3
    holdings.change(private, "unshare")
    assert [result_for(name) for name in OTHERS] == [False] * 3


@pytest.mark.parametrize("kind", WRITERS)
def test_a_story_exports_only_the_views_that_the_asker_may_see(ask, private, kind):
    story = saved.new_story("Meeting")
    for data in (private, "denmark"):
        saved.add_step(story, saved.save_view("A view", "", Link.parse(f"/life-table?data={data}")))

    def exported(name):
        reply = ask(name, "/_export", json={"link": f"/stories?story={story}", "format": kind})
        assert "Denmark" in text_of(reply)
        return NAME in text_of(reply)

    assert [exported(name) for name in EVERYONE] == [True, False, False, False]
    holdings.change(private, "share")
    assert exported("vic")


@pytest.mark.parametrize("page", all_pages(), ids=lambda page: page.path)
def test_no_tab_of_any_page_lets_a_viewer_narrow_to_a_handful(ask, shared, page):
    if page.unsuitable(catalog.Profile.of(members())):
        shared = catalog.save(NAME, counts(), "")
    link = f"{page.path}?data={shared}"
    refusal = view(ask, "vic", f"{link}&section=board")
    assert TOO_FEW in refusal
    assert "Start again" in refusal
    assert TOO_FEW not in view(ask, "ed", f"{link}&section=board")
    assert seen("viewer", link).answer == seen("editor", link).answer
    narrow = f"{link}&ages=100-106"
    if not any(setting.name == "ages" for setting in page.settings):
        return
    for tab in page.tabs:
        refused = seen("viewer", f"{narrow}&tab={tab.id}")
        assert TOO_FEW in refused.answer
        assert (refused.figures, refused.panel.blocks) == ((), [])
    for path in ("/_download", "/_export"):
        assert TOO_FEW in ask("vic", path, json={"link": narrow, "block": 0, "format": "xlsx"}).text


@pytest.mark.parametrize(
    ("page", "tab"), [("frailty", "explorer"), ("deceleration", "scan"), ("old-age", "time")]
)
def test_a_tab_that_sets_the_fit_aside_still_has_its_ages_and_years_checked(page, tab):
    opening, aside = (seen("viewer", f"/{page}?data=denmark{end}") for end in ("", f"&tab={tab}"))
    assert aside.overview.used == opening.used
    assert opening.reconciliation
    assert not aside.reconciliation


def test_years_narrow_as_ages_do(shared):
    link = f"/compare?data={shared}&sex=male&ages=94-99"
    assert TOO_FEW not in seen("viewer", link).answer
    for years in ("years=2016-2016", "exclude=2017-2019"):
        assert TOO_FEW in seen("viewer", f"{link}&{years}").answer
        assert TOO_FEW not in seen("editor", f"{link}&{years}").answer


def test_a_small_group_cannot_be_seen_as_a_standard_or_a_comparison(ask, shared):
    for link in (
        f"/compare?data=denmark&standard={shared}&tab=standard&standard_section=",
        f"/life-table?data=denmark&versus={shared}&tab=versus&versus_section=",
    ):
        assert [TOO_FEW in view(ask, "vic", link + part) for part in ("board", "staff")] == [True, False], (
            link
        )


def test_thin_points_and_rows_are_withheld_from_a_viewer(shared):
    def blocks(role, link, kind):
        return [block for block in seen(role, link).panel.blocks if isinstance(block, kind)]

    link = f"/deceleration?data={shared}&ages=60-106"
    table = members().table
    for role, fewest in (("viewer", range(20, 6000)), ("editor", range(1, 4))):
        points = [s for s in blocks(role, link, Chart)[0].series if isinstance(s, Points)]
        rows = blocks(role, f"{link}&tab=fit", Table)[-1].frame
        for oldest in (max(x for s in points for x in s.x), rows["age"].max()):
            assert (table.exit_age > int(oldest)).sum() in fewest
        grouped = blocks(role, f"/compare?data={shared}&tab=breakdown&by=section", Chart | Table)
        assert ["board" in block.numbers().to_csv() for block in grouped] == [role == "editor"] * 2


@pytest.fixture
def scheme(ask):
    """Of 30 in the closed plan, two outlive the study. The six of the board all die in its first year."""
    table = members().table.assign(section="staff", amount=5000.0 + np.arange(6000) // 2 % 100 * 50)
    for section, rows, years in (("closed", slice(0, 29), 5), ("board", slice(30, 35), 0.5)):
        table.loc[rows, ["section", "event"]] = section, True
        table.loc[rows, "exit_age"] = table["entry_age"] + years
    table.loc[:1, "event"], table.loc[:1, "exit_age"] = False, table["entry_age"] + 10
    return catalog.save(NAME, Lifespans(table), "")


def test_a_viewer_cannot_value_the_few_survivors_of_a_large_group(ask, scheme):
    link = f"/value?data={scheme}"
    assert seen("editor", f"{link}&section=closed").overview.summary["pensions"] == pytest.approx(10_000)
    assert TOO_FEW not in seen("viewer", f"/compare?data={scheme}&section=closed").answer
    for narrow in (f"{link}&section=closed", f"{link}&ages=100-106"):
        for asked in (narrow, f"{link}&tab=bridge&from={quote(narrow)}"):
            assert [TOO_FEW in view(ask, name, asked) for name in ("vic", "ed")] == [True, False]
            assert "liability_from" not in ask("vic", "/_export", json={"link": asked, "format": "json"}).text


def test_only_an_editor_gets_the_workbook_of_a_valuation(ask, scheme):
    asked = {"link": f"/value?data={scheme}&tab=tables", "block": 0}
    files = [ask(name, "/_download", json=asked).headers["Content-Disposition"] for name in ("ed", "vic")]
    assert ["xlsx" in file for file in files] == [True, False]
    assert "are for editors" in view(ask, "vic", asked["link"])


@pytest.mark.parametrize("tab", ["factors", "breakdown&by=section"])
def test_no_answer_or_export_tells_a_viewer_of_a_small_group_that_stands_out(ask, scheme, tab):
    link = f"/compare?data={scheme}&tab={tab}"
    for name, told in (("ed", True), ("vic", False)):
        exported = ask(name, "/_export", json={"link": link, "format": "json"}).text
        assert ("board" in exported, "closed" in exported) == (told, True)
    assert TOO_FEW in view(ask, "vic", f"{link}&profile_section=board")


def test_a_viewers_workbook_has_no_table_of_cells(ask, shared):
    def sheets(name):
        reply = ask(name, "/_export", json={"link": f"/life-table?data={shared}", "format": "xlsx"})
        return set(openpyxl.load_workbook(io.BytesIO(reply.data)).sheetnames)

    assert sheets("ed") - sheets("vic") == {"deaths_and_exposure"}


def test_a_viewer_is_shown_no_button_that_would_be_refused(ask, shared):
    saved.add_step(saved.new_story("Meeting"), saved.save_view("A view", "", Link.parse("/life-table")))
    editing = r'"data-(change|save|act|open)"|_data.{1,6}tidy|Use your own data'
    for link in ("/", "/data", "/stories", f"/compare?data={shared}&tab=value"):
        assert [bool(re.search(editing, view(ask, name, link))) for name in ("ed", "vic")] == [True, False], (
            link
        )
    assert NAME in view(ask, "vic", "/data")
