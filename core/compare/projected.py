"""A forecast year as the standard."""

from dataclasses import replace

import pandas as pd

from core import forecast
from core.compare.experience import counts_of
from core.compare.improvement import Improvement
from core.compare.standard import Standard
from core.data import Counts, Data, PublishedForecast, Rates
from core.errors import InputError

#: In years: how far ahead a standard may lie, and the longest and shortest history that is fitted.
_HORIZON, _BASE_YEARS, _FEWEST_YEARS = 80, 50, 10
#: Above this age deaths are too few for a trend of their own.
_LAST_FITTED_AGE = 100


def forecast_years(data: object) -> range:
    """The years for which one population can be forecast: none without ten calendar years behind it.

    >>> from core.data import load
    >>> forecast_years(load("care-home").data)
    range(0, 0)
    """
    if isinstance(data, PublishedForecast):
        last = data.year
    elif isinstance(data, Counts | Rates) and data.time == "year" and data.times.size >= _FEWEST_YEARS:
        latest = data.table["year"] == data.times[-1]
        span = data.table["year_width"][latest].fillna(1).max() if "year_width" in data.table else 1
        last = int(data.times[-1] + span - 1)
    else:
        return range(0)
    return range(last + 1, last + 1 + _HORIZON)


def forecast_standard(data: Data | forecast.Outlook, year: int, name: str = "Forecast") -> Standard:
    """The central Lee-Carter forecast for `year`, fitted to the last 50 years and to ages up to 100.

    `data` may instead be a forecast that is already made, such as `core.forecast.recommended` gives.

    >>> from core.data import load
    >>> forecast_standard(load("lee-carter-1992").data, 2030).ages[0]
    0
    """
    if isinstance(data, forecast.Outlook):
        if not data.origin < year <= data.end:
            raise InputError(f"The forecast has no year {year}. Choose {data.origin + 1} to {data.end}.")
        return _standard(data, year, name, "last", f"The standard is a central forecast from {data.origin}.")
    if not isinstance(data, Counts | Rates | PublishedForecast):
        data = counts_of(data)
    if not isinstance(data, PublishedForecast):
        data = data.select()
    years = forecast_years(data)
    if year not in years:
        offered = f"Choose {years[0]} to {years[-1]}" if years else f"It needs {_FEWEST_YEARS} calendar years"
        raise InputError(f"This data gives no forecast for {year}. {offered}.")
    if isinstance(data, PublishedForecast):
        future, basis = forecast.forecast(data, year - data.year), "last"
        note = "The standard is the central forecast of the published Lee-Carter parameters."
    else:
        first = int(min(max(data.times[0], years[0] - _BASE_YEARS), data.times[-_FEWEST_YEARS]))
        ages = (data.ages[0], _LAST_FITTED_AGE if data.ages[0] < _LAST_FITTED_AGE - 10 else data.ages[-1])
        fitted = forecast.fit(data, ages=ages, years=(first, years[0] - 1))
        future, basis = forecast.forecast(fitted, year - fitted.last_year), data.age_basis
        note = f"The standard is the central Lee-Carter forecast, fitted to {first}–{years[0] - 1}."
    return _standard(future, year, name, basis, note)


def _standard(future: forecast.Outlook, year: int, name: str, basis: str, note: str) -> Standard:
    life = forecast.central_tables(future)
    rates = Rates(
        pd.DataFrame({"age": life.age, "age_width": life.width, "mx": life.mx[year - future.origin]}),
        age_basis=basis,
    )
    table = Standard.of(rates, name)
    return replace(
        table,
        sex=future.closure.sex,
        year=year,
        notes=(f"{note} Its own uncertainty is not allowed for.", *table.notes),
    )


def forecast_scale(future: Rates | forecast.Outlook, base_year: int, name: str = "Forecast") -> Improvement:
    """The improvement in a forecast, or in its saved rates, for a standard that holds in `base_year`.

    >>> from core.data import load
    >>> forecast_scale(forecast.recommended(load("denmark").data, "male"), 2012).sex
    'male'
    """
    falls = forecast.yearly_improvement(future)
    sex = future.sex if isinstance(future, Rates) else future.closure.sex
    return Improvement(name, base_year, falls.to_numpy(), int(falls.index[0]), int(falls.columns[0]), sex)
