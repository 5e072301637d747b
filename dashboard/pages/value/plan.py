"""The calls into core, as values that can be remembered and written out as Python."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from core.compare import (
    Improvement,
    Standard,
    forecast_scale,
    improvement_scale,
    standard_table,
    tables_by_sex,
)
from core.data import Counts, Data, DataSet, Rates
from core.value import BaseRates, Scheme, base_rates, long_term_improvement, national_improvement
from dashboard.pages.value.sources import FLAT, FORECAST, LONG_TERM, NONE, SEXES
from dashboard.viewmodel import Code, Script, cached

#: A valuation counts improvement from the base rates' year, whatever year a scale is given.
_ANY_YEAR = 2000


@dataclass(frozen=True)
class TableKey:
    """A table of the library, or one population of a data set's `data` in its year nearest to `near`."""

    id: str
    data: Counts | Rates | None = None
    name: str = ""
    sex: str = "total"
    groups: Mapping[str, str] = field(default_factory=dict)
    near: int = 0
    #: Whether `data` is the standard that came with the data set.
    attached: bool = False

    def write(self, script: Script, dataset: DataSet | None, variable: str) -> Code:
        if dataset is None:
            code = script.expression(standard_table, self.id)
        else:
            data = script.load(dataset, self.sex, self.groups, variable, self.attached)
            code = script.expression(Standard.of, data, self.name)
        return Code(f"{code}.in_year({standard_of(self).year})") if _whole(self).time == "year" else code


@cached
def _whole(table: TableKey) -> Standard:
    if table.data is None:
        return standard_table(table.id)
    return Standard.of(table.data.select(table.sex, table.groups), table.name)


@cached
def standard_of(table: TableKey) -> Standard:
    whole = _whole(table)
    if whole.time != "year":
        return whole
    return whole.in_year(int(whole.times[np.abs(whole.times - table.near).argmin()]))


@dataclass(frozen=True)
class TrendKey:
    """A `kind` of improvement or a scale's id, with its `rate` and national `data` where it has them.

    A saved scale has its rates as `data`, and a `name`.
    """

    kind: str
    rate: float | None = None
    data: Counts | Rates | None = None
    groups: Mapping[str, str] = field(default_factory=dict)
    model: str = "recommended"
    name: str = ""

    @property
    def options(self) -> dict[str, Any]:
        """Those of `national_improvement`."""
        return {"model": self.model} | ({} if self.rate is None else {"rate": self.rate})

    @property
    def scales(self) -> Mapping[str, str]:
        return tables_by_sex(self.kind) or dict.fromkeys(SEXES, self.kind)

    def write(self, script: Script, nation: DataSet | None, variable: str) -> Any:
        if self.kind == NONE:
            return None
        if nation:
            data = script.load(nation, variable=variable)
            if self.kind != FORECAST:
                return dict.fromkeys(SEXES, script.expression(forecast_scale, data, _ANY_YEAR, self.name))
            return script.expression(national_improvement, data, self.groups or None, **self.options)
        if self.kind == LONG_TERM:
            return script.expression(long_term_improvement, self.rate)
        if self.kind == FLAT:
            return dict.fromkeys(SEXES, script.expression(Improvement.flat, self.rate, _ANY_YEAR))
        return {sex: script.expression(improvement_scale, id, _ANY_YEAR) for sex, id in self.scales.items()}


@cached
def improvement_of(trend: TrendKey) -> Mapping[str, Improvement] | None:
    if trend.kind == NONE:
        return None
    if trend.kind == FORECAST:
        assert trend.data
        return national_improvement(trend.data, trend.groups or None, **trend.options)
    if isinstance(trend.data, Rates):
        return dict.fromkeys(SEXES, forecast_scale(trend.data, _ANY_YEAR, trend.name))
    if trend.kind == LONG_TERM:
        return long_term_improvement(trend.rate or 0)
    if trend.kind == FLAT:
        return dict.fromkeys(SEXES, Improvement.flat(trend.rate or 0, _ANY_YEAR))
    return {sex: improvement_scale(id, _ANY_YEAR) for sex, id in trend.scales.items()}


@dataclass(frozen=True)
class SchemeKey:
    """The arguments of `Scheme.of`."""

    data: Data
    sex: str
    groups: Mapping[str, str]
    options: Mapping[str, Any] = field(default_factory=dict)
    #: By sex, what the risk factors multiply, if not a law.
    tables: Mapping[str, TableKey] | None = None

    @property
    def scheme(self) -> Scheme:
        return _scheme_of(self)


@cached
def _scheme_of(records: SchemeKey) -> Scheme:
    data: Any = records.data
    standard = {sex: standard_of(table) for sex, table in records.tables.items()} if records.tables else None
    return Scheme.of(data, records.sex, records.groups, **records.options, standard=standard)


@cached
def base_of(
    records: SchemeKey | None, tables: Mapping[str, TableKey], trend: TrendKey, **options: Any
) -> dict[str, BaseRates]:
    standards = {sex: standard_of(table) for sex, table in tables.items()}
    return base_rates(records.scheme if records else None, standards, improvement_of(trend), **options)
