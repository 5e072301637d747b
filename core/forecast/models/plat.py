"""Plat: ln m(x, t) = a(x) + k₁(t) + (x̄ − x) k₂(t) + (x̄ − x)⁺ k₃(t) + γ(t − x).

Each age has its own level, as in Lee-Carter. `k₁` moves all ages alike, `k₂` tilts the young against the old,
and `k₃` moves only the ages below the mean x̄. The constraints leave γ without a trend, so it is continued as
a stationary series.

>>> from core.data import load
>>> from core.forecast import fit
>>> fit(load("denmark").data.select("male"), "plat", ages=(55, 89)).parameters  # 35 + 3 × 39 + 67 − 6
213
"""

import numpy as np

from core.arrays import Array
from core.forecast.models.model import CohortTerm, Model


def _age_shapes(ages: Array) -> Array:
    below_mean = ages.mean() - ages
    return np.column_stack([np.ones_like(below_mean), below_mean, np.maximum(below_mean, 0)])


PLAT = Model(
    "plat",
    "Plat",
    "ln m(x, t) = a(x) + k₁(t) + (x̄ − x)·k₂(t) + (x̄ − x)⁺·k₃(t) + γ(t − x)",
    "Σ k(t) = 0 for each index, Σ γ(c) = 0, Σ c·γ(c) = 0 and Σ c²·γ(c) = 0",
    "Plat (2009)",
    age_shapes=_age_shapes,
    cohort=CohortTerm(degree=2, p=2, d=0),
    index_names=("Level of mortality (k₁)", "Young against old (k₂)", "Younger ages alone (k₃)"),
)
