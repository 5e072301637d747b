"""Where death rates stand today, and how fast they have been falling.

The constants here and in `spread` were chosen by forecasting the past of eight countries (docs/forecast.md).
"""

import numpy as np

from core.arrays import Array
from core.estimation import bands_of, minimise_smooth
from core.forecast.blend.past import Past

#: The standard deviations, in years of age, over which the slope and the last year's level are smoothed.
_SLOPE_REACH, _LEVEL_REACH = 6.0, 5.0
#: The precision of the slope that is assumed where deaths are few: a standard deviation of 1.4% a year.
_PRIOR_PRECISION = 5000.0
#: The weight of a year in the shape of the age curve halves in this many years.
_SHAPE_HALF_LIFE = 2.0
#: With this many deaths around an age, the last year's level counts as much as that of the years before.
_LEVEL_DEATHS = 20.0
#: How far the age curve bends from one year of age to the next, as a standard deviation of the log rate.
_BEND_AGES, _BEND = (2, 20, 35), (0.2, 0.08, 0.02)


def recent_slope(past: Past, half_life: float, prior: Array) -> Array:
    """By age, the yearly change in the log rate: a Poisson trend, local in time and in age.

    A year's weight halves every `half_life` years. Where deaths are few, the slope leans on `prior`.
    """
    weights, times, near = past.weights(half_life), past.times, past.neighbours(_SLOPE_REACH)
    powers = weights[:, None] * times[:, None] ** np.arange(3)
    deaths, timed_deaths, _ = (past.deaths @ powers).T
    slope = prior
    for _ in range(3):  # Newton's steps, of which the third is already negligible.
        total, first, second = ((past.exposure * np.exp(np.outer(slope, times))) @ powers).T
        total = np.maximum(total, 1e-300)
        score = timed_deaths - deaths * first / total
        precision = deaths * (second / total - (first / total) ** 2)
        slope = (near @ (score + precision * slope) + _PRIOR_PRECISION * prior) / (
            near @ precision + _PRIOR_PRECISION
        )
    return slope


def starting_level(past: Past, slope: Array) -> tuple[Array, Array]:
    """The log rates of the last year, and the standard deviation that chance leaves in their level.

    The recent years, carried forward along `slope`, give the shape. The last year's deaths give the level.
    """
    weights = past.weights(_SHAPE_HALF_LIFE)
    carried = past.exposure * np.exp(np.outer(slope, past.times))
    shape = _graduated(past, past.deaths @ weights, carried @ weights)
    deaths = past.neighbours(_LEVEL_REACH) @ past.deaths[:, -1]
    return shape + excess(past, shape), 1 / np.sqrt(deaths + 2 * _LEVEL_DEATHS)


def excess(past: Past, level: Array) -> Array:
    """By age, the log of the last year's deaths over those expected at the log rates `level`, smoothed."""
    near = past.neighbours(_LEVEL_REACH)
    deaths, expected = near @ past.deaths[:, -1], near @ (past.exposure[:, -1] * np.exp(level))
    return np.log((deaths + _LEVEL_DEATHS) / (expected + _LEVEL_DEATHS))


def _graduated(past: Past, deaths: Array, exposure: Array) -> Array:
    """Log rates by Whittaker's method with Poisson deaths. Infants and an open group keep their own."""
    middles, size = past.middles, past.middles.size
    steps = np.diff(middles)
    bends = np.diff(np.diff(np.eye(size), axis=0) / steps[:, None], axis=0)
    bends /= (np.interp(middles[1:-1], _BEND_AGES, _BEND) * np.sqrt(steps[1:]))[:, None]
    bends = bends[(middles[:-2] > 1) & np.isfinite(past.surface.widths[2:])]
    penalty = bends.T @ bends
    seen = exposure > 0
    crude = np.interp(middles, middles[seen], np.log((deaths[seen] + 0.1) / exposure[seen]))
    # A tenth of a death holds the curve where a whole stretch of ages has none.
    anchor = 0.1 / size

    def objective(level: Array) -> tuple[float, Array, Array]:
        expected, push, away = exposure * np.exp(level), penalty @ level, level - crude
        value = level @ (push / 2 - deaths) + expected.sum() + anchor * away @ away / 2
        return value, push + expected - deaths + anchor * away, expected + anchor

    return minimise_smooth(objective, bands_of(penalty, 2), crude, 1e-4).at
