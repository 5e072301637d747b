"""How often the graduations' band holds the true rate, over all ages and samples.

The band is the same for every method. None of these truths was used to choose its constants.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from core.arrays import Array
from core.compare import standard_table
from core.compare.graduation.band import band_of
from core.laws import Observed
from validation.coverage import Coverage, deaths_named

_SIZES = ((1_000, 0.0), (30_000, 0.0), (30_000, 0.03), (1_000_000, 0.0), (1_000_000, 0.02))
_REMARK = "Each row is a true table, and gives the mean over its ages for the band of every graduation."


def _truths() -> Iterator[tuple[str, Array, Array]]:
    ages = np.arange(45, 103)
    rising = 4e-6 * np.exp(0.118 * (ages + 0.5))
    yield "Kannisto with a wave of 6%", ages, 0.001 + rising / (1 + rising) * (1 + 0.06 * np.cos(ages / 3.5))
    for name, key, first, last in (
        ("British pensioners", "soa-2365", 60, 100),
        ("US pensioners", "soa-1595", 50, 99),
        ("Canadian women", "soa-2061", 20, 104),
        ("Australian men", "soa-1439", 0, 99),
    ):
        ages = np.arange(first, last + 1)
        yield f"{name} ({key})", ages, standard_table(key).force[0, ages]


def coverage(samples: int = 300, seed: int = 11) -> Iterator[Coverage]:
    random = np.random.default_rng(seed)
    for (name, ages, truth), (deaths, scatter) in product(_truths(), _SIZES):
        lived = np.exp(-np.cumsum(truth))
        exposure = lived * deaths / (lived @ truth)
        seen, held = Observed(ages * 1.0, np.ones(ages.size), exposure * truth, exposure, False), []
        for died in random.poisson(exposure * truth * random.lognormal(0, scatter, (samples, ages.size))):
            band = band_of(replace(seen, deaths=died * 1.0))
            held.append(0.0 if band is None else np.mean((band[0] <= truth) & (truth <= band[1])))
        figure = f"{name}, ages {ages[0]}–{ages[-1]}"
        yield Coverage.of(figure, deaths_named([deaths]), scatter, "interval", np.array(held), _REMARK)
