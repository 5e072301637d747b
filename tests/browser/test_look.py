"""Every page and tab: in sight, accessible in both themes, and fit for a phone."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from dashboard.pages import all_pages
from dashboard.site_pages import all_site_pages
from dashboard.stories import TOUR
from tests.browser.driver import PHONE

PAGES = [page.path for page in all_pages()]
LINKS = [*PAGES, *(page.path for page in all_site_pages()), str(TOUR.link())]


def serious_findings(user):
    found = Axe().run(user.page).response["violations"]
    return [
        (user.page.url, finding["id"], node["html"][:200])
        for finding in found
        for node in finding["nodes"]
        if finding["impact"] in ("serious", "critical")
    ]


def each_tab(user):
    yield user
    for label in user.page.get_by_role("tab").all_inner_texts()[1:]:
        yield user.tab(label)
        for view in user.page.locator("#tabs .views button").all()[1:]:
            view.click()
            yield user.settle()


@pytest.mark.parametrize("link", PAGES)
def test_answer_chart_and_sliders_show_without_scrolling(visit, link):
    user = visit(link)
    for part in (".answer", ".figures", ".graph >> nth=0", ".controls .main"):
        box = user.page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 768, part


@pytest.mark.sweep
@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize(
    "options", [{}, {"viewport": PHONE, "color_scheme": "dark"}], ids=["desk", "dark phone"]
)
def test_no_serious_finding_and_no_sideways_scrolling(visit, link, options):
    user = visit(link, **options)
    user.page.evaluate("document.querySelectorAll('details:not(.export)').forEach(d => d.open = true)")
    for _ in each_tab(user):
        assert serious_findings(user) == []
        assert user.page.evaluate("document.documentElement.scrollWidth <= innerWidth"), user.page.url


def test_the_theme_can_be_switched_and_is_remembered(visit):
    user = visit("/glossary")
    paper = "getComputedStyle(document.body).backgroundColor"
    light = user.page.evaluate(paper)
    user.click("Switch between light and dark").page.reload()
    user.page.wait_for_selector(".glossary")
    assert user.page.evaluate(paper) != light
