"""What the header cells over a column say: a measure, and perhaps a sex, a period or an age."""

import re
from dataclasses import dataclass, replace

from core.readers.language import vocabulary
from core.readers.language.labels import Period, parse_age, parse_period, parse_sex, sex_named
from core.readers.language.words import WHOLE, fold, is_total, is_unknown, per_of, roles_of
from core.readers.tables.groups import is_group_name
from core.readers.tables.table import Field
from core.readers.tables.titles import period_named

MEASURES = (
    *("deaths", "exposure", "central_exposure", "initial_exposure", "population", "mx", "qx", "rate", "lx"),
    *("dx", "ex", "deaths_amount", "exposure_amount", "exposure_amount_squared", "lapses"),
)
#: The heading of a select table's column, such as `Duration 0` or `Durations 2+`.
DURATION = re.compile(r"(?:dur[a-z.]*|policy year)[ _]?(\d\d?)(\+| (?:and|&) \w+)?", re.IGNORECASE)
#: An age within a longer name, with the word that announces it.
_INNER_AGE = re.compile(
    r"(?P<word>(?<![a-z])(?:age[ds]?|alter|edad)[ _:=.]*(?:group[ _:=]*)?)?"
    r"(?P<age>(?:(?:under|less than|<)[ _]?)?(?<![\d,])\d{1,3}(?:[ _]?(?:[-–_.]|to)[ _]?\d{1,3})?(?![\d,])"
    r"(?:[ _]?(?:years?|yrs))?(?:[ _]?(?:\+|plus|p(?![a-z])|(?:and|or)[ _](?:over|older|more)))?"
    r"(?:[ _]years)?)",
    re.IGNORECASE,
)
_WEEK = re.compile(r"(?:week|wk|kw|woche|semaine|semana) ?[0-5]?\d|w[0-5]\d", re.IGNORECASE)
_SEX_WORDS = vocabulary.FEMALE | vocabulary.MALE | {"both", "sexes", "unisex"}


@dataclass(frozen=True)
class Heading:
    #: Roles with their fits, best first.
    roles: tuple[tuple[str, int], ...] = ()
    per: int | None = None
    sex: str | None = None
    period: Period | None = None
    age: str | None = None
    week: str | None = None
    total: bool = False
    #: Header cells that mean nothing known, such as the name of a region.
    rest: tuple[str, ...] = ()
    #: The heading without its sex and year.
    name: str = ""

    @property
    def labelled(self) -> bool:
        return bool(self.sex or self.period or self.age or self.week)

    @property
    def measure(self) -> tuple[str, int]:
        """The best role among those for figures, or `("", 0)`."""
        return next(
            ((role, fit) for role, fit in self.roles if role in (*MEASURES, "value", "ignore")), ("", 0)
        )


def read_headings(fields: list[Field]) -> dict[Field, Heading]:
    paths = _ages_apart(fields)
    cells = {cell for path in paths.values() for cell in path}
    letters = {
        word for cell in cells for word in fold(cell).split() if word in ("m", "f", "w", "v", "k", "h")
    }
    letters = letters | {"t"} if "m" in letters and len(letters) > 1 else set()
    ages = {cell for cell in cells if (age := parse_age(cell)) and age.kind != "total"}
    if sum(any(cell in ages and not is_unknown(cell) for cell in path) for path in paths.values()) < 2:
        ages = set()
    else:  # the last column of a select table
        ages |= {cell for cell in cells if fold(cell).startswith("ult")}
    if len(durations := {cell for cell in cells if DURATION.fullmatch(cell)}) > 1:
        ages |= durations | {cell for cell in cells if fold(cell).startswith("ult")}
    headings = {item: _heading(item, paths[item], letters, ages) for item in fields}
    if {"qx", "qy"} <= set(by_name := {fold(item.name).replace(" ", ""): item for item in fields}):
        # In German notation x is a man's age and y a woman's.
        for name, sex in (("qx", "male"), ("qy", "female")):
            headings[by_name[name]] = Heading(roles_of("qx"), sex=sex)
    if not any(heading.sex in ("female", "male") for heading in headings.values()):  # “persons” was a unit
        return {item: replace(heading, sex=None) for item, heading in headings.items()}
    for item, heading in headings.items():  # beside the sexes, “Deaths unknown” is not their total
        if item.numeric and not heading.sex and not heading.age and is_unknown(item.heading):
            name = " ".join(
                word for word in fold(item.heading).split() if not is_unknown(word) and word != "sex"
            )
            roles = roles_of(name) or heading.roles
            headings[item] = replace(heading, sex="unknown", roles=roles, rest=(), name=name)
    return headings


def _ages_apart(fields: list[Field]) -> dict[Field, tuple[str, ...]]:
    """Each column's header cells, with those such as `Males 5-9` or `0 Deaths` cut in two."""
    cut = {cell: parts for item in fields for cell in item.path if (parts := _name_and_age(cell))}
    inner = _inner_ages({cell for item in fields for cell in item.path})
    cut = inner if len(inner) > len(cut) else cut
    down = any(
        role.endswith("age") and fit == WHOLE for item in fields for role, fit in roles_of(item.heading)
    )
    if down or len({age for _, age in cut.values()}) < 4:
        cut = {}
    return {item: tuple(part for cell in item.path for part in cut.get(cell, (cell,))) for item in fields}


def _inner_ages(cells: set[str]) -> dict[str, tuple[str, str]]:
    """Names that differ only in an age, such as `Deaths - Age: 5-9 - estimates`, as the rest and the age."""
    families: dict[str, dict[str, str]] = {}
    announced = set()
    for cell in sorted(cells):
        for match in () if parse_age(cell) or parse_period(cell) else _INNER_AGE.finditer(cell[:300]):
            label = re.sub(r"(?<=\d)[_.](?=\d)", "-", match["age"]).replace("_", " ")
            if age := parse_age(label):
                rest = " ".join(f"{cell[: match.start()]} {cell[match.end() :]}".replace("_", " ").split())
                families.setdefault(rest, {})[cell] = label
                if match["word"] or age.kind != "bare" or age.start == 0:  # not columns numbered from 1
                    announced.add(rest)
    return {
        cell: (rest, label)
        for rest, labels in families.items()
        if rest in announced and len(labels) > 3 and not any(map(_is_time_since, labels))
        for cell, label in labels.items()
    }


def _is_time_since(cell: str) -> bool:
    return bool(DURATION.fullmatch(cell) or _WEEK.fullmatch(cell))


def _name_and_age(cell: str) -> tuple[str, str] | None:
    if parse_age(cell) or not re.search(r"\d", cell):
        return None
    words = re.split(r"[\s,:]+|_+(?!\d)|(?<!\d)_+|(?<=^[A-Za-z])(?=\d)", cell[:100])
    for size in range(1, len(words)):
        for names, ages in ((words[:size], words[size:]), (words[-size:], words[:-size])):
            name, age = " ".join(names), " ".join(ages).replace("_", "-")
            known = parse_sex(name) or any(role in MEASURES for role, _ in roles_of(name))
            if known and parse_age(age) and re.search(r"\d", age):
                return name, age
    return None


def _heading(item: Field, path: tuple[str, ...], letters: set[str], ages: set[str]) -> Heading:
    found = Heading()
    own: list[tuple[str, int]] = []
    upper: list[tuple[str, int]] = []
    for cell in path:
        if period := parse_period(cell):
            found = replace(found, period=period)
            continue
        if _WEEK.fullmatch(cell):
            found = replace(found, week=cell)
            continue
        if cell in ages:
            found = replace(found, age=cell)
            continue
        words = fold(cell).split()
        letter = next((word for word in words if word in letters), None)
        sex = sex_named(cell) or (letter and parse_sex(letter, letters))
        period = period_named(cell)
        left = [w for w in words if w not in _SEX_WORDS and w != letter and not (period and parse_period(w))]
        name = cell if left == words else " ".join(left)
        roles = roles_of(name) if name else ()
        total = bool(name) and is_total(name)
        found = replace(
            found,
            per=found.per or per_of(cell),
            sex=sex if sex and found.sex in (None, "total") else found.sex,
            period=period or found.period,
            total=found.total or total,
            rest=(*found.rest, name) if name and (is_group_name(name) or not roles) else found.rest,
            name=name if cell == item.heading else found.name,
        )
        (own if cell == item.heading else upper).extend(roles)
    vague = ("value", "ignore")
    roles = (*own, *(pair for pair in upper if pair[0] != "ignore" or not own))
    if own[:1] and own[0][0] == "value":
        roles = tuple(sorted(roles, key=lambda pair: pair[0] in vague))
    return replace(found, roles=roles)
