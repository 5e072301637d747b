import numpy as np
import pandas as pd
import pytest
from scipy import stats

from core import forecast as lab
from core.data import Counts, load
from core.errors import InputError
from tests.core.forecast.populations import counts, index


def regions(departure, first_south=1980):
    north, south = (
        counts(index(), 1e6, seed=1),
        counts(index() + departure, seed=2).within(years=(first_south, 2019)),
    )
    return Counts(pd.concat([north.table.assign(region="north"), south.table.assign(region="south")]))


def south(data, **options):
    return lab.li_lee(data, groups={"region": "south"}, among="region", **options)


def test_the_sexes_stop_drifting_apart():
    men, women = (lab.li_lee(load("denmark").data, sex, horizon=600) for sex in ("male", "female"))
    years, rows = np.array([[2602], [2612]]), np.arange(40, 90)
    his, hers = (each.rates(each.centre(2612), years, rows)[0] for each in (men, women))
    assert his[1] / hers[1] == pytest.approx(his[0] / hers[0], rel=1e-3)


def test_an_explosive_departure_is_held_and_named():
    future = south(regions(-(1.08 ** np.arange(40))), horizon=100)
    assert future.phi < 1 < future.estimated_phi
    assert any("drifting away" in caution for caution in lab.cautions(future))
    steps = np.abs(np.diff(future.centre(future.end).k[0, :, 1]))
    assert steps[-1] < steps[0] / 2


def test_the_group_is_summed_only_over_years_that_all_its_members_have():
    data = regions(np.sin(np.arange(40)), first_south=1995)
    assert lab.li_lee(data, groups={"region": "north"}, among="region").surface.years[0] == 1995


def test_paths_spread_as_the_time_series_say_and_can_be_continued():
    future = lab.li_lee(load("denmark").data, "male")
    k = future.simulate(2032, 6000, 1).k
    variances = future.covariance.diagonal() * [20 + 20**2 / 38, (1 - future.phi**40) / (1 - future.phi**2)]
    assert k[:, -1].var(axis=0) == pytest.approx(variances, rel=0.1)
    assert np.allclose(future.simulate(2040, 6000, 1).k[:, :21], k)


def test_the_fan_of_a_death_rate_is_that_of_the_two_series_continued_by_hand():
    future = south(regions(0.4 * np.diff(index(41)) + np.sin(np.arange(40) / 2)), horizon=10)
    common, own = future.common.k[:, 0], future.own.k[:, 0]
    shocks = np.array([np.diff(common), own[1:] - future.phi * own[:-1]])
    (b, c), fading = (future.common.b[20, 0], future.own.b[20, 0]), future.phi ** np.arange(10)
    weights = np.array([np.full(10, b), c * fading])  # of each year's two shocks
    variance = np.trace(weights.T @ np.cov(shocks) @ weights) + (10 * b * stats.sem(shocks[0])) ** 2
    fan = lab.death_rates(future, 70, years=[future.end], paths=20_000)
    for level in (50, 80, 95):
        limits = np.log(np.append(fan.low[level], fan.high[level]) / fan.centre)
        assert limits == pytest.approx(stats.norm.interval(level / 100, scale=variance**0.5), rel=0.03)


def test_one_population_is_refused():
    with pytest.raises(InputError, match="several populations"):
        lab.li_lee(counts())


def test_the_whole_group_follows_lee_carter():
    data = load("denmark").data
    expected = lab.forecast(lab.fit(data.select("total"), "lc-poisson")).to_frame()
    assert lab.li_lee(data).to_frame().mx.tolist() == pytest.approx(expected.mx.tolist())


@pytest.mark.parametrize("make", [lab.li_lee, lab.long_term, lab.recommended])
def test_the_pace_multiplies_the_change(make):
    still, usual, twice = (
        np.log(make(load("denmark").data, "male", pace=pace).to_frame().query("age == 50").mx.to_numpy())
        for pace in (0, 1, 2)
    )
    assert still == pytest.approx(usual[0])
    assert twice - still == pytest.approx(2 * (usual - still), abs=0.01)
