"""Individual lifespans as a sample, with censoring, and truncation on both sides.

A life that enters at e, and is recorded only if it dies before u, contributes h(x)S(x) / (S(e) − S(u))
for a death at x, and (S(x) − S(u)) / (S(e) − S(u)) if it is last seen alive at x. It is at risk over
(e, x], as is usual in survival analysis, so a death at the very moment of entry does not count. Lives
that pass the last age fitted count as last seen alive there, which carries the curve on to their cut-off.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from core.arrays import Array
from core.data import Lifespans
from core.data.tidy import Span
from core.deceleration.likelihood import AgeIntervals, ExactAges, Likelihood
from core.deceleration.merge import SAME, Ages, merged_windows
from core.deceleration.sample import RatesByAge, Sample
from core.errors import InputError
from core.laws import Law, Observed

#: Refining stops once no cumulative hazard moves by more than this.
_SETTLED = 0.002


@dataclass(frozen=True, eq=False, repr=False)
class LifespanSample(Sample):
    entries: Ages
    deaths: Ages
    survivors: Ages
    #: The first and last age, and the weight, of each stretch in which a death is known to fall.
    #: The weight is negative for those that the data is conditioned on.
    windows: tuple[tuple[Array, Array, Array], ...]

    @classmethod
    def of(cls, lives: Lifespans, ages: Span | None, years: Span | None, cohorts: Span | None) -> Self:
        table = (lives if cohorts is None else lives.born(cohorts)).table
        entry, end = table["entry_age"].to_numpy(float), table["exit_age"].to_numpy(float)
        limit = table["right_trunc_age"].to_numpy(float) if "right_trunc_age" in table else np.inf
        limit = np.broadcast_to(np.where(np.isnan(limit), np.inf, limit), end.shape)
        died = table["event"].to_numpy() == 1
        _check_limits(end, died, limit)

        # The last age of the range is a whole year of age, so observation stops on the next birthday.
        low: Array | float
        high: Array | float
        low, high = (0.0, np.inf) if ages is None else (ages[0], ages[1] + 1)
        if years is not None:
            if "birth_time" not in table:
                raise InputError("The records have no dates, so no calendar years. Leave the years out.")
            born = table["birth_time"].to_numpy(float)
            low, high = np.maximum(low, years[0] - born), np.minimum(high, years[1] + 1 - born)
        entry, outlived = np.maximum(entry, low), end > high
        end, died = np.minimum(end, high), died & ~outlived
        keep = end > entry
        if not keep.any():
            raise InputError("Nobody is observed at these ages in these years. Widen the ranges.")

        notes = []
        if not keep.all():
            notes.append(
                f"{(~keep).sum():,} of {keep.size:,} records spend no time in the range and are left out."
            )
        if died.any() and (end == np.rint(end))[died].all():
            notes.append(
                "Every age at death is a whole number and is taken as exact. If they are ages last birthday, "
                "that distorts the curves: use counts by age instead."
            )
        if (outlived & keep).any():
            notes.append(f"{(outlived & keep).sum():,} lives go on past the range and count as survivors.")
        if (outlived & keep & np.isfinite(limit)).any():
            notes.append(
                "Those survivors are known to have died before their cut-off. The fit allows for that by "
                "carrying each curve on past the range."
            )
        if not keep.all():
            entry, end, died, limit = entry[keep], end[keep], died[keep], limit[keep]
        truncated, windows = np.isfinite(limit), []
        for opens, rows, sign in (entry, truncated, -1), (end, truncated & ~died, 1):
            if rows.any():
                first, last, count = merged_windows(opens[rows], limit[rows])
                windows.append((first, last, sign * count))
        merged = Ages.of(entry), Ages.of(end[died]), Ages.of(end[~died])
        return cls(float(entry.min()), float(end.max()), entry.size, tuple(notes), *merged, tuple(windows))

    def likelihood(self) -> Likelihood:
        deaths, entries = self.deaths.points(), self.entries.points()
        ages, leaving = np.hstack([deaths, self.survivors.points(), (entries[0], -entries[1])])
        exact = ExactAges(ages - self.start, np.pad(deaths[1], (0, ages.size - deaths[1].size)), leaving)
        windows = (
            AgeIntervals(low - self.start, high - self.start, weight) for low, high, weight in self.windows
        )
        return Likelihood((exact, *windows))

    def crude(self) -> Observed:
        edges = self._edges()
        time = _time_by_cell(edges, *self._moves())
        return self._cells(edges, time).keeping(time > SAME)

    def against(self, law: Law, refinements: int = 0) -> RatesByAge:
        """Under right truncation, each record also stands for lives like it that outlived the cut-off.

        The law says how many. Each refinement (a step of the EM algorithm) first scales its hazard, age by
        age, to the deaths seen, so that a poor law leaves less of a mark on the observed rates.
        """
        edges = self._edges()

        def clock(ages: Array) -> Array:
            return law.cumulative_hazard(self.start, np.minimum(ages, self.end + 20))

        seen_ages, seen = self._moves()
        first, last, weight = np.hstack([np.empty((3, 0)), *self.windows])
        ages, at_edges = np.concatenate([seen_ages, last, first]), clock(edges)
        at_ages, at_ends = clock(ages), clock(np.array([first, last]))
        deaths, scaled = self._deaths(edges), at_edges
        for _ in range(1 + refinements if self.windows else 1):
            opens, closes = at_ends + np.interp(at_ends, at_edges, scaled - at_edges)
            unseen = -weight / np.expm1(np.clip(closes - opens, 1e-12, 100))
            leaving = np.concatenate([seen, unseen, -unseen])
            expected = _time_by_cell(at_edges, at_ages, leaving)
            before, scaled = (
                scaled,
                np.append(0, np.cumsum(np.diff(at_edges) * (deaths + 1) / (expected + 1))),
            )
            if np.abs(scaled - before).max() < _SETTLED:
                break
        time = _time_by_cell(edges, ages, leaving)
        lived = time > SAME
        return RatesByAge(self._cells(edges, time).keeping(lived), expected[lived], expected[lived])

    def _moves(self) -> tuple[Array, Array]:
        """The ages at which lives leave observation, and how many; those who enter count as negative."""
        ages = np.concatenate([self.deaths.mean, self.survivors.mean, self.entries.mean])
        return ages, np.concatenate([self.deaths.count, self.survivors.count, -self.entries.count])

    def _edges(self) -> Array:
        """The birthdays, from the start of observation to its end."""
        birthdays = np.arange(np.floor(self.start) + 1, self.end)
        return np.r_[self.start, birthdays, self.end]

    def _deaths(self, edges: Array) -> Array:
        """A death on a birthday closes the year of age that it ends."""
        cell = np.searchsorted(edges[1:-1], self.deaths.mean - SAME)
        return np.bincount(cell, self.deaths.count, edges.size - 1)

    def _cells(self, edges: Array, time: Array) -> Observed:
        return Observed(edges[:-1], np.diff(edges), self._deaths(edges), time, initial=False)


def _check_limits(end: Array, died: Array, limit: Array) -> None:
    wrong = np.where(died, end > limit + SAME, end >= limit)
    if wrong.any():
        raise InputError(
            f"{wrong.sum():,} of the records die after their right truncation age, or are alive at it (one "
            f"leaves at {end[wrong][0]:g} with a limit of {limit[wrong][0]:g}). Leave that age empty for "
            "lives that would have been recorded whenever they died."
        )


def _time_by_cell(edges: Array, times: Array, leaving: Array) -> Array:
    """The time spent in each cell by lives counted from the start until they leave.

    Time may be age, which gives exposure, or cumulative hazard, which gives expected deaths.
    """
    times = np.clip(times, edges[0], edges[-1])
    cell, cells = np.searchsorted(edges[1:-1], times), edges.size - 1
    within = np.bincount(cell, leaving * (times - edges[cell]), cells)
    leavers = np.bincount(cell, leaving, cells)
    return within + (np.cumsum(leavers[::-1])[::-1] - leavers) * np.diff(edges)
