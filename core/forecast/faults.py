"""Four signs that a forecast is absurd, whatever method made it, and the search for a remedy."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from core.arrays import Array
from core.closure import Closure
from core.errors import InputError
from core.forecast.blend.projection import recommended
from core.forecast.defaults import usual_fit
from core.forecast.fans import Fan, life_expectancy
from core.forecast.fitting import Fit
from core.forecast.history import observed_expectancy, shock_years
from core.forecast.models import MODELS
from core.forecast.notes import Caution
from core.forecast.outlook import Direct, Outlook
from core.forecast.projection import Forecast, auto_forecast
from core.forecast.surface import Surface
from core.wording import span

#: In years of life expectancy: a gap at the jump-off, or a rise or fall, worth a warning.
MARKED = 0.75
#: A fall from the first year to the last counts as soon as it shows in one decimal.
_VISIBLE = 0.1
#: Three standard errors of an observed life expectancy are about this over the root of the deaths.
_CHANCE = 40
#: A range narrows if it shrinks below this share of its earlier width. So few paths can tell that.
_NARROWER, _PATHS = 0.8, 100
#: Rates fall with age if a band of this many years lies a tenth below a younger one, between these ages.
_BAND, _LOWER, _ADULT, _OLDEST = 5, 0.9, 45, 100
#: The youngest age from which a life table can be closed.
_CLOSABLE = 80
#: The base period that mends most faults.
RECENT_YEARS = 30

Remedy = tuple[str, dict[str, Any]]


def faults(future: Outlook, age: float | None = None, fan: Fan | None = None) -> dict[str, str]:
    """What is absurd in `future` and its life expectancy at `age`: `start`, `trend`, `range` or `ages`.

    `fan` is that life expectancy, if it is already at hand.
    """
    row, length = future.row_of(age), future.end - future.origin
    years = np.unique(future.origin + np.ceil(length * np.array([0, 0.2, 0.5, 1])).astype(int))
    is_whole = fan is not None and not fan.paths and fan.x.size == length + 1
    fan = (
        fan.take(years - future.origin)
        if fan and is_whole
        else life_expectancy(future, age, years=years, paths=_PATHS)
    )
    found = {}
    if (seen := _base(future)) is not None:
        first, last = _first_and_last(seen, future.closure)[:, row]
        deaths = np.inf if seen.deaths is None else max(np.nansum(seen.deaths[:, -1]), 1)
        gap, lowest = fan.centre[0] - last, fan.centre.argmin()
        if abs(gap) > max(MARKED, _CHANCE / np.sqrt(deaths)) and future.origin not in _shocks(future, seen):
            found["start"] = (
                f"The model starts {abs(gap):.1f} years {'above' if gap > 0 else 'below'} the life "
                f"expectancy observed in {seen.years[-1]}."
            )
        falls = fan.centre[lowest] < fan.centre[0] - MARKED or fan.centre[-1] < fan.centre[0] - _VISIBLE
        if last > first + MARKED and falls:
            found["trend"] = (
                f"Life expectancy rose from {first:.1f} to {last:.1f} years, yet the model has it fall to "
                f"{fan.centre[lowest]:.1f} by {years[lowest]}."
            )
    width = fan.high[95] - fan.low[95]
    if width[-1] < _NARROWER * width.max():
        found["range"] = "The range narrows with time, though the far future cannot be surer than the near."
    if fall := _fall_with_age(future):
        found["ages"] = (
            f"In {fall[0]} the model's death rates fall with age after {fall[1]}, as no population's do. "
            "Life expectancies that rest on them cannot be trusted."
        )
    return found


def with_remedies(future: Outlook, age: float | None, fan: Fan | None) -> Iterator[Caution]:
    """Each of the `faults`, with the first change that was tried and found to leave none."""
    found = faults(future, age, fan)
    remedy, change = _remedy(future, age, found) if found else ("", {})
    for text in found.values():
        yield Caution(text, remedy, **change) if remedy else Caution(f"{text} Try another model.")


def _base(future: Outlook) -> Surface | None:
    """The observed rates behind a forecast, at its ages."""
    if isinstance(future, Forecast):
        return future.fitted.surface if future.fitted else None
    return future.surface if isinstance(future, Direct) else None


@lru_cache(maxsize=4)
def _first_and_last(seen: Surface, closure: Closure) -> Array:
    return observed_expectancy(seen.take(columns=np.array([0, -1])), closure)


def _shocks(future: Outlook, seen: Surface) -> tuple[int, ...]:
    if isinstance(future, Direct):
        return future.shocks
    fitted = future.fitted if isinstance(future, Forecast) else None
    return shock_years(fitted.population or seen if fitted else seen)


def _fall_with_age(future: Outlook) -> tuple[int, int] | None:
    """The first year looked at in which rates fall with age, and the age from which they do."""
    rows = np.flatnonzero((future.ages >= _ADULT) & (future.ages < _OLDEST))
    if not rows.size:
        return None
    years = np.append(future.years[:-1:10], future.end)
    logs = np.log(future.rates(future.centre(future.end), years[:, None], rows)[0])
    first = np.flatnonzero(np.diff(future.ages[rows] // _BAND, prepend=-1))
    bands = np.add.reduceat(logs, first, axis=1) / np.diff(first, append=rows.size)
    fallen = np.argwhere(bands < np.maximum.accumulate(bands, axis=1) + np.log(_LOWER))
    if not fallen.size:
        return None
    year, band = fallen[0]
    return int(years[year]), int(future.ages[rows[logs[year, : first[band]].argmax()]])


def _remedy(future: Outlook, age: float | None, found: dict[str, str]) -> Remedy:
    for label, change in _candidates(future, found):
        with suppress(InputError):
            if not faults(redone(future, **change), age):
                return label, change
    return "", {}


def _candidates(future: Outlook, found: dict[str, str]) -> Iterator[Remedy]:
    """Changes worth trying, the smallest first."""
    seen, fitted = _base(future), future.fitted if isinstance(future, Forecast) else None
    if seen is None:
        return
    youngest, last = int(seen.ages[0]), fitted.last_year if fitted else seen.last_year
    if fitted and "start" in found:
        yield "Start from the observed rates", {"jump_off": "observed"}
    if (fall := _fall_with_age(future)) and (peak := fall[1] // _BAND * _BAND) >= _CLOSABLE:
        yield f"Fit ages {span(youngest, peak)} only", {"ages": (youngest, peak)}
    recent = [(last - length + 1, last) for length in (RECENT_YEARS, 20) if last - length >= seen.years[0]]
    for years in recent:
        yield f"Take the trend of {span(*years)}", {"years": years}
    if fitted and fitted.model.all_ages and fitted.grouping == "none":
        yield "Fit five-year age groups", {"grouping": "five"}
    if youngest < _CLOSABLE - 2 * _BAND < _CLOSABLE < seen.ages[-1]:
        yield f"Fit ages {span(youngest, _CLOSABLE)} only", {"ages": (youngest, _CLOSABLE)}
    same = {"ages": (youngest, int(seen.ages[-1])), "years": (int(seen.years[0]), last)}
    if fitted and seen.deaths is not None:
        for model in ("lc-poisson",) if fitted.model.all_ages else ("lc-poisson", "cbd"):
            if model != fitted.model.id:
                yield f"Use {MODELS[model].name}", {"model": model, **same}
    if fitted:
        yield "Use the recommended forecast", {"model": "recommended", **same}


def redone(future: Outlook, **change: Any) -> Outlook:
    """The forecast with a caution's `change` of arguments."""
    if isinstance(future, Direct):
        return replace(future.redo(**change), end=future.end)
    assert isinstance(future, Forecast)
    fitted, jump_off = future.fitted, change.pop("jump_off", future.jump_off)
    assert fitted is not None
    if change.get("model") == "recommended":
        return replace(recommended(fitted.surface, ages=change["ages"]), end=future.end)
    return auto_forecast(
        _refitted(fitted, **change) if change else fitted,
        future.end - fitted.last_year,
        jump_off=jump_off,
        closure=future.closure_method,
        drift_uncertainty=bool(future.walk.drift_covariance.any()),
        discount_noise=future.discount_noise,
        pool_ages=None if change else future.pool_ages,
    )


@lru_cache(maxsize=8)
def _refitted(fitted: Fit, **change: Any) -> Fit:
    seen, model = fitted.surface, change.pop("model", None)
    years = (int(seen.years[0]), fitted.last_year)
    population = fitted.population or seen
    options: dict[str, Any] = {
        "ages": (seen.ages[0], seen.ages[-1] + np.nan_to_num(seen.widths[-1] - 1, posinf=0)),
        "years": years,
        "exclude": np.setdiff1d(population.within(years=years).years, seen.years).tolist(),
        "grouping": fitted.grouping,
        "adjust": None if model else fitted.adjust,
    }
    return usual_fit(population, model or fitted.model.id, **(options | change))
