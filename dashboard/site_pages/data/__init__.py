"""The Data page: add files, review what was understood, and look after the data sets."""

from dashboard.site_pages.data.actions import routes
from dashboard.site_pages.data.layout import layout
from dashboard.site_pages.site_page import SitePage

SITE_PAGE = SitePage("/data", "Data", layout, routes)
