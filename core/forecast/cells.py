"""Which cells a fit rests on, with a note for each kind that it leaves out."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.errors import InputError
from core.forecast.models import Model
from core.forecast.surface import Surface
from core.wording import runs

#: An age needs deaths in this many years to have a level and a trend, and a walk this many to have a spread.
FEWEST_YEARS = 3
#: Fewer leave too little to estimate the cohort effect's time series from.
_FEWEST_COHORTS = 8


@dataclass(frozen=True, eq=False)
class FittedCells:
    #: Without the excluded years.
    surface: Surface
    #: True where a cell has weight.
    used: Array
    #: The years of birth that have an effect, and each cell's place among them; empty and None without.
    cohorts: Array
    cohort_of: Array | None
    notes: tuple[str, ...]
    #: If given, Lee-Carter's a and b rest on this many of the first years only.
    pattern_years: int | None = None


def choose_cells(surface: Surface, model: Model, exclude: Collection[int], clip_cohorts: int) -> FittedCells:
    """The cells of `surface` that `model` can use."""
    surface, notes = usable_part(surface, exclude, FEWEST_YEARS)
    _check_shape(surface, model)
    used = np.isfinite(surface.rates)
    if model.link == "logit" and (above := surface.rates > 2).any():
        notes.append(f"{above.sum():,} cells with more deaths than lives get no weight in a logit model.")
        used &= ~above
    if not model.needs_counts and (zero := surface.rates == 0).any():
        notes.append(_zero_note(int(zero.sum()), surface.deaths is not None))
        if surface.deaths is None:
            used &= ~zero
    cohorts, cohort_of = np.empty(0, int), None
    if clip_cohorts or model.cohort:
        born = surface.years - surface.ages.astype(int)[:, None]
        used &= _inner(born, clip_cohorts, notes)
    if model.cohort:
        cohorts = born.min() + np.flatnonzero(np.bincount(born[used] - born.min(), surface.rates[used]))
        if cohorts.size < _FEWEST_COHORTS:
            raise InputError("Too few cohorts are left for a cohort effect. Take more ages or years.")
        cohort_of = np.searchsorted(cohorts, born).clip(max=cohorts.size - 1)
        if (empty := used & (cohorts[cohort_of] != born)).any():
            notes.append(
                f"{np.unique(born[empty]).size} cohorts without any death can have no effect of their own: "
                f"their {empty.sum():,} cells get no weight."
            )
            used &= ~empty
    _check_support(surface, model, used)
    return FittedCells(surface, used, cohorts, cohort_of, tuple(notes))


def usable_part(surface: Surface, exclude: Collection[int], fewest_years: int) -> tuple[Surface, list[str]]:
    """The years and the run of ages that have deaths, and a note for each kind that is left out."""
    notes, keep = list(surface.notes), np.asarray((surface.rates > 0).any(axis=0))
    if not keep.all():
        notes.append(f"Left out, having no deaths or no data: {runs(surface.years[~keep])}.")
    if (out := surface.holds(exclude)).any():
        notes.append(f"Excluded from the trend and the starting rates: {runs(surface.years[out])}.")
        keep &= ~out
    if keep.sum() < fewest_years:
        raise InputError(
            f"A forecast needs at least {fewest_years} years or periods with deaths, and this has "
            f"{keep.sum()}. Take more years or exclude fewer."
        )
    surface = surface if keep.all() else surface.take(columns=keep)
    enough = np.flatnonzero(np.count_nonzero(surface.rates > 0, axis=1) >= fewest_years)
    if enough.size < 2:
        raise InputError(
            f"A forecast needs at least 2 ages with deaths in {fewest_years} or more years. "
            "Widen the ages or take more years."
        )
    if (ends := np.append(surface.ages[: enough[0]], surface.ages[enough[-1] + 1 :])).size:
        notes.append(f"Ages left out, having deaths in fewer than {fewest_years} years: {runs(ends)}.")
        surface = surface.take(rows=slice(enough[0], enough[-1] + 1))
    if (gap := (surface.ages + surface.widths)[:-1] != surface.ages[1:]).any():
        raise InputError(
            f"The age group after {surface.ages[:-1][gap][0]:g} does not start where that one ends. "
            "Choose ages on one side of it."
        )
    if missing := np.count_nonzero(~np.isfinite(surface.rates)):
        notes.append(f"{missing:,} of {surface.rates.size:,} cells are missing or empty: they get no weight.")
    return surface, notes


def _check_shape(surface: Surface, model: Model) -> None:
    if model.needs_counts and surface.deaths is None:
        raise InputError(f"{model.name} needs deaths and exposure, and the data has rates only. Use lc-svd.")
    if model.cohort and not surface.is_single:
        raise InputError(
            f"{model.name} follows each year of birth, so it needs single ages and single years. "
            "Use Lee-Carter or Cairns-Blake-Dowd."
        )


def _check_support(surface: Surface, model: Model, used: Array) -> None:
    thin = used.sum(axis=0) < len(model.index_names)
    if thin.any():
        raise InputError(
            f"{runs(surface.years[thin])}: too few ages with data for {model.name}. "
            "Widen the ages, clip fewer cohorts or exclude those years."
        )
    informative = used & (surface.rates > 0) if model.needs_counts else used
    thin = informative.sum(axis=1) < int(model.has_level) + int(model.estimates_b)
    if thin.any():
        raise InputError(
            f"There are too few years with deaths at ages {runs(surface.ages[thin])} for {model.name}. "
            "Group the ages, choose older ones, clip fewer cohorts or lengthen the base period."
        )


def _inner(born: Array, clip: int, notes: list[str]) -> Array:
    if clip < 0:
        raise InputError("The number of cohorts to clip cannot be negative. Give 0 to keep them all.")
    if clip:
        notes.append(f"The {clip} oldest and {clip} youngest cohorts, seen in few cells, get no weight.")
    return (born >= born.min() + clip) & (born <= born.max() - clip)


def _zero_note(zeros: int, has_counts: bool) -> str:
    if has_counts:
        return (
            f"{zeros:,} cells have zero deaths, which have no logarithm: the SVD counts half a death in "
            "each. The Poisson fit takes zeros as they are, and suits such data better."
        )
    return (
        f"{zeros:,} rates are zero, which has no logarithm: they get no weight, so those ages are fitted too "
        "high. Group the ages, or load deaths and exposure for the Poisson fit."
    )
