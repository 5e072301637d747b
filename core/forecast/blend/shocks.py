"""The years that the trend leaves out, and whether the population has recovered from them."""

from functools import lru_cache

import numpy as np

from core.data import Span
from core.forecast.blend.centre import recent_slope, starting_level
from core.forecast.blend.past import Past
from core.forecast.history import shock_years
from core.forecast.surface import Surface

#: The years in which the pandemic of 2020 may still have raised mortality.
PANDEMIC = range(2020, 2025)
#: Those in which it raged.
PANDEMIC_PEAK = PANDEMIC[:3]
#: A year is still raised if its deaths exceed the trend by this share, an ordinary year's swing.
_RAISED = 0.02
#: The weight of a year in the trend before the pandemic halves in this many years.
_HALF_LIFE = 2.5


@lru_cache(maxsize=16)
def shocks_until(
    sexes: tuple[Surface, ...], ages: Span, last: int, exclude: tuple[int, ...]
) -> tuple[int, ...]:
    """The shock years of either sex, as they would have been judged in the year `last`."""
    known = (one.within(ages, (0, last)) for one in sexes)
    return tuple(
        sorted({year for one in known for year in shock_years(one.take(columns=~one.holds(exclude)))})
    )


@lru_cache(maxsize=4)
def without_shocks(
    pasts: tuple[Past, ...], leaps: tuple[int, ...]
) -> tuple[tuple[int, ...], bool, list[Past]]:
    """Those `leaps` that are left out, whether mortality is still raised, and each sex's ordinary years.

    A series with gaps of years cannot tell a shock from a change of trend, and has none.
    """
    last = int(pasts[0].surface.years[-1])
    shocks = tuple(year for year in leaps if year >= pasts[0].surface.years[0])
    if not shocks:
        return (), False, list(pasts)
    earlier = [past.without((*shocks, last)) for past in pasts]
    if min(past.surface.years.size for past in earlier) < 1 or pasts[0].interval > 1:
        return (), False, list(pasts)
    just_after = last in PANDEMIC and last - 1 in shocks
    if last in shocks or (just_after and _is_raised(pasts, earlier)):
        return shocks, True, earlier
    return shocks, False, [past.without(shocks) for past in pasts]


def _is_raised(pasts: tuple[Past, ...], earlier: list[Past]) -> bool:
    """Whether the last year's deaths exceed the trend by more than an ordinary year or chance would."""
    expected = sum(map(_expected_deaths, pasts, earlier))
    excess = sum(past.deaths[:, -1].sum() for past in pasts) - expected
    return bool(excess > max(_RAISED * expected, 2 * np.sqrt(expected)))


def _expected_deaths(past: Past, earlier: Past) -> float:
    """The last year's deaths on the trend of the `earlier` years."""
    slope = earlier.credibility() * recent_slope(earlier, _HALF_LIFE, np.zeros(past.middles.size))
    level = starting_level(earlier, slope)[0] + slope * (past.surface.years[-1] - earlier.surface.years[-1])
    return float(past.exposure[:, -1] @ np.exp(level))
