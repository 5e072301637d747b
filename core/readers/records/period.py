"""The period in which deaths were recorded, as far as the records themselves show it.

The end proposed is the last date of entry or exit, or the end of its month or year if that is near. A few
last dates that stand over a year apart from the rest are taken for slips. The start is asked about when the
deaths begin long after the entries, but not in files of deaths alone or with under five deaths.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import xlogy

from core.arrays import Array
from core.data import Lifespans, Tally
from core.readers.records.calendar import date_of, time_of

#: The yearly rise of adult mortality. Without it, the quiet years of young entrants would look like a gap.
_SLOPE = 0.11
#: The log likelihood ratio that marks a gap. Chance alone reaches it in about one complete file in 20,000.
_EVIDENCE = 10
#: In a gap, deaths come at under this share of their later rate, and it holds over this share of the years.
_QUIET, _MATERIAL = 0.1, 0.01
#: So many dates at either end, and no more than one in 50, may be slips of the keyboard.
_STRAYS = 30
#: Lives enough to tell how the time at risk is spread over the calendar.
SAMPLE = 20_000
#: A first or last date moves to the turn of the year or month if fewer events than this would fall between.
_NEAR = 4


def late_start(birth: Array, entry: Array, end: Array, died: Array) -> str | None:
    """The date from which deaths were recorded, if the lives had long been at risk by then without any.

    `birth` is in decimal years, `entry` and `end` are ages, and `died` marks the deaths.
    """
    deaths = np.sort(birth[died] + end[died])
    if len(deaths) < 5 or died.all():  # a list of deaths says nothing of who else was at risk
        return None
    step = len(birth) // SAMPLE + 1
    birth, entry, end = birth[::step], entry[::step], end[::step]
    strays = np.arange(min(_STRAYS, len(deaths) // 50) + 1)
    reached = np.clip(deaths[strays, None] - birth, entry, end)
    risk = np.exp(_SLOPE * end) - np.exp(_SLOPE * entry)
    if not risk.any():
        return None
    share = ((np.exp(_SLOPE * reached) - np.exp(_SLOPE * entry)).sum(axis=1) / risk.sum()).clip(
        1e-9, 1 - 1e-9
    )
    seen = strays / len(deaths)
    evidence = len(deaths) * (xlogy(seen, seen / share) + xlogy(1 - seen, (1 - seen) / (1 - share)))
    evidence[seen / (1 - seen) > _QUIET * share / (1 - share)] = 0
    first = int(evidence.argmax())
    if evidence[first] < _EVIDENCE or (reached[first] - entry).sum() < _MATERIAL * (end - entry).sum():
        return None
    year, month, _ = date_of(deaths[first]).split("-")
    return _nearest([f"{year}-01-01", f"{year}-{month}-01"], deaths[first:], deaths[first])


def last_date(times: Array) -> str:
    """The last of these decimal years, but for a few that stand over a year apart from the rest."""
    first = -1 - min(_STRAYS, len(times) // 50)
    tail = np.sort(np.partition(times, first)[first:])
    apart = np.flatnonzero(np.diff(tail) > 1)
    return date_of(tail[apart[0]] if len(apart) else tail[-1])


def likely_end(last: str, times: Array) -> str:
    """The end of the year or the month, if that is near `last` by the spacing of these `times`."""
    return _nearest(
        [f"{last[:4]}-12-31", str(np.datetime64(last[:7]) + 1 - np.timedelta64(1, "D"))],
        times,
        time_of(last) or 0,
    )


def _nearest(dates: list[str], times: Array, edge: float) -> str:
    yearly = np.count_nonzero(np.abs(times - edge) < 1)
    return next((day for day in dates if abs((time_of(day) or 0) - edge) * yearly < _NEAR), date_of(edge))


def deaths_by_year(entered: Array, deaths: Array) -> tuple[tuple[int, int], ...]:
    """Each calendar year from the first entry to the last death, with its deaths. Both are decimal years."""
    if not len(deaths):
        return ()
    years = np.floor(deaths + 1e-9).astype(int)
    first = int(min(np.nanmin(entered, initial=np.inf) + 1e-9, years.min()))
    return tuple(enumerate(np.bincount(years - first).tolist(), first))


def late_start_of(lives: Lifespans) -> str | None:
    """`late_start` of finished records. Those without dates, or with a cut-off, have none."""
    if "birth_time" not in lives.table or lives.right_truncated:
        return None
    birth, entry, end = (lives.table[name].to_numpy() for name in ("birth_time", "entry_age", "exit_age"))
    return late_start(birth, entry, end, lives.table["event"].to_numpy() == 1)


def totals(table: pd.DataFrame) -> Array:
    """The records' rows, deaths and years lived."""
    return np.array([len(table), table["event"].sum(), (table["exit_age"] - table["entry_age"]).sum()])


def observed_from(lives: Lifespans, date: str) -> Lifespans:
    """The records without their time before this date."""
    age = np.round(time_of(date) - lives.table["birth_time"], 10)
    table = lives.table.assign(entry_age=np.maximum(lives.table["entry_age"], age))
    kept = table[table["exit_age"] >= age]
    rows, deaths, years = (totals(lives.table) - totals(kept)).tolist()
    lost = Tally("outside the study", "before the study began", int(rows), deaths, years)
    return replace(lives, table=kept, left_out=(*lives.left_out, lost))
