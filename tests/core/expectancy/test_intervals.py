"""The Life table page's 95% limits, against repeated samples or a regression written out here."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

from core.data import Counts
from core.expectancy import excess_deaths, expectancy_gap, life_expectancy, rank_groups

AGES = np.arange(60, 101)
RATES = 0.01 * np.exp(0.09 * (AGES - 60))
SIDES = np.array([-1, 1])


def cells(size, rates=RATES, **columns):
    counted = {"deaths": size * rates, "exposure": size}
    return pd.DataFrame({"age": AGES, "age_width": np.where(AGES == 100, np.inf, 1)} | counted | columns)


def repeated(size, seed):
    """By sample and age, the years left at a constant force within each age, from Poisson deaths."""
    rates = np.random.default_rng(seed).poisson(size * RATES, (20_000, AGES.size)) / size
    alive = np.exp(rates - rates.cumsum(axis=1))
    lived = -np.diff(alive, append=0) / rates
    return lived[:, ::-1].cumsum(axis=1)[:, ::-1] / alive


def reach(samples):
    return np.ptp(np.quantile(samples, [0.025, 0.975], axis=0), axis=0) / 2


def test_the_limits_at_each_age_hold_95_in_100_repeated_samples():
    result, margins = life_expectancy(Counts(cells(5000)), age=75), reach(repeated(5000, 1))
    table = result.to_frame()[:30]
    assert (table.ex_high - table.ex).to_numpy() == approx(margins[:30], rel=0.03)
    assert (table.ex - table.ex_low).to_numpy() == approx(margins[:30], rel=0.03)
    assert np.subtract(result.interval, result.expectancy) == approx(SIDES * margins[15], rel=0.03)


def test_a_gap_and_a_ranking_have_the_limits_of_repeated_samples():
    small, large = repeated(3000, 1)[:, 0], repeated(5000, 2)[:, 0]
    data = Counts(pd.concat([cells(3000, area="small"), cells(5000, area="large")]))
    gap = expectancy_gap(*(life_expectancy(data.where({"area": area})) for area in ("small", "large")))
    assert np.subtract(gap.interval, gap.gap) == approx(SIDES * reach(small - large), rel=0.03)
    row = rank_groups(data, "area", age=60).table.set_index("group").loc["small"]
    assert np.subtract([row.low, row.high], row.expectancy) == approx(SIDES * reach(small), rel=0.03)


@pytest.mark.parametrize("swing", [0, 0.03])
@pytest.mark.parametrize(("baseline", "length", "terms"), [("trend", 10, 2), ("average", 5, 1)])
def test_the_excess_has_the_prediction_interval_of_a_quasi_poisson_regression(swing, baseline, length, terms):
    years = np.arange(2010, 2023)
    levels = 1 + swing * np.array([1, -1, 0, 2, -2, -2, 2, 0, -1, 1, 5, 4, 3])
    table = pd.concat(
        cells(5000, RATES * level, year=year) for year, level in zip(years, levels, strict=True)
    )
    deaths, design = 5000 * RATES.sum() * levels, np.vander(years - 2020, terms, increasing=True)
    base, chosen = slice(10 - length, 10), slice(10, None)
    start = [np.log(deaths[0]), 0][:terms]
    best = optimize.root(lambda b: (deaths - np.exp(design @ b))[base] @ design[base], start).x
    expected = np.exp(design @ best)
    # Deaths never count as steadier than Poisson's.
    dispersion = max(((deaths - expected) ** 2 / expected)[base].sum() / (length - terms), 1)
    information = design[base].T * expected[base] @ design[base]
    gradient = expected[chosen] @ design[chosen]
    variance = dispersion * (expected[chosen].sum() + gradient @ np.linalg.solve(information, gradient))
    limits = stats.t.interval(0.95, length - terms, (deaths - expected)[chosen].sum(), np.sqrt(variance))
    row = excess_deaths(Counts(table)).table.set_index("baseline").loc[baseline]
    assert (row.low, row.high) == approx(limits, rel=1e-5)
