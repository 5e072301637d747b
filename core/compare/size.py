"""How often each test rejects a table that is true."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from core.compare.battery import LEVEL
from core.compare.deviations import deviations
from core.compare.graduation import Graduation, study_and_rates
from core.compare.statistics import all_six
from core.compare.study import Study
from core.data import Counts, Lifespans
from core.errors import InputError
from core.result import Result

#: More would take much memory and tell nothing new.
_MOST = 100_000


@dataclass(frozen=True, repr=False)
class Sizes(Result):
    #: Per test, the share of simulated experiences in which it rejects at the 5% level.
    rejected: Mapping[str, float]
    #: The sampling error of a share near 5%.
    error: float
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        return {**self.rejected, "error": self.error}

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.rejected.items(), columns=["test", "rejected"])


def simulate_sizes(
    study: Study | Counts | Lifespans,
    graduation: Graduation | None = None,
    pool: float | None = None,
    simulations: int = 2000,
    seed: int = 1,
) -> Sizes:
    """Draw deaths at the study's exposure from the standard, or a `graduation`, and test each draw.

    `pool` is as in `run_tests`. The same `seed` gives the same `simulations`.

    >>> from core.compare import experience_study
    >>> from core.data import load
    >>> home = load("care-home")
    >>> simulate_sizes(experience_study(home.data, home.standard)).rejected["chi_square"] < 0.1
    True
    """
    if not 1 <= simulations <= _MOST:
        raise InputError(f"Ask for 1 to {_MOST:,} simulations.")
    study, rates = study_and_rates(study, graduation)
    seen, rng = study.observed, np.random.default_rng(seed)
    found, shape = deviations(seen, rates, pool), (simulations, rates.size)
    if seen.initial:
        # A part of a life is at risk with that part of the chance, which keeps the mean exact.
        whole, part = np.divmod(seen.exposure, 1)
        deaths = rng.binomial(whole.astype(int), rates, shape) + (rng.random(shape) < part * rates)
    else:
        deaths = rng.poisson(seen.exposure * rates, shape)
    z = (np.add.reduceat(deaths, found.starts, axis=1) - found.expected) / np.sqrt(found.variance)
    results = all_six(z, found.variance, found.starts.size)
    rejected = {key: float((p_value < LEVEL).mean()) for key, (_, p_value) in results.items()}
    notes = ("The simulation takes the graduated rates as true and known: they are not refitted.",)
    return Sizes(rejected, (LEVEL * (1 - LEVEL) / simulations) ** 0.5, notes if graduation else ())
