"""The observations that the forecast rests on, as deaths and exposure even where the data has rates only."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from core.arrays import Array
from core.data import Counts, Data, Lifespans, Rates, Span
from core.errors import InputError
from core.forecast.cells import usable_part
from core.forecast.surface import Surface

#: Two years give a trend, and the world's steadies it.
_FEWEST_YEARS = 2
#: A trend over fewer years than this is mostly the luck of its first and last winter.
_CREDIBLE_SPAN = 4
#: The births a year of a population known by rates alone: at least, and at most, when the rates are smooth.
_BIRTHS = 100.0, 1e6
#: The median of a squared standard normal.
_MEDIAN_SQUARE = 0.455


@dataclass(frozen=True, eq=False)
class Past:
    """`surface` with `deaths` and `exposure` by age and year, which are 0 in a missing cell."""

    surface: Surface
    deaths: Array
    exposure: Array

    @classmethod
    def of(cls, surface: Surface) -> "Past":
        exposure = _implied_exposure(surface) if surface.exposure is None else surface.exposure
        exposure = np.where(np.isfinite(surface.rates), exposure, 0.0)
        return cls(surface, np.nan_to_num(surface.rates) * exposure, exposure)

    def without(self, years: Collection[int]) -> "Past":
        keep = ~self.surface.holds(years)
        return Past(self.surface.take(columns=keep), self.deaths[:, keep], self.exposure[:, keep])

    @cached_property
    def middles(self) -> Array:
        """The typical age of each group. An open group's lies half way to 100."""
        ages, widths = self.surface.ages, self.surface.widths
        return ages + np.where(np.isinf(widths), np.maximum(100 - ages, 5), widths) / 2

    @cached_property
    def times(self) -> Array:
        """Each year, counted from the last."""
        return self.surface.centres - self.surface.centres[-1]

    @cached_property
    def interval(self) -> float:
        """The usual number of years from one observation to the next."""
        return float(np.median(np.diff(self.surface.years))) if self.surface.years.size > 1 else 1.0

    def credibility(self, ignoring: Collection[int] = ()) -> float:
        """The weight, from 0 to 1, that the trend of so few years deserves."""
        years = self.surface.years[~self.surface.holds(ignoring)]
        return min(float(np.ptp(years)) / _CREDIBLE_SPAN, 1.0) if years.size else 0.0

    def weights(self, half_life: float) -> Array:
        """By year. Years that are left out do not count towards the age of the earlier ones."""
        return 0.5 ** (self.interval * np.arange(self.surface.years.size)[::-1] / half_life)

    def neighbours(self, reach: float) -> Array:
        """Normal weights between ages, with the standard deviation `reach`. Infants stand alone."""
        return _neighbours(tuple(self.middles.tolist()), reach)


@lru_cache(maxsize=8)
def _neighbours(ages: tuple[float, ...], reach: float) -> Array:
    middles = np.array(ages)
    infant = middles < 1
    return np.exp(-0.5 * ((middles[:, None] - middles) / reach) ** 2) * (infant[:, None] == infant)


@lru_cache(maxsize=4)
def populations(data: Data | Surface, sex: str, groups: tuple[tuple[str, str], ...]) -> tuple[Surface, ...]:
    """The population asked for, then its other sex if the data has it."""
    if isinstance(data, Surface):
        return (data,)
    if not isinstance(data, Counts | Rates | Lifespans):
        raise InputError(
            "The recommended forecast needs deaths or death rates by age and year. Choose such data."
        )
    data = data.to_counts() if isinstance(data, Lifespans) else data
    found = [Surface.of(data.select(sex, dict(groups)))]
    other = {"female": "male", "male": "female"}.get(sex)
    if other and other in data.levels("sex"):
        with suppress(InputError):
            found.append(Surface.of(data.select(other, dict(groups))))
    return tuple(found)


@lru_cache(maxsize=4)
def observed(
    population: Surface, ages: Span, years: Span, exclude: tuple[int, ...]
) -> tuple[Past, tuple[str, ...]]:
    """The years and ages in these ranges that have deaths, and a note for each kind that is left out."""
    surface, notes = usable_part(population.within(ages, years), exclude, _FEWEST_YEARS)
    if surface.deaths is None:
        notes.append("The data has rates only, so the part of chance is judged from how rough they are.")
    return Past.of(surface), tuple(notes)


def _implied_exposure(surface: Surface) -> Array:
    """That of a stationary population, of the size in which chance would make the rates as rough as they are.

    The root of a rate has the variance 1 / (4 × exposure). Its change from year to year, less that at the
    next age, is free of level and trend and has four times that variance.
    """
    recent = surface.rates[:, -15:]
    typical = np.nansum(recent, axis=1) / np.maximum(np.isfinite(recent).sum(axis=1), 1)
    widths = np.where(np.isinf(surface.widths), 1 / np.maximum(typical, 0.05), surface.widths)
    hazard = typical * widths
    lived = widths * np.exp(hazard / 2 - hazard.cumsum())
    rough = (
        np.diff(np.diff(np.sqrt(recent), axis=1), axis=0) ** 2 * 2 / (1 / lived[1:] + 1 / lived[:-1])[:, None]
    )
    rough = rough[:, np.diff(surface.years[-15:]) == 1]
    rough = rough[rough > 0]
    births = np.clip(_MEDIAN_SQUARE / np.median(rough), *_BIRTHS) if rough.size else _BIRTHS[1]
    return births * lived[:, None] * surface.spans
