"""Steadying a fitted b where an age has too few deaths to have a trend of its own.

Such a b is mostly chance and often has the wrong sign, so that a long forecast multiplies the age's death
rate many times over. It is replaced by the mean over neighbouring ages, weighted by precision.
"""

from dataclasses import replace

import numpy as np

from core.arrays import Array
from core.errors import InputError
from core.forecast.families import counted
from core.forecast.fitting import Fit
from core.forecast.terms import Terms

#: Ages are pooled until the change in the log death rate over the base period has this standard error.
_ERROR = 0.2


def pooled_terms(fitted: Fit) -> tuple[Terms, Array]:
    """The terms with b pooled, and whether each age's was. Each age keeps its total of fitted deaths."""
    terms, surface = fitted.terms, fitted.surface
    if surface.deaths is None:
        raise InputError("The data has no deaths from which to tell the thin ages. Do not pool them.")
    if not fitted.model.estimates_b:
        return terms, np.zeros(surface.ages.size, bool)
    b, k = terms.b[:, 0], terms.k[:, 0]
    deaths = counted(surface, fitted.cells.used, "log").evaluate(fitted.predictor)[2]
    total = deaths.sum(axis=1)
    precision = (deaths * (k - (deaths @ k / total)[:, None]) ** 2).sum(axis=1)
    rows, running = np.arange(b.size), np.append(0, precision.cumsum())
    # By age and by the number of neighbours on each side.
    within = (
        running[np.minimum(rows[:, None] + rows + 1, b.size)] - running[np.maximum(rows[:, None] - rows, 0)]
    )
    reach = (within < (np.ptp(k) / _ERROR) ** 2).sum(axis=1)
    weights = precision * (np.abs(rows - rows[:, None]) <= reach[:, None])
    pooled = weights @ b / weights.sum(axis=1)
    a = terms.a + np.log(total / (deaths * np.exp(np.outer(pooled - b, k))).sum(axis=1))
    return replace(terms, a=a, b=pooled[:, None]), reach > 0
