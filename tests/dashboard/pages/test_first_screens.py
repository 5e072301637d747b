"""What a trustee meets on every page."""

import re

import pytest

from core.compare import METHODS
from dashboard.pages import all_pages
from dashboard.pages.compare.method_settings import CURVES
from dashboard.pages.compare.standards import STANDARD
from dashboard.viewmodel import Chart
from tests.links import view

JARGON = re.compile(
    r"[Tt]he (paper|lecture)|[α-ω²χ]|\bp [=<]|[Cc]hi-square|\b(?!US\b|UK\b)[A-Z]{2,}\b|\de[+-]\d"
    r"|Gompertz|Makeham|Kannisto|Beard|Perks|Martinelle|Manton|Carter|Whittaker|Poisson|soa-|Pri-"
)

each_page = pytest.mark.parametrize("page", all_pages(), ids=lambda page: page.path)


@each_page
def test_at_most_five_tabs_show(page):
    assert len({tab.section or tab.label for tab in page.tabs}) <= 5
    assert not page.tabs[0].section


@each_page
def test_the_first_screen_is_in_plain_words(page):
    shown = view(str(page.opening_link()))
    ctx = shown.ctx
    controls = [
        setting
        for setting in ctx.settings()
        if setting.place != "more"
        and ctx.tab.id in (setting.tabs or [ctx.tab.id])
        and ctx.given(setting.applies)
    ]
    texts = [shown.answer, *shown.warnings, *(tab.section or tab.label for tab in page.tabs)]
    texts += [text for figure in shown.figures for text in (figure.label, figure.value, figure.detail)]
    texts += [block.title for block in shown.panel.blocks if isinstance(block, Chart)]
    texts += [text for setting in controls for text in (setting.label, setting.help)]
    assert [text for text in texts if JARGON.search(text)] == []


@pytest.mark.parametrize("data", ["channing-house", "example-scheme"])
def test_compare_names_its_table_and_its_graduation_in_plain_words(data):
    shown = view(f"compare?data={data}")
    chosen = next(option for option in STANDARD.offered(shown.ctx) if option.value == shown.ctx[STANDARD])
    assert chosen.label.endswith("(by sex)")
    texts = [chosen.label, shown.answer, view(f"compare?data={data}&tab=graduation").answer]
    assert [text for text in texts if JARGON.search(text)] == []


def test_every_graduation_has_plain_words():
    assert set(CURVES) == set(METHODS)


@each_page
def test_every_answer_names_a_period(page):
    for tab in page.tabs:
        shown = view(str(page.opening_link().changed({"tab": tab.id})))
        assert re.search(r"\b(1[89]|20)\d\d\b", shown.answer), (tab.id, shown.answer)
        assert not re.search(r"\de\+\d", str([shown.answer, shown.figures])), tab.id
