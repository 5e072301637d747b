"""Searching the library through its index, which `scripts/index_standards.py` makes."""

import csv
import gzip
import io
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import astuple, fields, replace
from functools import cache, lru_cache
from pathlib import Path

from core.compare.improvement import Improvement
from core.compare.library.files import SoaFile, numbers, read_file
from core.compare.library.listing import Listing, listings_of
from core.compare.library.tables import SCALE, improvement_of, standard_of
from core.compare.standard import Standard
from core.errors import InputError

INDEX = Path(__file__).with_name("index.csv.gz")
_ID = re.compile(r"soa-([0-9]{1,6})(?:-([2-9]))?")
_SEXES = {
    **dict.fromkeys(("female", "females", "women", "woman"), "female"),
    **dict.fromkeys(("male", "males", "men", "man"), "male"),
    **dict.fromkeys(("unisex", "both"), "total"),
}
_ALSO_KNOWN = {
    "United States of America": "us usa american",
    "United Kingdom": "uk british britain england english",
    "Denmark": "danish",
    "Sweden": "swedish",
    "Netherlands": "dutch holland",
    "France": "french",
    "Switzerland": "swiss",
    "Canada": "canadian",
    "Japan": "japanese",
}
_SEX_WORDS = re.compile(r"\b(fe)?males?\b|\b(wo)?men\b")


def build_index() -> bytes:
    """Reads every file: about half a minute."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(field.name for field in fields(Listing))
    writer.writerows(astuple(listing) for number in numbers() for listing in listings_of(read_file(number)))
    return gzip.compress(text.getvalue().encode(), mtime=0)


@cache
def listings() -> Mapping[str, Listing]:
    """Every mortality table and improvement scale, by id."""
    with gzip.open(INDEX, "rt", encoding="utf-8", newline="") as text:
        _, *rows = csv.reader(text)
    whole = [field.type is int for field in fields(Listing)]
    typed: list[list] = [
        [int(v) if is_int else v for v, is_int in zip(row, whole, strict=True)] for row in rows
    ]
    return {row[0]: Listing(*row) for row in typed}


def search_tables(query: str, limit: int = 20, scales: bool = False) -> list[Listing]:
    """Mortality tables, or improvement `scales`, that match every word of the `query`, `limit` at most.

    A word may be part of a name, a country, a year, a sex or an id.

    >>> [table.id for table in search_tables("danish women 1992")]
    ['soa-636']
    """
    words = _words(query[:200].replace("soa-", " ").replace("SOA-", " "))
    found = []
    for listing, name, rest in _searchable():
        if (listing.kind == SCALE) != scales:
            continue
        score = 0
        for word in words:
            if not (match := _match(word, listing, name, rest)):
                break
            score += match
        else:
            found.append((-score, bool(listing.problem), -listing.last_year, len(name), listing))
    return [row[-1] for row in sorted(found, key=lambda row: row[:-1])[:limit]]


def _match(word: str, listing: Listing, name: str, rest: str) -> int:
    """Points for a word: 5 for the id, 3 in the name, 2 elsewhere, 1 as a beginning, 0 if absent."""
    if word in _SEXES:
        return 3 if listing.sex == _SEXES[word] else 0
    if word == listing.id.split("-")[1]:
        # 1980 is more likely a year than table 1980.
        return 1 if 1900 <= int(word) <= 2030 else 5
    if f" {word} " in name:
        return 3
    if word.isdecimal() and len(word) == 4:
        return 2 if listing.first_year <= int(word) <= listing.last_year else 0
    return 2 if f" {word} " in rest else int(f" {word}" in name or f" {word}" in rest)


def _words(text: str) -> list[str]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", plain.replace("u.s.", "us "))


@cache
def _searchable() -> list[tuple[Listing, str, str]]:
    def spaced(*texts: str) -> str:
        return f" {' '.join(_words(' '.join(texts)))} "

    rest = cache(lambda *texts: spaced(*texts, _ALSO_KNOWN.get(texts[0], "")))
    return [(t, spaced(t.name), rest(t.country, t.kind, t.age_basis)) for t in listings().values()]


def tables_by_sex(table_id: str) -> Mapping[str, str] | None:
    """The ids of the women's and the men's table, if `table_id` is one of a pair with a common name.

    >>> tables_by_sex("soa-636")["male"]
    'soa-635'
    """
    return _pairs().get(table_id)


@cache
def _pairs() -> dict[str, dict[str, str]]:
    families: dict[tuple[str, ...], list[Listing]] = {}
    for table in listings().values():
        if table.sex != "total" and not table.problem:
            name = _SEX_WORDS.sub(" ", " ".join(_words(table.name)))
            # The years stand in for digits, which one of a pair may write as 1991-92 and the other in full.
            name = re.sub(rf"\b{table.first_year} \d+\b", "", name, count=1)
            key = (*name.split(), table.country, str(table.first_year), str(table.last_year))
            families.setdefault(key, []).append(table)
    pairs = ({t.sex: t.id for t in family} for family in families.values() if len(family) == 2)
    return {table_id: pair for pair in pairs if len(pair) == 2 for table_id in pair.values()}


def table_listing(table_id: str) -> Listing | None:
    """What the index says of a table or an improvement scale. None if `table_id` is not of the form soa-17.

    >>> table_listing("soa-636").country, table_listing("denmark")
    ('Denmark', None)
    """
    if _ID.fullmatch(table_id) and table_id not in listings():
        standard_of(*file_of(table_id))  # says what the file holds instead
        raise InputError("The library's index does not list this table. Search for it by name.")
    return listings().get(table_id)


def file_of(table_id: str) -> tuple[SoaFile, int]:
    """The file that holds a table, and the table's place in it."""
    if not (match := _ID.fullmatch(str(table_id))):
        raise InputError("A table of the library is named by its number, as in soa-17.")
    return _file(int(match[1])), int(match[2] or 1) - 1


_file = lru_cache(maxsize=8)(read_file)


@lru_cache(maxsize=256)
def standard_table(table_id: str) -> Standard:
    """A table of the Society of Actuaries' library, or an InputError that says why it cannot be used.

    >>> standard_table("soa-17").name
    '1980 CSO Basic Table – Female, ANB'
    """
    table, listing = standard_of(*file_of(table_id)), listings().get(table_id)
    return replace(table, sex=listing.sex, year=table.year or listing.year) if listing else table


@lru_cache(maxsize=16)
def improvement_scale(table_id: str, base_year: int) -> Improvement:
    """An improvement scale of the library, for a standard that holds in `base_year`.

    >>> improvement_scale("soa-3609", 2012).base_year
    2012
    """
    scale, listing = improvement_of(file_of(table_id)[0], base_year), table_listing(table_id)
    return replace(scale, sex=listing.sex) if listing else scale
