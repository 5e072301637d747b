"""The Value page's ranges reach as far as their labels say."""

import numpy as np
from pytest import approx
from scipy import stats

from dashboard.pages.value import settings
from tests.links import view

LINK = "value?data=example-scheme"


def test_each_source_reaches_the_normal_95_per_cent_point_and_they_add_as_squares():
    shown = view(f"{LINK}&tab=range")
    deviations, reach = shown.ctx.given(settings.valuation).deviations, shown.panel.blocks[1].frame["reach"]
    parts = stats.norm.ppf(0.975) * np.array([deviations[name] for name in ("trend", "base", "chance")])
    assert reach.tolist() == approx([*parts, np.linalg.norm(parts)])


def test_the_two_bands_of_the_payments_are_in_the_normal_proportion():
    wide, narrow = view(LINK).panel.blocks[0].series[:2]
    widths = [np.subtract(band.high, band.low)[10] for band in (wide, narrow)]
    assert (wide.name, narrow.name) == ("95% range", "80% range")
    assert widths[0] / widths[1] == approx(stats.norm.ppf(0.975) / stats.norm.ppf(0.9), rel=1e-3)
