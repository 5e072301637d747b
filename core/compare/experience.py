"""An experience: deaths and exposure as plain arrays, ready to be set against any standard."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from core.arrays import Array
from core.compare.standard import OLDEST
from core.data import Counts, Lifespans
from core.data.tidy import CELL, UNKNOWN, Span, total_level
from core.errors import InputError
from core.wording import ages_named, count, listed

MODELS = ("poisson", "binomial")
#: More groups than this cannot be read in a chart.
_MOST_LEVELS = 100
#: A total and the sum of its parts may differ by this much in a cell through arithmetic alone.
_ROUNDING = 1e-6
_CONVERSIONS = {
    "poisson": "The data counts lives at the start of each age (initial exposure). The Poisson model needs "
    "person-years (central exposure), taken as lives less half the deaths, times the years of age.",
    "binomial": "The data counts person-years (central exposure). The binomial model needs lives at the "
    "start of each age (initial exposure), taken as person-years per year of age plus half the deaths.",
}


@dataclass(frozen=True, eq=False, repr=False)
class Experience:
    """The cells of one population, with central exposure for the Poisson `model` and initial for binomial.

    `cells` has the columns of `Counts` that the data has, and `group`, which points into `ages` and
    `widths`. A column that is kept apart points into its `levels`.

    >>> from core.data import load
    >>> Experience.of(load("care-home").data).cells["exposure"].tolist()
    [35.0, 31.0, 20.0, 11.0, 9.0, 5.5]
    """

    model: str
    ages: Array
    widths: Array
    cells: Mapping[str, Array]
    levels: Mapping[str, tuple[str, ...]]
    sex: str
    age_basis: str
    #: `year`, `cohort` or None: the column that a range of years selects on.
    time: str | None
    notes: tuple[str, ...] = ()
    #: Whether the data says which sex it holds.
    sex_known: bool = False
    #: The first age and the central death rate of the open age group that `within` left out.
    open_group: tuple[float, float] | None = None

    def __repr__(self) -> str:
        deaths = count(np.nansum(self.cells["deaths"]), "death")
        return f"Experience({self.model}, {self.sex}, {ages_named(self.ages)}, {deaths})"

    @classmethod
    def of(
        cls,
        data: Counts | Lifespans,
        model: str = "poisson",
        sex: str = "total",
        groups: Mapping[str, str] | None = None,
        by: Sequence[str] = (),
    ) -> Self:
        """The population of `data` with this `sex` and these levels of its grouping columns (`groups`).

        What is not chosen is added up, except that the levels of the columns in `by` are told apart.
        """
        if model not in MODELS:
            raise InputError(f"There is no model “{model}”. Choose from: {', '.join(MODELS)}.")
        counts = counts_of(data)
        choices = {"sex": sex} | dict(groups or {})
        whole = replace(counts, table=_split(counts, choices, tuple(by)))
        converted = whole.central() if model == "poisson" else whole.initial()
        table = converted.table.assign(deaths=whole.table["deaths"])
        cells = {
            name: table[name].to_numpy(float) for name in Counts.COLUMNS if name in table and name != "sex"
        }
        if (cells["age"] % 1).any() or not ((cells["age"] >= 0) & (cells["age"] < OLDEST)).all():
            raise InputError("An experience study needs whole years of age. Regroup the ages.")
        _, first, cells["group"] = np.unique(
            cells["age"] * (OLDEST + 1) + np.minimum(cells["age_width"], OLDEST),
            return_index=True,
            return_inverse=True,
        )
        levels = {}
        for column in by:
            cells[f"level of {column}"], names = pd.factorize(table[column].astype(str))
            levels[column] = tuple(names)
        sexes = counts.levels_within(
            "sex", {name: level for name, level in choices.items() if name not in by}
        )
        notes = () if converted is whole else (_CONVERSIONS[model],)
        ages, widths = cells["age"][first], cells["age_width"][first]
        return cls(
            model,
            ages,
            widths,
            cells,
            levels,
            sexes[0] if sexes in (("female",), ("male",)) else "total",
            counts.age_basis,
            counts.time,
            notes,
            "sex" in counts.table,
        )

    def within(
        self, ages: Span | None = None, years: Span | None = None, exclude: Sequence[int] = ()
    ) -> Self:
        """The complete cells of closed age groups in these ranges, less the years in `exclude`.

        Notes name the deaths left out.
        """
        cells, notes, opened = self.cells, list(self.notes), self.open_group
        keep = np.ones(cells["age"].size, bool)
        if (years is not None or len(exclude)) and self.time is None:
            raise InputError("The data has no years. Leave the years out.")
        for column, bounds in (("age", ages), (self.time, years)):
            if column and bounds is not None:
                keep &= (cells[column] >= bounds[0]) & (cells[column] <= bounds[1])
        if self.time and (excluded := keep & np.isin(cells[self.time], exclude)).any():
            named = listed(f"{year:g}" for year in np.unique(cells[self.time][excluded]))
            notes.append(f"Excluded: {named} ({count(np.nansum(cells['deaths'][excluded]), 'death')}).")
            keep &= ~excluded
        if (is_open := keep & np.isinf(cells["age_width"])).any():
            notes.append(
                f"The open age group, {cells['age'][is_open].min():g} and over "
                f"({count(np.nansum(cells['deaths'][is_open]), 'death')}), is left out: "
                "the deaths to expect depend on ages that the data does not give."
            )
            keep &= ~is_open
            opened = self._open_group(is_open)
        if (missing := keep & np.isnan(cells["deaths"] + cells["exposure"])).any():
            notes.append(
                f"Cells that lack deaths or exposure are left out: {missing.sum():,} of {keep.sum():,}."
            )
            keep &= ~missing
        if not (cells["exposure"][keep] > 0).any():
            raise InputError(
                "Nobody was at risk in a closed age group at these ages and years. Widen the range."
            )
        return replace(self.keeping(keep), notes=tuple(notes), open_group=opened)

    def _open_group(self, rows: Array) -> tuple[float, float] | None:
        age, deaths, exposure = (self.cells[name][rows] for name in ("age", "deaths", "exposure"))
        known = np.isfinite(deaths + exposure) & (age == age.min()) & (exposure > 0)
        if self.model != "poisson" or not deaths[known].sum():
            return None
        return float(age.min()), float(deaths[known].sum() / exposure[known].sum())

    @property
    def age_band(self) -> int:
        """A width in years that splits the ages into a handful of bands."""
        reach = np.ptp(self.ages)
        return 10 if reach > 50 else 5 if reach > 12 else 1

    def keeping(self, keep: Array) -> Self:
        return self if keep.all() else replace(self, cells={name: v[keep] for name, v in self.cells.items()})

    def by_age(self, values: Array) -> Array:
        """A value per cell, added up for each of `ages`."""
        return np.bincount(self.cells["group"], values, self.ages.size)

    def timed(self, time: str) -> Array | None:
        """The middle of each cell's calendar years or years of birth; None if the data has neither."""
        if self.time is None:
            return None
        own = self.cells[self.time] + (np.nan_to_num(self.cells.get("year_width", 1), nan=1) - 1) / 2
        age = self.cells["age"] + (self.cells["age_width"] - 1) / 2
        return own if time == self.time else own + age if time == "year" else own - age


def counts_of(data: object) -> Counts:
    """The counts that an experience study needs, or the reason why this data has none."""
    if isinstance(data, Counts):
        return data
    if not isinstance(data, Lifespans):
        raise InputError(
            "Rates alone have no deaths to count, so they can be a standard but not an experience. "
            "Choose data with deaths and exposure."
        )
    if data.right_truncated:
        raise InputError(
            "These lives were recorded only if they died before a cut-off, so the survivors are missing and "
            "the exposure is unknown. The Deceleration page allows for that; here, choose other data."
        )
    return data.to_counts()


def _split(counts: Counts, choices: Mapping[str, str], by: tuple[str, ...]) -> pd.DataFrame:
    """The cells of each combination of levels of `by`. What a total holds beyond its parts is `unknown`."""
    if not by:
        groups = dict(choices)
        return counts.select(groups.pop("sex", "total"), groups).table.filter(items=[*CELL, *Counts.MEASURES])
    column, others = by[0], {name: level for name, level in choices.items() if name not in by}
    found = counts.levels_within(column, others)
    levels = [level for level in found if level != total_level(column)]
    if len(levels) > _MOST_LEVELS or not found:
        raise InputError(
            f"The data has {len(levels) or 'no'} levels of {column} here. "
            f"Choose a column with 1 to {_MOST_LEVELS}."
        )
    if not levels:
        return _split(counts, others, by[1:]).assign(**{column: UNKNOWN})
    parts = pd.concat(
        [_split(counts, others | {column: level}, by[1:]).assign(**{column: level}) for level in levels]
    )
    if len(levels) == len(found):
        return parts
    rest = _remainder(_split(counts, others, by[1:]), parts, by[1:])
    return pd.concat([parts, rest.assign(**{column: UNKNOWN})]) if len(rest) else parts


def _remainder(whole: pd.DataFrame, parts: pd.DataFrame, by: tuple[str, ...]) -> pd.DataFrame:
    """What the `whole` holds beyond its `parts`. Totals that fall on both sides of them were only rounded."""
    keys = [name for name in (*CELL, *by) if name in whole]
    measures = [name for name in Counts.MEASURES if name in whole]
    signed = pd.concat([whole, parts.assign(**{name: -parts[name] for name in measures})])
    rest = (
        signed.dropna(subset=["deaths", "exposure"])
        .groupby(keys, observed=True, dropna=False)[measures]
        .sum()
    )
    rest = rest.where(rest.abs() > _ROUNDING, 0.0)
    real = any(rest[name].min() >= 0 and rest[name].sum() > 0 for name in ("deaths", "exposure"))
    return rest[real & (rest[["deaths", "exposure"]] > 0).any(axis=1)].clip(lower=0).reset_index()
