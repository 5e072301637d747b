"""What a page is made of. Nothing here knows about Dash: `components` and `export` draw the result."""

from core import wording
from core.arrays import Array
from core.reconciliation import Used
from dashboard.cache import cached
from dashboard.viewmodel.charts import Axis, Band, Bars, Chart, Heatmap, Line, Points, Rule, Shade
from dashboard.viewmodel.context import Context, Job, Progress
from dashboard.viewmodel.page import TECHNICAL, Page, Tab, gathered
from dashboard.viewmodel.page_context import PageContext
from dashboard.viewmodel.population import Population
from dashboard.viewmodel.script import Code, Script
from dashboard.viewmodel.selection import Selection
from dashboard.viewmodel.settings import SEED, Choice, Choices, Flag, Number, Option, Override, Search, Span
from dashboard.viewmodel.view import (
    Advice,
    Column,
    Download,
    Figure,
    Formula,
    Links,
    Overview,
    Panel,
    Run,
    Save,
    Table,
    Text,
)

__all__ = [
    "SEED",
    "TECHNICAL",
    "Advice",
    "Array",
    "Axis",
    "Band",
    "Bars",
    "Chart",
    "Choice",
    "Choices",
    "Code",
    "Column",
    "Context",
    "Download",
    "Figure",
    "Flag",
    "Formula",
    "Heatmap",
    "Job",
    "Line",
    "Links",
    "Number",
    "Option",
    "Override",
    "Overview",
    "Page",
    "PageContext",
    "Panel",
    "Points",
    "Population",
    "Progress",
    "Rule",
    "Run",
    "Save",
    "Script",
    "Search",
    "Selection",
    "Shade",
    "Span",
    "Tab",
    "Table",
    "Text",
    "Used",
    "cached",
    "gathered",
    "wording",
]
