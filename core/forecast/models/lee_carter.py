"""Lee-Carter: ln m(x, t) = a(x) + b(x) k(t).

`a` is the average age pattern, `k` the level of mortality in each year, and `b` how strongly each age
follows it. The paper fits by least squares on log rates; the Poisson form fits the deaths themselves.

>>> from core.data import load
>>> from core.forecast import fit
>>> terms = fit(load("denmark").data.select("male"), "lc-poisson").terms
>>> round(float(terms.b.sum()), 9), abs(round(float(terms.k.sum()), 9))
(1.0, 0.0)
"""

from dataclasses import replace

import numpy as np

from core.arrays import Array
from core.errors import FitError
from core.forecast.models.model import Model
from core.forecast.terms import Terms

POISSON = Model(
    "lc-poisson",
    "Lee-Carter, Poisson",
    "ln m(x, t) = a(x) + b(x)·k(t)",
    "Σ b(x) = 1 and Σ k(t) = 0",
    "Brouhns, Denuit and Vermunt (2002)",
    all_ages=True,
    adjustable=True,
)
SVD = replace(
    POISSON,
    id="lc-svd",
    name="Lee-Carter, SVD",
    source="Lee and Carter (1992)",
    needs_counts=False,
    original=True,
)


def decompose(log_rates: Array) -> Terms:
    """The least-squares terms of a complete matrix: its row means and first singular vectors."""
    a = log_rates.mean(axis=1)
    left, values, right = np.linalg.svd(log_rates - a[:, None], full_matrices=False)
    return Terms(a, left[:, :1], values[0] * right[:1].T)


def normalised(terms: Terms) -> Terms:
    """The same predictor with Σ b = 1 and Σ k = 0."""
    total, mean = terms.b.sum(), terms.k.mean()
    if abs(total) < 1e-6 * np.abs(terms.b).sum() or np.ptp(terms.k) * np.abs(terms.b).max() < 1e-9:
        raise FitError("finds no change over time that the ages share")
    return Terms(terms.a + terms.b[:, 0] * mean, terms.b / total, (terms.k - mean) * total, terms.gamma)
