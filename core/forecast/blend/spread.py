"""How far the log death rates may stray from the centre line.

h years ahead they stray by the sum of four parts:

- a random walk, and h times an unknown error in the pace, both of them smooth over the ages;
- an error in the start, which lasts;
- a passing bad or good year for the old, such as a hard winter.

How eventful the future will be is itself unknown, so the sum follows Student's t and not the normal law.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from core.arrays import Array
from core.forecast.blend.past import Past

#: Standard deviations at age 60: of a year's step, and of the error in the yearly pace.
_STEP, _PACE = 0.0207, 0.0079
#: Their size at other ages, relative to that.
_SIZE_AGES, _SIZE = (0, 5, 30, 60, 100), (2.1, 1.6, 1.9, 1.0, 0.33)
#: The share of the variance that all ages have in common. The rest is in bumps with these centres and reach.
_COMMON, _BUMPS, _BUMP_REACH = 0.17, np.arange(0, 101, 20), 10.0
#: The standard deviation of a passing year, by age.
_PASSING_AGES, _PASSING = (50, 90), (0.0, 0.016)
#: The standard deviation of a single age's own departure from the smooth curve.
_ROUGHNESS = 0.02
#: The ranges widen by this share for each 10% by which death rates exceed the leaders', up to a limit.
_PER_LAG, _MOST_FOR_LAG = 0.045, 1.5
#: And by this factor where the data skips years, so that the start and the recent trend are less sure.
_FOR_GAPS = 1.2
#: The standard deviation of the part of a shock that remains, as a share of the shock.
_REMAINS = 0.5
#: The first ages of broad bands, and the usual standard deviation of a year's change in each.
_BANDS, _USUAL_CHANGE = (0, 15, 45, 65, 80), np.array([0.03, 0.025, 0.02, 0.025, 0.035])
#: The years from which a population's own unrest is judged, and its limits relative to the usual variance.
_UNREST_YEARS, _UNREST = 20, (0.3, 9.0)
#: That of a series too short, or with gaps too long, to show its own.
_UNKNOWN_UNREST = 2.0
#: Student's degrees of freedom, and the scale at which its 95% range is that of the standard normal.
_FREEDOM = 7
_SCALE = ndtri(0.975) / stdtrit(_FREEDOM, 0.975)
#: Shocks are drawn for so many years at once, and kept for a slider's next step up to so many path-years.
_YEARS_AT_ONCE, _MOST_KEPT = 32, 500_000


@dataclass(frozen=True, eq=False)
class Spread:
    """`moving` and `lasting` hold standard deviations by age and independent factor; `passing` by age."""

    moving: Array
    lasting: Array
    passing: Array
    step: float
    pace: float

    @classmethod
    def of(cls, past: Past, level: Array, level_error: Array, shock: Array, lag: float) -> "Spread":
        """`level` and `shock` are in log rates by age; `lag` is the typical log rate less the leaders'."""
        middles, unrest = past.middles, _unrest(past, level)
        bumps = np.exp(-0.5 * ((np.minimum(middles, _BUMPS[-1])[:, None] - _BUMPS) / _BUMP_REACH) ** 2)
        bumps /= np.linalg.norm(bumps, axis=1, keepdims=True)
        moving = np.column_stack([np.full(middles.size, np.sqrt(_COMMON)), np.sqrt(1 - _COMMON) * bumps])
        moving *= np.interp(middles, _SIZE_AGES, _SIZE)[:, None]
        passing = np.sqrt(unrest) * np.interp(middles, _PASSING_AGES, _PASSING)
        # The start is one year's level, so it holds a passing year too.
        lasting = np.column_stack([passing, _REMAINS * shock, level_error[:, None] * bumps / np.sqrt(2)])
        wider = float(np.clip(1 + 10 * _PER_LAG * lag, 1, _MOST_FOR_LAG))
        wider *= _FOR_GAPS if past.interval > 1 else 1
        return cls(moving, lasting, passing, wider * _STEP * unrest**0.25, wider * _PACE)

    def by_age(self, ahead: Array) -> Array:
        """Each age's standard deviation, by the number of years `ahead`."""
        fixed = (self.lasting**2).sum(axis=1) + self.passing**2 + _ROUGHNESS**2
        return np.sqrt(
            np.outer(self._growth(ahead), (self.moving**2).sum(axis=1)) + np.outer(ahead > 0, fixed)
        )

    def along(self, ahead: Array, gradient: Array, deaths: Array) -> Array:
        """The likeliest departure by year and age that moves a measure by one standard deviation.

        With g the measure's `gradient` and C the covariance of the log rates, it is C g / √(g′ C g).
        C includes the chance in the expected `deaths`.
        """
        fixed = np.column_stack([self.lasting, self.passing])
        pull = self._growth(ahead)[:, None] * (gradient @ self.moving @ self.moving.T)
        pull += (ahead > 0)[:, None] * (gradient @ fixed @ fixed.T + gradient / np.maximum(deaths, 0.5))
        return pull / np.sqrt(np.maximum((gradient * pull).sum(axis=1, keepdims=True), 1e-300))

    @cached_property
    def loadings(self) -> Array:
        """By age, the weight of each factor of `draw`."""
        return np.column_stack([self.step * self.moving, self.passing]).astype(np.float32)

    def draw(self, years: int, paths: int, seed: int) -> tuple[Array, Array]:
        """The factors by path and year from the start; and by path, the pace's and the start's error by age.

        Paths come in pairs with opposite shocks, and more `years` continue the same paths. They lie next to
        each other in memory, where work on them is quickest.
        """
        length = -(-years // _YEARS_AT_ONCE) * _YEARS_AT_ONCE
        make = _shocks if length * paths <= _MOST_KEPT else _shocks.__wrapped__
        factors, paces, starts = make(length, paths, seed, self.moving.shape[1], self.lasting.shape[1])
        errors = np.stack([self.pace * self.moving @ paces, self.lasting @ starts], dtype=np.float32)
        return np.moveaxis(factors[:years], -1, 0), np.moveaxis(errors, -1, 0)

    def _growth(self, ahead: Array) -> Array:
        return self.step**2 * ahead + (self.pace * ahead) ** 2


@lru_cache(maxsize=5)
def _shocks(years: int, paths: int, seed: int, moving: int, lasting: int) -> tuple[Array, ...]:
    """Of unit size, so the same for any population: walks and passing years; errors of pace; and of start."""
    half = (paths + 1) // 2
    once, yearly = (np.random.default_rng([seed, stream]) for stream in (0, 1))
    # Single precision is ample for random shocks, and halves the work.
    scale = (_SCALE * np.sqrt(_FREEDOM / once.chisquare(_FREEDOM, half))).astype(np.float32)
    factors = yearly.standard_normal((years, moving + 1, half), np.float32)
    factors[0] = 0
    factors[:, :moving] = factors[:, :moving].cumsum(axis=0)
    draws = factors, once.standard_normal((moving, half)), once.standard_normal((lasting, half))
    return tuple(np.concatenate([scale * each, -scale * each], axis=-1)[..., :paths] for each in draws)


def heavy_tailed(deviates: Array) -> Array:
    """The quantiles of the scaled t that match these of the standard normal."""
    return _SCALE * np.sign(deviates) * stdtrit(_FREEDOM, ndtr(np.abs(deviates)))


def _unrest(past: Past, level: Array) -> float:
    """The variance of the recent yearly changes, less chance, relative to that of most countries."""
    recent = slice(-_UNREST_YEARS - 1, None)
    yearly = np.diff(past.surface.years[recent]) == 1
    if yearly.sum() < 3:
        return _UNKNOWN_UNREST
    in_band = np.searchsorted(_BANDS, past.surface.ages, "right") - 1 == np.arange(len(_BANDS))[:, None]
    deaths = in_band @ past.deaths[:, recent] + 0.5
    expected = in_band @ (past.exposure[:, recent] * np.exp(level)[:, None]) + 0.5
    changes = np.diff(np.log(deaths / expected))[:, yearly].var(axis=1, ddof=1) / _USUAL_CHANGE**2
    chance = (2 / deaths).mean(axis=1) / _USUAL_CHANGE**2
    weights = 1 / (1 + chance) ** 2
    # The usual variance counts as one more band.
    return float(np.clip((weights @ (changes - chance) + 1) / (weights.sum() + 1), *_UNREST))
