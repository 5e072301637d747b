"""Decides which figures are used, and as what.

A candidate is a column of figures or, where a column names the measure of each row, one of those names.
"""

from dataclasses import dataclass

from core.readers.cells.headings import MEASURES, Heading
from core.readers.language.numbers import digits_of
from core.readers.language.words import CHOSEN, fold
from core.readers.log import NONE, Log

LABELS = {
    "deaths": "Deaths",
    "exposure": "Exposure",
    "central_exposure": "Exposure in person-years (central)",
    "initial_exposure": "Exposure in lives at the start (initial)",
    "population": "Population",
    "mx": "Central death rate (m)",
    "qx": "Probability of dying (q)",
    "rate": "Death rate, m or q",
    "lx": "Survivors in a life table",
    "deaths_amount": "Deaths by amount",
    "exposure_amount": "Exposure by amount",
    "exposure_amount_squared": "Exposure by squared amount",
}
EXPOSURES = ("central_exposure", "initial_exposure", "exposure", "population")
RATES = ("mx", "qx", "rate")
EXPECTANCY = r"life expectanc|expectation of life|lebenserwartung|e?speran[cz][ae] d[ei] vi|mlexpec"
NO_EXPECTANCIES = (
    "These look like life expectancies, from which death rates cannot be told. Download the same life "
    "table's death rates (mx), probabilities of dying (qx) or survivors (lx)."
)
_RADICES = {"1", "100", "1000", "10000", "100000", "1000000", "10000000"}


@dataclass(eq=False)
class Candidate:
    """A column, or the rows of one name, that may hold a measure. `fit` is how surely it has that `role`."""

    name: str
    heading: Heading
    #: The first cells, from the top.
    first: list[str]
    role: str = ""
    fit: int = 0
    #: The header cell that names the measure.
    word: str = ""

    @property
    def place(self) -> tuple[object, ...]:
        return (
            self.heading.sex,
            self.heading.period,
            self.heading.age or self.heading.week,
            self.heading.total,
        )


def settle(candidates: list[Candidate], log: Log) -> None:
    """Gives each candidate its final role, `ignore` if a better one holds the same."""
    _life_table(candidates)
    roles = {item.role for item in candidates}
    exposure = next((role for role in EXPOSURES if role in roles), None)
    chosen = {item.role for item in candidates if item.fit == CHOSEN}
    exposure = next((role for role in EXPOSURES if role in chosen), exposure)
    surplus = {*EXPOSURES} - {exposure} | {"lapses"}
    if "deaths" in roles and exposure:
        surplus |= {*RATES, "lx"}
    if roles & {"mx", "qx"}:
        surplus |= {"rate"}
    if roles & {*RATES}:
        surplus |= {"lx"}
    if not {"deaths_amount", "exposure_amount"} <= roles and "deaths" in roles:
        surplus |= {"deaths_amount", "exposure_amount", "exposure_amount_squared"}
    for item in candidates:
        if item.role in surplus:
            item.role = "ignore"
    for role in MEASURES:
        _one_of([item for item in candidates if item.role == role], log)


def _life_table(candidates: list[Candidate]) -> None:
    """A life table's deaths and person-years belong to an imaginary cohort, and are not counts."""
    roles = {item.role for item in candidates}
    survivors = [item for item in candidates if item.role == "lx"]
    rates = bool(roles & {*RATES})
    radix = any(_digits(text) in _RADICES for item in survivors for text in item.first[:1])
    table = bool(survivors) and (radix or rates)
    commutation = any(fold(item.word).replace(" ", "") == "nx" for item in candidates)
    for item in candidates:
        if item.fit == CHOSEN:
            continue
        if (table and item.role in ("deaths", "dx", "ex", *EXPOSURES)) or (
            item.role == "mx" and commutation and "qx" in roles
        ):
            item.role = "ignore"
        elif item.role == "lx" and not table and roles & {"deaths", "dx"}:
            item.role = "ignore" if roles & {*EXPOSURES} else "initial_exposure"
        elif item.role == "ex":
            large = any(len(_digits(text)) > 3 for text in item.first) or item.word.startswith("E")
            item.role = "exposure" if roles & {"deaths", "dx"} and large and not table else "ignore"
    counted = any(item.role in EXPOSURES for item in candidates)
    for item in candidates:
        if item.role == "dx":
            item.role = "deaths" if counted or not rates else "ignore"
    for index, item in enumerate(survivors):  # L(x), the years lived, follows l(x)
        if any(other.place == item.place and other.fit >= item.fit for other in survivors[:index]):
            item.role = "ignore"


def _digits(text: str) -> str:
    """A number's whole part without its grouping, whichever the decimal mark."""
    digits = digits_of(text) or ""
    groups = digits.replace(",", ".").split(".")
    return "".join([groups[0], *(group for group in groups[1:] if len(group) == 3 and groups[0] != "0")])


def _one_of(rivals: list[Candidate], log: Log) -> None:
    """Of several for one role and place, keep the best named. Those under different labels are groups."""
    places: dict[tuple[object, ...], list[Candidate]] = {}
    plain = not any(item.heading.labelled or item.heading.rest for item in rivals)  # a total of nothing else
    for item in rivals:
        places.setdefault(() if plain else item.place, []).append(item)
    for same in places.values():
        best = [item for item in same if item.fit == max(other.fit for other in same)]
        grouped = len({item.heading.rest for item in best}) == len(best)
        if len(best) > 1 and not grouped and best[0].fit < CHOSEN:
            text = f"Which holds the figures for “{LABELS[best[0].role]}”?"
            words = [item.heading.name or item.word for item in best]
            names = words if len(set(words)) == len(best) else [item.name for item in best]
            name = log.ask(f"use:{best[0].role}", text, {n: n for n in names} | {NONE: "None of these"})
            best = [best[names.index(name)]] if name in names else []
        for item in same:
            if item not in best:
                item.role = "ignore"
