"""What sets one model apart from the rest."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.forecast.families import Link
from core.forecast.surface import Surface

#: The ages on which Villegas, Kaishev and Millossovich (2018) compare the models, and the fewest age groups
#: within them that are worth a fit.
_PENSION_AGES, _FEWEST_PENSION_AGES = (55, 89), 6
#: Above this age the counts are too thin and too often wrong to give a trend.
_OLDEST_USUAL_AGE = 100
#: The corner cohorts, seen in three cells or fewer, that get no weight unless the user says otherwise.
CLIPPED_COHORTS = 3


@dataclass(frozen=True)
class CohortTerm:
    """How a cohort effect is pinned down, and the ARIMA(p, d, 0) that continues it."""

    #: It holds no polynomial in the year of birth up to this degree.
    degree: int
    p: int
    d: int
    #: The yearly trends in γ from which the search starts. The best of the maxima found is kept.
    start_slopes: tuple[float, ...] = (0.0,)


@dataclass(frozen=True)
class Model:
    """The traits that the engine and the page read. Neither knows any model by name."""

    id: str
    name: str
    formula: str
    constraints: str
    source: str
    link: Link = "log"
    #: b from the ages' midpoints, a column per period index. None if b is estimated.
    age_shapes: Callable[[Array], Array] | None = None
    #: Whether each age has a level a(x) of its own.
    has_level: bool = True
    cohort: CohortTerm | None = None
    #: False for least squares on log rates.
    needs_counts: bool = True
    index_names: tuple[str, ...] = ("Mortality index (k)",)
    #: Whether it is made for all of life. If not, it is usually fitted to pension ages.
    all_ages: bool = False
    #: Whether k may be refitted to each year's deaths or life expectancy.
    adjustable: bool = False
    #: Whether it is Lee and Carter's own, to which their published parameters and sources of error belong.
    original: bool = False
    #: The same model with no straight line in γ, for when a free one fails or runs to extremes.
    without_cohort_trend: "Model | None" = None

    @property
    def estimates_b(self) -> bool:
        return self.age_shapes is None

    @property
    def usual_clip(self) -> int:
        """How many of the oldest and of the youngest cohorts get no weight."""
        return CLIPPED_COHORTS if self.cohort else 0

    def usual_adjustment(self, has_counts: bool) -> str:
        """Least squares on log rates misses each year's totals, so such a fit has its k refitted."""
        return "none" if self.needs_counts or not self.adjustable else "deaths" if has_counts else "e0"

    def usual_ages(self, surface: Surface) -> tuple[int, int]:
        """The first and last age of `surface` that suit the model."""
        ages = surface.ages
        pension = ages[(ages >= _PENSION_AGES[0]) & (ages <= _PENSION_AGES[1])]
        if not self.all_ages and pension.size >= _FEWEST_PENSION_AGES:
            ages = pension
        elif ages[0] < _OLDEST_USUAL_AGE - 10:
            ages = ages[ages <= max(_OLDEST_USUAL_AGE, ages[:2][-1])]
        return int(ages[0]), int(ages[-1])

    def parameter_count(self, ages: int, years: int, cohorts: int) -> int:
        """The free parameters: all of them, less the constraints."""
        indices = len(self.index_names)
        count = years * indices
        if self.has_level:
            count += ages - indices
        if self.estimates_b:
            count += ages - 1
        return count + (cohorts - self.cohort.degree - 1 if self.cohort else 0)


def polynomial(degree: int) -> Callable[[Array], Array]:
    """The age shapes 1, x − x̄ and (x − x̄)² − s², up to this degree."""

    def shapes(ages: Array) -> Array:
        x = ages - ages.mean()
        return np.column_stack([np.ones_like(x), x, x**2 - np.mean(x**2)][: degree + 1])

    return shapes
