"""What counts and lifespans have in common once their ages and years are chosen."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.deceleration.likelihood import Likelihood
from core.laws import Law, Observed
from core.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class RatesByAge(Result):
    """Observed deaths in each age group, beside those that a law expects."""

    observed: Observed
    expected: Array
    variance: Array
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        return {"deaths": float(self.observed.deaths.sum()), "expected": float(self.expected.sum())}

    def to_frame(self) -> pd.DataFrame:
        seen = self.observed
        columns = {
            "age": seen.ages,
            "age_width": seen.widths,
            "exposure": seen.exposure,
            "deaths": seen.deaths,
        }
        return pd.DataFrame(columns | {"expected": self.expected})

    @property
    def ages(self) -> Array:
        """Where each rate belongs on a chart: the middle of its group, or an open group's mean age."""
        seen = self.observed
        open_ended = seen.exposure / np.maximum(seen.deaths, seen.exposure / 30)  # at most 30 years
        return seen.ages + np.where(np.isinf(seen.widths), open_ended, seen.widths / 2)

    @property
    def residuals(self) -> Array:
        """Observed less expected deaths in standard deviations; NaN where under one death is in doubt."""
        spread = np.sqrt(np.where(self.variance >= 1, self.variance, np.nan))
        return (self.observed.deaths - self.expected) / spread


@dataclass(frozen=True, eq=False)
class Sample(ABC):
    #: The first exact age fitted, and the last at which anyone is seen (the start of an open group).
    start: float
    end: float
    #: The sample size that scales the FIC: lives for lifespans, deaths for counts.
    n: float
    notes: tuple[str, ...]

    @abstractmethod
    def likelihood(self) -> Likelihood:
        """With `start` as the age origin."""

    @abstractmethod
    def crude(self) -> Observed:
        """Deaths and exposure by age, with no allowance for truncation."""

    @abstractmethod
    def against(self, law: Law, refinements: int = 0) -> RatesByAge:
        """The rates by age, and what this law expects of them. Only truncated rates can be refined."""
