"""What a file of the library means: its mortality tables or improvement scale, or why it is of no use."""

import re

import numpy as np

from core.arrays import Array
from core.compare.improvement import Improvement
from core.compare.library.files import SoaFile, SoaTable
from core.compare.standard import Standard, force_of_q
from core.errors import InputError

SCALE = "Projection Scale"
_MORTALITY = re.compile(r"Mortality|CSO|Group Life|Life Table")
#: Filed under mortality, though they hold something else.
_MISFILED = re.compile(r"Remarriage|Factors|Factoring|plus Waiver")
#: Tables of whole populations are by exact age, though the library files most as nearest birthday.
_POPULATIONS = ("Population Mortality", "Life Table", "Generational Mortality")
_BY_COHORT = "Generation Table"
#: The British 92 series shares one name, and each table's own stands in its first part's description.
_SERIES_92 = re.compile(r"92 Series .*?(?:Pensioners-|Lives, (?!Annuitants and))(.+?) - (\w+92)\b")
#: That series lists select rates by attained age, not by age at issue. AM92's file does not say so.
_BY_ATTAINED_AGE = re.compile(r"q\[x-t\]\+t|\(AM92\)")


def is_mortality(file: SoaFile) -> bool:
    return bool(_MORTALITY.search(file.kind)) and not _MISFILED.search(file.name)


def variants(file: SoaFile) -> list[str]:
    """The names of the file's tables. Most hold one; RP-2014 has employees, annuitants and the disabled."""
    side_by_side = len(file.parts) > 1 and all(
        len(part.axes) == 1 and part.step == 1 and not re.search("Select|Ultimate", part.description)
        for part in file.parts
    )
    return [part.description for part in file.parts] if side_by_side else [_name(file)]


def _name(file: SoaFile) -> str:
    """A name that tells the table from the others of its family."""
    if match := _SERIES_92.match(file.parts[0].description):
        return f"{match[2]}: {match[1]}" + ("" if "C=" in match[1] else ", 1991-94")
    return file.description if re.fullmatch(r"IRS .* Static Mortality Tables", file.name) else file.name


def age_basis(file: SoaFile) -> str:
    if file.kind in _POPULATIONS:
        return "exact"
    for text in (f"{file.name} {file.description}", file.parts[0].description):
        for basis, pattern in (("nearest", "nearest|ANB"), ("last", "age last|ALB"), ("exact", "age exact")):
            if re.search(rf"\b({pattern})\b", text, re.IGNORECASE):
                return basis
    return "unstated"


def standard_of(file: SoaFile, variant: int = 0) -> Standard:
    if not is_mortality(file):
        what = "something other than death rates" if _MORTALITY.search(file.kind) else f"“{file.kind}” rates"
        raise InputError(f"Table {file.number} ({file.name}) holds {what}. Choose a mortality table.")
    names = variants(file)
    if variant >= len(names):
        raise InputError(f"Table {file.number} has no part {variant + 1}. Search for it by name.")
    *before, ultimate = [file.parts[variant]] if len(names) > 1 else file.parts
    if any("Month" in part.axes for part in file.parts):
        raise InputError("Its rates run by months since disablement, not by age. Choose another table.")
    if ultimate.step != 1:
        raise InputError("It gives rates for some ages only, in steps of five or ten. Choose a full table.")
    notes: list[str] = []
    time, times, select = None, np.empty(0, int), None
    if "Year" in ultimate.axes and ultimate.second is not None:
        time = "cohort" if _BY_COHORT in file.name else "year"
        times, row = np.unique(ultimate.second, return_inverse=True)
        force = _force(row, ultimate.ages, ultimate.values)
    else:
        force = _force(np.zeros_like(ultimate.ages), ultimate.ages, _probabilities(ultimate, notes))
    if any(part.step != 1 for part in before):
        notes.append(f"{file.name} has select rates for groups of ages only, so its ultimate rates are used.")
    elif before:
        part = before[0]
        year = np.zeros_like(part.ages) if part.second is None else part.second - part.second.min()
        attained = part.ages if _BY_ATTAINED_AGE.search(part.description) else part.ages + year
        select = _force(year, attained, part.values)
    source = f"Society of Actuaries table {file.number}"
    first_year = int(times[0]) if time == "year" else None
    return Standard(
        names[variant], force, age_basis(file), source, select, time, times, tuple(notes), year=first_year
    )


def improvement_of(file: SoaFile, base_year: int) -> Improvement:
    part = file.parts[0]
    if file.kind != SCALE:
        raise InputError(f"Table {file.number} ({file.name}) is no improvement scale. Choose one that is.")
    if "Trend Factors" in file.name or (part.second is not None and part.second.min() < 1800):
        raise InputError("It is not a yearly fall in q by age and calendar year. Choose another scale.")
    if part.step != 1:
        raise InputError("It gives rates for some ages only. Choose another scale.")
    years = np.zeros_like(part.ages) if part.second is None else part.second
    rates = np.zeros((np.ptp(part.ages) + 1, np.ptp(years) + 1))
    # The Australian scales give the yearly change, so that improvement is negative.
    sign = -1 if part.values.max() <= 0 else 1
    rates[part.ages - part.ages.min(), years - years.min()] = sign * part.values
    return Improvement(file.name, base_year, rates, int(part.ages.min()), int(years.min()))


def _probabilities(part: SoaTable, notes: list[str]) -> Array:
    if part.values.max() <= 1:
        return part.values
    alive = part.values
    if (np.diff(alive) > 0).any() or (np.diff(part.ages) != 1).any():
        raise InputError(
            "Its figures are neither chances of dying nor falling survivors. Choose another table."
        )
    notes.append("The standard lists survivors, from which its chances of dying are worked out.")
    return 1 - np.append(alive[1:], 0) / np.where(alive > 0, alive, np.nan)


def _force(rows: Array, ages: Array, q: Array) -> Array:
    force = np.full((rows.max() + 1, ages.max() + 1), np.nan)
    force[rows, ages] = force_of_q(ages, 1.0, q)
    return force
