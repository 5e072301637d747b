"""What the three data types share: a tidy table, its grouping columns, and selection."""

import hashlib
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, wraps
from typing import Any, ClassVar, NamedTuple, Self, TypeVar, cast

import numpy as np
import pandas as pd

from core.arrays import Array
from core.errors import InputError

SEXES = ("female", "male", "total")
#: The level of a grouping column that stands for all its other levels together.
ALL = "all"
#: The level of rows whose sex or group is blank.
UNKNOWN = "unknown"
#: The columns that place a cell of counts or rates. `year_width` is the length of a period of several
#: years (or of several cohorts), and `age_width` is infinite in the open age group.
CELL = ("year", "cohort", "year_width", "age", "age_width", "duration")

Span = tuple[float, float]
F = TypeVar("F", bound=Callable[..., Any])


def total_level(column: str) -> str:
    """The label of the total of a grouping `column`.

    >>> total_level("sex")
    'total'
    """
    return "total" if column == "sex" else ALL


class Tally(NamedTuple):
    """Rows, deaths and exposure at a `stage` between a file and a fit. A figure that is not known is None."""

    stage: str
    reason: str
    rows: int | None
    deaths: float | None = None
    exposure: float | None = None


@dataclass(frozen=True, eq=False)
class Tidy:
    """A table with one row per cell or person. Any column outside `COLUMNS` is a grouping column of text."""

    COLUMNS: ClassVar[tuple[str, ...]]
    REQUIRED: ClassVar[tuple[str, ...]]

    table: pd.DataFrame
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    #: What the file held that the table does not. A selection keeps that of the whole file.
    left_out: tuple[Tally, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        missing = [name for name in self.REQUIRED if name not in self.table]
        if missing:
            raise InputError(f"{type(self).__name__} need a column named {missing[0]}. Add or rename one.")
        table = self._with_derived_columns(self.table)
        known = [name for name in self.COLUMNS if name in table]
        others = [name for name in table if name not in self.COLUMNS]
        if blank := [name for name in ("sex", *others) if name in table and table[name].hasnans]:
            table = table.assign(**{name: table[name].astype(object).fillna(UNKNOWN) for name in blank})
        if list(table) != known + others:
            table = table[known + others]
        object.__setattr__(self, "table", table.reset_index(drop=True))

    def _with_derived_columns(self, table: pd.DataFrame) -> pd.DataFrame:
        return table

    @cached_property
    def fingerprint(self) -> str:
        """Equal for equal content: the key under which results may be cached."""
        described = [getattr(self, f.name) for f in fields(self) if f.name not in ("table", "left_out")]
        described += self.left_out
        digest = hashlib.sha256(repr((type(self).__name__, list(self.table), described)).encode())
        digest.update(pd.util.hash_pandas_object(self.table, index=False).to_numpy().tobytes())
        return digest.hexdigest()[:32]

    @cached_property
    def groups(self) -> tuple[str, ...]:
        """The names of the grouping columns. Sex is not one of them."""
        return tuple(name for name in self.table if name not in self.COLUMNS)

    def levels(self, column: str) -> tuple[str, ...]:
        """The values that `sex` or a grouping column takes, in order of appearance."""
        return _levels(self, column)

    @cached_property
    def _results(self) -> dict[Hashable, Any]:
        return {}

    @property
    def sex(self) -> str:
        """The one sex of the table; `total` if it has several or does not say."""
        levels = self.levels("sex")
        return levels[0] if len(levels) == 1 and levels[0] != UNKNOWN else "total"

    def levels_within(self, column: str, choices: Mapping[str, str]) -> tuple[str, ...]:
        """The levels of `column` in the population with these `choices`, where a total narrows nothing."""
        return self._narrowed(choices).levels(column)

    def _narrowed(self, choices: Mapping[str, str]) -> Self:
        return Tidy.where(
            self, {name: level for name, level in choices.items() if level != total_level(name)}
        )

    def where(self, choices: Mapping[str, str]) -> Self:
        """The rows with these values of `sex` and of grouping columns.

        Asking for the total takes the table's own total rows, or else keeps every row for pooling.
        """
        table = self.table
        for column, level in sorted(choices.items(), key=lambda pair: pair[1] == total_level(pair[0])):
            asks_total = level == total_level(column)
            if column not in table:
                if asks_total:
                    continue
                raise InputError(f"The data has no column {column}. Leave that choice out.")
            chosen = table[column] == level
            if chosen.any():
                table = table[chosen]
            elif not asks_total:
                offered = ", ".join(map(str, table[column].unique()[:12]))
                raise InputError(f"The data has no {column} “{level}” here. Choose from: {offered}.")
        return self if table is self.table else replace(self, table=table)


def remembered(function: F) -> F:
    """For a small result that depends only on the data and plain arguments: it is kept with the data."""

    @wraps(function)
    def remembering(data: Any, *args: Hashable, **options: Hashable) -> Any:
        kept = data._results if isinstance(data, Tidy) else {}
        key = (function.__qualname__, args, *options.items())
        if key not in kept:
            kept[key] = function(data, *args, **options)
        return kept[key]

    return cast(F, remembering)


@remembered
def _levels(data: Tidy, column: str) -> tuple[str, ...]:
    return tuple(map(str, data.table[column].unique())) if column in data.table else ()


@dataclass(frozen=True)
class LexisGrid:
    """Cells as matrices of age by time, with NaN where the data has none."""

    ages: Array
    widths: Array
    times: Array
    values: Mapping[str, Array]


@dataclass(frozen=True, eq=False)
class Cells(Tidy):
    """Counts and rates: a row per age, and perhaps per year or cohort, duration, sex and group."""

    #: Whether `age` is the age last birthday or the age nearest birthday.
    age_basis: str = field(default="last", kw_only=True)

    def _with_derived_columns(self, table: pd.DataFrame) -> pd.DataFrame:
        return table if "age_width" in table else table.assign(age_width=1.0)

    @property
    def time(self) -> str | None:
        """The column that holds time: `year`, `cohort` or None."""
        return next((name for name in ("year", "cohort") if name in self.table), None)

    @cached_property
    def ages(self) -> Array:
        """The first age of each age group, rising."""
        return np.unique(self.table["age"].to_numpy(float))

    @cached_property
    def times(self) -> Array:
        """The years or cohorts, rising; empty without them."""
        return np.unique(self.table[self.time].to_numpy(int)) if self.time else np.empty(0, int)

    def _choices(self, sex: str, groups: Mapping[str, str] | None) -> dict[str, str]:
        """A level for sex and for every grouping column: its total where none is named."""
        return {name: total_level(name) for name in self.groups} | {"sex": sex} | dict(groups or {})

    def within(self, ages: Span | None = None, years: Span | None = None) -> Self:
        """The rows whose first age, and whose year (or else cohort), lie in these closed ranges."""
        keep = np.ones(len(self.table), bool)
        for column, span in (("age", ages), (self.time, years)):
            if span is None:
                continue
            if column is None:
                raise InputError("The data has no years. Leave the years out.")
            values = self.table[column].to_numpy()
            keep &= (values >= span[0]) & (values <= span[1])
            if not keep.any():
                raise InputError(
                    f"The data has nothing for {column}s {span[0]:g} to {span[1]:g}. "
                    f"Choose between {values.min():g} and {values.max():g}."
                )
        return self if keep.all() else replace(self, table=self.table[keep])

    def grid(self, *columns: str) -> LexisGrid:
        """These columns as matrices of age by year (or cohort), for one population."""
        if self.time is None:
            raise InputError(
                "The data has no years or cohorts. Choose data that follows mortality over time."
            )
        row = np.searchsorted(self.ages, self.table["age"].to_numpy(float))
        column = np.searchsorted(self.times, self.table[self.time].to_numpy(int))
        if np.bincount(row * self.times.size + column).max() > 1:
            raise InputError("An age and year has several rows. Select one sex, group and duration first.")
        own_widths = self.table["age_width"].to_numpy(float)
        widths = np.full(self.ages.size, np.inf)
        np.minimum.at(widths, row, own_widths)
        # Where the age groups change over time, a wider group is not the cell that it starts with.
        fits = own_widths == widths[row]
        values = {}
        for name in columns:
            values[name] = np.full((self.ages.size, self.times.size), np.nan)
            values[name][row[fits], column[fits]] = self.table[name].to_numpy(float)[fits]
        return LexisGrid(self.ages, widths, self.times, values)
