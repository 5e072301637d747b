"""The HTML export: one file that opens offline and prints."""

from collections.abc import Sequence
from datetime import date
from importlib import resources

import orjson
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from dashboard.export.document import Document
from dashboard.viewmodel import Chart, Formula, Table, Text
from dashboard.viewmodel.analysis import credit_of, prose_of
from dashboard.viewmodel.figure import CONFIG, figure_of

#: Longer tables are cut short; the workbook has them whole.
_MOST_ROWS = 130


def to_report(documents: Sequence[Document], story: str = "") -> bytes:
    templates = Environment(
        loader=PackageLoader("dashboard.export", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    for kind in (Chart, Formula, Table, Text):
        templates.tests[kind.__name__] = lambda value, kind=kind: isinstance(value, kind)
    plotly = (resources.files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    page = templates.get_template("report.html").render(
        documents=documents,
        story=story,
        today=date.today(),
        most_rows=_MOST_ROWS,
        figure=_figure,
        credit_of=credit_of,
        prose_of=prose_of,
        plotly=Markup(plotly),
    )
    return page.encode()


def _figure(chart: Chart) -> str:
    return orjson.dumps(
        figure_of(chart, with_legend=True) | {"config": CONFIG}, option=orjson.OPT_SERIALIZE_NUMPY
    ).decode()
