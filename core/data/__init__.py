"""The three data types, and the built-in data sets."""

from core.data.builtin import BUILT_IN, load
from core.data.counts import Counts
from core.data.dataset import Data, DataSet, PublishedForecast
from core.data.defaults import RecentYears, recent_years
from core.data.lifespans import Lifespans
from core.data.rates import Rates
from core.data.tidy import SEXES, Span, Tally, total_level

__all__ = [
    "BUILT_IN",
    "SEXES",
    "Counts",
    "Data",
    "DataSet",
    "Lifespans",
    "PublishedForecast",
    "Rates",
    "RecentYears",
    "Span",
    "Tally",
    "load",
    "recent_years",
    "total_level",
]
