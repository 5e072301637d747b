"""Which table of the library fits an experience best?

The index's outline of every table gives a shortlist. Only those tables are read, and their figures come
from the same study that choosing them would give.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.compare.experience import Experience
from core.compare.library import Listing, listings, standard_table, tables_by_sex
from core.compare.library.listing import BANDS, OUTLINE_UNIT
from core.compare.standard import basis_offset
from core.compare.study import Study, as_study, experience_study
from core.data import Counts, Lifespans
from core.errors import InputError
from core.estimation import poisson_deviances
from core.result import Result
from core.wording import AGE_BASES

#: A table takes part if its ages hold this share of the deaths.
_COVER = 0.95
#: How many of the closest outlines are read in full, for each of the two rankings.
_SHORTLIST = 35


@dataclass(frozen=True)
class RankedTable:
    table: Listing
    #: Actual over expected: the multiple of the table that fits best.
    ratio: float
    #: The deviance per age: about 1 for a table that fits, as it stands and once multiplied by `ratio`.
    misfit: float
    scaled_misfit: float
    #: The share of the deaths at ages that the table covers.
    covered: float
    #: The men's table, where `table` is the women's of a pair.
    partner: Listing | None = None


@dataclass(frozen=True, repr=False)
class Ranking(Result):
    """The tables of the library that fit an experience best, from `rank_tables`."""

    as_it_stands: tuple[RankedTable, ...]
    after_scaling: tuple[RankedTable, ...]
    #: How many tables took part.
    searched: int
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        best, scaled = self.as_it_stands[0].table, self.after_scaling[0].table
        return {"best_table": best.id, "best_scaled_table": scaled.id, "searched": self.searched}

    def to_frame(self, scaled: bool = False) -> pd.DataFrame:
        """The closest tables as they stand, or once `scaled`."""
        return pd.DataFrame(
            {
                "table": found.table.name,
                "id": found.table.id,
                "country": found.table.country,
                "sex": "each" if found.partner else found.table.sex,
                "age_basis": AGE_BASES[found.table.age_basis],
                **{name: getattr(found, name) for name in ("ratio", "misfit", "scaled_misfit", "covered")},
            }
            for found in (self.after_scaling if scaled else self.as_it_stands)
        )


def rank_tables(
    study: Study | Counts | Lifespans,
    count: int = 10,
    any_sex: bool = False,
    align: bool = True,
    *,
    country: str = "",
    kind: str = "",
) -> Ranking:
    """The best `count` tables, unimproved, for a study made without a standard.

    Tables of the other sex take part only with `any_sex`; for both sexes together, all do. `align` allows
    for a difference in age basis. A `country` or a `kind`, as a `Listing` names them, narrows the search.
    If the experience keeps the sexes apart (`by=["sex"]`), pairs of tables are ranked, each sex against its
    own, beside the tables made for both.

    >>> from core.data import load
    >>> len(rank_tables(load("care-home").data, count=3).to_frame())
    3
    """
    if not count >= 1:
        raise InputError("Ask for one table or more.")
    study = as_study(study)
    experience, seen = study.experience, study.observed
    if not seen.deaths.any():
        raise InputError("There are no deaths at these ages to match a table to. Choose more ages or years.")
    tables, outlines = _outlines()
    force = _forces(outlines, tables, experience, seen.middles - 0.5, align)
    ends = np.array([(table.first_age, table.last_age + 1) for table in tables])
    inside = (seen.ages >= ends[:, :1]) & (seen.ages + seen.widths <= ends[:, 1:])
    meets = _tables_met(tables, experience)
    right_sex = np.array(
        [any_sex or "total" in (t.sex, experience.sex) or t.sex == experience.sex for t in tables]
    ) & (meets >= 0).all(axis=0)
    inside = np.logical_and.reduce(inside[meets])
    wanted = np.array([country in ("", t.country) and kind in ("", t.kind) for t in tables])
    if not (wanted & right_sex).any():
        raise InputError("The library has no table of that country and kind for this sex. Widen the search.")
    taking_part = np.flatnonzero(wanted & right_sex & (inside @ seen.deaths >= _COVER * seen.deaths.sum()))
    if not taking_part.size:
        raise InputError("No table in the library covers these ages. Choose fewer ages.")
    rates = -np.expm1(-force * seen.widths) if seen.initial else force
    deaths, exposure = (
        _by_sex_and_age(experience, experience.cells[name]) for name in ("deaths", "exposure")
    )
    expected = np.hstack([rates[met[taking_part]] * row for met, row in zip(meets, exposure, strict=True)])
    inside = np.tile(inside[taking_part], len(meets)) & (exposure.ravel() > 0)
    shortlist: set[int] = set()
    for misfit in _misfits(deaths.ravel(), expected, inside)[1:]:
        shortlist.update(taking_part[np.argsort(misfit)[: max(_SHORTLIST, 2 * count)]].tolist())
    found = [c for i in sorted(shortlist) if (c := candidate(experience, tables[i], align))]
    return Ranking(
        tuple(sorted(found, key=lambda c: c.misfit)[:count]),
        tuple(sorted(found, key=lambda c: c.scaled_misfit)[:count]),
        taking_part.size,
        (
            f"Tables take part if their ages hold {_COVER:.0%} of the deaths, and are not improved. The best "
            "of many fits partly by luck, so its tests flatter it.",
        ),
    )


def candidate(experience: Experience, table: Listing, align: bool = True) -> RankedTable | None:
    pair = tables_by_sex(table.id) if _has_both_sexes(experience) else None
    standard = {sex: standard_table(key) for sex, key in pair.items()} if pair else standard_table(table.id)
    try:
        study = experience_study(experience, standard, align=align)
    except InputError:
        return None  # aligning the age basis took away its only ages
    cells = study.experience.cells
    deaths, expected = (
        _by_sex_and_age(study.experience, values).ravel()
        for values in (cells["deaths"], cells["exposure"] * study.cell_rates)
    )
    if not deaths.any():
        return None
    ratio, misfit, scaled = map(float, _misfits(deaths, expected, expected > 0))
    covered = deaths.sum() / (deaths.sum() + study.uncovered_deaths)
    return RankedTable(table, ratio, misfit, scaled, covered, listings()[pair["male"]] if pair else None)


def _has_both_sexes(experience: Experience) -> bool:
    return {"female", "male"} <= set(experience.levels.get("sex", ()))


def _by_sex_and_age(experience: Experience, values: Array) -> Array:
    """Summed over the ages with exposure: a row for each sex that is kept apart, or else one row."""
    sexes = experience.cells["level of sex"] if _has_both_sexes(experience) else np.zeros(1, int)
    rows = range(len(experience.levels["sex"]) if _has_both_sexes(experience) else 1)
    exposed = experience.by_age(experience.cells["exposure"]) > 0
    return np.array([experience.by_age(values * (sexes == row))[exposed] for row in rows])


def _tables_met(tables: list[Listing], experience: Experience) -> Array:
    """For each row of `_by_sex_and_age`, the place of the table that it meets in each candidate, or −1.

    A pair stands in the place of its women's table.
    """
    own = np.arange(len(tables))
    if not _has_both_sexes(experience):
        return own[None]
    places, men = {table.id: place for place, table in enumerate(tables)}, np.full(own.size, -1)
    for place, table in enumerate(tables):
        if table.sex == "total":
            men[place] = place
        elif table.sex == "female" and (pair := tables_by_sex(table.id)):
            men[place] = places.get(pair["male"], -1)
    return np.array([men if sex == "male" else own for sex in experience.levels["sex"]])


def _misfits(deaths: Array, expected: Array, inside: Array) -> tuple[Array, Array, Array]:
    """Actual over expected, and the Poisson deviance per age before and after scaling by it."""
    actual, total, ages = inside @ deaths, (expected * inside).sum(axis=-1), inside.sum(axis=-1)
    deviance = np.where(inside, poisson_deviances(deaths, np.where(inside, expected, 1)), 0).sum(axis=-1)
    # Scaling removes exactly the deviance of the totals.
    return actual / total, deviance / ages, (deviance - poisson_deviances(actual, total)) / ages


@cache
def _outlines() -> tuple[list[Listing], Array]:
    """Each table's log force at every age, drawn through the middles of its bands and on past the ends."""
    tables = [table for table in listings().values() if table.outline]
    every, curves = np.arange(BANDS[-1] + 1), []
    for table in tables:
        means = np.array(table.outline.split(), float) * OUTLINE_UNIT
        known = np.isfinite(means)
        middles = (np.maximum(BANDS[:-1], table.first_age) + np.minimum(BANDS[1:] - 1, table.last_age)) / 2
        middles, means = middles[known], means[known]
        slope = (means[-1] - means[-2]) / (middles[-1] - middles[-2]) if means.size > 1 else 0.0
        beyond = np.clip(every - middles[-1], 0, 3)
        curves.append(np.interp(every, middles, means) + slope * beyond)
    return tables, np.array(curves, np.float32)


def _forces(
    outlines: Array, tables: list[Listing], experience: Experience, ages: Array, align: bool
) -> Array:
    offsets = np.array(
        [basis_offset(table.age_basis, experience.age_basis) if align else 0.0 for table in tables]
    )
    at = np.clip(ages + offsets[:, None], 0, outlines.shape[1] - 1.001)
    below, above = (np.take_along_axis(outlines, at.astype(int) + step, axis=1) for step in (0, 1))
    return np.exp(below + (above - below) * (at % 1))
