"""All that the fans, life tables, annuities and backtests know of a forecast, whatever method made it.

The centre line, the quantiles and the simulated paths are all `Scenarios`, and `Outlook.rates` turns any of
them into death rates. So the jump-off, the pace and the closure apply to each alike.
"""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.closure import LAST_AGE, Closure
from core.errors import InputError
from core.forecast.surface import Surface, age_labels
from core.result import Result

#: Paths are worked on in blocks of this many, which stay in the processor's cache.
BLOCK = 500


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Futures from the jump-off year on: `k` by scenario, year and index; `gamma` by scenario and cohort."""

    k: Array
    gamma: Array | None = None

    def __len__(self) -> int:
        return len(self.k)

    def take(self, part: slice) -> "Scenarios":
        return replace(self, k=self.k[part], gamma=None if self.gamma is None else self.gamma[part])


class Outlook(Result):
    """Future death rates at `ages`, up to the year `end`. A method supplies the four abstract members."""

    ages: Array
    closure: Closure
    end: int

    @property
    @abstractmethod
    def origin(self) -> int:
        """The jump-off year."""

    @abstractmethod
    def centre(self, last_year: int) -> Scenarios:
        """The future without shocks. `last_year` may lie beyond `end`, to follow a cohort for life."""

    @abstractmethod
    def simulate(self, last_year: int, paths: int, seed: int) -> Scenarios:
        """Random futures. A later `last_year` continues the same paths."""

    @abstractmethod
    def rates(self, scenarios: Scenarios, years: Array, rows: Array) -> Array:
        """Central death rates by scenario, in `years` at `ages[rows]`; those two broadcast."""

    @property
    def has_exact_ranges(self) -> bool:
        """Whether `deviated` can replace a simulation for the measures of one year."""
        return False

    @property
    def person_years(self) -> Array | None:
        """A year's exposure by age, if the ranges are to hold the rates that will be observed."""
        return None

    def deviated(self, last_year: int, deviates: Array) -> Scenarios:
        """The futures that stay these numbers of standard deviations from the centre."""
        raise NotImplementedError

    def deviated_life(self, last_year: int, deviates: Array, row: int) -> Scenarios:
        """The same for life expectancy at `row` of the closed table, where the ages do not move as one."""
        return self.deviated(last_year, deviates)

    @property
    def years(self) -> Array:
        return np.arange(self.origin, self.end + 1)

    @property
    def improvement(self) -> Array:
        """At each fitted age, the average yearly fall in the centre line's death rate: 0.02 for 2%."""
        ends, rows = np.array([[self.origin], [self.end]]), np.arange(self.ages.size)
        first, last = self.rates(self.centre(self.end), ends, rows)[0]
        return 1 - (last / first) ** (1 / (self.end - self.origin))

    @property
    def age_labels(self) -> list[str]:
        """Those of the closed table's rows."""
        return age_labels(self.closure.ages, self.closure.widths)

    @property
    def summary(self) -> dict[str, Any]:
        """`e0_end` is the central period life expectancy in the last year, at the first age, `e0_age`."""
        return {
            "e0_end": self._last_expectancy,
            "e0_age": float(self.ages[0]),
            "jump_off_year": self.origin,
            "end_year": self.end,
        }

    def to_frame(self) -> pd.DataFrame:
        """The centre line's death rates `mx` by year and age."""
        rates = self._central_rates(self.years)
        year, age = np.meshgrid(self.years, self.closure.ages, indexing="ij")
        frame = pd.DataFrame({"year": year.ravel(), "age": age.ravel(), "mx": rates.ravel()})
        return frame[frame["age"] != self.closure.ends_at].reset_index(drop=True)

    @cached_property
    def _last_expectancy(self) -> float:
        return float(self.closure.expectancy(self._central_rates(np.array([self.end])))[0])

    def _central_rates(self, years: Array) -> Array:
        return self.table_rates(self.centre(self.end), years[:, None], np.arange(self.closure.ages.size))[0]

    def row_of(self, age: float | None) -> int:
        """The row of the closed table that holds `age`; the first if None."""
        if age is None:
            return 0
        closure = self.closure
        highest = closure.ends_at - 1 if closure.ends_at else max(closure.ages[-1], LAST_AGE)
        if not closure.ages[0] <= age <= highest:
            raise InputError(f"The forecast has no age {age:g}. Choose {closure.ages[0]:g} to {highest:g}.")
        return int(np.searchsorted(closure.ages, age, "right")) - 1

    def table_rates(self, scenarios: Scenarios, years: Array, rows: Array) -> Array:
        """Death rates by scenario at the ages `closure.ages[rows]`. `rows` rises along the last axis."""
        closure = self.closure
        fitted = rows < closure.kept
        # One year for all ages in a period table; along a cohort each age has its own.
        early, late = (years, years) if years.shape[-1] == 1 else (years[..., fitted], years[..., ~fitted])
        parts = [self.rates(scenarios, early, rows[fitted])]
        if not fitted.all():
            distinct, place = np.unique(late, return_inverse=True)
            curves = closure.curve(self.rates(scenarios, distinct[:, None], closure.window))
            parts.append(closure.tail(curves[:, place], closure.ages[rows[~fitted]]))
        return np.concatenate(parts, axis=-1)


@dataclass(frozen=True, eq=False, repr=False)
class Direct(Outlook):
    """A forecast that one function makes straight from the data, with no `Fit` between."""

    ages: Array
    closure: Closure
    end: int
    #: The years and ages that it rests on, and the shock years that its trend leaves out.
    surface: Surface
    shocks: tuple[int, ...]
    notes: tuple[str, ...]
    #: The multiple of the forecast change in the log rates that is applied.
    pace: float
    #: Makes the same forecast with some arguments changed.
    redo: Callable[..., "Direct"]


def require_forecast(future: Outlook) -> Outlook:
    if not isinstance(future, Outlook):
        raise InputError(f"This needs a forecast, not {type(future).__name__}. Pass auto_forecast(data).")
    return future
