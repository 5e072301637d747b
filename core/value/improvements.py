"""Improvement for each sex from a long-term rate, or from a nation's past."""

from collections.abc import Mapping

import numpy as np

from core.arrays import Array
from core.compare import Improvement
from core.data import Counts, Lifespans, Rates
from core.forecast import Outlook, auto_fit, auto_forecast, li_lee, long_term, recommended, yearly_improvement
from core.value.base import AGES
from core.value.members import SEXES

#: Data that ends in these years is forecast from the years before them: the rebound is no lasting trend.
_PANDEMIC = (2020, 2023)
#: Data that reaches this year is a projection already.
_PROJECTED = 2030
_HORIZON = 80
#: Death rates have barely fallen among the very old, so a long-term rate fades out between these ages.
_TAPER = (85, 110)
#: A valuation counts improvement from its base rates' year, so the scale's own is never used.
_ANY_YEAR = 2000


def long_term_improvement(rate: float) -> dict[str, Improvement]:
    """A steady yearly fall of `rate` up to age 85, which tapers to nothing at 110.

    >>> long_term_improvement(0.015)["male"].rates[[85, 100, 110], 0].round(4).tolist()
    [0.015, 0.006, 0.0]
    """
    flat = Improvement.flat(rate, _ANY_YEAR)
    falls = flat.rates * np.interp(AGES, _TAPER, (1, 0))[:, None]
    return dict.fromkeys(SEXES, Improvement(f"{flat.name}, less above age {_TAPER[0]}", _ANY_YEAR, falls))


def national_improvement(
    data: Counts | Rates | Lifespans,
    groups: Mapping[str, str] | None = None,
    *,
    model: str = "recommended",
    rate: float = 0.015,
) -> dict[str, Improvement]:
    """The improvement in a forecast of the population with these `groups`, for each sex.

    The `model` is `recommended`, `li-lee`, `long-term` with its `rate`, or one of `core.forecast.MODELS`.
    Data that is a projection already gives its own improvement. Each scale's name says which was done.

    >>> from core.data import load
    >>> national_improvement(load("us-nchs").data)["male"].name
    'a forecast from 2019'
    """
    data = data.to_counts() if isinstance(data, Lifespans) else data
    present = [sex for sex in SEXES if sex in data.levels_within("sex", groups or {})]
    scales = {}
    for sex in present or ["total"]:
        one = data.select(sex, groups)
        if isinstance(one, Rates) and one.times.size and one.times[-1] >= _PROJECTED:
            falls, name = yearly_improvement(one), "the projection"
        else:
            future = _forecast(_before_pandemic(data, one.times), sex, groups, model, rate)
            falls, name = yearly_improvement(future), f"a forecast from {future.origin}"
        first_age, first_year = int(falls.index[0]), int(falls.columns[0])
        scales[sex] = Improvement(name, _ANY_YEAR, falls.to_numpy(), first_age, first_year, sex)
    return {sex: scales.get(sex) or next(iter(scales.values())) for sex in SEXES}


def _before_pandemic(data: Counts | Rates, years: Array) -> Counts | Rates:
    struck = (years < _PANDEMIC[0]).sum() > 1 and _PANDEMIC[0] <= years[-1] <= _PANDEMIC[1]
    return data.within(years=(0, _PANDEMIC[0] - 1)) if struck else data


def _forecast(
    data: Counts | Rates, sex: str, groups: Mapping[str, str] | None, model: str, rate: float
) -> Outlook:
    if model == "recommended":
        return recommended(data, sex, horizon=_HORIZON, groups=groups)
    if model == "long-term":
        return long_term(data, sex, horizon=_HORIZON, groups=groups, long_term_rate=rate)
    if model == "li-lee":
        return li_lee(data, sex, horizon=_HORIZON, groups=groups)
    return auto_forecast(auto_fit(data.select(sex, groups), model), _HORIZON)
