"""Finds the columns that place a row: its age, time, sex and groups."""

import re
from collections.abc import Callable

import numpy as np

from core.arrays import Array
from core.readers.cells.headings import Heading
from core.readers.cells.keys import crossed
from core.readers.cells.months import MONTH
from core.readers.language import vocabulary
from core.readers.language.labels import parse_age, parse_period, parse_sex, parse_week
from core.readers.language.numbers import digits_of
from core.readers.language.words import PART, WHOLE, fold, is_total, mentions, roles_of
from core.readers.tables.groups import is_group_name, level_key
from core.readers.tables.table import Field


def _is_time(text: str) -> object:
    return parse_period(text) or is_total(text)


_ACCEPTS: dict[str, Callable[[str], object]] = {
    "age": parse_age,
    "issue_age": parse_age,
    "year": _is_time,
    "cohort": _is_time,
    "week": lambda text: parse_week(text) is not None or is_total(text),
    "sex": lambda text: parse_sex(text) or re.fullmatch(r"[0129]([.,]0+)?", text),
    "age_width": lambda text: digits_of(text) or text.lower().startswith("inf"),
    "age_end": lambda text: digits_of(text) or text.lower().startswith("inf"),
    "year_width": digits_of,
    "duration": lambda text: digits_of(text) or re.match(r"ult|\d+ ?\+", text.lower()) or is_total(text),
    "age_basis": lambda text: text.lower() in ("last", "nearest"),
}
DIMENSIONS = tuple(_ACCEPTS)


def find_dimensions(headings: dict[Field, Heading], taken: set[str]) -> dict[Field, str]:
    """A role for each column that places rows. A second column for the same role is ignored."""
    claims: dict[str, list[tuple[int, Field]]] = {}
    across = sum(heading.age is not None for heading in headings.values()) > 1
    for item, heading in headings.items():
        claim = _by_name(item, heading) or _by_content(item, heading)
        corner = across and claim and claim[0] == "age" and not item.share(parse_age)  # it names the top row
        if claim and not corner:
            claims.setdefault(claim[0], []).append((claim[1], item))
    found: dict[Field, str] = {}
    for role, rivals in claims.items():
        rivals.sort(key=lambda rival: _merit(role, *rival), reverse=True)
        found |= {item: "ignore" for _, item in rivals}
        if role not in taken:
            found[rivals[0][1]] = role
    if not across and not {"age", "issue_age"} & {*found.values(), *taken}:
        unnamed = (
            item for item, heading in headings.items() if item not in found and _runs_like_ages(item, heading)
        )
        if ages := next(unnamed, None):
            found[ages] = "age"
    return found


def _merit(role: str, fit: int, item: Field) -> tuple[float, ...]:
    """Readable throughout, the finest, in words (which show an open group), and best named."""
    readable = round(item.share(_ACCEPTS[role]), 1)
    return (readable, len(set(item.present)), not item.numeric, fit) if role != "year" else (readable, fit)


def _by_name(item: Field, heading: Heading) -> tuple[str, int] | None:
    if (heading.age or heading.week) and item.numeric:
        return None
    last = roles_of(item.path[-1])[:1] if item.path else ()
    if heading.labelled and item.numeric and not any(role in _ACCEPTS and fit == WHOLE for role, fit in last):
        return None
    if (
        item.numeric
        and heading.roles
        and heading.roles[0][1] == WHOLE
        and heading.roles[0][0] not in _ACCEPTS
    ):
        return None
    for role, fit in heading.roles:
        if role not in _ACCEPTS or (
            fit == PART and item.numeric and heading.measure[0] and _is_measure(item)
        ):
            continue
        if role == "week" and (fit == PART or item.share(_ACCEPTS[role]) < 0.9):
            continue
        plain = fit == WHOLE and fold(item.heading) == role.replace("_", " ")
        if item.share(_ACCEPTS[role]) >= (0.3 if plain or (role, fit) == ("age", WHOLE) else 0.7) or (
            plain and role not in ("year", "cohort")
        ):
            return role, fit
        if plain and item.share(str.isdigit) > 0.9:
            return role, fit
    return None


def _is_measure(item: Field) -> bool:
    """`Deaths at age x` holds deaths, but `Age of the deceased` holds ages."""
    first = fold(item.heading).split()[:1]
    return not mentions(" ".join(first), vocabulary.ROLES["age"] | vocabulary.ROLES["year"])


def _by_content(item: Field, heading: Heading) -> tuple[str, int] | None:
    texts = [text for text in item.present if not is_total(text)]
    if not texts or (item.numeric and (heading.labelled or heading.total or heading.measure[0])):
        return None
    if item.share(_is_time) > 0.9 and heading.measure[0] != "ignore":
        return "year", 0
    worded = [
        text for text in texts if (age := parse_age(text)) and age.kind != "unknown" and not digits_of(text)
    ]
    if item.share(parse_age) > 0.8 and worded and not is_group_name(item.heading) and len(set(texts)) > 2:
        return ("age", 0) if heading.measure[0] != "ignore" else None
    sexes = {parse_sex(text) for text in set(texts)}
    if None not in sexes and (
        {"female", "male"} <= sexes or (sexes & {"female", "male"} and len(texts[0]) > 1)
    ):
        return "sex", 0
    return None


def _runs_like_ages(item: Field, heading: Heading) -> bool:
    if heading.labelled or heading.roles or item.share(parse_age) < 0.9:
        return False
    ages = [
        age.start
        for text in dict.fromkeys(item.cells[i] for i in range(min(len(item.cells), 400)))
        if (age := parse_age(text))
    ]
    return len(ages) > 2 and np.isin(np.diff(ages), (1, 4, 5, 10)).mean() > 0.8


def carried_down(item: Field) -> Array:
    """The codes of a label column, where a label given only on a block's first row holds for the block."""
    codes, filled = item.cells.labels[0], item.cells.filled
    if filled.all():
        return codes
    repeated = (filled[1:] & (codes[1:] == codes[:-1])).any()
    if not filled[:2].any() or repeated or filled.mean() > 0.67:
        return codes
    return codes[np.maximum.accumulate(np.where(filled, np.arange(len(codes)), 0))]


def find_groups(spare: dict[Field, Heading], placing: dict[Field, str]) -> list[Field]:
    """Which of the columns left over are groups: those that tell rows apart, or label whole series."""
    if not spare:
        return []
    length = len(next(iter(spare)).cells)
    cell, series = np.zeros(length, int), np.zeros(length, int)
    for item, role in placing.items():
        cell = crossed(cell, carried_down(item))
        if role not in ("age", "issue_age", "age_width", "age_end", "duration"):
            series = crossed(series, carried_down(item))
    few = [
        item for item in spare if len(item.present) < 200 or len(set(item.present)) < 0.9 * len(item.present)
    ]
    few.sort(key=lambda item: (spare[item].measure[0] == "ignore", _is_code(item), item.numeric))
    groups, constants = [], []
    for item in few:
        codes, named = carried_down(item), is_group_name(item.heading)
        levels = np.count_nonzero(np.bincount(codes))
        named = named or bool(levels > 2 and MONTH.fullmatch(fold(item.heading)))
        wanted = spare[item].measure[0] != "ignore" and not _is_code(item) and (named or not item.numeric)
        finer = crossed(cell, codes)
        needed = finer.max() - cell.max() >= max(length / 50, 2) and levels <= length / 2
        if spare[item].measure[0] == "ignore":
            needed = needed and bool(item.cells.filled.all())
        if item.numeric and not named:
            needed = (
                needed
                and levels <= length / 3
                and item.share(str.isdigit) == 1
                and not spare[item].measure[0]
            )
        whole = levels <= length / 2 and crossed(series, codes).max() == series.max()
        distinct = {level_key(text) for text in item.present if not is_total(text)}
        if not needed and len(distinct) < 2 and (levels == 1 or item.share(is_total) < 0.1):
            if (
                wanted
                and (named or not spare[item].roles)
                and distinct
                and item.cells.filled[:20].mean() > 0.5 * (levels > 1)
            ):
                constants.append(item)
        elif needed or (wanted and (named or (whole and item.cells.filled.all()))):
            groups.append(item)
            cell, series = finer, crossed(series, codes)
    return groups + [item for item in constants if is_group_name(item.heading) or len(constants) < 3]


def _is_code(item: Field) -> bool:
    return len(fold(item.heading).split()) > 1 and mentions(fold(item.heading), vocabulary.CODES)
