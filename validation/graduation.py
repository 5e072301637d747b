"""How often the band of each graduation holds the true rate, over all ages and samples."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from core.arrays import Array
from core.compare import METHODS, Experience, experience_study, graduate
from core.data import Counts, Rates
from core.errors import FitError
from validation.coverage import Coverage

_AGES = np.arange(55, 100)
_SIZES = ((1_000, 0.0), (47_000, 0.0), (47_000, 0.025), (1_000_000, 0.0), (1_000_000, 0.025))


def _gompertz(age: Array) -> Array:
    return 2.2e-5 * np.exp(0.098 * age)


def _bent(age: Array) -> Array:
    """A curve that no method draws exactly: Perks's, with a wave of 4%."""
    rising = 6e-6 * np.exp(0.115 * age)
    return (0.002 + rising) / (1 + rising) * (1 + 0.04 * np.sin(age / 5))


def coverage(
    methods: tuple[str, ...] = ("whittaker", "multiple", "makeham"), samples: int = 150, seed: int = 7
) -> Iterator[Coverage]:
    random, every_age = np.random.default_rng(seed), np.arange(121)
    standard = Rates(pd.DataFrame({"age": every_age, "mx": _gompertz(every_age + 0.5)}))
    truths = {"Gompertz": _gompertz(_AGES + 0.5), "A wavy curve": _bent(_AGES + 0.5)}
    for method, (name, truth), (deaths, scatter) in product(methods, truths.items(), _SIZES):
        lived = np.exp(-np.cumsum(truth))
        exposure = lived * deaths / (lived @ truth)
        table = pd.DataFrame({"age": _AGES, "deaths": exposure * truth, "exposure": exposure})
        study, held = experience_study(Experience.of(Counts(table)), standard), []
        for died in random.poisson(exposure * truth * random.lognormal(0, scatter, (samples, _AGES.size))):
            try:
                band = graduate(
                    replace(study, observed=replace(study.observed, deaths=died * 1.0)), method
                ).band
            except FitError:
                continue
            assert band is not None
            held.append(np.mean((band[0] <= truth) & (truth <= band[1])))
        figure, case = f"Band of {METHODS[method]}", f"{name}, {deaths:,} deaths"
        yield Coverage.of(figure, case, scatter, "interval", np.array(held), "The mean over ages 55 to 99.")
