"""The report, the slides and the workbook's charts."""

import html
import re
import subprocess
import sys
from io import BytesIO

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pptx import Presentation

from core.data import Counts
from dashboard.export import WRITERS
from dashboard.export.document import document_of, slide_of
from dashboard.export.exhibit import exhibits_of
from dashboard.export.office_chart.on_slide import SlideChart
from dashboard.pages import all_pages, page_at
from dashboard.stories import TOUR
from dashboard.viewmodel import Axis, Band, Bars, Chart, Heatmap, Line, Points, Rule, Shade
from dashboard.viewmodel.link import Link
from tests.links import context

YEAR = re.compile(r"\b\d{4}\b")
SEX = re.compile(r"\b(women|men|both sexes)\b", re.IGNORECASE)


def text_of(slide):
    return "\n".join(shape.text_frame.text for shape in slide.shapes if shape.has_text_frame)


def charts_of(deck):
    return {shape.name: shape.chart for slide in deck.slides for shape in slide.shapes if shape.has_chart}


def columns_of(chart):
    rows = list(openpyxl.load_workbook(BytesIO(SlideChart.of(chart, 300).xlsx_blob)).active.values)
    return [(heading, np.array(values)) for heading, *values in zip(*rows, strict=True)]


@pytest.mark.parametrize("page", all_pages(), ids=lambda page: page.path)
def test_every_chart_of_every_tab_is_native_in_slides_and_workbook(page):
    document = document_of(context(str(page.opening_link())))
    charts = [block.name for block in document.tables() if isinstance(block, Chart)]
    deck = Presentation(BytesIO(WRITERS["pptx"]([document])))
    assert set(charts_of(deck)) == set(charts)
    for slide in deck.slides:
        assert all(shape.top + shape.height <= deck.slide_height for shape in slide.shapes)
        if slide.shapes.title.text[0].isdigit():
            assert "Source: " in text_of(slide) and YEAR.search(slide.shapes[1].text_frame.text)
    book = openpyxl.load_workbook(BytesIO(WRITERS["xlsx"]([document])))
    assert [sheet.title for sheet in book if sheet._charts] == [name[:31] for name in charts]
    assert not [cell.value for sheet in book.worksheets[1:-1] for cell in sheet[2] if "_" in str(cell.value)]


@pytest.mark.parametrize(
    ("link", "tab", "subject"),
    [
        ("/frailty?data=denmark&sex=female&likelihood=exact", "Explorer", "Swedish women born in 1885"),
        ("/old-age?method=best", "Over time", "1876–1984"),
    ],
)
def test_a_tab_that_is_not_about_the_page_s_fit_is_not_exported_as_if_it_were(link, tab, subject):
    exhibits = {one.title: one for one in exhibits_of([document_of(context(link))], "")}
    assert subject in exhibits[tab].subject
    assert not exhibits[tab].account
    assert next(iter(exhibits.values())).account


def test_a_fan_s_stacked_strips_add_up_to_its_edges():
    x, centre = np.arange(2020, 2025), np.linspace(-3, 1, 5)
    fan = [Band(x, centre - width, centre + width, f"within {width}") for width in (2, 1)]
    columns = columns_of(Chart("fan", "Fan", Axis("Year"), Axis("Index"), [*fan, Line(x, centre, "Centre")]))
    strips = [values for heading, values in columns if heading.startswith(("Up to", "within"))]
    assert np.cumsum(strips, axis=0) == pytest.approx(centre + np.array([[-2], [-1], [1], [2]]))


def test_points_keep_their_ranges_on_a_log_axis():
    points = Points([1, 2], [0.01, 0.1], "Seen", low=[0.008, 0.05], high=[0.02, 0.11])
    chart = Chart("c", "", Axis("Age"), Axis("Rate", log=True, range=(0.001, 1)), [points])
    columns = dict(columns_of(chart))
    assert columns["Seen: range above"] == pytest.approx([0.01, 0.01])
    assert columns["Seen: range below"] == pytest.approx([0.002, 0.05])
    assert b'<c:logBase val="10"/>' in SlideChart.of(chart, 300).xml_bytes(None)


@pytest.mark.parametrize(
    "series",
    [
        [Points([], [], "Seen")],
        [Line([1], [np.nan], "Seen")],
        [Bars([3], [1], "Seen")],
        [Bars(["a", "b"], [1, -np.inf], "Seen"), Band(["a", "b"], [0, 1], [2, 3], "Range")],
        [Band([1, 2], [np.nan] * 2, [np.nan] * 2, "Seen")],
        [Band([1, 2.3456, 7], [0, 1, 1], [2, np.inf, 3], "Seen")],
        [Heatmap([1, 2], [5], [[np.nan, 9]], "Seen", 3)],
    ],
)
@pytest.mark.parametrize("log", [False, True])
def test_odd_series_still_make_a_chart(series, log):
    chart = Chart("c", "", Axis("x"), Axis("y", log=log), series, [Shade(0, 9), Rule(x=1), Rule(y=1)])
    xml = SlideChart.of(chart, 300).xml_bytes(None)
    assert b"<c:ser>" in xml and not re.search(rb'[">-](nan|inf)["<]', xml)


def test_users_text_stays_text_in_slides_and_their_workbooks():
    plans = ["=1+1", "=Sheet1!A1", "<b>x</b>", "bell\x07"]
    rows = [(age, plan, age - 50, 1000) for age in range(60, 80) for plan in plans]
    data = Counts(pd.DataFrame(rows, columns=["age", "plan", "deaths", "exposure"]))
    slide = slide_of(context("/compare?tab=breakdown&by=plan", data), plans[0], plans[2])
    deck = Presentation(BytesIO(WRITERS["pptx"]([slide], plans[3])))
    (chart,) = charts_of(deck).values()
    assert set(plans[:3]) < set(chart.plots[0].categories)
    sheet = openpyxl.load_workbook(BytesIO(chart.part.chart_workbook.xlsx_part.blob)).active
    assert {cell.data_type for row in sheet for cell in row} == {"s", "n"}
    assert plans[2] in text_of(deck.slides[2])


def test_a_warning_stands_once_by_the_first_view_that_it_concerns():
    slides = [slide_of(context(f"/life-table?tab={tab}"), tab, "") for tab in ("table", "versus", "ranking")]
    (warning,) = slides[0].view.warnings
    report = html.unescape(WRITERS["html"](slides, "Board").decode().partition("<script>")[0])
    deck = Presentation(BytesIO(WRITERS["pptx"](slides, "Board")))
    for pages in (report.split("<article")[1:], [text_of(slide) for slide in deck.slides][2:]):
        assert warning in pages[0] and "".join(pages).count(warning) == 1
        assert "caution given in view 1" in pages[2]


@pytest.mark.parametrize(
    ("link", "subject"),
    [
        ("/compare?data=example-scheme&sex=male", "Simulated pension scheme, men, 2016–2023"),
        ("/compare?data=channing-house&sex=male", "Channing House residents, men, 1964–1975"),
        ("/life-table?country=Japan&sex=male", "Japan, men, 2020"),
        ("/old-age?method=best", "Sweden, women, 1979-1984"),
    ],
)
def test_a_slide_names_its_subject_once(link, subject):
    slide = Presentation(BytesIO(WRITERS["pptx"]([slide_of(context(link), "View", "")], "Board"))).slides[2]
    above, answer = slide.shapes[1].text_frame.text.splitlines()
    assert above == subject and subject not in answer


def test_a_story_s_report_lists_other_tabs_settings_only_if_they_were_set():
    slide = slide_of(context("/forecast?model=recommended&interest=5"), "View", "")
    report = WRITERS["html"]([slide], "Board").decode()
    assert "<b>Years ahead:" in report and "<b>Interest:" in report and "<b>Cut-off year:" not in report


@pytest.mark.parametrize("step", TOUR.steps, ids=lambda step: step.name)
def test_the_tour_follows_the_opening_links_and_says_whom_it_is_about(step):
    link = Link.parse(step.link)
    assert page_at(link.path).opening_link("any").changed({"data": None}).query.items() <= link.query.items()
    assert SEX.search(step.remark) and YEAR.search(step.remark)
    assert not re.search(r"[A-Z]{2}|[α-ω=<]|the paper", step.name + step.remark)


def test_starting_does_not_import_python_pptx():
    code = "import sys, dashboard.cli.export; sys.exit('pptx' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
