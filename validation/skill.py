"""How well each forecast would have done in national populations, with the page's usual settings."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.data import Counts, Lifespans
from core.errors import InputError
from core.forecast import (
    MODELS,
    Fan,
    Outlook,
    Surface,
    auto_fit,
    auto_forecast,
    life_expectancy,
    rates_by_age,
)
from core.wording import listed
from dashboard.pages.forecast.kinds import KINDS
from dashboard.pages.forecast.record import NAMES, SCORES
from validation.markdown import table

ORIGINS, AHEAD = (1980, 1990, 2000, 2009), (1, 10, 20)
#: The countries on which the recommended forecast's constants were chosen, at other origins than these.
TUNED_ON = ("Australia", "Canada", "Estonia", "Hungary", "Italy", "Poland", "Sweden", "UK")
#: Outcomes stop before the pandemic, and the observed life table pools the ages from 95.
_LAST_OUTCOME, _OPEN_AGE = 2019, 95
_MEASURES = {"e0": "Life expectancy at birth", "e65": "Life expectancy at 65", "rates": "Death rates by age"}
_COLUMNS = {
    "Error": ("error", ".2f"),
    "80% range held": ("held_80", ".0%"),
    "95% range held": ("held_95", ".0%"),
    "Interval score": ("interval_score", ".1f"),
}

_INTRODUCTION = """\
Each model forecasts women and men in {countries} countries of the Human Mortality Database from 1980, 1990,
2000 and 2009, knowing nothing later. Outcomes run to 2019, from a life table closed at 95+. Each cell gives
the figure 1, 10 and 20 years ahead. The error is the mean absolute error in years. The interval score is
the width of the 95% range plus 40 times any miss, so lower is better. Death rates are scored at each fitted
age below 95. The constants of the recommended forecast were chosen on eight of the countries, so its record
in the other seven is given too. A model that gives no forecast is not scored there. Li-Lee shares its trend
between the sexes, and the long-term rate is 1.35%.
"""


def outcomes(panel: Counts, models: tuple[str, ...] = tuple(NAMES)) -> pd.DataFrame:
    """A row for each model, population, origin, horizon and measure."""
    rows: list[dict[str, Any]] = []
    for country in panel.levels("country"):
        both = panel.where({"country": country})
        for sex in ("female", "male"):
            surface = Surface.of(both.select(sex))
            for model in models:
                for origin in ORIGINS:
                    try:
                        future = _method(model)(both, sex, surface, origin)
                    except InputError:
                        continue
                    rows += [{"model": model, "country": country} | row for row in _scored(future, surface)]
    return pd.DataFrame(rows)


def scores(found: pd.DataFrame) -> pd.DataFrame:
    means = {name: (name, "mean") for name in ("error", "held_80", "held_95", "interval_score")}
    grouped = found.groupby(["model", "measure", "ahead"], sort=False)
    return grouped.agg(forecasts=("held_95", "size"), countries=("country", "nunique"), **means).reset_index()


def section(panel: Counts | Lifespans) -> Iterator[str]:
    """The lines of the validation page. It also writes the scores that the Forecast page quotes."""
    assert isinstance(panel, Counts)
    found = outcomes(panel)
    every = scores(found)
    every.to_csv(SCORES, index=False, float_format="%.3f")
    others = scores(found[(found["model"] == "recommended") & ~found["country"].isin(TUNED_ON)])
    named = pd.concat([every.replace({"model": NAMES}), others.assign(model="Recommended, other seven")])
    yield from ["## Forecast skill", "", _INTRODUCTION.format(countries=found["country"].nunique())]
    made = {
        model: listed([str(count) for count in rows.groupby("ahead")["forecasts"].max()])
        for model, rows in named.groupby("model", sort=False)
    }
    usual = next(iter(made.values()))
    fewer = "".join(
        f" For “{model}” they rest on {counts}." for model, counts in made.items() if counts != usual
    )
    yield f"The three figures rest on {usual} forecasts.{fewer}\n"
    for measure, title in _MEASURES.items():
        chosen = named[named["measure"] == measure]
        columns = {heading: how for heading, how in _COLUMNS.items() if chosen[how[0]].notna().any()}
        lines = (
            [str(model), *(_cell(rows, *how) for how in columns.values())]
            for model, rows in chosen.groupby("model", sort=False)
        )
        yield from table([title, *columns], "l" + "r" * len(columns), lines)


def _cell(rows: pd.DataFrame, name: str, spec: str) -> str:
    return ", ".join(format(value, spec) for value in rows.sort_values("ahead")[name])


def _method(model: str) -> Callable[[Counts, str, Surface, int], Outlook]:
    def forecast(both: Counts, sex: str, surface: Surface, origin: int) -> Outlook:
        if model in MODELS:
            return auto_forecast(auto_fit(surface.within(years=(0, origin)), model), max(AHEAD))
        return KINDS[model].make(both.within(years=(0, origin)), sex, horizon=max(AHEAD))

    return forecast


def _scored(future: Outlook, surface: Surface) -> Iterator[dict[str, Any]]:
    origin = future.end - max(AHEAD)
    years = np.array([origin + ahead for ahead in AHEAD if origin + ahead <= _LAST_OUTCOME])
    seen = _observed_rates(surface)[:, np.searchsorted(surface.years, years)]
    for age in (0, 65):
        if age >= future.ages[0]:
            fan, truth = life_expectancy(future, age, years=years), _expectancy(seen[age:])
            miss = np.maximum(fan.low[95] - truth, 0) + np.maximum(truth - fan.high[95], 0)
            columns = {"ahead": years - origin, "error": np.abs(fan.centre - truth)} | _held(fan, truth)
            columns["interval_score"] = fan.high[95] - fan.low[95] + 40 * miss
            yield from pd.DataFrame(columns).assign(measure=f"e{age}").to_dict("records")
    single = (future.ages < _OPEN_AGE) & (np.diff(future.ages, append=np.inf) == 1)
    for year, rates in zip(years, seen.T, strict=True):
        held = _held(rates_by_age(future, year).take(single), rates[future.ages[single].astype(int)])
        yield {"measure": "rates", "ahead": year - origin} | {name: one.mean() for name, one in held.items()}


def _held(fan: Fan, truth: Array) -> dict[str, Array]:
    return {
        f"held_{level}": 1.0 * ((fan.low[level] <= truth) & (truth <= fan.high[level])) for level in (80, 95)
    }


def _observed_rates(surface: Surface) -> Array:
    assert surface.deaths is not None and surface.exposure is not None
    deaths, exposure = (
        np.add.reduceat(np.nan_to_num(cells), np.arange(_OPEN_AGE + 1))
        for cells in (surface.deaths, surface.exposure)
    )
    return deaths / np.maximum(exposure, 1e-9)


def _expectancy(rates: Array) -> Array:
    """With a constant force in each year of age, apart from the product's own life table."""
    rates = np.maximum(rates, 1e-9)
    alive = np.exp(rates - rates.cumsum(axis=0))
    return (alive[:-1] * -np.expm1(-rates[:-1]) / rates[:-1]).sum(axis=0) + alive[-1] / rates[-1]
