"""Where a basis comes from: the scheme's data, a table for each sex, and a scale or a nation's trend."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from core.compare import (
    default_table,
    improvement_scale,
    search_tables,
    standard_table,
    table_listing,
    tables_by_sex,
)
from core.data import Counts, Data, DataSet, Lifespans, Rates
from core.errors import InputError
from dashboard.catalog import Entry
from dashboard.viewmodel import Choice, Context, Flag, Option, Population, Search, cached
from dashboard.viewmodel.scales import saved

EXAMPLE = "example-scheme"
SEXES = ("female", "male")
OWN, PAIRED = "own", "paired"
USUAL_TABLE = default_table("male", EXAMPLE)
_WELL_KNOWN = (USUAL_TABLE, "soa-3568", "soa-3436", "soa-2585")
_WELL_KNOWN_SCALES = ("soa-3610", "soa-3606", "soa-3482", "soa-2798", "soa-924")
NONE, LONG_TERM, FLAT, FORECAST = "none", "long-term", "flat", "forecast"
_KINDS = {
    LONG_TERM: "A long-term rate",
    FORECAST: "A national forecast",
    NONE: "None",
    FLAT: "One rate at all ages",
}
#: A forecast needs at least this many years, or periods, of history.
_FEWEST_TIMES = 3


class Lasting(Search):
    """A part of the basis, which stays when the user turns to other members."""

    follows_data = False


class LastingChoice(Choice):
    follows_data = False


def _names_only_a_table(ctx: Context) -> bool:
    query = ctx.link.query
    return ctx.default_data == EXAMPLE and "data" not in query and {"standard", "scale"} <= set(query)


USE_DATA = Flag(
    "members",
    "Use this data",
    "Switch off to see a published table alone.",
    lambda ctx: not _names_only_a_table(ctx),
    place="data",
    applies=lambda ctx: not isinstance(ctx.dataset.data, Rates),
)


def has_experience(ctx: Context) -> bool:
    return isinstance(ctx.dataset.data, Counts | Lifespans) and ctx[USE_DATA]


def _listed(table_id: str) -> Option:
    table = table_listing(table_id)
    assert table
    name = table.name
    if tables_by_sex(table_id):
        name = family_name(name)
    return Option(table.id, f"{name} ({table.id})", table.problem or None)


def family_name(name: str) -> str:
    """A table's name without its sex."""
    words = [word for word in name.split() if word.strip(",").lower().rstrip("s") not in SEXES]
    return " ".join(words).replace("– ,", "").strip(" ,–-")


@cached
def _library(query: str, scales: bool) -> list[Option]:
    """One entry for a pair of tables."""
    ids = (table.id for table in search_tables(query, 60, scales))
    return list(map(_listed, dict.fromkeys((tables_by_sex(id) or {}).get("male", id) for id in ids)))


def _matching(options: list[Option], query: str) -> list[Option]:
    return [o for o in options if all(word in o.label.casefold() for word in query.casefold().split())]


def _near_at_hand(ctx: Context) -> list[Option]:
    tables = [Option(e.id, f"Data: {e.name}") for e in ctx.entries if e.profile.kind in ("rates", "counts")]
    return [Option(OWN, "The data's own rates"), *tables]


def _find_table(ctx: Context, query: str) -> list[Option]:
    if not query.strip():
        return [*map(_listed, _WELL_KNOWN), *_near_at_hand(ctx)[:30]]
    found = [*_matching(_near_at_hand(ctx), query)[:10], *_library(query, False)]
    return found or [Option(query, query, "not in the library: upload your copy on the Data page")]


def _table_named(ctx: Context, text: str) -> Option:
    if text == OWN:
        return _near_at_hand(ctx)[0]
    if listing := table_listing(text.strip().lower()):
        standard_table(listing.id)  # says why a table cannot be used
        return _listed(listing.id)
    dataset = ctx.dataset_named(text)
    if not isinstance(dataset.data, Rates | Counts):
        raise InputError("choose a table of the library, or data with death rates")
    return Option(text, f"Data: {dataset.name}")


STANDARD = Lasting(
    "standard",
    "Standard table",
    "Type a name, country or year.",
    lambda ctx: OWN if isinstance(ctx.dataset.data, Rates) else USUAL_TABLE,
    options=lambda ctx: _find_table(ctx, ""),
    find=_find_table,
    look_up=_table_named,
)
_PAIRED = Option(PAIRED, "As above")
WOMEN = Lasting(
    "women_standard",
    "Another table for women",
    "If the two sexes came in separate files.",
    PAIRED,
    place="more",
    options=lambda ctx: [_PAIRED, *_find_table(ctx, "")],
    find=lambda ctx, query: [*_matching([_PAIRED], query), *_find_table(ctx, query)],
    look_up=lambda ctx, text: _PAIRED if text == PAIRED else _table_named(ctx, text),
)


def _find_scale(ctx: Context, query: str) -> list[Option]:
    scales = _library(query, True) if query.strip() else map(_listed, _WELL_KNOWN_SCALES)
    return [*_matching([Option(*kind) for kind in _KINDS.items()], query), *saved(ctx, query), *scales]


def _scale_named(ctx: Context, text: str) -> Option:
    if text in _KINDS:
        return Option(text, _KINDS[text])
    if not table_listing(text):
        if own := [option for option in saved(ctx) if option.value == text]:
            return own[0]
        raise InputError(f"give {', '.join(_KINDS)}, a saved scale, or a published scale such as soa-3610")
    improvement_scale(text, 2000)  # says why a scale cannot be used
    return _listed(text)


IMPROVEMENT = Lasting(
    "improvement",
    "Improvement over time",
    "Or a published or saved scale.",
    LONG_TERM,
    options=lambda ctx: _find_scale(ctx, ""),
    find=_find_scale,
    look_up=_scale_named,
)


def _has_history(entry: Entry) -> bool:
    profile = entry.profile
    return (
        profile.kind in ("counts", "rates") and profile.time == "year" and profile.time_count >= _FEWEST_TIMES
    )


NATION = LastingChoice(
    "national",
    "National data",
    "Its past is carried forward.",
    "us-nchs",
    applies=lambda ctx: ctx[IMPROVEMENT] == FORECAST,
    options=lambda ctx: {entry.id: entry.name for entry in ctx.entries if _has_history(entry)},
)


@dataclass(frozen=True, eq=False)
class Groups(Population):
    """The country or other groups of a data set that another setting names. Both sexes are kept."""

    dataset: Callable[[Context], DataSet | None] = lambda ctx: None

    def resolve(self, ctx: Context) -> tuple[list[Choice], None]:
        dataset, settings = self.dataset(ctx), dict[str, Choice]()
        for column in dataset.data.groups if dataset else ():
            assert dataset
            levels = _levels(dataset.data, column, {name: ctx[one] for name, one in settings.items()})
            choice = self._level_setting(ctx, dataset, column, levels)
            settings[column] = replace(choice, label=f"{column.replace('_', ' ').capitalize()} {self.label}")
        return list(settings.values()), None

    def chosen(self, ctx: Context) -> Mapping[str, str]:
        dataset = self.dataset(ctx)
        columns = dataset.data.groups if dataset else ()
        return dict(zip(columns, (ctx[choice] for choice in ctx.given(self.resolve)[0]), strict=True))


@cached
def _levels(data: Data, column: str, choices: Mapping[str, str]) -> tuple[str, ...]:
    return data.levels_within(column, choices)


def _table_data(setting: Search) -> Callable[[Context], DataSet | None]:
    def dataset(ctx: Context) -> DataSet | None:
        chosen = ctx[setting]
        return None if chosen in (OWN, PAIRED) or table_listing(chosen) else ctx.dataset_named(chosen)

    return dataset


STANDARD_GROUPS = Groups(STANDARD.name, "of the table", "", dataset=_table_data(STANDARD))
WOMEN_GROUPS = Groups(WOMEN.name, "of the women's table", "", "more", dataset=_table_data(WOMEN))
NATION_GROUPS = Groups(
    NATION.name,
    "of the forecast",
    "",
    dataset=lambda ctx: ctx.dataset_named(ctx[NATION]) if ctx.given(NATION.applies) else None,
)


def trend_data(ctx: Context) -> DataSet | None:
    """The nation that is forecast, or the rates of a saved scale."""
    chosen = ctx[IMPROVEMENT]
    return (
        NATION_GROUPS.dataset(ctx) if chosen in _KINDS or table_listing(chosen) else ctx.dataset_named(chosen)
    )
