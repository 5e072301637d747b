import re

import pytest

from dashboard.export import WRITERS
from dashboard.export.document import slide_of
from tests.links import context

#: Two charts and long tables, a long table alone, and a warning.
LINKS = ["/compare?tab=tests", "/forecast?data=denmark&tab=tables", "/life-table", "/old-age?tab=closing"]


@pytest.fixture(scope="module")
def report():
    remark = "A remark of nearly the greatest length. " * 15
    return WRITERS["html"]([slide_of(context(link), "A long name " * 10, remark) for link in LINKS], "Board")


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_summary_and_each_view_print_as_one_page(browser, report, paper, tmp_path):
    (tmp_path / "report.html").write_bytes(report)
    with browser.new_page() as page:
        page.goto((tmp_path / "report.html").as_uri())
        page.wait_for_selector(".chart svg")
        page.add_style_tag(content=".appendix { display: none }")
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1 + len(LINKS)
