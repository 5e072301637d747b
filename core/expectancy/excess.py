"""Deaths in chosen years, less those expected from earlier years under two baselines.

Both apply earlier death rates, by sex and five-year age group, to the people of the chosen years. `trend`
continues each rate's log-linear trend over ten years, by Poisson regression. `average` holds the rates of the
last five. Where mortality is falling, the average expects more deaths, and the excess can change sign.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax, stdtrit

from core.arrays import Array, bisected
from core.data import Counts, Data
from core.errors import InputError
from core.expectancy.schedule import ABRIDGED, shared_starts
from core.expectancy.years import PANDEMIC, cells_of, years_of
from core.reconciliation import Used
from core.result import Result
from core.wording import span

#: The years behind each baseline, and the fewest that will do.
_LENGTHS, _FEWEST_YEARS = {"trend": 10, "average": 5}, 5
#: An age group with fewer deaths in the baseline keeps a level rate: its trend would be mostly chance.
_TREND_DEATHS = 30
#: No death rate keeps up a steeper yearly change than this.
_STEEPEST = 0.2
_OPEN_AGE = 95


@dataclass(frozen=True, eq=False, repr=False)
class ExcessDeaths(Result):
    """`table` has a row per baseline: its years, `deaths`, `expected`, and `excess` with 95% limits."""

    years: tuple[int, int]
    #: The first and last age with deaths and exposure in those years. The last is infinite if all are there.
    ages: tuple[float, float]
    table: pd.DataFrame
    #: For each `year` from the start of the baselines: `deaths`, and those expected by `trend` and `average`.
    by_year: pd.DataFrame
    used: Used
    notes: tuple[str, ...]

    @property
    def summary(self) -> dict[str, Any]:
        return {f"excess_{row.baseline}": row.excess for row in self.table.itertuples()}

    def to_frame(self) -> pd.DataFrame:
        return self.table.copy()


def excess_deaths(
    data: Data,
    sex: str = "total",
    groups: Mapping[str, str] | None = None,
    years: tuple[int, int] | None = None,
) -> ExcessDeaths:
    """The excess in `years`, first to last, for this `sex` and these `groups` of a whole data set.

    The default is 2020 to 2022 where the data allows, or else its last year. Those three years are never
    part of a baseline. The limits allow for the baseline years' own scatter, but not for a change of trend.

    >>> from core.data import load
    >>> excess_deaths(load("denmark").data).table["baseline_years"].tolist()
    ['2002–2011', '2007–2011']
    """
    cells = cells_of(data)
    if not isinstance(cells, Counts) or cells.time != "year":
        raise InputError("Excess deaths need deaths and exposure by calendar year. Choose data with counts.")
    whole = cells.select(sex, groups)
    times = years_of(whole)
    if times.size <= _FEWEST_YEARS:
        raise InputError(f"Excess deaths need at least {_FEWEST_YEARS + 1} years of data. Add earlier years.")
    calm = ~np.isin(times, PANDEMIC)
    if years is None:
        usual = times[~calm] if (~calm).any() and times[0] <= PANDEMIC[0] - _FEWEST_YEARS else times[-1:]
        years = int(usual[0]), int(usual[-1])
    before = times[calm & (times < years[0])][-_LENGTHS["trend"] :]
    if before.size < _FEWEST_YEARS or not ((times >= years[0]) & (times <= years[1])).any():
        raise InputError(
            f"A baseline needs {_FEWEST_YEARS} years before those chosen, outside the pandemic. "
            "Choose later years that the data has."
        )
    times = times[(times >= before[0]) & (times <= years[1])]
    parts = [whole]
    if sex == "total" and {"female", "male"} <= set(cells.levels_within("sex", groups or {})):
        sexes = [cells.select(one, groups) for one in ("female", "male")]
        if np.isclose(sum(part.table["deaths"].sum() for part in sexes), whole.table["deaths"].sum()):
            parts = sexes
    deaths, exposure = np.concatenate([_by_group(part, times) for part in parts], axis=1)
    chosen, observed = times >= years[0], deaths.sum(axis=0)
    by_year, rows = pd.DataFrame({"year": times, "deaths": observed}), []
    for name, length in _LENGTHS.items():
        base = np.isin(times, before[-length:])
        if not observed[base].any():
            raise InputError("The years of the baseline hold no deaths. Pool both sexes or more groups.")
        time = times - times[base].mean()
        slopes = np.zeros(len(deaths))
        if name == "trend":
            slopes = _slopes(deaths[:, base], exposure[:, base], time[base])
        shape = exposure * np.exp(slopes[:, None] * time)
        levels = deaths[:, base].sum(axis=1) / np.maximum(shape[:, base].sum(axis=1), 1e-300)
        by_year[name] = expected = levels @ shape
        excess = float((observed - expected)[chosen].sum())
        reach = _reach(observed, expected, time, base, chosen, name == "trend")
        period = span(times[base][0], times[base][-1])
        totals = float(observed[chosen].sum()), float(expected[chosen].sum())
        rows.append((name, period, *totals, excess, excess - reach, excess + reach))
    columns = ["baseline", "baseline_years", "deaths", "expected", "excess", "low", "high"]
    notes = ("The baselines leave out 2020–2022, the pandemic.",) if years[0] > PANDEMIC[0] else ()
    used = Used(float(observed.sum()), years=(times[0], times[-1]))
    known = whole.within(years=years).table.dropna(subset=["deaths", "exposure"])
    end = float((known["age"] + known["age_width"]).max())
    ages = float(known["age"].min()), end - 1 if end < _OPEN_AGE else np.inf
    return ExcessDeaths(years, ages, pd.DataFrame(rows, columns=columns), by_year, used, notes)


def _by_group(counts: Counts, times: Array) -> Array:
    """Deaths and person-years, each by age group and year."""
    table = counts.central().table.dropna(subset=["deaths", "exposure"])
    table = table[table["year"].isin(times)]
    age = table["age"].to_numpy(float)
    starts = np.intersect1d(shared_starts(age, table["age_width"].to_numpy(float)), ABRIDGED)
    inner = starts[starts <= _OPEN_AGE]
    place = np.searchsorted(inner, age, "right"), np.searchsorted(times, table["year"])
    sums = np.zeros((2, inner.size + 1, times.size))
    for total, column in zip(sums, ("deaths", "exposure"), strict=True):
        np.add.at(total, place, table[column].to_numpy(float))
    return sums


def _slopes(deaths: Array, exposure: Array, time: Array) -> Array:
    """Each row's Poisson slope: the one at which the fitted deaths have the mean `time` of those observed."""
    totals = deaths.sum(axis=1)
    wanted = deaths @ time / np.maximum(totals, 1e-300)
    logs, limit = np.log(np.maximum(exposure, 1e-300)), np.full(totals.size, _STEEPEST)
    slopes = bisected(lambda b: softmax(logs + b[:, None] * time, axis=1) @ time > wanted, -limit, limit, 40)
    return np.where(totals >= _TREND_DEATHS, slopes, 0.0)


def _reach(observed: Array, expected: Array, time: Array, base: Array, chosen: Array, sloped: bool) -> float:
    """Half the 95% prediction interval of the chosen years' total, by quasi-Poisson regression on years."""
    df = int(base.sum()) - 1 - sloped
    scatter = max(((observed - expected)[base] ** 2 / np.maximum(expected[base], 1e-9)).sum() / df, 1.0)
    total = expected[chosen].sum()
    variance = total + total**2 / expected[base].sum()
    if sloped:
        variance += (expected[chosen] @ time[chosen]) ** 2 / (expected[base] @ time[base] ** 2)
    return float(stdtrit(df, 0.975) * np.sqrt(scatter * variance))
