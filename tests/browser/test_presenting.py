import io
import json
import re

import openpyxl
import pandas as pd
import pytest

from dashboard.stories import TOUR
from tests.links import view

CARE_HOME = "/compare?data=care-home"
NAME = "<b>x</b> =1+1"


def downloaded(user, button):
    with user.page.expect_download() as download:
        button.click()
    return download.value.path().read_bytes()


def test_presentation_keeps_the_answer_the_chart_and_one_slider(visit):
    user = visit(CARE_HOME).click("Present")
    assert user.page.get_by_role("slider").count() == 1
    assert not user.page.locator("header").is_visible()
    assert user.page.evaluate("document.documentElement.scrollHeight <= innerHeight")
    assert user.slide("scale", 2).answer == view(f"{CARE_HOME}&scale=102").answer
    user.page.keyboard.press("PageDown")
    assert user.settle().settings["tab"] == "breakdown"
    user.page.keyboard.press("Escape")
    assert user.settle().settings == {"data": "care-home", "scale": "102", "tab": "breakdown"}


def test_the_tour_plays_from_the_home_page_by_arrow_keys(visit):
    user = visit("/").click("Take the tour")
    for step in TOUR.steps:
        assert user.page.inner_text("h1") == step.name
        assert user.page.inner_text("#notices") == ""
        assert user.traces()
        user.page.keyboard.press("ArrowRight")
        user.settle()


def test_saved_views_become_a_story_that_plays_and_exports(visit):
    user = visit(CARE_HOME)
    for name in ("Second", NAME):
        user.slide("scale", 1).click("Save view")
        user.page.get_by_label("Name").fill(name)
        user.page.get_by_label("Remark").fill(f"About {name}")
        user.page.get_by_role("button", name="Save", exact=True).click()
        user.page.wait_for_selector("dialog:not([open])", state="attached")
    user.click("Stories").page.get_by_label("Name of a new story").fill("Board")
    user.click("Create story")
    story = user.page.locator("article", has_text="Board").first
    for name in ("Second", NAME):
        story.get_by_label("Saved view").select_option(label=name)
        story.get_by_role("button", name="Add to story").click()
        story.get_by_role("link", name=name).wait_for()
    user.click(f"Move “{NAME}” earlier")

    book = openpyxl.load_workbook(io.BytesIO(downloaded(user, story.get_by_role("button", name="Workbook"))))
    assert [book[f"{n} Summary"]["A1"].value for n in (1, 2)] == [NAME, "Second"]

    colleague = visit("/stories").click("Play")
    assert colleague.page.inner_text("#bar div").split("\n\n") == [NAME, f"About {NAME}"]
    assert colleague.answer == view(f"{CARE_HOME}&scale=102").answer


def test_a_chart_downloads_as_a_picture_and_as_numbers(visit):
    user = visit(CARE_HOME)
    chart = user.page.locator("figure").first
    svg = downloaded(user, chart.get_by_role("button", name="SVG")).decode()
    assert chart.locator("h2").inner_text() in svg
    assert "Source: Lecture notes" in svg
    assert downloaded(user, chart.get_by_role("button", name="PNG")).startswith(b"\x89PNG")
    numbers = pd.read_csv(io.BytesIO(downloaded(user, chart.get_by_role("button", name="CSV"))))
    assert pytest.approx(min(numbers.y, key=lambda y: abs(y - 10 / 35))) == 10 / 35


def test_the_report_opens_offline_and_prints(visit, tmp_path):
    user = visit(CARE_HOME)
    user.page.get_by_text("Export").click()
    summary = json.loads(downloaded(user, user.page.get_by_role("button", name="JSON")))["summary"]
    assert summary["chi_square"] == pytest.approx(7.108, abs=5e-4)
    user.page.get_by_text("Export").click()
    report = tmp_path / "report.html"
    report.write_bytes(downloaded(user, user.page.get_by_role("button", name="Report")))
    answer = user.answer
    user.context.set_offline(True)
    user.page.goto(report.as_uri())
    assert user.page.inner_text(".answer") == answer
    assert user.page.locator(".js-plotly-plot").count() == user.page.locator("figure").count() > 3
    assert user.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert len(re.findall(rb"/Type /Page\b", user.page.pdf(format="A4"))) > 2
