"""Data with its name, source and licence."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from core.data.counts import Counts
from core.data.lifespans import Lifespans
from core.data.rates import Rates
from core.data.tidy import Tidy


@dataclass(frozen=True, eq=False)
class PublishedForecast(Tidy):
    """A Lee-Carter model known by its printed parameters: `a` and `b` by age, and the forecast of k."""

    COLUMNS = ("age", "age_width", "a", "b")
    REQUIRED = COLUMNS

    #: The last observed year, and k in it.
    year: int
    k: float
    #: The yearly change in k, its standard error, and the standard deviation of a year's shock.
    drift: float
    drift_se: float
    sigma: float
    #: The forecast as printed: `year`, `k` and its standard deviation `sd`.
    printed: pd.DataFrame


Data = Counts | Rates | Lifespans | PublishedForecast


@dataclass(frozen=True, eq=False)
class DataSet:
    """What a page's `data` setting names."""

    id: str
    name: str
    data: Data
    source: str = ""
    licence: str = ""
    description: str = ""
    #: The standard table that came with the data, if any.
    standard: Rates | None = None
    #: The sex and groups to show first, where pooling them would mislead.
    opening: Mapping[str, str] = field(default_factory=dict)
    #: What makes every analysis of it misleading.
    warnings: tuple[str, ...] = ()
