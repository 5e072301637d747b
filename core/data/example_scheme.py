"""An imaginary pension scheme, simulated from a law that is known."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from core.data.lifespans import Lifespans

#: The first and last year observed, and the ages between which pensions begin.
YEARS, _RETIRING = (2016, 2023), (58, 66)
#: A man's force of mortality at 65 at the start of observation, its rise with age, and its yearly fall.
LEVEL, SLOPE, FALL = 0.011, 0.11, 0.0125
PANDEMIC = {2020: 1.14, 2021: 1.08}
#: What the force is multiplied by. Pensions from `LARGE` up have their own ratio.
RATIOS = {
    "sex": {"female": 0.68, "male": 1.0},
    "work": {"office": 0.85, "manual": 1.15},
    "retirement": {"normal": 1.0, "ill health": 1.7},
}
LARGE, LARGE_RATIO = 12_000, 0.8


def true_risk(members: pd.DataFrame) -> np.ndarray:
    """Each member's multiple of the force of mortality."""
    ratios = [members[name].map(levels).to_numpy(float) for name, levels in RATIOS.items()]
    return np.prod(ratios, axis=0) * np.where(members["amount"] >= LARGE, LARGE_RATIO, 1.0)


def simulated_scheme(lives: int = 12_000, seed: int = 2024) -> Lifespans:
    """So many pensioners, of whom a quarter retire while the scheme is observed.

    >>> len(simulated_scheme(100).table)
    100
    """
    new, when, old, woman, office, ill, size, luck = np.random.default_rng(seed).random((8, lives))
    first, end = YEARS[0], YEARS[1] + 1
    joined = np.where(new < 0.25, first + when * (end - first), first)
    retired = _RETIRING[0] + old * (_RETIRING[1] - _RETIRING[0])
    # Those already retired thin out steadily from age 60 to 96.
    entry = np.where(new < 0.25, retired, 96 - 36 * np.sqrt(old))
    median = 6000 * np.where(woman < 0.42, 0.7, 1.0) * np.where(office < 0.45, 1.5, 1.0)
    table = pd.DataFrame(
        {
            "sex": pd.Categorical(np.where(woman < 0.42, "female", "male")),
            "entry_age": entry,
            "birth_time": joined - entry,
            "amount": (median * np.exp(0.8 * ndtri(size))).round(),
            "work": pd.Categorical(np.where(office < 0.45, "office", "manual")),
            "retirement": pd.Categorical(np.where(ill < 0.08, "ill health", "normal")),
        }
    )
    # Along a life the force grows at one rate, so each year's share of it has a closed form.
    growth, left, died = SLOPE - FALL, -np.log1p(-luck), np.full(lives, np.inf)
    at_first = true_risk(table) * LEVEL * np.exp(SLOPE * (entry - joined + first - 65))
    for year in range(first, end):
        start = np.clip(joined, year, year + 1)
        force = at_first * PANDEMIC.get(year, 1.0) * np.exp(growth * (start - first))
        spent = force * np.expm1(growth * (year + 1 - start)) / growth
        dying = (left >= 0) & (left < spent)
        died[dying] = start[dying] + np.log1p(growth * left[dying] / force[dying]) / growth
        left -= spent
    exit_age = entry + (np.minimum(died, end) - joined)
    return Lifespans(table.assign(exit_age=exit_age, event=np.isfinite(died).astype(int)))
