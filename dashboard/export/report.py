"""The HTML export: one file that opens offline, and prints as a summary, a page a view and an appendix."""

import textwrap
from collections.abc import Sequence

import orjson
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from dashboard import ASSETS
from dashboard.export.document import Document
from dashboard.export.exhibit import exhibits_of, grouped, imprint, notes_of
from dashboard.viewmodel import Chart, Formula
from dashboard.viewmodel.accounts import reconciliation_table
from dashboard.viewmodel.analysis import prose_of
from dashboard.viewmodel.figure import CONFIG, figure_of
from dashboard.viewmodel.figure.traces import escaped

#: Longer tables are cut short; the workbook has them whole.
_MOST_ROWS = 130
#: The letters of a title that fit beside the lowest chart.
_AXIS_LETTERS = 28


def to_report(documents: Sequence[Document], story: str = "") -> bytes:
    templates = Environment(
        loader=PackageLoader("dashboard.export", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    for kind in (Chart, Formula):
        templates.tests[kind.__name__] = lambda value, kind=kind: isinstance(value, kind)
    plotly = (ASSETS / "vendor" / "plotly-cartesian.min.js").read_text(encoding="utf-8")
    exhibits = exhibits_of(documents, story)
    views = [document.view for document in documents]
    page = templates.get_template("report.html").render(
        title=story or documents[0].title,
        story=story,
        made=imprint(),
        exhibits=exhibits,
        notes=notes_of(documents, exhibits),
        settings=grouped(filter(None, _settings(document)) for document in documents),
        accounts=grouped(filter(None, [exhibit.view.reconciliation]) for exhibit in exhibits),
        reading={} if story else grouped([prose_of(views[0].ctx, views[0].ctx.page.how_to_read)]),
        methods=grouped(filter(None, [tuple(document.method)]) for document in documents),
        code=grouped(filter(None, [view.code]) for view in views),
        most_rows=_MOST_ROWS,
        figure=_figure,
        reconciliation_table=reconciliation_table,
        plotly=Markup(plotly),
    )
    return page.encode()


def _settings(document: Document) -> list[tuple[tuple[str, str], ...]]:
    """Paragraphs of labels and values, which views may share. Other tabs' defaults are left out."""
    ctx, tabs = document.ctx, {tab.id for tab, _ in document.panels}
    elsewhere = {s.name for s in ctx.settings() if s.tabs and tabs.isdisjoint(s.tabs)} - set(ctx.link.query)
    shown = tuple((label, value) for label, name, value in document.settings if name not in elsewhere)
    facts = [((label, document.facts[label]),) for label in ("Source", "Link") if label in document.facts]
    return [shown, *facts]


def _figure(chart: Chart) -> str:
    figure = figure_of(chart, with_legend=True)
    figure["layout"]["yaxis"]["title"]["text"] = "<br>".join(
        map(escaped, textwrap.wrap(chart.y.title, _AXIS_LETTERS))
    )
    return orjson.dumps(figure | {"config": CONFIG}, option=orjson.OPT_SERIALIZE_NUMPY).decode()
