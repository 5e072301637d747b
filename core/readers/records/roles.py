"""The role of each column in person and policy records."""

import re

from core.data import Lifespans
from core.readers.files.session import remembered
from core.readers.files.sheet import Column
from core.readers.language import vocabulary
from core.readers.language.dates import parse_date
from core.readers.language.labels import parse_period, parse_sex, sex_named
from core.readers.language.numbers import digits_of, plain_label
from core.readers.language.words import WHOLE, fold, is_total, roles_of
from core.readers.log import Log
from core.readers.records.names import ENDS, ROLES, identifies, is_identifier, record_word
from core.readers.records.neighbours import place_spare_dates, settle_age, without_others
from core.readers.tables.groups import is_group_name
from core.readers.tables.table import Field, Table

_MEASURES = {"exposure", "central_exposure", "initial_exposure", "population", "mx", "qx", "rate", "lx", "ex"}
_FLAGS = vocabulary.YES | vocabulary.NO
_WHEN = (
    r"\b(age|dt|dod|year|n?days|months|edad|eta|fecha|data|annee|ano)\b|dat[eou]|alter|alder|jahr|life|longev"
)
_MOST_LEVELS = 250
SHARED_ROLES = ("id", "group", "bands", "ignore")


def is_exact(table: Table) -> bool:
    """Whether the header is that of our own download, in which any further column is a group."""
    names = [item.heading for item in table.fields]
    known = [name for name in Lifespans.COLUMNS if name in names]
    return set(Lifespans.REQUIRED) <= set(names) and names[: len(known)] == known


def looks_like_records(table: Table) -> bool:
    """Whether each row is one life: it has a birth or an end, and the table has no exposures or rates."""
    guesses = {item: _guess(item) for item in table.fields}
    roles = set(guesses.values())
    if is_exact(table) or ("birth_date" in roles and roles & {*ENDS, "entry_date", "issue_date"}):
        return True
    if {"entry_age", "exit_age", "event"} <= roles:
        return True
    for item, guess in guesses.items():
        role = next((role for role, _ in roles_of(item.heading)), "")
        counted = role in ("deaths", "value") and guess not in ENDS and item.share(_is_flag) < 1
        if item.numeric and item.present and (counted or role in _MEASURES) and guess != "amount":
            return False
    if roles & ENDS:
        across = [item for item in table.fields if parse_period(item.heading) or sex_named(item.heading)]
        return sum(item.numeric for item in across) < 2
    flags = [item for item, guess in guesses.items() if guess in ("event", "censored")]
    timed = "age" in roles or {"entry_age", "time"} <= roles
    return timed and any(fold(item.heading) != "deaths" and item.share(_is_outcome) > 0.9 for item in flags)


def _is_flag(text: str) -> bool:
    return fold(plain_label(text)) in _FLAGS


def _is_outcome(text: str) -> bool:
    return _is_flag(text) or text == "2" or fold(text) in vocabulary.DIED | vocabulary.LEFT_ALIVE


def _content(item: Field) -> str:
    """`date`, `year`, `flag`, `number`, `text` or `empty`."""
    if not item.present:
        return "empty"
    if item.share(lambda text: parse_date(text) or re.fullmatch(r"\d{4}-\d\d|\d\d?/\d{4}", text)) >= 0.5:
        return "date"
    if item.share(_is_flag) > 0.9:
        return "flag"
    if not item.numeric:
        return "text"
    name = fold(item.heading)
    if re.search(r"\b(age|alter|edad|n?days|months|[lr]trunc)\b|alter$", name):
        return "number"
    if item.share(lambda text: re.fullmatch(r"(1[6-9]|2[01])\d\d([.,]\d+)?", text)) > 0.9:
        return "year"
    large = item.share(lambda text: re.match(r"\d{4}", digits_of(text) or "")) > 0.5
    return "date" if large or re.search(r"\b(date|dt|dob|dod|fecha|data)\b|datum", name) else "number"


def _guess(item: Field) -> str | None:
    """A role from the name and the content together. A bare `age` is left for its neighbours to settle."""
    return _guess_from(item.heading, item.cells)


@remembered
def _guess_from(heading: str, cells: Column) -> str | None:
    item = Field(heading, (), cells)
    if heading in ROLES and heading not in ("time", "count", *SHARED_ROLES):
        return heading
    if ("sex", WHOLE) in roles_of(heading):
        return "sex"
    word = record_word(heading)
    if word is None:
        return "age" if ("age", WHOLE) in roles_of(heading) else None
    content = _content(item)
    if word == "birth":
        whole = item.share(lambda text: re.fullmatch(r"\d{4}([.,]0+)?", text)) > 0.9
        return {"date": "birth_date", "year": "cohort" if whole else "birth_time"}.get(content)
    if word == "count":
        return word if item.present and item.share(lambda text: plain_label(text).isdigit()) == 1 else None
    if word in ("amount", "time"):
        return word if item.numeric and (word == "amount" or content != "year") else None
    outcomes = content == "flag" or item.share(_is_outcome) > (0.9 if item.numeric else 0)
    if word == "alive":
        return "censored" if outcomes else None
    if word == "event" or (word == "death" and outcomes):
        stated = re.search(r"smok|marital|civil|employ|tax|social", fold(heading))
        return "event" if not stated and (outcomes or content == "text") else None
    if word == "death" and item.numeric and not re.search(_WHEN, fold(heading)):
        return None  # a count of deaths
    moment = "right_trunc" if word == "limit" else word
    if content == "empty":
        return f"{moment}_{'age' if 'age' in fold(heading).split() else 'date'}"
    if content == "flag" and "age" not in fold(heading).split() and word != "entry":
        return None
    return None if content == "text" else f"{moment}_{'date' if content in ('date', 'year') else 'age'}"


def assign(table: Table, log: Log) -> dict[str, list[Field]]:
    """The columns that have each role. Only the `SHARED_ROLES` have several."""
    exact = is_exact(table)
    guesses = {item: _guess(item) for item in table.fields}
    if exact:
        own = {
            item
            for item, role in guesses.items()
            if item.heading in Lifespans.COLUMNS or role in ("cohort", "count")
        }
        guesses = {item: role if item in own else None for item, role in guesses.items()}
    chosen = {item: role for item in table.fields if (role := log.given(f"column:{item.name}"))}
    if not exact:
        without_others(guesses)
        place_spare_dates(guesses, chosen, log)
    settle_age(guesses)
    guesses = {item: None if role in chosen.values() else role for item, role in guesses.items()}
    if "sex" not in (*guesses.values(), *chosen.values()) and not exact:
        _find_sex(guesses)
    for role in ROLES:
        rivals = [item for item, guess in guesses.items() if guess == role and item not in chosen]
        if len(rivals) > 1:
            winner = _best(role, rivals, log)
            guesses |= {item: None for item in rivals if item is not winner}
    found: dict[str, list[Field]] = {}
    for item, guess in guesses.items():
        unused = "id" if identifies(item.heading) else "ignore"
        default = guess or ("group" if _is_group(item, exact) else unused)
        text = f"What does the column “{item.name}” hold?"
        role = log.ask(f"column:{item.name}", text, ROLES, default, item.cells.examples)
        found.setdefault(role, []).append(item)
    for role, items in found.items():
        if len(items) > 1 and role not in SHARED_ROLES:
            raise log.error(
                f"“{items[0].name}” and “{items[1].name}” have the same role. Change one of them."
            )
    return found


def _find_sex(guesses: dict[Field, str | None]) -> None:
    for item, guess in guesses.items():
        sexes = {parse_sex(text) for text in set(item.present)} if not guess and not item.numeric else set()
        if {"female", "male"} <= sexes and None not in sexes:
            guesses[item] = "sex"
            return


def _best(role: str, rivals: list[Field], log: Log) -> Field:
    """The column whose name is the role's own, or the only one that says who died; otherwise ask."""
    clear = [item for item in rivals if fold(item.heading) == fold(role)]
    if role == "event" and not clear:
        clear = [item for item in rivals if record_word(item.heading) == "death" and item.share(_is_flag)]
        clear = clear or [item for item in rivals if item.share(lambda text: fold(text) in vocabulary.DIED)]
        clear = clear or [item for item in rivals if item.share(_is_flag) > 0.9]
    default = (clear or rivals)[0].name if len(clear) == 1 or role in ("amount", "sex") else None
    options = {item.name: item.name for item in rivals}
    name = log.ask(f"use:{role}", f"Which column holds “{ROLES[role]}”?", options, default)
    return next(item for item in rivals if item.name == name)


def _is_group(item: Field, exact: bool) -> bool:
    """A few levels that many records share. Outcomes of a life, such as a cause of death, are not groups."""
    name = item.heading
    if not item.present or not name or (is_identifier(name) and not is_group_name(name)):
        return False
    distinct = {text for text in item.present if not is_total(text)}
    if len(distinct) > _MOST_LEVELS or (_content(item) == "date" and not item.numeric):
        return False
    if (exact and (not item.numeric or len(distinct) <= 12)) or (
        is_group_name(name) and record_word(name) is None
    ):
        return True
    if record_word(name) in ("death", "event", "alive") and not re.search("smok|marital|civil", fold(name)):
        return False
    if not item.numeric:
        return len(distinct) <= max(len(item.present) / 2, 3)
    whole = all(plain_label(text).isdigit() for text in distinct)
    return whole and 1 < len(distinct) <= min(12, len(item.present) / 3) and item.cells.filled.mean() > 0.95
