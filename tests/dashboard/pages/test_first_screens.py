"""What a trustee meets on every page."""

import pytest

from dashboard.pages import all_pages

each_page = pytest.mark.parametrize("page", all_pages(), ids=lambda page: page.path)


@each_page
def test_at_most_five_tabs_show(page):
    assert len({tab.section or tab.label for tab in page.tabs}) <= 5
    assert not page.tabs[0].section
