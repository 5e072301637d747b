"""Five risk factors on a Gompertz law with delayed entry, beside statsmodels and lifelines.

Everyone starts from the same records, already read, and ends with the ratios and their standard errors.
The one-way ratios and the tests of each factor are further fits, which nobody is timed on.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measure import Row, seconds, side_by_side, tenfold
from core.compare import risk_factors
from core.data import Lifespans
from validation.check import Real

_LIVES = 200_000
_FACTORS = list("abcde")
_STATSMODELS = (
    "statsmodels fits a Poisson regression to cells by year of age{}, which comes close to the model. Its "
    "time includes splitting the lives with numpy and summing them with pandas."
)
_LIFELINES = "lifelines fits the same likelihood to the records, given the Gompertz law and a near start."


def rows(real: Real) -> Iterator[Row]:
    work, lives = f"Five risk factors, {_LIVES:,} lives", _lives(_LIVES)
    dated = lives.assign(birth_time=np.random.default_rng(2).uniform(2010, 2012, _LIVES) - lives["entry_age"])
    for table, name, cells in ((lives, work, ""), (dated, f"{work}, with a trend", " and calendar year")):
        read = Lifespans(table)
        assert np.allclose(_ours(read), _statsmodels(table), atol=2e-3)
        ours, peer = side_by_side(partial(_ours, read), partial(_statsmodels, table))
        yield Row(name, ours, "statsmodels", peer, 1 / 20, remark=_STATSMODELS.format(cells))
    usual, peer = Lifespans(lives), seconds(lambda: _lifelines(lives), repeats=1, warm=False)
    yield Row(work, seconds(partial(_ours, usual)), "lifelines", peer, 1 / 20, remark=_LIFELINES)
    yield from tenfold("lives", partial(_ours, usual), partial(_ours, Lifespans(_lives(10 * _LIVES))))


def _lives(count: int) -> pd.DataFrame:
    """Eight years of a Gompertz hazard, which each level of each factor raises by a tenth."""
    random = np.random.default_rng(1)
    entry, levels = random.uniform(60, 90, count), random.integers(3, size=(len(_FACTORS), count))
    hazard = 0.006 * np.exp(0.11 * (entry - 65)) * 1.1 ** levels.sum(axis=0)
    left = np.log1p(0.11 * random.exponential(size=count) / hazard) / 0.11
    table = pd.DataFrame({"entry_age": entry, "exit_age": entry + left.clip(max=8), "event": left < 8})
    groups = {name: pd.Categorical(row.astype(str)) for name, row in zip(_FACTORS, levels, strict=True)}
    return table.astype({"event": int}).assign(**groups)


def _ours(lives: Lifespans) -> np.ndarray:
    """Like each peer, gives the log ratio of the first factor's last level to its first."""
    ratios = risk_factors(lives, _FACTORS).levels["ratio"]
    return np.log(ratios[2] / ratios[0])


def _statsmodels(lives: pd.DataFrame) -> np.ndarray:
    import statsmodels.api as sm

    start, end = lives["entry_age"].to_numpy(), lives["exit_age"].to_numpy()
    clocks = {"age": np.zeros(len(lives))} | ({"year": lives["birth_time"]} if "birth_time" in lives else {})
    owner, times = np.arange(len(lives)), dict[str, np.ndarray]()
    for name, clock in clocks.items():
        offset = np.asarray(clock)[owner]
        first = np.floor(start + offset)
        count = (np.ceil(end + offset) - first).astype(int)
        piece = np.repeat(np.arange(count.size), count)
        tick = first[piece] + np.arange(piece.size) - (np.cumsum(count) - count)[piece]
        times = {other: values[piece] for other, values in times.items()} | {name: tick.astype(int)}
        tick -= offset[piece]
        start, end, owner = np.maximum(start[piece], tick), np.minimum(end[piece], tick + 1), owner[piece]
    deaths = lives["event"].to_numpy()[owner] * (np.diff(owner, append=-1) != 0)
    groups = lives.groupby(_FACTORS, observed=True)
    pieces = {"group": groups.ngroup().to_numpy()[owner], **times, "deaths": deaths, "exposure": end - start}
    cells = pd.DataFrame(pieces, copy=False).groupby(["group", *times]).sum().reset_index()
    cells = cells.join(groups.size().reset_index()[_FACTORS], on="group").query("exposure > 0")
    design = pd.get_dummies(cells[[*times, *_FACTORS]], drop_first=True).astype(float).assign(level=1.0)
    fit = sm.GLM(cells["deaths"], design, sm.families.Poisson(), exposure=cells["exposure"]).fit()
    assert fit.bse.notna().all()
    return fit.params["a_2"]


def _lifelines(lives: pd.DataFrame) -> None:
    from autograd import numpy as anp
    from lifelines.fitters import ParametricRegressionFitter

    class Gompertz(ParametricRegressionFitter):
        _fitted_parameter_names = ("level_", "slope_")

        def _cumulative_hazard(self, params: Any, years: Any, columns: Any) -> Any:
            slope = params["slope_"][0] / 10
            return anp.exp(anp.dot(columns["level_"], params["level_"])) * anp.expm1(slope * years) / slope

    table = lives.assign(entry_age=lives["entry_age"] - 59, exit_age=lives["exit_age"] - 59)
    start = {"level_": np.append(-5.0, np.zeros(2 * len(_FACTORS))), "slope_": np.ones(1)}
    regressors = {"level_": " + ".join(_FACTORS), "slope_": "1"}
    fit = Gompertz().fit(
        table, "exit_age", "event", entry_col="entry_age", regressors=regressors, initial_point=start
    )
    assert abs(fit.params_["level_"].iloc[2] - _ours(Lifespans(lives))) < 2e-3
