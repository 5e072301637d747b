"""What the data covers, and the ages and years that are fitted unless others are chosen."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from core.data import Counts, Lifespans
from core.data.defaults import recent_years
from core.data.split import years_observed
from core.errors import InputError
from core.laws.faults import faulty_from, faulty_note
from core.wording import span

#: The age at which a is the hazard in the paper.
ORIGIN = 60.0
#: From this age the Makeham term is too small a share of the hazard to be told from the other parameters.
MAKEHAM_BELOW = 85
T = TypeVar("T")
Range = tuple[int, int]
#: Counts open from the first of these ages above which there are enough deaths and age groups.
_OLD_AGES, _ENOUGH_DEATHS, _ENOUGH_AGES = (85, 60), 1000, 6
#: With a Makeham term, national counts follow the curve to about 1% from 75, but only to about 3% from 60.
_RECOMMENDED_AGES = (75, 60)
#: The years pooled, and the age that a cohort must have reached to count as complete.
_RECENT, _COMPLETE_AGE = 10, 104


@dataclass(frozen=True)
class Ranges:
    """Closed ranges of what the data holds, each followed by the part of it to fit."""

    ages: Range
    first_age: int
    years: Range | None
    default_years: Range | None
    cohorts: Range | None
    default_cohorts: Range | None
    #: The whole ages at which a fit can start.
    age_groups: tuple[int, ...] = field(repr=False)
    #: Whether cohorts can only be followed through counts by calendar year.
    period_counts: bool = False
    #: Whether younger ages were passed over because a fit from them is implausible.
    passed_over: bool = False
    #: Why these years are pooled, for the recommended method.
    years_note: str = ""
    #: The age from which the recommended method leaves out counts that cannot be right.
    faulty_from: int | None = None

    @property
    def last_age(self) -> float:
        """The last age to fit; infinite where that is the end of the data."""
        return np.inf if self.faulty_from is None else self.faulty_from - 1

    @property
    def origin(self) -> int:
        """The paper's, or the first age of data that ends before it."""
        return int(ORIGIN) if self.ages[1] >= ORIGIN else self.ages[0]

    @property
    def focus_age(self) -> int:
        """The paper's 100; five years on for centenarians; four fifths of the way through younger data."""
        first, last = self.first_age, self.ages[1]
        if first >= 100:
            return min(first + 5, last)
        return 100 if last >= 99 else round(first + 0.8 * (last - first))

    @property
    def notes(self) -> tuple[str, ...]:
        spans = ("years", self.default_years), ("years of birth", self.default_cohorts)
        times = next((f", pooling the {name} {span(*chosen)}" for name, chosen in spans if chosen), "")
        why = ("A younger start gives an absurd bend, as when deaths are missing at the first ages.",)
        times = f". {self.years_note}" if times and self.years_note else f"{times}."
        faulty = () if self.faulty_from is None else (faulty_note(self.faulty_from),)
        return (f"The fit starts at age {self.first_age}{times}", *(why if self.passed_over else ()), *faulty)

    def lowest_start(self, first_age: float) -> int:
        """The youngest age to set beside a fit from `first_age`. It moves down only by tens."""
        return max(self.ages[0], min(self.first_age - 5, int(first_age // 10 * 10)))

    def scanned(self, over: str, first_age: float) -> Range | None:
        """The `years` or `cohorts` to compare: in period counts, those seen from `first_age` to old age."""
        if over == "cohorts" and self.period_counts and self.years and self.default_cohorts:
            last = self.default_cohorts[1]
            return min(self.years[0] - int(max(first_age, self.ages[0])), last), last
        return {"years": self.years, "cohorts": self.cohorts}.get(over)

    def scan_step(self, over: str, first_age: float) -> int:
        """The years to pool in each fit of that comparison."""
        first, last = self.scanned(over, first_age) or (0, 0)
        return 1 if last - first < 10 else 5 if last - first < 100 else 10


def checked(data: object) -> Counts | Lifespans:
    if isinstance(data, Counts | Lifespans):
        return data
    raise InputError(
        "Rates alone do not say how many died, so nothing can be tested. Use counts or lifespans."
    )


def mixed_columns(data: Counts | Lifespans) -> list[str]:
    """Those of sex and the groups in which the data has several levels."""
    return [column for column in ("sex", *data.groups) if len(data.levels(column)) > 1]


def once_per_data(function: Callable[[Counts | Lifespans], T]) -> Callable[[Counts | Lifespans], T]:
    """Keep a result for as long as its data exists, since reading a large table takes longer than a fit."""
    known: WeakKeyDictionary[Counts | Lifespans, T] = WeakKeyDictionary()
    return lambda data: known[data] if data in known else known.setdefault(data, function(data))


@once_per_data
def paper_ranges(data: Counts | Lifespans) -> Ranges:
    if isinstance(data, Lifespans):
        return _of_lifespans(data)
    return _of_counts(data.select() if mixed_columns(data) else data)


def recommended_ranges(data: Counts | Lifespans) -> Ranges:
    """The years are those on which Frailty and Old age open, and counts start younger."""
    ranges = paper_ranges(data)
    if isinstance(data, Lifespans):
        return ranges
    counts = data.select() if mixed_columns(data) else data
    ranges = replace(ranges, faulty_from=faulty_from(counts))
    if recent := recent_years(counts):
        counts, ranges = counts.within(years=recent.years), replace(ranges, years_note=recent.note)
        by_year = recent.time == "year"
        ranges = (
            replace(ranges, default_years=recent.years)
            if by_year
            else replace(ranges, default_cohorts=recent.years)
        )
    first_age = _first_age(counts, _RECOMMENDED_AGES)
    if first_age < ORIGIN <= ranges.ages[1]:  # too few old age groups: add no more young ones than it takes
        first_age = ranges.age_groups[-_ENOUGH_AGES - 1 :][0]
    return replace(ranges, first_age=first_age)


def _of_counts(counts: Counts) -> Ranges:
    exposed = counts.table["age"][counts.table["exposure"] > 0]
    ages = int(counts.ages[0]), int(np.ceil(exposed.max() if len(exposed) else counts.ages[-1]))
    groups = tuple(sorted({int(age) for age in counts.ages}))
    if counts.time is None:
        return Ranges(ages, _first_age(counts), None, None, None, None, groups)
    first, last = int(counts.times[0]), int(counts.times[-1])
    if counts.time == "cohort":
        reached = counts.table[counts.table["exposure"] > 0].groupby("cohort")["age"].max()
        old = reached.index[reached >= min(reached.max(), 100)]
        recent = _recent(first, int(old.max()) if old.size else last)
        return Ranges(
            ages, _first_age(counts.within(years=recent)), None, None, (first, last), recent, groups
        )
    recent = _recent(first, last)
    first_age = _first_age(counts.within(years=recent))
    if last - first < _RECENT:
        return Ranges(ages, first_age, (first, last), recent, None, None, groups)
    born = first - ages[1], last - ages[0]
    complete = max(last - 1 - min(ages[1], _COMPLETE_AGE), born[0])
    return Ranges(ages, first_age, (first, last), recent, born, _recent(born[0], complete), groups, True)


def _first_age(counts: Counts, starts: tuple[int, ...] = _OLD_AGES) -> int:
    for age in starts:
        old = counts.table[(counts.table["age"] >= age) & (counts.table["deaths"] > 0)]
        enough = old["deaths"].sum() >= _ENOUGH_DEATHS or age == starts[-1]
        if enough and old["age"].nunique() >= _ENOUGH_AGES:
            return max(age, int(counts.ages[0]))
    return int(counts.ages[0])


def _recent(first: int, last: int) -> Range:
    return max(first, last - _RECENT + 1), last


def _of_lifespans(records: Lifespans) -> Ranges:
    entry, end = records.table["entry_age"], records.table["exit_age"]
    ages = int(entry.min()), int(end.max())
    died_at = records.table["exit_age"][records.table["event"] == 1]
    mostly_old = (died_at > _OLD_AGES[-1]).mean() > 0.5
    # Records from "105" often enter a day or so before that birthday.
    first_age = max(int(entry.min() + 0.01), _OLD_AGES[-1] if mostly_old else 0)
    years = years_observed(records.table) if "birth_time" in records.table else None
    born = records.table.get("cohort")
    cohorts = (int(born.min()), int(born.max())) if born is not None and born.notna().any() else None
    return Ranges(
        ages, min(first_age, ages[1]), years, years, cohorts, cohorts, tuple(range(ages[0], ages[1] + 1))
    )
