"""The pages that are not analyses. Each module here declares one `SITE_PAGE`."""

from dashboard.site_pages import data, glossary, home, stories
from dashboard.site_pages.site_page import SitePage


def all_site_pages() -> tuple[SitePage, ...]:
    return home.SITE_PAGE, data.SITE_PAGE, stories.SITE_PAGE, glossary.SITE_PAGE


def site_page_at(path: str) -> SitePage | None:
    return next((page for page in all_site_pages() if page.path == path), None)
