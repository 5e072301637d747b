"""What the data covers, and the ages and years on which the page opens."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from core.data import Counts, Lifespans
from dashboard.catalog import Profile
from dashboard.viewmodel import Context, cached

Range = tuple[int, int]
#: Counts open from the first of these ages above which there are enough deaths and age groups.
_OLD_AGES, _ENOUGH_DEATHS, _ENOUGH_AGES = (85, 60), 1000, 6
_RECENT = 10


@dataclass(frozen=True)
class Extent:
    ages: Range
    opening_age: int
    #: The calendar years and the years of birth on offer, and those to open on.
    years: Range | None
    opening_years: Range | None
    cohorts: Range | None
    opening_cohorts: Range | None


def unsuitable(profile: Profile) -> str | None:
    if profile.kind == "parameters":
        return "These are a model's parameters; testing for a slowdown needs deaths or lifespans."
    if profile.kind == "rates":
        return "Rates alone do not say how many people died, so a slowdown cannot be told from chance."
    if profile.age_count < 4:
        return "Telling a bend from a straight line takes at least four age groups."
    return None


def lives(ctx: Context) -> Counts | Lifespans:
    return cast(Counts | Lifespans, ctx.data)


def extent(ctx: Context) -> Extent:
    return ctx.given(_extent)


def _extent(ctx: Context) -> Extent:
    data = lives(ctx)
    return _of_counts(data) if isinstance(data, Counts) else _of_lifespans(data)


@cached
def _of_counts(counts: Counts) -> Extent:
    exposed = counts.table["age"][counts.table["exposure"] > 0]
    ages = int(counts.ages[0]), int(np.ceil(exposed.max() if len(exposed) else counts.ages[-1]))
    if counts.time is None:
        return Extent(ages, _opening_age(counts), None, None, None, None)
    first, last = int(counts.times[0]), int(counts.times[-1])
    if counts.time == "cohort":
        reached = counts.table[counts.table["exposure"] > 0].groupby("cohort")["age"].max()
        old = reached.index[reached >= min(reached.max(), 100)]
        recent = _recent(first, int(old.max()) if old.size else last)
        return Extent(ages, _opening_age(counts.within(years=recent)), None, None, (first, last), recent)
    recent = _recent(first, last)
    opening_age = _opening_age(counts.within(years=recent))
    if last - first < _RECENT:
        return Extent(ages, opening_age, (first, last), recent, None, None)
    born = first - ages[1], last - ages[0]
    complete = max(last - 1 - min(ages[1], 104), born[0])
    return Extent(ages, opening_age, (first, last), recent, born, _recent(born[0], complete))


def _opening_age(counts: Counts) -> int:
    for age in _OLD_AGES:
        old = counts.table[(counts.table["age"] >= age) & (counts.table["deaths"] > 0)]
        enough = old["deaths"].sum() >= _ENOUGH_DEATHS or age == _OLD_AGES[-1]
        if enough and old["age"].nunique() >= _ENOUGH_AGES:
            return max(age, int(counts.ages[0]))
    return int(counts.ages[0])


def _recent(first: int, last: int) -> Range:
    return max(first, last - _RECENT + 1), last


@cached
def _of_lifespans(records: Lifespans) -> Extent:
    profile = Profile.of(records)
    ages = int(profile.ages[0]), int(profile.ages[1])
    died_at = records.table["exit_age"][records.table["event"] == 1]
    mostly_old = (died_at > _OLD_AGES[-1]).mean() > 0.5
    # Records from "105" often enter a day or so before that birthday.
    opening_age = max(int(profile.ages[0] + 0.01), _OLD_AGES[-1] if mostly_old else 0)
    years = profile.times if profile.time == "year" else None
    born = records.table.get("cohort")
    cohorts = (int(born.min()), int(born.max())) if born is not None and born.notna().any() else None
    return Extent(ages, min(opening_age, ages[1]), years, years, cohorts, cohorts)
