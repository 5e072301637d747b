"""A standard table, held as the force of mortality at each whole age."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from core.arrays import Array
from core.data import Counts, Lifespans, Rates
from core.errors import InputError
from core.lifetable import q_to_m

#: Where the year of age labelled x begins, less x. A population life table is by exact age.
_STARTS = {"last": 0.0, "exact": 0.0, "nearest": -0.5}
#: Ages from here on are taken for errors: no table is built that far.
OLDEST = 1000
#: No rate makes death certain.
HIGHEST_Q = 1 - 1e-9
#: A year with this share of the ages of the fullest year is complete enough to be the default.
_NEARLY_ALL = 0.9


@dataclass(frozen=True, eq=False, repr=False)
class Standard:
    """`force` has a column per age from 0, with NaN where the table has no rate.

    It has one row, or one for each of `times`, which are years or cohorts as `time` says. `select` has a
    row per policy year, from the first, by attained age.

    >>> from core.data import load
    >>> table = Standard.of(load("care-home").standard, "British men")
    >>> table.ages, float(table.force[0, 90])
    ((90, 95), 0.202)
    """

    name: str
    force: Array
    age_basis: str = "last"
    source: str = ""
    select: Array | None = None
    time: str | None = None
    times: Array = field(default_factory=lambda: np.empty(0, int))
    notes: tuple[str, ...] = ()
    sex: str = "total"
    #: The year in which the table holds, where that is known; the first, if it has several.
    year: int | None = None

    def __repr__(self) -> str:
        return f"Standard({self.name!r}, sex={self.sex!r}, ages={self.ages})"

    @classmethod
    def of(
        cls,
        data: Rates | Counts | Lifespans,
        name: str = "the standard",
        source: str = "",
        *,
        pooled: bool = False,
    ) -> Self:
        """From one population's rates or crude rates: year by year, or with the years' counts `pooled`."""
        rates = _rates_of(data, pooled)
        table = rates.table
        age, width = (table[column].to_numpy(float) for column in ("age", "age_width"))
        if isinstance(data, Rates) and "mx" not in table:
            force = force_of_q(age, width, table["qx"].to_numpy(float))
        else:
            force = rates.completed().table["mx"].to_numpy(float)
        usable = np.isfinite(force + width) & (age >= 0) & (age + width <= OLDEST)
        if not usable.any() or (age[usable] % 1).any() or (width[usable] % 1).any():
            raise InputError("The standard has no rates by whole years of age. Choose another.")
        row = np.searchsorted(rates.times, table[rates.time]) if rates.time else np.zeros(age.size, int)
        duration = table["duration"].to_numpy(float) if "duration" in table else np.full(age.size, np.nan)
        size = int((age + width)[usable].max())

        def spread(rows: Array, count: int, chosen: Array) -> Array:
            repeats = width[chosen].astype(int)
            within = np.arange(repeats.sum()) - np.repeat(np.cumsum(repeats) - repeats, repeats)
            matrix = np.full((count, size), np.nan)
            columns = np.repeat(age[chosen].astype(int), repeats) + within
            matrix[np.repeat(rows[chosen].astype(int), repeats), columns] = np.repeat(force[chosen], repeats)
            return matrix

        ultimate = spread(row, max(rates.times.size, 1), usable & np.isnan(duration))
        select, in_select = None, usable & (duration >= 1) & (duration <= OLDEST)
        notes = []
        if in_select.any():
            if rates.times.size > 1:
                raise InputError(f"The standard varies by both duration and {rates.time}. Keep just one.")
            select = spread(duration - 1, int(duration[in_select].max()), in_select)
            if np.isnan(ultimate).all():
                ultimate = select[-1:]
                notes.append("The standard has no ultimate rates, so its last duration stands for them.")
        if np.isnan(ultimate).all():
            raise InputError("The standard has no ultimate rates. Count durations from 1, or leave them out.")
        if (width[usable] > 1).any():
            notes.append("The standard has grouped ages: a group's rate is used at every age in it.")
        year = int(rates.times[0]) if rates.time == "year" else None
        return cls(
            name,
            ultimate,
            rates.age_basis,
            source,
            select,
            rates.time,
            rates.times,
            tuple(notes),
            rates.sex,
            year,
        )

    @property
    def ages(self) -> tuple[int, int]:
        """The first and last age with an ultimate rate."""
        known = np.flatnonzero(np.isfinite(self.force).any(axis=0))
        return int(known[0]), int(known[-1])

    def age_offset(self, age_basis: str) -> float:
        """The years to add to an age on this basis to find it in the table."""
        return basis_offset(self.age_basis, age_basis)

    @property
    def latest_year(self) -> int | None:
        """The last of `times` that has nearly all the ages: the one to use for data without years."""
        ages = np.isfinite(self.force).sum(axis=1)
        return int(self.times[ages >= _NEARLY_ALL * ages.max()][-1]) if self.time else None

    def in_year(self, year: int) -> Self:
        """The rates of one year, or of one cohort."""
        rows = (self.times == year) if self.time else np.zeros(1, bool)
        if not np.isfinite(self.force[rows]).any():
            raise InputError(f"The standard has no rates for {year}. Choose another year.")
        name = f"{self.name}, {'born' if self.time == 'cohort' else 'year'} {year}"
        return replace(self, name=name, force=self.force[rows], time=None, times=self.times[:0], year=year)


def force_of_q(ages: Array, widths: Array | float, q: Array) -> Array:
    """In a published table a q of 0 is a blank, and a q of 1 closes the table: neither gives a rate."""
    return q_to_m(ages, widths, np.where(q > 0, q, np.nan))


def basis_offset(table_basis: str, data_basis: str) -> float:
    """The years to add to an age of the data to find it in the table."""
    return _STARTS[data_basis] - _STARTS[table_basis] if table_basis in _STARTS else 0.0


def _rates_of(data: Rates | Counts | Lifespans, pooled: bool) -> Rates:
    if not isinstance(data, Rates | Counts | Lifespans):
        raise InputError("A standard is made from rates, counts or lifespans. Choose one of those.")
    if pooled and isinstance(data, Rates):
        raise InputError("Rates cannot be added up over the years without exposures. Choose one year.")
    if isinstance(data, Lifespans):
        if data.right_truncated:
            raise InputError(
                "Lives recorded only if they died before a cut-off give rates that are too high. "
                "Choose another standard."
            )
        data = data.to_counts()
    if isinstance(data, Counts):
        one = data.select().by_age() if pooled else data.select()
        data = Rates.from_counts(one.summed_over("duration") if "duration" in one.table else one)
    return data.select()


def shifted(force: Array, years: float, size: int) -> Array:
    """The force at ages 0 to `size` − 1 of people `years` older. A part year blends two neighbouring ages.

    >>> shifted(np.array([0.1, 0.2, 0.4]), 0.5, 3).round(2).tolist()
    [0.15, 0.3, nan]
    """
    whole, part = divmod(years, 1)

    def moved(by: int) -> Array:
        ages = np.arange(size) + by
        return np.where((ages >= 0) & (ages < force.shape[-1]), force.take(ages, -1, mode="clip"), np.nan)

    return (1 - part) * moved(int(whole)) + part * moved(int(whole) + 1) if part else moved(int(whole))


def over_groups(force: Array, ages: Array, widths: Array) -> Array:
    """The central rate of each age group: single ages weighted by the years the table's survivors live."""
    rates = force[..., ages.astype(int)]
    for group in np.flatnonzero(widths > 1):
        within = force[..., int(ages[group]) : int(ages[group] + widths[group])]
        lived = np.exp(within / 2 - np.cumsum(within, axis=-1))
        rates[..., group] = (within * lived).sum(axis=-1) / lived.sum(axis=-1)
    return rates
