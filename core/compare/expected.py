"""The rate that a standard table gives each cell of an experience."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from core.arrays import Array
from core.closure import LAST_AGE, extrapolated
from core.compare.experience import Experience
from core.compare.improvement import Improvement
from core.compare.standard import Standard, over_groups, shifted
from core.data.tidy import UNKNOWN
from core.errors import InputError
from core.wording import AGE_BASES, count


@dataclass(frozen=True)
class Adjustment:
    """The force at age x is `scale` times the improved force of the table at age x + `shift`."""

    scale: float = 1.0
    shift: float = 0.0
    #: Whether to allow for a table on another age basis than the data.
    align: bool = True
    #: When the experience was observed, for data without years.
    year: float | None = None


@dataclass(frozen=True, eq=False)
class Expected:
    #: The central rate of each cell: NaN where the table has none.
    force: Array
    #: The adjusted ultimate rates in the middle year of the experience, at every age from 0.
    curve: Array
    last_age: int
    notes: tuple[str, ...]
    #: Each sex's own `curve`, where they differ. `curve` is then their blend.
    curves: Mapping[str, Array] = field(default_factory=dict)


def expected_rates(
    experience: Experience, standard: Standard, adjustment: Adjustment, improvement: Improvement | None
) -> Expected:
    cells, notes = experience.cells, list(standard.notes)
    offset = standard.age_offset(experience.age_basis)
    notes += _basis_notes(standard, experience.age_basis, offset, adjustment.align)
    closed = np.isfinite(experience.widths)
    widths = np.where(closed, experience.widths, 1.0)
    size = int(max(LAST_AGE + 1, (experience.ages + widths).max()))
    years = adjustment.shift + (offset if adjustment.align else 0)
    layers = shifted(standard.force, years, size)
    layer = _time_layers(experience, standard, notes)
    curve = layers[_middle(layer, cells["exposure"])]
    force = over_groups(layers, experience.ages, widths)[layer, cells["group"]]
    if standard.select is not None:
        select = over_groups(shifted(standard.select, years, size), experience.ages, widths)
        force = _with_select(experience, force, select, notes)
    if not (curve > 0).any():
        curve = np.fmax.reduce(layers, axis=0)
    if not (force > 0).any() or not (curve > 0).any():
        raise InputError(
            f"The standard, {standard.name}, covers ages {standard.ages[0]} to {standard.ages[1]}, with no "
            "rate for the ages and years chosen. Choose another standard, other ages or a smaller shift."
        )
    last_age = int(np.flatnonzero(curve > 0)[-1])
    curve = extrapolated(np.arange(size), curve, size)
    if improvement is not None:
        when = experience.timed("year")
        if when is None and adjustment.year is None:
            raise InputError("The data has no years to improve the standard to. Give the year observed.")
        when = np.full(force.size, adjustment.year) if when is None else when
        middle_age = cells["age"] + (cells["age_width"] - 1) / 2 + adjustment.shift
        force = improvement.applied(force, middle_age, when)
        middle = np.full(size, np.average(when, weights=cells["exposure"]))
        curve = improvement.applied(curve, np.arange(size) + adjustment.shift, middle)
        notes.append(
            f"The standard is taken to hold in {improvement.base_year}, and its q is moved to each year "
            f"observed by {improvement.name}."
        )
        if standard.times.size > 1:
            notes.append("The standard already changes year by year, so its improvement is counted twice.")
        if improvement.rates.size > 1:
            notes.append("Outside the improvement scale's ages and years, its nearest age and year apply.")
    return Expected(adjustment.scale * force, adjustment.scale * curve, last_age, tuple(notes))


def expected_by_sex(
    experience: Experience,
    standard: Standard | Mapping[str, Standard],
    adjustment: Adjustment,
    improvement: Improvement | Mapping[str, Improvement] | None,
) -> Expected:
    """As `expected_rates`, but each sex may have its own table and its own improvement."""
    if not isinstance(standard, Mapping) and not isinstance(improvement, Mapping):
        return expected_rates(experience, standard, adjustment, improvement)
    codes = {sex: code for code, sex in enumerate(experience.levels.get("sex", ())) if sex != UNKNOWN}
    if not codes or any(isinstance(g, Mapping) and set(codes) - set(g) for g in (standard, improvement)):
        raise InputError("Tables by sex need an experience made with by=['sex'], and a table for each sex.")
    cells = experience.cells
    unknown = ~np.isin(cells["level of sex"], list(codes.values()))
    exposure = {sex: cells["exposure"][cells["level of sex"] == code].sum() for sex, code in codes.items()}
    if not any(exposure.values()):
        exposure = dict.fromkeys(codes, 1.0)
    shares = {sex: years / sum(exposure.values()) for sex, years in exposure.items() if years > 0}
    force, parts = np.where(unknown, 0.0, np.nan), []
    for sex, share in shares.items():
        rows = unknown | (cells["level of sex"] == codes[sex])
        table = standard[sex] if isinstance(standard, Mapping) else standard
        scale = improvement[sex] if isinstance(improvement, Mapping) else improvement
        parts.append(expected_rates(experience.keeping(rows), table, adjustment, scale))
        force[rows] = np.where(unknown[rows], force[rows] + share * parts[-1].force, parts[-1].force)
    curve = np.average([part.curve for part in parts], axis=0, weights=list(shares.values()))
    notes = list(dict.fromkeys(note for part in parts for note in part.notes))
    if unknown.any():
        notes.append(
            f"Lives of unknown sex ({count(cells['deaths'][unknown].sum(), 'death')}) meet a blend of the "
            "two tables, weighted by each sex's exposure."
        )
    curves = {sex: part.curve for sex, part in zip(shares, parts, strict=True)}
    return Expected(force, curve, min(part.last_age for part in parts), tuple(notes), curves)


def _middle(layer: Array, exposure: Array) -> int:
    """The layer that holds the median of the exposure."""
    running = np.bincount(layer, exposure).cumsum()
    return int(np.searchsorted(running, running[-1] / 2))


def _basis_notes(standard: Standard, basis: str, offset: float, align: bool) -> list[str]:
    if standard.age_basis == "unstated":
        return ["The standard does not state its age basis, so it is taken to be that of the data."]
    if not offset:
        return []
    bases = f"The standard is by {AGE_BASES[standard.age_basis]} and the data by {AGE_BASES[basis]}"
    if not align:
        return [f"{bases}. They are compared as they stand, with no allowance for that."]
    return [
        f"{bases}, so age x takes the mean of the table's force at x and x {'+' if offset > 0 else '−'} 1."
    ]


def _time_layers(experience: Experience, standard: Standard, notes: list[str]) -> Array:
    """For each cell, the row of the standard with its year or cohort."""
    if standard.time is None or standard.times.size == 1:
        return np.zeros(experience.cells["age"].size, int)
    when, times = experience.timed(standard.time), standard.times
    if when is None:
        notes.append(
            f"The data has no years, so the standard's {standard.time} {standard.latest_year} is used."
        )
        return np.full(experience.cells["age"].size, np.flatnonzero(times == standard.latest_year)[0])
    notes.append(f"Each cell is set against the standard's rate for the same {standard.time}.")
    if when.min() < times[0] or when.max() > times[-1]:
        notes.append(
            f"The standard runs from {times[0]} to {times[-1]}; "
            f"outside that, its nearest {standard.time} is used."
        )
    return np.searchsorted((times[1:] + times[:-1]) / 2, when)


def _with_select(experience: Experience, ultimate: Array, select: Array, notes: list[str]) -> Array:
    cells, period = experience.cells, len(select)
    if "duration" not in cells:
        notes.append("The standard has select rates but the data has no durations: ultimate rates are used.")
        return ultimate
    duration = np.nan_to_num(cells["duration"], nan=period + 1).astype(int)
    if (duration < 1).any():
        duration = duration + 1
        notes.append("The data's durations start at 0, which is taken as the first policy year.")
    within = (duration >= 1) & (duration <= period)
    rates = np.where(within, select[np.clip(duration, 1, period) - 1, cells["group"]], np.nan)
    notes.append(f"Select rates are used up to policy year {period}, and ultimate rates after it.")
    if (within & np.isnan(rates) & (ultimate > 0)).any():
        notes.append("Where the standard has no select rate for an age at issue, its ultimate rate is used.")
    return np.where(np.isnan(rates), ultimate, rates)
