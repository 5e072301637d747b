"""Five risk factors on a Gompertz law, beside the same model as a Poisson regression in statsmodels."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.measure import Row, seconds, tenfold
from core.compare import risk_factors
from core.data import Lifespans
from validation.check import Real

_LIVES = 200_000
_FACTORS = list("abcde")


def rows(real: Real) -> Iterator[Row]:
    lives, more = _lives(_LIVES), _lives(10 * _LIVES)
    ours = seconds(lambda: risk_factors(lives, _FACTORS))
    peer = seconds(lambda: _statsmodels(lives), repeats=1, warm=False)
    remark = "statsmodels fits cells by year of age, split by our code. lifelines is not timed."
    yield Row(f"Five risk factors, {_LIVES:,} lives", ours, "statsmodels", peer, 1 / 20, remark=remark)
    yield from tenfold("lives", lambda: risk_factors(lives, _FACTORS), lambda: risk_factors(more, _FACTORS))


def _lives(count: int) -> Lifespans:
    """Eight years of a Gompertz hazard, which each level of each factor raises by a tenth."""
    random = np.random.default_rng(1)
    entry, levels = random.uniform(60, 90, count), random.integers(3, size=(len(_FACTORS), count))
    hazard = 0.006 * np.exp(0.11 * (entry - 65)) * 1.1 ** levels.sum(axis=0)
    left = np.log1p(0.11 * random.exponential(size=count) / hazard) / 0.11
    table = pd.DataFrame({"entry_age": entry, "exit_age": entry + left.clip(max=8), "event": left < 8})
    groups = {name: pd.Categorical(row.astype(str)) for name, row in zip(_FACTORS, levels, strict=True)}
    return Lifespans(table.astype({"event": int}).assign(**groups))


def _statsmodels(lives: Lifespans) -> None:
    import statsmodels.api as sm

    cells = Lifespans(lives.table).to_counts().table.query("exposure > 0")
    design = pd.get_dummies(cells[["age", *_FACTORS]], drop_first=True).astype(float).assign(level=1.0)
    sm.GLM(cells["deaths"], design, sm.families.Poisson(), exposure=cells["exposure"]).fit()
