"""The years that Frailty, Deceleration and Old age pool when nobody chooses any."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.data.counts import Counts
from core.data.dataset import Data
from core.data.lifespans import Lifespans
from core.data.rates import Rates
from core.data.split import years_observed
from core.data.tidy import remembered
from core.wording import span

#: The years pooled: a decade, or in a small population the fewest decades that hold enough deaths in old
#: age. Over more than three, mortality changes too much for one curve to describe anybody.
_LENGTHS = (10, 20, 30)
#: This many deaths from this age fix the level of old-age mortality to about 3%.
_ENOUGH_DEATHS, _OLD_AGE = 1000, 80
#: A cohort that has been followed to this age is as good as extinct.
_EXTINCT_AGE = 105
_PANDEMIC = (2020, 2022)
#: Pandemic years are avoided if their death rates stand this far above those of the other years pooled.
_PANDEMIC_EXCESS = 0.05
#: The fewest years that can stand in for a decade with a pandemic in it.
_FEWEST_YEARS = 3


@dataclass(frozen=True)
class RecentYears:
    #: The first and the last, both included.
    years: tuple[int, int]
    #: `year` for calendar years, and `cohort` for years of birth.
    time: str
    #: Names the years, and says why they are not simply the last ten.
    note: str


@remembered
def recent_years(data: Data, *, avoid_pandemic: bool = True) -> RecentYears | None:
    """The years to pool for the one population in `data`, or None if it has no years.

    They are the last ten, or the last ten cohorts that have died out. A small population gets twenty or
    thirty. If death rates stood out in 2020 to 2022, the years before or after are taken, unless
    `avoid_pandemic` is off. Lifespans are one study, and keep all their years.

    >>> from core.data import load
    >>> recent_years(load("denmark").data.select("male")).note
    'The years used are 2003–2012.'
    """
    if isinstance(data, Lifespans):
        return _whole_study(data)
    if not isinstance(data, Counts | Rates) or not data.time:
        return None
    cells = _cells(data)
    if cells.empty:
        return _named(data.times, data.time)
    if data.time == "cohort":
        reach = cells.groupby("time")["age"].max()
        cells = cells[cells["time"] <= reach.index[reach >= min(reach.max(), _EXTINCT_AGE)].max()]
    counted = isinstance(data, Counts)
    pooled, reason = _latest(cells, counted), ""
    if data.time == "year" and pooled["time"].between(*_PANDEMIC).any():
        before, after = cells[cells["time"] < _PANDEMIC[0]], cells[cells["time"] > _PANDEMIC[1]]
        calm = [part for part in (after, before) if part["time"].nunique() >= _FEWEST_YEARS]
        if avoid_pandemic and calm and _pandemic_stands_out(pooled, counted):
            pooled, reason = _latest(calm[0], counted), " The pandemic years are left out: deaths were high."
        else:
            reason = " They include the pandemic."
    if pooled["time"].max() - pooled["time"].min() >= _LENGTHS[0]:
        reason = f" Ten hold too few deaths in old age.{reason}"
    return _named(pooled["time"].to_numpy(), data.time, reason)


def _named(times: np.ndarray, time: str, reason: str = "") -> RecentYears:
    years = int(times.min()), int(times.max())
    name = "years" if time == "year" else "years of birth"
    return RecentYears(years, time, f"The {name} used are {span(*years)}.{reason}")


def _whole_study(lives: Lifespans) -> RecentYears | None:
    table = lives.table
    if "birth_time" in table:
        return _named(np.array(years_observed(table)), "year")
    born = table["cohort"].dropna().to_numpy() if "cohort" in table else np.empty(0)
    return _named(born, "cohort") if born.size else None


def _cells(data: Counts | Rates) -> pd.DataFrame:
    """The time, age, deaths and exposure of the cells that have any. Rates count as one life each."""
    table = data.table
    rate = table.get("mx", table.get("qx"))
    deaths, exposure = (table["deaths"], table["exposure"]) if rate is None else (rate, 1.0)
    cells = pd.DataFrame(
        {"time": table[data.time], "age": table["age"], "deaths": deaths, "exposure": exposure}
    )
    return cells[(cells["exposure"] > 0) & cells["deaths"].notna()]


def _latest(cells: pd.DataFrame, counted: bool) -> pd.DataFrame:
    for length in _LENGTHS:
        latest = cells[cells["time"] > cells["time"].max() - length]
        if not counted or latest["deaths"][latest["age"] >= _OLD_AGE].sum() >= _ENOUGH_DEATHS:
            break
    return latest


def _pandemic_stands_out(cells: pd.DataFrame, counted: bool) -> bool:
    """Whether its deaths at 60 to 99 exceed those at the other years' rates, by much and beyond chance."""
    cells = cells[cells["age"].between(60, 99)]
    during = cells["time"].between(*_PANDEMIC)
    usual = cells[~during].groupby("age")[["deaths", "exposure"]].sum()
    struck = cells[during & cells["age"].isin(usual.index)]
    expected = (struck["exposure"] * struck["age"].map(usual["deaths"] / usual["exposure"])).sum()
    chance = 3 * np.sqrt(expected) if counted else 0.0
    return bool(struck["deaths"].sum() - expected > max(_PANDEMIC_EXCESS * expected, chance))
