"""A table's line in the index, made from its file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.compare.library.files import SoaFile, read_file
from core.compare.library.tables import SCALE, age_basis, improvement_of, is_mortality, standard_of, variants
from core.errors import InputError

#: The bands of age over which the index keeps a rounded mean of each table's log force. That is enough to
#: draw up a shortlist, and far too coarse to stand in for the table.
BANDS = np.array([0, 1, *range(5, 86, 5), *range(88, 104, 3), 108, 114, 120])
OUTLINE_UNIT = -0.01
_FEMALE = re.compile(r"(?i)\b(females?|women|weiblich|frauen|femmes?|mujeres|vrouwen|widows?)\b|\(F\)")
_MALE = re.compile(r"(?i)\b(males?|men|männlich|männer|hommes?|hombres|mannen|widowers?)\b|\(M\)")
_BLEND = re.compile(r"(?i)blend|unisex|\d% male")
_YEAR = re.compile(r"(?<!\d)(1[6-9]\d\d|20[0-2]\d)(?:\s?[-–/]\s?(\d{4}|\d{2}))?(?!\d)")


@dataclass(frozen=True)
class Listing:
    """What the library's index says of one table or improvement scale."""

    #: `soa-17`, or `soa-3123-2` for a file's second table.
    id: str
    name: str
    #: The library's own class, such as "Annuitant Mortality" or "Projection Scale".
    kind: str
    country: str
    #: `female`, `male`, or `total` for a table of both sexes or one that does not say.
    sex: str
    #: The first and last year in its name or description; 0 if there is none.
    first_year: int
    last_year: int
    age_basis: str
    first_age: int = 0
    last_age: int = 0
    select_years: int = 0
    #: Why it cannot be used; empty if it can.
    problem: str = ""
    #: Per band, the mean log force in units of `OUTLINE_UNIT`. Empty for a scale or a table by year.
    outline: str = ""

    @property
    def year(self) -> int | None:
        """The middle of its years."""
        return (self.first_year + self.last_year) // 2 or None

    @cached_property
    def citation(self) -> tuple[str, str]:
        """The description in its file, and the publication that it comes from."""
        file = read_file(int(self.id.split("-")[1]))
        return file.description, file.reference


def listings_of(file: SoaFile) -> Iterator[Listing]:
    """Nothing for a file of lapses, claims and the like."""
    if file.kind != SCALE and not is_mortality(file):
        return
    for variant, name in enumerate(variants(file)):
        about = (
            f"soa-{file.number}" + (f"-{variant + 1}" if variant else ""),
            name,
            file.kind.replace(" / ", "/"),
            file.nation.replace("Columbia", "Colombia"),
            _sex(name) or _sex(file.description) or "total",
            *(_years(name) or _years(file.description) or (0, 0)),
            age_basis(file),
        )
        try:
            if file.kind == SCALE:
                improvement_of(file, 2000)
                yield Listing(*about)
                continue
            table = standard_of(file, variant)
        except InputError as error:
            yield Listing(*about, problem=str(error))
            continue
        bands = np.split(np.log(table.force[0, : BANDS[-1]]), BANDS[1:-1]) if table.time is None else []
        known = (band[np.isfinite(band)] for band in bands)
        outline = " ".join(str(round(band.mean() / OUTLINE_UNIT)) if band.size else "nan" for band in known)
        select_years = 0 if table.select is None else len(table.select)
        yield Listing(*about, *table.ages, select_years, outline=outline)


def _sex(text: str) -> str | None:
    female, male = _FEMALE.search(text), _MALE.search(text)
    if _BLEND.search(text) or (female and male):
        return "total"
    return "female" if female else "male" if male else None


def _years(text: str) -> tuple[int, int] | None:
    if not (match := _YEAR.search(text)):
        return None
    first, end = int(match[1]), match[2] or match[1]
    last = int(end) if len(end) == 4 else first + (int(end) - first) % 100
    return first, last if first <= last <= first + 110 else first
