"""The fit that a user gets without choosing: the usual one, unless its forecast would be absurd."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from core.data import Data, Span
from core.errors import InputError
from core.forecast.defaults import usual_fit
from core.forecast.faults import RECENT_YEARS, faults
from core.forecast.fitting import Fit
from core.forecast.projection import Forecast, auto_forecast
from core.forecast.surface import Surface
from core.wording import span

#: Over more years than this, a cohort effect may stand in for a changing age pattern and swamp the trend.
_LONG_BASE = 40


def auto_fit(
    data: Data | Surface,
    model: str | None = None,
    *,
    ages: Span | None = None,
    years: Span | None = None,
    grouping: str | None = None,
    group_sparse: bool | None = None,
    **options: Any,
) -> Fit:
    """`fit`, with the choices left as None made to suit the data and named in `notes`, as on the page.

    The usual `ages` run to 100 for a model of all ages, and are 55 to 89 for the others. The usual `years`
    leave out the distant past of a very long series. A cohort model takes the last 30 where more would
    reverse the trend or make rates fall with age. `grouping` is `none`, `five` or `paper`. Left as None,
    a model of all ages takes five-year groups if only those converge, or if over 4% of the cells are empty
    and `group_sparse` holds, as it does unless `ages` are given. The other `options` are those of `fit`.

    >>> from core.data import load
    >>> auto_fit(load("denmark").data.select("male"), "cbd").summary["ages"]
    (55, 89)
    """
    fit_to = partial(
        usual_fit, data, model, ages=ages, grouping=grouping, group_sparse=group_sparse, **options
    )
    fitted = fit_to(years=years)
    if years or not fitted.model.cohort or fitted.surface.years.size <= _LONG_BASE:
        return fitted
    with suppress(InputError):
        if absurd := _absurdities(auto_forecast(fitted)):
            recent = (fitted.last_year - RECENT_YEARS + 1, fitted.last_year)
            shorter = fit_to(years=recent)
            if _absurdities(auto_forecast(shorter, RECENT_YEARS)) < absurd:
                note = f"More years would distort the cohort effect, so the model rests on {span(*recent)}."
                return replace(shorter, notes=(note, *shorter.notes))
    return fitted


def _absurdities(future: Forecast) -> set[str]:
    return faults(future).keys() & {"trend", "ages"}
