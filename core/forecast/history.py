"""What happened: observed life expectancy, and the years that stand out as shocks."""

from collections.abc import Iterator
from functools import lru_cache
from math import dist, sqrt
from statistics import fmean, median

import numpy as np
from scipy.special import ndtr, ndtri, softmax

from core.arrays import Array
from core.closure import Closure
from core.data import Data
from core.forecast.surface import Surface
from core.lifetable import life_table

#: The years of known pandemics, in which a smaller rise is believed.
_PANDEMICS = ((1918, 1919), (2020, 2021, 2022))
#: A rise that lasts longer than this is a new level, not a shock.
_LONGEST_SHOCK = 7
#: In standard deviations: to start a shock and to stay in one; and to believe that a pandemic struck
#: (once in a hundred by chance), and then to count one of its years.
_START, _STAY = 4.0, 2.0
_PANDEMIC_START, _PANDEMIC_STAY = 2.33, 1.2
#: Death rates this many times the trend are a shock even in an age of wild swings, unless chance explains it.
_CRISIS = 1.4
#: The width of an age band, and the years on each side that give the local trend.
_BAND, _NEIGHBOURS = 20, 15
#: The fewest years from which to tell what is usual, and the least standard deviation of a year's change.
_FEWEST, _STEADIEST = 5, 0.005
#: The standard deviation of a year's change that is assumed where there are fewer.
_USUAL_STEP = 0.02
#: The standard deviations tried for a year's lasting step and for its passing error.
_SIZES = np.geomspace(_STEADIEST, 0.16, 8)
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
        closure = surface.model_closure(closure)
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

    A shock rises 4 standard deviations, or by 40%, above the last ordinary year plus the local trend. It ends
    within 7 years or runs to the end of the data. In 1918-1919 and 2020-2022 it is enough that one year lies
    higher than the years before it would foretell once in a hundred times; with fewer than 5 of those, that
    it lies some 5% above the last. Chance in the deaths is allowed for.

    >>> from core.data import load
    >>> 1918 in shock_years(load("us-ssa").data.select("female"))
    True
    """
    return _shock_years(Surface.of(surface))


@lru_cache(maxsize=4)
def _shock_years(surface: Surface) -> tuple[int, ...]:
    complete = np.isfinite(surface.rates).mean(axis=1) > 0.9
    if not complete.any() or (surface.spans > 1).any():
        return ()
    surface = surface.take(rows=complete)
    surface = surface.take(columns=np.asarray((surface.rates > 0).any(axis=0)))
    found = set(_leaps(surface.years, *_level(surface, _BAND)))
    for pandemic in _PANDEMICS:
        found |= set(_struck(surface, pandemic, found))
    return tuple(sorted(found))


def _leaps(years: Array, level: Array, noise: Array) -> Iterator[int]:
    """The shocks that stand out whenever they come. `noise` is the variance that chance gives `level`."""
    changes, pandemic = np.diff(level) / np.diff(years), np.isin(years, np.concatenate(_PANDEMICS))
    last = 0
    while last < years.size - 1 and years.size > _LONGEST_SHOCK:
        near = changes[max(min(last, changes.size - _NEIGHBOURS) - _NEIGHBOURS, 0) : last + _NEIGHBOURS]
        trend, spread = _usual(near.tolist())
        if (changes[last] - trend) * sqrt(years[last + 1] - years[last]) <= _STAY * spread:
            last += 1
            continue
        ahead = slice(last + 1, last + 2 + _LONGEST_SHOCK)
        gaps = years[ahead] - years[last]
        ordinary = level[last]
        if last and changes[last - 1] < trend:
            # The return from a dip, such as lockdowns brought to some countries, is no shock.
            ordinary = level[last - 1] + trend * (years[last] - years[last - 1])
        excess = level[ahead] - ordinary - trend * gaps
        chance = np.sqrt(noise[ahead] + noise[last])
        scores = excess / np.maximum(spread * np.sqrt(gaps), chance)
        stay = np.where(pandemic[last + 1] & ~pandemic[ahead], _START, _STAY)
        length = int(np.logical_and.accumulate(scores > stay).sum())
        crisis = excess > np.maximum(np.log(_CRISIS), _START * chance)
        if 0 < length <= _LONGEST_SHOCK and (scores[:2].max() > _START or crisis[:length].any()):
            yield from years[ahead][:length].tolist()
            last += length
        last += 1


def _struck(surface: Surface, pandemic: tuple[int, ...], shocks: set[int]) -> list[int]:
    """The years of a pandemic that lie above what the ordinary years before each foretold."""
    before = np.flatnonzero((surface.years < pandemic[0]) & ~surface.holds(shocks))[-2 * _NEIGHBOURS :]
    during = np.flatnonzero(surface.holds(pandemic))
    if not before.size or not during.size:
        return []
    surface = surface.take(columns=np.append(before, during))
    level, noise = _level(surface, np.inf)
    ordinary, raised = list(range(before.size)), {}
    for column in range(before.size, level.size):
        used = [*ordinary, column]
        if before.size < _FEWEST:
            last = before.size - 1
            score = (level[column] - level[last]) / np.sqrt(_USUAL_STEP**2 + noise[column] + noise[last])
        else:
            score = _surprise(surface.years[used], level[used], noise[used])
        if score > _PANDEMIC_STAY:
            raised[int(surface.years[column])] = score
        elif score > -_PANDEMIC_STAY:
            ordinary.append(column)
    return list(raised) if max(raised.values(), default=0) > _PANDEMIC_START else []


def _surprise(years: Array, level: Array, noise: Array) -> float:
    """How many standard deviations the last level lies above its forecast from the others.

    The level is a random walk with drift, seen through passing errors and chance. The sizes of the steps and
    of the errors are averaged over by their likelihood.
    """
    time = years - years[0]
    lasting, passing = (size.reshape(-1, 1, 1) ** 2 for size in np.meshgrid(_SIZES, _SIZES))
    covariance = lasting * np.minimum.outer(time, time) + passing * np.eye(time.size) + np.diag(noise)
    # So wide a prior leaves the first level and the drift to the data.
    root = np.linalg.cholesky(covariance + 1 + np.outer(time, time) / 100)
    scores = np.linalg.solve(root, level)
    likelihood = -(scores**2 / 2 + np.log(root.diagonal(axis1=1, axis2=2)))[:, :-1].sum(axis=1)
    return float(-ndtri(softmax(likelihood) @ ndtr(-scores[:, -1])))


def _usual(changes: list[float]) -> tuple[float, float]:
    """The mean and standard deviation of the yearly changes, without the leaps into and out of shocks."""
    middle = median(changes)
    limit = _START * _SD_PER_MAD * median([abs(change - middle) for change in changes])
    usual = [change for change in changes if abs(change - middle) <= limit]
    mean = fmean(usual)
    return mean, max(dist(usual, [mean] * len(usual)) / sqrt(len(usual) - 1), _STEADIEST)


def _level(surface: Surface, band: float) -> tuple[Array, Array]:
    """By year, a mean over age bands of the log of the standardised rate; and its variance by chance."""
    known = np.isfinite(surface.rates)
    rates, years = np.nan_to_num(surface.rates), np.maximum(known.sum(axis=1), 1)
    typical = rates.sum(axis=1) / years
    if surface.exposure is None:
        widths = np.minimum(surface.widths, _BAND / 4)
        size = widths * np.exp(-np.cumsum(typical * widths))
    else:
        size = np.nansum(surface.exposure, axis=1) / years
    first = np.flatnonzero(np.diff(np.minimum(surface.ages, 80) // band, prepend=-1))
    deaths = np.add.reduceat(rates * size[:, None], first)
    usual = np.add.reduceat(known * (typical * size)[:, None], first)
    weights = (deaths > 0) * (1.0 if surface.exposure is None else np.sqrt(usual))
    weights /= np.maximum(weights.sum(axis=0), 1e-300)
    level = (weights * np.log(np.divide(deaths, usual, out=np.ones_like(deaths), where=deaths > 0))).sum(
        axis=0
    )
    if surface.deaths is None:
        return level, np.zeros_like(level)
    counted = np.add.reduceat(np.nan_to_num(surface.deaths), first)
    return level, (weights**2 / np.maximum(counted, 1)).sum(axis=0)
