"""The Forecast page shows each range under its right name."""

import re

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from core import forecast as lab
from core.data import load
from tests.links import export, view

LINK = (
    "/forecast?data=denmark&sex=male&model=lc-poisson&ages=60-98&years=1974-2012&age=65&horizon=30"
    "&jump_off=fitted&discount_noise=no&pool_ages=no&closure=last"
)


@pytest.fixture(scope="module")
def fitted():
    return lab.fit(load("denmark").data.select("male"), "lc-poisson", ages=(60, 98), years=(1974, 2012))


@pytest.fixture(scope="module")
def future(fitted):
    return lab.forecast(fitted, 30, closure="last")


def ranges(figures):
    """The ends of each 95% range that the key figures state."""
    found = (re.search(r"95% range (\S+) to (\S+)", figure.detail) for figure in figures)
    return [[float(end.replace("−", "-").strip("%")) for end in match.groups()] for match in found if match]


def test_the_answer_states_the_95_percent_range(fitted, future):
    fan, summary = lab.life_expectancy(future, 65), export(LINK)["summary"]
    ends = [fan.low[95][-1], fan.high[95][-1]]
    assert [summary["expectancy_low"], summary["expectancy_high"]] == approx(ends)
    assert ranges(view(LINK).overview.figures) == [approx(ends, abs=0.05)]
    assert summary["drift_se"] == approx(stats.sem(np.diff(fitted.terms.k[:, 0])))


def test_each_band_of_the_index_holds_the_share_that_it_names(fitted):
    k, panel = fitted.terms.k[:, 0], view(f"{LINK}&tab=trend").panel
    steps = np.diff(k)
    index = stats.norm(k[-1] + 30 * steps.mean(), steps.std(ddof=1) * np.sqrt(30 + 30**2 / steps.size))
    series = {one.name: one for one in panel.blocks[0].series}
    for level in (50, 80, 95):
        band = series[f"{level}% range"]
        assert (band.low[-1], band.high[-1]) == approx(index.interval(level / 100))
    assert ranges(panel.figures) == [approx(index.interval(0.95), rel=5e-3)]
    assert f"{stats.sem(steps):.2g}" in panel.figures[0].detail


def test_the_death_rate_and_survival_state_their_95_percent_ranges(future):
    rate, alive = lab.death_rates(future, 65), lab.survival(future, future.end, 65)
    per_1000 = [1000 * rate.low[95][-1], 1000 * rate.high[95][-1]]
    assert ranges(view(f"{LINK}&tab=rates").panel.figures) == [approx(per_1000, rel=5e-3)]
    at_90 = [100 * alive.low[95][25], 100 * alive.high[95][25]]
    assert ranges(view(f"{LINK}&tab=survival").panel.figures) == [approx(at_90, abs=0.5)]


def test_the_annuity_states_its_one_in_200_value(future):
    values = lab.annuity(future, 65, 0.03, years=[2013], paths=40_000, seed=7).values
    panel = view(f"{LINK}&tab=annuity").panel
    assert (values > panel.summary["annuity_995"]).mean() == approx(0.005, abs=0.003)
    assert f"{panel.summary['annuity_995']:.2f}" in [figure.value for figure in panel.figures]
    assert ranges(panel.figures) == [approx(np.quantile(values, [0.025, 0.975]), abs=0.12 * values.std())]


def test_the_bootstrap_states_the_range_from_both_sources(fitted, future):
    found = lab.parameter_uncertainty(
        lab.bootstrap(fitted, 50), lambda one: lab.forecast(one, 30, closure="last"), 65, years=[future.end]
    )
    summary = export(f"{LINK}&tab=uncertainty&errors=bootstrap&refits=50")["summary"]
    ends = [found.both.low[95][0], found.both.high[95][0]]
    assert [summary["bootstrap_low"], summary["bootstrap_high"]] == approx(ends)


def test_the_backtest_counts_the_years_within_the_95_percent_range(fitted):
    past = lab.forecast(lab.fit(fitted.surface, "lc-poisson", years=(1974, 1995)), 17, closure="last")
    result = lab.hindsight(past, fitted.surface, 65)
    held = (result.fan.low[95] <= result.observed) & (result.observed <= result.fan.high[95])
    link = f"{LINK}&tab=backtest&cut_off=1995&lead=1&paths=200"
    assert view(link).panel.summary["backtest_held"] == approx(held.mean())
