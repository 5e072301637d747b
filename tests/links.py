"""Opening a link as the page and the command line do."""

import json

from core.data import DataSet
from dashboard.export.document import document_of
from dashboard.export.numbers import to_json
from dashboard.pages import page_at
from dashboard.viewmodel import PageContext
from dashboard.viewmodel.analysis import view_of
from dashboard.viewmodel.jobs import run_now
from dashboard.viewmodel.link import Link


def context(link, *data):
    """Extra data gets the ids `file`, `file-2` and so on; the first is the default. Jobs run at once."""
    files = [DataSet(f"file-{n}" if n > 1 else "file", f"File {n}", d) for n, d in enumerate(data, 1)]
    parsed = Link.parse(link)
    return PageContext(page_at(parsed.path), parsed, files, run_now)


def view(link, *data):
    return view_of(context(link, *data))


def export(link, *data, every_tab=False):
    return json.loads(to_json([document_of(context(link, *data), every_tab)]))
