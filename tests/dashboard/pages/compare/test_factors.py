"""The risk factors' verdict, on deaths whose p-value is known."""

import pandas as pd
import pytest
from scipy import stats

from core.data import Counts
from tests.links import view


@pytest.mark.parametrize(
    ("extra", "factors", "low", "high", "is_named"),
    [(85, "plan", 0.05, 0.1, False), (95, "plan", 0.025, 0.05, True), (95, "plan,side", 0.025, 0.05, False)],
)
def test_a_factor_is_named_at_five_per_cent_shared_among_those_tried(extra, factors, low, high, is_named):
    levels = {"age": range(70, 90), "plan": ["a", "b"], "side": ["left", "right"]}
    cells = pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(False)
    deaths = cells.plan.map({"a": 1000, "b": 1000 + extra}) / 40
    data = Counts(cells.assign(deaths=deaths, exposure=1000 * 0.9 ** (cells.age - 70)))
    assert low < stats.power_divergence([1000, 1000 + extra], lambda_="log-likelihood").pvalue < high
    answer = view(f"compare?tab=factors&factors={factors}", data).answer
    assert ("The clearest factor is plan" if is_named else "no factor matters") in answer
