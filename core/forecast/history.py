"""What happened: observed life expectancy, and the years that stand out as shocks."""

from functools import lru_cache

import numpy as np

from core.arrays import Array
from core.closure import Closure, closure_for
from core.data import Data
from core.forecast.surface import Surface
from core.lifetable import life_table

#: Known pandemics, which need only stand a little above the trend to be named.
_PANDEMICS = (1918, 1919, 2020, 2021, 2022)
#: A rise that lasts longer than this is a new level, not a shock.
_LONGEST_SHOCK = 7
#: In standard deviations of a year's change: to start a shock and to stay in one; and in a known pandemic.
_START, _STAY = 4.0, 2.0
_PANDEMIC_START, _PANDEMIC_STAY = 1.5, 1.0
#: Death rates this many times the trend are a shock even in an age of wild swings.
_CRISIS = 1.4
#: The width of an age band, and the years on each side that give the local trend.
_BAND, _NEIGHBOURS = 20, 15
#: A normal distribution's standard deviation over its median absolute deviation.
_SD_PER_MAD = 1.4826


def observed_expectancy(surface: Data | Surface, closure: Closure | str | None = None) -> Array:
    """Life expectancy by year and by age of the closed table, from the observed rates.

    `surface` has the fitted ages. Missing rates from the first age that the closure reads are taken from the
    closure. A year's figure is NaN at and below any other missing age. `closure` is a forecast's own,
    or is named as in `forecast`.

    >>> from core.data import load
    >>> men = load("denmark").data.select("male")
    >>> len(observed_expectancy(men))
    39
    """
    surface = Surface.of(surface)
    if not isinstance(closure, Closure):
        closure = closure_for(surface.ages, surface.widths, surface.sex, closure)
    rates = surface.rates.T
    weights = np.where(rates > 0, 1.0 if surface.deaths is None else surface.deaths.T, 0.0)
    needed = {"kannisto": 2, "none": 0}.get(closure.method, closure.window.size)
    closable = np.count_nonzero(weights[:, closure.window], axis=1) >= needed
    expectancy = np.full((len(rates), closure.ages.size), np.nan)
    if not closable.any():
        return expectancy
    rates, weights = rates[closable], weights[closable]
    if closure.method == "kannisto":
        window = np.nan_to_num(rates[:, None, closure.window])
        curve = closure.tail(closure.curve(window, weights[:, None, closure.window]), surface.ages)
        rates = np.where(np.isnan(rates) & (surface.ages >= closure.reads_from), curve, rates)
    missing = np.isnan(rates[:, : closure.kept])
    table = life_table(closure.ages, closure.closed(np.nan_to_num(rates), weights), closure.sex).ex
    table[:, : closure.kept][np.logical_or.accumulate(missing[:, ::-1], axis=1)[:, ::-1]] = np.nan
    expectancy[closable] = table
    return expectancy


def shock_years(surface: Data | Surface) -> tuple[int, ...]:
    """The years in which mortality leapt above its trend: epidemics, famines and wars.

    A shock rises 4 standard deviations (1.5 in a known pandemic), or by 40%, above the last ordinary year
    plus the local trend. It ends within 7 years or runs to the end of the data.

    >>> from core.data import load
    >>> 1918 in shock_years(load("us-ssa").data.select("female"))
    True
    """
    return _shock_years(Surface.of(surface))


@lru_cache(maxsize=4)
def _shock_years(surface: Surface) -> tuple[int, ...]:
    level = _level(surface)
    years, level = surface.years[np.isfinite(level)], level[np.isfinite(level)]
    if years.size < 8 or (surface.spans > 1).any():
        return ()
    changes = np.diff(level) / np.diff(years)
    found: list[int] = []
    last = 0
    while last < years.size - 1:
        near = changes[max(min(last, changes.size - _NEIGHBOURS) - _NEIGHBOURS, 0) : last + _NEIGHBOURS]
        trend, spread = _usual(near)
        ahead = slice(last + 1, last + 2 + _LONGEST_SHOCK)
        gaps = years[ahead] - years[last]
        ordinary = level[last]
        if last and years[last] in _PANDEMICS and years[last - 1] not in found:
            # Lockdowns cut deaths in some countries, and the return from that dip is no shock.
            ordinary = max(ordinary, level[last - 1] + trend * (years[last] - years[last - 1]))
        excess = level[ahead] - ordinary - trend * gaps
        after = (
            last + 1 + _length(excess, excess / (spread * np.sqrt(gaps)), np.isin(years[ahead], _PANDEMICS))
        )
        found += years[last + 1 : after].tolist()
        last = after
    return tuple(found)


def _usual(changes: Array) -> tuple[float, float]:
    """The mean and standard deviation of the yearly changes, without the leaps into and out of shocks."""
    distance = np.abs(changes - np.median(changes))
    usual = changes[distance <= _START * _SD_PER_MAD * np.median(distance)]
    return float(usual.mean()), max(float(usual.std(ddof=1)), 0.005)


def _length(excess: Array, scores: Array, pandemic: Array) -> int:
    """How long a shock lasts, from the coming years' excess in logs and in standard deviations."""
    limits = np.where(pandemic, _PANDEMIC_STAY, _START if pandemic[0] else _STAY)
    length = int(np.logical_and.accumulate(scores > limits).sum())
    if not 0 < length <= _LONGEST_SHOCK:
        return 0
    marked = scores[:2].max() > (_PANDEMIC_START if pandemic[0] else _START) or excess[
        :length
    ].max() > np.log(_CRISIS)
    return length if marked else 0


def _level(surface: Surface) -> Array:
    """By year, a mean over broad age bands of the log of the age-standardised death rate."""
    complete = np.isfinite(surface.rates).mean(axis=1) > 0.9
    if not complete.any():
        return np.full(surface.years.size, np.nan)
    part = surface.take(rows=complete)
    typical = np.nanmean(part.rates, axis=1)
    size = np.ones_like(typical) if part.exposure is None else np.nanmean(part.exposure, axis=1)
    first = np.flatnonzero(np.diff(np.minimum(part.ages, 80) // _BAND, prepend=-1))
    deaths = np.add.reduceat(np.nan_to_num(part.rates) * size[:, None], first)
    usual = np.add.reduceat(np.isfinite(part.rates) * (typical * size)[:, None], first)
    known = deaths > 0
    weights = known * (1.0 if part.exposure is None else np.sqrt(usual))
    logs = np.log(np.divide(deaths, usual, out=np.ones_like(deaths), where=known))
    total = weights.sum(axis=0)
    return np.divide((weights * logs).sum(axis=0), total, out=np.full(total.size, np.nan), where=total > 0)
