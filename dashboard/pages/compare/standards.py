"""Choosing the standard: a table of the library or any data set, then its sex, groups and year."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from core.compare import (
    Listing,
    default_table,
    search_tables,
    standard_table,
    table_listing,
    tables_by_sex,
)
from core.data import Data, Lifespans, PublishedForecast, Rates, total_level
from core.errors import InputError
from dashboard.catalog import Entry
from dashboard.viewmodel import Choice, Context, Flag, Option, Population, Search, cached, wording

OWN, NONE, EACH = "own", "none", "each"
#: Before the name of a table that the user asked for and must upload.
LICENSED = "licensed:"
_TABS = ("overview", "tests", "breakdown", "standard")
SHORT_COUNTRIES = {"United States of America": "US", "United Kingdom": "UK"}
_WELL_KNOWN = {"female": ("soa-3567", "soa-2586", "soa-1605"), "male": ("soa-3568", "soa-2585", "soa-1606")}
#: The recent series of the UK's Continuous Mortality Investigation, which only its subscribers may use.
_SUBSCRIBERS_ONLY = re.compile(r"(?i)\b(saps|s[1-4](?:[pnid][mf]a|[pnid]x?a|df|dm)\w*|cmi[ _]?20[1-9]\d)\b")
_AGE_BASIS = re.compile(r"[\s,–-]*\bA[NL]B\b")
_SEX = re.compile(r"[\s,–-]*\b([Ff]emales?|Women)\b")
_PENSIONERS = re.compile(r"^Pri-2012 (?:(Female|Male) )?Retiree(?=$| \()")
_SCHEME = "example-scheme"
#: Records with amounts are taken for pensions if this share reaches the pensioners' table's first age.
_MOSTLY, _PENSION_AGE = 0.9, 50
_UPLOAD = "licensed by the CMI, so not included: upload your copy on the Data page, then choose it here"


def is_none(standard: str) -> bool:
    return standard == NONE or standard.startswith(LICENSED)


@cached
def levels_of(data: Data, column: str, choices: Mapping[str, str]) -> tuple[str, ...]:
    return data.levels_within(column, choices)


def is_mixed(ctx: Context) -> bool:
    """Whether the experience holds women and men, who can then each have their own table."""
    sexes = levels_of(ctx.dataset.data, "sex", ctx.selection.groups)
    return ctx.selection.sex == "total" and set(sexes) >= {"female", "male"}


def _table_sex(ctx: Context) -> str:
    return "female" if ctx.given(is_mixed) else ctx.selection.sex


@cached
def _are_pensioners(data: Data) -> bool:
    if not isinstance(data, Lifespans) or "amount" not in data.table:
        return False
    return bool((data.table["exit_age"] >= _PENSION_AGE).mean() >= _MOSTLY)


PENSIONERS = Flag(
    "pensioners",
    "Take amounts for pensions",
    "Starts on a pensioners' table, by amounts.",
    False,
    place="more",
)


def is_scheme(ctx: Context) -> bool:
    return ctx[PENSIONERS] and _are_pensioners(ctx.dataset.data)


def _stand_in(ctx: Context) -> str:
    """For pensions, the table that the Value page starts on."""
    return default_table(_table_sex(ctx), _SCHEME if is_scheme(ctx) else "")


def stand_in_name(ctx: Context) -> str:
    """Empty unless the standard is only the table that any such data gets until one is chosen."""
    if ctx.is_set(STANDARD) or ctx.dataset.id == _SCHEME or ctx[STANDARD] != _stand_in(ctx):
        return ""
    usual = ctx[STANDARD] == default_table(_table_sex(ctx))
    return "a United States population table" if usual else "a table of United States pensioners"


def _default(ctx: Context) -> str:
    if ctx.dataset.standard is not None:
        return OWN
    if ctx.dataset.id == "tyrannosaurs":
        return NONE
    own = default_table(_table_sex(ctx), ctx.dataset.id)
    return _stand_in(ctx) if own == default_table(_table_sex(ctx)) else own


def pair_name(womens: str) -> str:
    return f"{published_name(_SEX.sub('', womens))} (by sex)"


def published_name(name: str) -> str:
    return _AGE_BASIS.sub("", name)


def plain_name(name: str) -> str:
    """A table's name without its age basis, and in words if it is the one that a scheme starts on."""

    def in_words(match: re.Match[str]) -> str:
        return f"the 2012 table of {f'{match[1].lower()} ' if match[1] else ''}US company pensioners"

    return _PENSIONERS.sub(in_words, published_name(name))


def _shown(name: str) -> str:
    """The chosen table, as its control shows it. The others are listed as published, with their ids."""
    name = plain_name(name)
    return name[:1].upper() + name[1:]


def table_option(table: Listing) -> Option:
    """Its name, with whatever tells it from its namesakes."""
    name = table.name.casefold()
    named = table.sex == "total" or table.sex in name or "men" in name
    sex = "" if named else wording.SEX_NAMES[table.sex]
    facts = filter(None, [sex, SHORT_COUNTRIES.get(table.country, table.country), table.id])
    return Option(table.id, f"{table.name} ({', '.join(facts)})", table.problem or None)


def _entry_option(entry: Entry) -> Option:
    return Option(entry.id, f"Data: {entry.name}")


def _near_at_hand(ctx: Context) -> list[Option]:
    own = [Option(OWN, "The data's own standard")] if ctx.dataset.standard is not None else []
    return [*own, Option(NONE, "No standard"), *map(_entry_option, ctx.entries)]


def _short_list(ctx: Context) -> list[Option]:
    sex, chosen = _table_sex(ctx), ctx[STANDARD]
    ids = dict.fromkeys([_default(ctx), default_table(sex), *_WELL_KNOWN.get(sex, ())])
    tables = [table_option(table) for table in map(table_listing, ids) if table and table.id != chosen]
    if listing := table_listing(chosen):
        pair = tables_by_sex(chosen) if standard_levels(ctx).get("sex") == EACH else None
        womens = table_listing(pair["female"]) if pair else None
        tables.insert(0, Option(chosen, _shown(pair_name(womens.name) if womens else listing.name)))
    return [*tables, *_near_at_hand(ctx)[:30]]


def _find(ctx: Context, query: str) -> list[Option]:
    words = query.casefold().split()
    if not words:
        return _short_list(ctx)
    near = [o for o in _near_at_hand(ctx) if all(word in f"{o.label} {o.value}".casefold() for word in words)]
    found = [*near[:10], *map(table_option, search_tables(query, 30))]
    licensed = _SUBSCRIBERS_ONLY.search(query)
    # The library has the oldest SAPS tables, but not those in use today.
    if licensed and not near and (not found or licensed[0].casefold() == "saps"):
        return [_upload_option(licensed[0].upper()), *found]
    return found


def _upload_option(name: str) -> Option:
    return Option(LICENSED + name, f"{name} is licensed: upload your copy")


def _look_up(ctx: Context, text: str) -> Option:
    if text == OWN and ctx.dataset.standard is None:
        raise InputError("no standard came with this data; name a table, such as soa-17, or a data set")
    if text in (OWN, NONE):
        return next(option for option in _near_at_hand(ctx) if option.value == text)
    if text.startswith(LICENSED) and _SUBSCRIBERS_ONLY.fullmatch(name := text.removeprefix(LICENSED)):
        return _upload_option(name)
    if listing := table_listing(text.strip().lower()):
        standard_table(listing.id)  # says why a table cannot be used
        return table_option(listing)
    if _SUBSCRIBERS_ONLY.fullmatch(text) and all(entry.id != text for entry in ctx.entries):
        raise InputError(f"that table is {_UPLOAD}")
    return Option(text, f"Data: {ctx.dataset_named(text).name}")


STANDARD = Search(
    "standard",
    "Standard table",
    "Type a name, country, year or sex.",
    _default,
    tabs=_TABS,
    options=_short_list,
    find=_find,
    look_up=_look_up,
)


def standard_data(ctx: Context) -> Data | None:
    """The data behind a standard that is not from the library."""
    chosen = ctx[STANDARD]
    if chosen == OWN:
        return ctx.dataset.standard
    return None if is_none(chosen) or table_listing(chosen) else ctx.dataset_named(chosen).data


def _sex_choice(ctx: Context, data: Data | None) -> Choice | None:
    mixed = ctx.given(is_mixed)
    each = {EACH: "Each sex against its own"}
    if data is None:
        listing = table_listing(ctx[STANDARD])
        if not (mixed and listing and tables_by_sex(listing.id)):
            return None
        own = listing.sex
        options = each | {own: f"Everyone against {wording.SEX_NAMES[own]}'s"}
        default = own if ctx.is_set(STANDARD) else EACH
    else:
        levels = levels_of(data, "sex", {})
        if len(levels) < 2:
            return None
        options = {sex: label for sex, label in wording.SEX_LABELS.items() if sex in levels}
        options |= {} if isinstance(data, Rates) else {"total": wording.SEX_LABELS["total"]}
        options |= each if mixed and {"female", "male"} <= set(levels) else {}
        default = next(wish for wish in (ctx.selection.sex, EACH, "total", *options) if wish in options)
    return Choice("standard_sex", "Sex of the standard", "", default, tabs=_TABS, options=options)


def _group_choice(ctx: Context, data: Data, column: str, choices: Mapping[str, str]) -> Choice:
    levels, total = levels_of(data, column, choices), total_level(column)
    options = {level: "All" if level == total else level for level in levels}
    if not isinstance(data, Rates | PublishedForecast):
        options[total] = "All"
    own = ctx.selection.groups.get(column) if ctx[STANDARD] == OWN else None
    first = None if ctx[STANDARD] == OWN else ctx.dataset_named(ctx[STANDARD]).opening.get(column)
    default = next(wish for wish in (own, total, first, *options) if wish is not None and wish in options)
    name = f"standard_group_{column}" if column in ("year", "base_year") else f"standard_{column}"
    label = f"{column.replace('_', ' ').capitalize()} of the standard"
    return Choice(name, label, "", default, tabs=_TABS, options=options)


def _choices(ctx: Context) -> Mapping[str, Choice]:
    data = standard_data(ctx)
    sex = _sex_choice(ctx, data)
    settings = {"sex": sex} if sex else {}
    for column in data.groups if data else ():
        assert data is not None
        so_far = {name: ctx[setting] for name, setting in settings.items() if ctx[setting] != EACH}
        settings[column] = _group_choice(ctx, data, column, so_far)
    return settings


def standard_levels(ctx: Context) -> dict[str, str]:
    """The sex and groups chosen for the standard, where it has several."""
    return {column: ctx[setting] for column, setting in ctx.given(_choices).items()}


@dataclass(frozen=True, eq=False)
class _StandardControls(Population):
    """Its sex and groups. Under the same name, a new standard clears the old one's `standard_…` settings."""

    def resolve(self, ctx: Context) -> tuple[list[Choice], None]:
        return list(ctx.given(_choices).values()), None


STANDARD_CONTROLS = _StandardControls(STANDARD.name, STANDARD.label, STANDARD.help)
