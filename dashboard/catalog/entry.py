"""A data set as a list shows it: enough to judge whether it suits a page without loading it."""

import json
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

from core.data import Counts, DataSet, Lifespans, PublishedForecast
from core.data.dataset import Data
from core.data.split import years_observed


@dataclass(frozen=True)
class Profile:
    kind: Literal["counts", "rates", "lifespans", "parameters"]
    ages: tuple[float, float]
    #: How many age groups there are; for lifespans, how many whole ages they cover.
    age_count: int
    #: `year` or `cohort`, their first and last, and how many there are.
    time: str | None = None
    times: tuple[int, int] | None = None
    time_count: int = 0
    #: Whether no period starts where the one before ends, as in data for every tenth year.
    scattered: bool = False

    @classmethod
    def of(cls, data: Data) -> "Profile":
        table = data.table
        if isinstance(data, PublishedForecast):
            return cls("parameters", (float(table["age"].min()), float(table["age"].max())), len(table))
        if isinstance(data, Lifespans):
            ages = float(table["entry_age"].min()), float(table["exit_age"].max())
            count = int(ages[1]) - int(ages[0]) + 1
            if "birth_time" in table:
                time, first, last = "year", *years_observed(table)
            elif "cohort" in table:
                time, first, last = "cohort", table["cohort"].min(), table["cohort"].max()
            else:
                return cls("lifespans", ages, count)
            return cls("lifespans", ages, count, time, (int(first), int(last)), int(last) - int(first) + 1)
        length = table["year_width"].fillna(1).max() if "year_width" in table else 1
        return cls(
            "counts" if isinstance(data, Counts) else "rates",
            (float(data.ages[0]), float(data.ages[-1])),
            data.ages.size,
            data.time,
            (int(data.times[0]), int(data.times[-1])) if data.time else None,
            data.times.size,
            data.times.size > 1 and bool((data.times[1:] > data.times[:-1] + length).all()),
        )

    def to_json(self) -> str:
        return json.dumps(vars(self))

    @staticmethod
    @lru_cache(maxsize=4096)
    def from_json(text: str) -> "Profile":
        values: dict[str, Any] = {
            k: tuple(v) if isinstance(v, list) else v for k, v in json.loads(text).items()
        }
        return Profile(**values)


@dataclass(frozen=True)
class Entry:
    id: str
    name: str
    profile: Profile
    source: str = ""
    licence: str = ""

    @classmethod
    def of(cls, dataset: DataSet) -> "Entry":
        return cls(dataset.id, dataset.name, Profile.of(dataset.data), dataset.source, dataset.licence)
