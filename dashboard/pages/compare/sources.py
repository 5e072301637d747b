"""From the chosen standard to its rates, and to the Python that gets them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from core.compare import (
    Listing,
    Standard,
    forecast_standard,
    forecast_years,
    standard_table,
    table_listing,
    tables_by_sex,
)
from core.data import Counts, Data, Lifespans, PublishedForecast
from core.errors import InputError
from dashboard.catalog import Profile
from dashboard.pages.compare.standards import (
    EACH,
    OWN,
    STANDARD,
    is_none,
    pair_name,
    standard_data,
    standard_levels,
)
from dashboard.viewmodel import Choice, Context, cached, wording

SAME, POOLED = "same", "all"


@dataclass(frozen=True)
class Source:
    """One table: of the library if there is no `data`. With no `year`, all its years."""

    id: str
    name: str
    credit: str
    sex: str
    data: Data | None = None
    groups: tuple[tuple[str, str], ...] = ()
    year: int | None = None
    #: Whether deaths and exposure are added up over the years.
    pooled: bool = False

    @property
    def listing(self) -> Listing | None:
        return None if self.data else table_listing(self.id)


@cached
def _population(data: Data, sex: str, groups: tuple[tuple[str, str], ...]) -> Data:
    if isinstance(data, PublishedForecast):
        return data
    return data.select(sex if "sex" in data.table else "total", dict(groups))


def population_of(source: Source) -> Data:
    assert source.data is not None
    return _population(source.data, source.sex, source.groups)


@cached
def _all_years(source: Source) -> Standard | None:
    if source.data is None:
        return standard_table(source.id)
    data = population_of(source)
    if isinstance(data, PublishedForecast):
        return None
    name = f"{source.name}, all years" if source.pooled else source.name
    return Standard.of(data, name, source.credit, pooled=source.pooled)


def is_forecast(source: Source) -> bool:
    if source.data is None or source.year is None:
        return False
    return source.year in forecast_years(population_of(source))


@cached
def table_of(source: Source) -> Standard:
    if is_forecast(source):
        data = population_of(source)
        assert source.year is not None
        return forecast_standard(data, source.year, f"{source.name}, forecast for {source.year}")
    whole = _all_years(replace(source, year=None))
    if whole is None:
        raise InputError("A published forecast has no observed rates. Choose one of its forecast years.")
    return whole if source.year is None else whole.in_year(source.year)


def _sources(ctx: Context) -> dict[str, Source]:
    """By sex if each has its own table; else the one table, under its sex. Empty without a standard."""
    chosen, data, groups = ctx[STANDARD], standard_data(ctx), standard_levels(ctx)
    if is_none(chosen):
        return {}
    sex = groups.pop("sex", None)
    if data is None:
        ids = (tables_by_sex(chosen) if sex == EACH else None) or {"": chosen}
        tables = filter(None, (table_listing(ids[one]) for one in sorted(ids)))
        return {t.sex: Source(t.id, t.name, f"Society of Actuaries, {t.id}", t.sex) for t in tables}
    dataset = ctx.dataset if chosen == OWN else ctx.dataset_named(chosen)
    name = "the table that came with the data" if chosen == OWN else dataset.name
    name = ", ".join([name, *(level for level in groups.values() if level != "all")])
    return {
        one: Source(chosen, name, dataset.source or dataset.name, one, data, tuple(groups.items()))
        for one in (("female", "male") if sex == EACH else (sex or data.sex,))
    }


def _year_options(ctx: Context) -> Mapping[str, str]:
    source = next(iter(ctx.given(_sources).values()), None)
    if source is None:
        return {}
    table = _all_years(source)
    times = table.times.tolist() if table and table.times.size > 1 else []
    born = "Born " if table and table.time == "cohort" else ""
    ahead = forecast_years(population_of(source)) if source.data else ()
    timed = bool(times) and _profile(ctx.dataset.data).time is not None
    same = {SAME: "Matched year by year"} if timed else {}
    if times and isinstance(source.data, Counts | Lifespans):
        same[POOLED] = "All its years together"
    return same | {str(t): f"{born}{t}" for t in times} | {str(t): f"{t} (forecast)" for t in ahead}


@cached
def _profile(data: Data) -> Profile:
    return Profile.of(data)


def _default_year(ctx: Context) -> str:
    """Year by year where the two overlap; else the standard's last year with nearly all its ages."""
    options, source = ctx.given(_year_options), next(iter(ctx.given(_sources).values()), None)
    table = _all_years(source) if source else None
    if source is None or table is None or table.times.size < 2:
        return next(iter(options), SAME)
    if isinstance(source.data, Lifespans):
        return POOLED
    if SAME in options and ctx[STANDARD] != ctx.dataset.id:
        profile = _profile(ctx.dataset.data)
        first, last = profile.times or (0, 0)
        if profile.time != table.time or (first <= table.times[-1] and last >= table.times[0]):
            return SAME
    return str(table.latest_year)


STANDARD_YEAR = Choice(
    "standard_year",
    "Year of the standard",
    "",
    _default_year,
    tabs=("overview", "standard"),
    applies=lambda ctx: bool(ctx.given(_year_options)),
    options=_year_options,
)


def sources(ctx: Context) -> dict[str, Source]:
    chosen = ctx[STANDARD_YEAR]
    year = None if chosen in (SAME, POOLED) else int(chosen)
    return {
        sex: replace(source, year=year, pooled=chosen == POOLED)
        for sex, source in ctx.given(_sources).items()
    }


def standard_name(ctx: Context) -> str:
    first, *others = ctx.given(sources).values()
    name = table_of(first).name
    if others:
        return pair_name(name)
    several = first.data is not None and "sex" in standard_levels(ctx)
    return f"{name} ({wording.SEX_NAMES[first.sex]})" if several else name
