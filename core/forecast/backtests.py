"""Would it have worked? Forecasts from shorter base periods, set against what happened."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.data import Data
from core.errors import InputError
from core.forecast.cells import FEWEST_YEARS
from core.forecast.fans import LEVELS, PATHS, Fan, life_expectancy, period_expectancy
from core.forecast.fitting import Fit, require_fit
from core.forecast.history import observed_expectancy
from core.forecast.outlook import Outlook, require_forecast
from core.forecast.projection import Forecast, walk_of
from core.forecast.resampling import Progress
from core.forecast.surface import Surface
from core.result import Result

#: The fewest years, and the fewest periods, from which the rolling backtest forecasts.
_SHORTEST_BASE = 15, 5
_MOST_CUT_OFFS = 15


@dataclass(frozen=True, eq=False, repr=False)
class Hindsight(Result):
    """Period life expectancy after the cut-off: as forecast, and as observed."""

    fan: Fan
    observed: Array
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        return {"backtest_error": float(self.errors[-1]), "backtest_held": float(self.held(95).mean())}

    def to_frame(self) -> pd.DataFrame:
        return self.fan.to_frame().assign(observed=self.observed)

    @property
    def errors(self) -> Array:
        """Forecast less observed, in years."""
        return self.fan.centre - self.observed

    def held(self, level: int) -> Array:
        """Whether each year lay within the range."""
        return (self.fan.low[level] <= self.observed) & (self.observed <= self.fan.high[level])


def hindsight(
    future: Outlook,
    surface: Data | Surface,
    age: float | None = None,
    *,
    exclude: Collection[int] = (),
    paths: int = PATHS,
    seed: int = 1,
) -> Hindsight:
    """`future` beside the later years of `surface`, up to its end. Years in `exclude` are not scored.

    The measure is period life expectancy at `age`, by default the first. `paths` and `seed` are as in
    `life_expectancy`.

    >>> from core.data import load
    >>> from core.forecast import auto_fit, auto_forecast
    >>> men = load("denmark").data.select("male")
    >>> hindsight(auto_forecast(auto_fit(men, years=(1974, 2002))), men, 65).errors.size
    10
    """
    require_forecast(future)
    later = Surface.of(surface).within(ages=(future.ages[0], future.ages[-1]))
    if not np.array_equal(later.ages, future.ages):
        raise InputError("The forecast and the observations have different age groups. Group them alike.")
    observed = observed_expectancy(later, future.closure)[:, future.row_of(age)]
    scored = (later.years > future.origin) & (later.centres <= future.end) & np.isfinite(observed)
    scored &= ~later.holds(exclude)
    if not scored.any():
        raise InputError(f"No year after {future.origin} has an observed life expectancy. Cut off earlier.")
    years = later.centres[scored].astype(int)
    return Hindsight(
        life_expectancy(future, age, years=years, paths=paths, seed=seed), observed[scored], future.notes
    )


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Result):
    #: A row per model: `cut_offs` that gave a forecast, `forecasts` scored, the mean `error` and
    #: `absolute_error` in years of life expectancy, and the shares `held_50`, `held_80` and `held_95`.
    table: pd.DataFrame
    cut_offs: tuple[int, ...]
    notes: tuple[str, ...]

    @property
    def summary(self) -> dict[str, Any]:
        return {
            "best": str(self.table["model"][self.table["absolute_error"].idxmin()]),
            "cut_offs": len(self.cut_offs),
        }

    def to_frame(self) -> pd.DataFrame:
        return self.table.copy()


def backtest(
    surface: Data | Surface,
    methods: Mapping[str, Callable[[Surface], Outlook]],
    age: float | None = None,
    *,
    exclude: Collection[int] = (),
    paths: int = PATHS,
    seed: int = 1,
    progress: Progress | None = None,
) -> Backtest:
    """Score each of the `methods` from up to 15 cut-off years. A method forecasts from the years it is given.

    What is scored is period life expectancy at `age`, by default the first, in any year but those to
    `exclude`. A simulated range takes so many `paths` from this `seed`. `progress` is told of each step.

    >>> from core.data import load
    >>> from core.forecast import fit, forecast
    >>> men = Surface.of(load("denmark").data.select("male"))
    >>> backtest(men, {"Lee-Carter": lambda past: forecast(fit(past), 10)}).table.cut_offs.tolist()
    [15]
    """
    surface = Surface.of(surface)
    first = max(
        int(np.searchsorted(surface.years, surface.years[0] + _SHORTEST_BASE[0] - 1)), _SHORTEST_BASE[1] - 1
    )
    possible = surface.years[first:-1]
    if not possible.size:
        raise InputError(
            f"A rolling backtest needs more than {_SHORTEST_BASE[0]} years and {_SHORTEST_BASE[1]} periods. "
            "Lengthen the base period."
        )
    cut_offs = np.unique(possible[np.linspace(0, possible.size - 1, _MOST_CUT_OFFS).round().astype(int)])
    rows, notes = [], []
    for place, (name, method) in enumerate(methods.items()):
        results, reasons = [], []
        for done, cut_off in enumerate(cut_offs):
            if progress:
                progress((place + done / cut_offs.size) / len(methods))
            try:
                future = method(surface.within(years=(surface.years[0], cut_off)))
                results.append(hindsight(future, surface, age, exclude=exclude, paths=paths, seed=seed))
            except InputError as error:
                reasons.append(str(error))
        if reasons:
            notes.append(f"{name} is not scored at {len(reasons)} of {cut_offs.size} cut-offs. {reasons[0]}")
        if results:
            rows.append({"model": name, "cut_offs": len(results)} | _scores(results))
    if not rows:
        raise InputError(notes[0] if notes else "Name at least one method to test.")
    return Backtest(pd.DataFrame(rows), tuple(cut_offs.tolist()), tuple(notes))


def _scores(results: list[Hindsight]) -> dict[str, float]:
    errors = np.concatenate([result.errors for result in results])
    held = {f"held_{n}": np.concatenate([result.held(n) for result in results]).mean() for n in LEVELS}
    return {"forecasts": errors.size, "error": errors.mean(), "absolute_error": np.abs(errors).mean()} | held


def base_periods(
    fitted: Fit, future: Forecast, age: float | None = None, discount_noise: bool = False
) -> pd.DataFrame:
    """The forecast for `future.end` with the walk estimated from ever later starts (the paper's Table 3).

    a, b and k stay as fitted. The columns describe the first index; `k_se` leaves out the error of the drift.

    Life expectancy is at `age`. `discount_noise` is as in `forecast`.

    >>> from core.data import load
    >>> from core.forecast import auto_fit, auto_forecast
    >>> men = load("denmark").data.select("male")
    >>> fitted = auto_fit(men)
    >>> base_periods(fitted, auto_forecast(fitted)).start.tolist()
    [1974, 1980, 1990, 2000]
    """
    surface, end, rows = require_fit(fitted).surface, np.array([future.end]), []
    step = 10 if surface.years[-1] - surface.years[0] < 150 else 25
    rounds = np.arange(surface.years[0] // step * step, surface.years[-1] - 7, step)
    for start in np.unique(np.searchsorted(surface.years, np.append(rounds, surface.years[0]))):
        if surface.years.size - start < FEWEST_YEARS:
            continue
        walk = walk_of(fitted, discount_noise, start)
        other = replace(future, walk=walk)
        rows.append(
            {
                "start": int(surface.years[start]),
                "length": surface.last_year - int(surface.years[start]) + 1,
                "drift": other.drift,
                "drift_se": walk.drift_se[0],
                "sigma": other.sigma,
                "k": walk.mean(end)[0, 0],
                "k_se": other.sigma * np.sqrt(future.end - walk.time),
                "life_expectancy": period_expectancy(other, age, end)(other.centre(future.end))[0, 0],
            }
        )
    return pd.DataFrame(rows)
