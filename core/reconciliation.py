"""Accounts for every row, death and year of exposure between a file and a fit.

The readers record what they set aside in the data's `left_out`, which is stored with it. A `Ledger` sums the
chosen population once, by age and year, so a slider step adds up only those cells.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
import pandas as pd

from core.arrays import Array
from core.data import Counts, Data, Lifespans, Rates, Span, Tally
from core.wording import count, listed

__all__ = ["Reconciliation", "Used", "reconcile"]

#: Sums of the same figures in another order differ by less than this share.
_ROUNDING = 1e-9
#: Reasons that the one line names. The table has them all.
_MOST_REASONS = 3
#: The readers' many reasons, as the one line words them.
_TOGETHER = {"set aside": "in rows set aside", "outside the study": "outside the study's dates"}


@dataclass(frozen=True)
class Used:
    """What an analysis took from its population. Whatever is left unsaid is taken to be all of it.

    `ages` and `years` are closed ranges, the years being those of birth in data by cohort, and `exclude`
    lists years left out. `deaths` and `exposure` are the fit's own totals, the exposure of the data's kind.
    Any that lie in the ranges and are not among those are put down to `reason`, which follows a number
    of deaths: "in the open age group".
    """

    deaths: float | None = None
    exposure: float | None = None
    ages: Span | None = None
    years: Span | None = None
    exclude: tuple[int, ...] = ()
    reason: str = "that the method cannot use"


@dataclass(frozen=True)
class Reconciliation:
    """What was `read` is what was `used` and what was `left_out`. An unknown figure is None."""

    read: Tally
    left_out: tuple[Tally, ...]
    used: Tally

    @property
    def line(self) -> str:
        """In one sentence, with the largest reasons first."""
        measure, noun = ("rows", "row") if self.read.deaths is None else ("deaths", "death")
        whole, used = getattr(self.read, measure), getattr(self.used, measure)
        lost: dict[str, float] = {}
        for tally in self.left_out:
            reason = _TOGETHER.get(tally.stage, tally.reason)
            lost[reason] = lost.get(reason, 0) + (getattr(tally, measure) or 0)
        reasons = sorted((reason for reason in lost if count(lost[reason]) != "0"), key=lambda r: -lost[r])
        parts = [f"{count(lost[reason])} {reason}" for reason in reasons[:_MOST_REASONS]]
        if others := sum(lost[reason] for reason in reasons[_MOST_REASONS:]):
            parts.append(f"{count(others)} for other reasons")
        unread = sum(t.rows or 0 for t in self.left_out if t.deaths is None and t.stage == "set aside")
        if unread and measure == "deaths":
            parts.append(f"{count(unread, 'row')} not read in full")
        share = count(whole, noun)
        if count(used) != count(whole):
            share = f"{count(used)} of the {share}"
        elif whole > 1:
            share = f"all {share}"
        rates = " of rates" if measure == "rows" else ""
        return f"Uses {share}{rates} in the data." + (f" Left out: {listed(parts)}." if parts else "")

    def to_frame(self) -> pd.DataFrame:
        """A row for what was read, one for each reason to leave something out, and one for what was used."""
        frame = pd.DataFrame([self.read, *self.left_out, self.used])
        return frame.astype({"rows": float, "deaths": float, "exposure": float})


@dataclass(frozen=True, eq=False)
class Ledger:
    """One population of a data set, summed once so that any range of it is quick to reconcile."""

    #: The whole data set, and what lies between that and the population.
    read: Tally
    left_out: tuple[Tally, ...]
    #: `year`, `cohort` or None.
    time: str | None
    #: The population's `age`, `time`, `deaths` and `exposure`, and whether each cell is `complete`.
    cells: Mapping[str, Array]
    #: The first and last `age` and `time` of each of its rows in the data.
    reach: Mapping[str, tuple[Array, Array]]

    @classmethod
    def of(cls, data: Data, sex: str = "total", groups: Mapping[str, str] | None = None) -> Self:
        """The population of `data` with this `sex` and these levels of its grouping columns (`groups`)."""
        source = data.to_counts() if isinstance(data, Lifespans) else data
        counted, time = isinstance(source, Counts), getattr(source, "time", None)
        whole = chosen = source.table
        if isinstance(source, Counts):
            whole, chosen = source.rows_of().table, source.rows_of(sex, groups).table
        elif isinstance(source, Rates):
            chosen = source.where({"sex": sex} | dict(groups or {})).table
        measures = chosen.reindex(columns=["deaths", "exposure"])
        complete = measures.notna().all(axis=1) if counted else True
        cells = pd.DataFrame(
            {"age": chosen["age"], "time": chosen[time] if time else 0, "complete": complete}
        )
        if isinstance(data, Lifespans):
            reach = _reach(data.select(sex, groups).table, time)
        else:
            reach = {name: (cells[name].to_numpy(), cells[name].to_numpy()) for name in cells}
        summed = cells.join(measures).groupby(list(cells), dropna=False).sum().reset_index()

        held = np.array([len(data.table), *whole.reindex(columns=list(measures)).sum()])
        others = held - [reach["age"][0].size, *measures.sum()]
        others[np.abs(others) < _ROUNDING * held] = 0
        repeated = counted and not isinstance(data, Lifespans) and not others[1:].any()
        reason = "totals or parts of the rows used" if repeated else "of another sex or group"
        filtered = [_tally("filtered out", reason, others, counted)] if others.any() else []
        aside = np.array([(t.rows, t.deaths, t.exposure) for t in data.left_out], float).reshape(-1, 3)
        read = _tally("read", "", held + np.nansum(aside, axis=0), counted)
        return cls(read, (*data.left_out, *filtered), time, {n: summed[n].to_numpy() for n in summed}, reach)

    def reconcile(self, used: Used) -> Reconciliation:
        """From the file to what an analysis `used`."""
        counted, left_out = self.read.deaths is not None, list(self.left_out)
        cells, rows = np.ones(self.cells["age"].size, bool), np.ones(self.reach["age"][0].size, bool)
        before = self._sums(rows, cells)
        for reason, column, test in self._filters(used):
            cells = cells & test(self.cells[column], self.cells[column])
            rows = rows & test(*self.reach[column]) if column in self.reach else rows
            after = self._sums(rows, cells)
            if (before != after).any():
                stage = "not usable" if column == "complete" else "filtered out"
                left_out.append(_tally(stage, reason, before - after, counted))
            before = after
        final = _tally("used", "", before, counted)
        if counted and used.deaths is not None:
            _, deaths, exposure = before
            same = abs(deaths - used.deaths) <= _ROUNDING * deaths
            fitted = exposure if used.exposure is None and same else used.exposure
            rest = None if fitted is None else float(exposure - fitted)
            if not same or abs(rest or 0) > _ROUNDING * exposure:
                left_out.append(
                    Tally("not usable", used.reason, None, 0 if same else float(deaths - used.deaths), rest)
                )
            final = final._replace(
                deaths=float(used.deaths), exposure=None if fitted is None else float(fitted)
            )
        return Reconciliation(self.read, tuple(left_out), final)

    def by_age_and_year(self) -> pd.DataFrame:
        """The population's deaths and exposure, at all its ages and years."""
        keys = ["time", "age"] if self.time else ["age"]
        frame = pd.DataFrame(self.cells).groupby(keys)[["deaths", "exposure"]].sum()
        return frame.reset_index().rename(columns={"time": self.time})

    def _sums(self, rows: Array, cells: Array) -> Array:
        return np.array(
            [np.count_nonzero(rows), self.cells["deaths"] @ cells, self.cells["exposure"] @ cells]
        )

    def _filters(self, used: Used) -> Iterator[tuple[str, str, Callable[[Array, Array], Array]]]:
        """Each reason, its column, and whether any of the values from a first to a last escapes it."""
        if (ages := used.ages) is not None:
            yield "at other ages", "age", lambda first, last: (last >= ages[0]) & (first <= ages[1])
        if self.time and (years := used.years) is not None:
            reason = "in other years" if self.time == "year" else "born in other years"
            yield reason, "time", lambda first, last: (last >= years[0]) & (first <= years[1])
        if self.time and len(used.exclude):
            yield "in excluded years", "time", partial(_beyond, np.unique(used.exclude))
        yield "in cells with a figure missing", "complete", lambda complete, _: complete


def reconcile(
    data: Data, used: Used | None = None, sex: str = "total", groups: Mapping[str, str] | None = None
) -> Reconciliation:
    """From the file behind `data`, through the population with this `sex` and `groups`, to what was `used`.

    >>> from core.data import load
    >>> reconcile(load("channing-house").data, Used(ages=(70, 89)), "male").line
    'Uses 38 of the 175 deaths in the data. Left out: 129 of another sex or group and 8 at other ages.'
    """
    return Ledger.of(data, sex, groups).reconcile(used or Used())


def _tally(stage: str, reason: str, sums: Array, counted: bool) -> Tally:
    rows, deaths, exposure = sums.tolist()
    return Tally(stage, reason, int(rows), deaths, exposure) if counted else Tally(stage, reason, int(rows))


def _beyond(years: Array, first: Array, last: Array) -> Array:
    """Whether some year from `first` to `last` is not among these rising `years`."""
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return np.all([(first < int(run[0])) | (last > int(run[-1])) for run in runs], axis=0)


def _reach(records: pd.DataFrame, time: str | None) -> dict[str, tuple[Array, Array]]:
    entry, end = records["entry_age"].to_numpy(float), records["exit_age"].to_numpy(float)
    reach = {"age": (entry, end)}
    if time == "year":
        born = records["birth_time"].to_numpy(float)
        reach["time"] = born + entry, born + end
    elif time:
        reach["time"] = (records["cohort"].to_numpy(float),) * 2
    return {name: (first.astype(np.int16), last.astype(np.int16)) for name, (first, last) in reach.items()}
