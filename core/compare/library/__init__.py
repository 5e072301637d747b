"""The Society of Actuaries' tables, read from the files that pymort ships."""

from core.compare.library.defaults import default_table
from core.compare.library.index import (
    improvement_scale,
    listings,
    search_tables,
    standard_table,
    table_listing,
    tables_by_sex,
)
from core.compare.library.listing import Listing

__all__ = [
    "Listing",
    "default_table",
    "improvement_scale",
    "listings",
    "search_tables",
    "standard_table",
    "table_listing",
    "tables_by_sex",
]
