"""Every page with every data set, each control at both ends: an answer or a clear message, nothing else."""

import math
import os
import re
from functools import cache

import numpy as np
import pytest

from core.data import BUILT_IN, DataSet, load
from core.readers import Source, read_sources
from dashboard.catalog import Profile
from dashboard.components.analysis_page import analysis_page
from dashboard.components.regions import dumps
from dashboard.pages import all_pages
from dashboard.viewmodel import Chart, PageContext, Table, Text
from dashboard.viewmodel.analysis import view_of
from tests.extremes import extreme_links

pytestmark = pytest.mark.sweep
#: The files of each real data set, as a pattern.
REAL = [
    *(f"tidy/{name}*" for name in ("hmd_usa", "hmd_sweden", "hmd_uk", "lifespans_fr", "lifespans_ne")),
    *(f"files/{name}*" for name in ("USA_[DE]", "USA_flt", "AUS", "GBR", "ITA", "t17.xml", "t1152", "ons")),
    *(f"files/{name}*" for name in ("PerLife", "cdc", "iceland", "destatis", "Austria", "VU", "jasa")),
]
ANSWERS = {"rate": "q", "exposure": "central"}
#: Otherwise each end of a control is tried on the first tab and on one other.
EVERY_TAB = os.environ.get("MORTALITY_LAB_SWEEP") == "full"
NOT_A_NUMBER = re.compile(r"\b(nan|inf|None)\b(?! of)|\d{13}")
PAGES = pytest.mark.parametrize("page", all_pages(), ids=lambda page: page.path[1:])


def faults(view):
    if len(view.answer) < 20:
        yield "no answer"
    texts = [view.answer, *view.warnings, *view.notes]
    texts += [text for figure in view.figures for text in (figure.label, figure.value, figure.detail)]
    for block in view.panel.blocks:
        if isinstance(block, Text):
            texts.append(block.text)
        elif isinstance(block, Table):
            texts += [block.title, block.caption, *(cell for row in block.cells()[:40] for cell in row)]
        elif isinstance(block, Chart):
            texts += [block.title, *(series.name for series in block.series)]
            if not any(is_drawn(series, block) for series in block.series):
                yield f"the chart {block.name} is empty"
    yield from (f"says: {text}" for text in texts if NOT_A_NUMBER.search(text))
    summary = {**(view.overview.summary if view.overview else {}), **view.panel.summary}
    yield from (
        f"{name} is {v}" for name, v in summary.items() if isinstance(v, float) and not math.isfinite(v)
    )
    if not view.panel.blocks and not view.refused:
        yield "the tab is empty"


def is_drawn(series, chart):
    values = np.asarray(
        next(getattr(series, name) for name in ("z", "y", "high") if hasattr(series, name)), float
    )
    low, high = chart.y.range if chart.y.range and not hasattr(series, "z") else (-np.inf, np.inf)
    return (
        np.isfinite(values) & (values >= low) & (values <= high) & ((values > 0) | (not chart.y.log))
    ).any()


def sweep(page, dataset):
    if reason := page.unsuitable(Profile.of(dataset.data)):
        assert len(reason) > 15
        return
    found = []
    for link in extreme_links(page, dataset, EVERY_TAB):
        try:
            view = view_of(PageContext(page, link, [dataset]))
            dumps(analysis_page(view).digests())
            found += [f"{link}: {fault}" for fault in faults(view)]
        except Exception as error:
            found.append(f"{link}: {error!r}")
    assert not found, "\n".join(found)


@PAGES
@pytest.mark.parametrize("name", BUILT_IN)
def test_built_in_data(page, name):
    sweep(page, load(name))


@cache
def real_set(folder, pattern):
    sources = [Source(path.name, path.read_bytes()) for path in sorted(folder.glob(pattern))]
    answers = {}
    while (reading := read_sources(sources, answers)).questions:
        answers |= {q.key: ANSWERS.get(q.topic, q.options[0].value) for q in reading.questions}
    return DataSet("file", pattern, reading.datasets[0].data)


@PAGES
@pytest.mark.parametrize("pattern", REAL)
def test_real_data(page, pattern, real_data):
    sweep(page, real_set(real_data, pattern))
