"""An experience set against a standard table, age by age."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.compare.expected import Adjustment, expected_by_sex
from core.compare.experience import Experience, counts_of
from core.compare.improvement import Improvement
from core.compare.standard import HIGHEST_Q, Standard
from core.data import Counts, Lifespans, Rates, Span, total_level
from core.errors import InputError
from core.laws import Observed
from core.lifetable import m_to_q, q_to_m
from core.result import Result
from core.wording import SEX_NAMES, ages_named, count, listed

#: A standard that misses more than this share of the deaths earns a caution.
_MOST_UNCOVERED = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class Study(Result):
    """Rates are the force of mortality μ under the Poisson model, and q under the binomial."""

    #: The cells that the study covers, and the same summed by age.
    experience: Experience
    observed: Observed
    #: The standard's rate for each cell and each age. None without a standard.
    cell_rates: Array | None = None
    rates: Array | None = None
    #: The standard's force at every age from 0, and the last age at which that is not extrapolated.
    curve: Array | None = None
    last_age: int = 0
    #: The deaths at ages that the standard does not cover.
    uncovered_deaths: float = 0.0
    notes: tuple[str, ...] = ()
    #: Those of the notes that put the answer in doubt, by kind: `uncovered`, `sex` or `improvement`.
    cautions: Mapping[str, str] = field(default_factory=dict)

    @property
    def summary(self) -> dict[str, Any]:
        seen = self.observed
        actual = float(seen.deaths.sum())
        expected = None if self.rates is None else float(seen.exposure @ self.rates)
        ratio = actual / expected if expected else None
        return {
            "actual_to_expected": ratio,
            "actual": actual,
            "expected": expected,
            "model": self.experience.model,
        }

    def to_frame(self) -> pd.DataFrame:
        seen = self.observed
        frame = pd.DataFrame(
            {"age": seen.ages, "deaths": seen.deaths, "exposure": seen.exposure, "crude": seen.rates}
        )
        return frame if self.rates is None else frame.assign(standard=self.rates)

    @property
    def standard_rates(self) -> Array:
        if self.rates is None:
            raise InputError("There is no standard table to compare with. Choose one.")
        return self.rates

    def by_amounts(self) -> "Study":
        """This study with each life weighted by its pension or sum insured, ready to `graduate`.

        Money is counted in units that give the claims the variance of a Poisson count.
        """
        cells = self.experience.cells
        names = ("deaths_amount", "exposure_amount")
        if self.observed.initial or not all(name in cells and (cells[name] >= 0).all() for name in names):
            raise InputError("This needs the Poisson model and an amount for every life. Count by lives.")
        claims, at_risk = (cells[name] for name in names)
        notes = ["By amounts, each life counts by its money, in units that vary by chance as one death does."]
        squares = squared_amounts(cells, at_risk, notes)
        by_age = self.experience.by_age
        lives = by_age(cells["exposure"])
        if not claims.any() or not by_age(at_risk)[lives > 0].all():
            raise InputError("The amounts are zero for every death, or at some age. Count by lives.")
        crude = (by_age(cells["deaths"]) / np.where(lives > 0, lives, np.inf))[cells["group"]]
        unit = (squares @ crude) / (at_risk @ crude)
        weighted = replace(
            self.experience, cells={**cells, "deaths": claims / unit, "exposure": at_risk / unit}
        )
        rates = self.rates
        if self.cell_rates is not None:
            rates = by_age(self.cell_rates * at_risk)[lives > 0] / by_age(at_risk)[lives > 0]
        return replace(
            self, experience=weighted, observed=_observed(weighted), rates=rates, notes=(*self.notes, *notes)
        )

    def force_of(self, rates: Array) -> Array:
        """Rates on the model's scale as central death rates."""
        seen = self.observed
        return q_to_m(seen.ages, seen.widths, rates, self.experience.sex) if seen.initial else rates


def experience_study(
    data: Counts | Lifespans | Experience,
    standard: Standard | Rates | Counts | Lifespans | Mapping[str, Standard] | None = None,
    *,
    ages: Span | None = None,
    years: Span | None = None,
    exclude: Sequence[int] = (),
    scale: float = 1.0,
    shift: float = 0.0,
    improvement: Improvement | Mapping[str, Improvement] | None = None,
    year: float | None = None,
    align: bool = True,
) -> Study:
    """Set one population against a standard, or against none if it is only to be graduated.

    Counts and lifespans get the Poisson model; pass `Experience.of(data, "binomial")` for the other. The
    `standard` and the `improvement` may be given for each sex. Only cells within `ages` and `years` count,
    and none of the years in `exclude`.
    The standard's force is multiplied by `scale` and read `shift` years older. `year` is when data without
    years was observed, and `align` allows for a difference in age basis.

    >>> from core.data import load
    >>> home = load("care-home")
    >>> study = experience_study(home.data, home.standard)
    >>> round(float(study.observed.exposure @ study.rates), 2)
    25.44
    """
    if not (0 < scale < np.inf and abs(shift) <= 200):
        raise InputError("The scale must be above 0, and the shift at most 200 years.")
    notes: list[str] = []
    whole = data if isinstance(data, Experience) else counts_of(data)
    if isinstance(standard, Rates | Counts | Lifespans):
        standard = _standard_for(whole.sex, standard, notes)
    if isinstance(whole, Counts):
        by_sex = isinstance(standard, Mapping) or isinstance(improvement, Mapping)
        if by_sex and not set(whole.levels("sex")) - {"total"}:
            raise InputError("The standard is by sex, but the data is not. Choose the table of one sex.")
        whole = _added_up(whole, ["sex"] if by_sex else [], notes)
    experience = whole.within(ages, years, exclude)
    notes += experience.notes
    experience = _enough_lives(experience, notes)
    if standard is None:
        experience = experience.keeping(_exposed(experience, notes))
        return Study(experience, _observed(experience), notes=tuple(notes))
    if not isinstance(standard, Standard | Mapping):
        raise InputError("That is no standard. Give rates, counts, lifespans or a `standard_table`.")
    expected = expected_by_sex(experience, standard, Adjustment(scale, shift, align, year), improvement)
    notes += expected.notes
    if isinstance(standard, Mapping):
        notes.append("Each sex meets its own table, so the standard's line blends the two as each age does.")
    cells, rates = experience.cells, expected.force
    exposed = _exposed(experience, notes)
    possible = experience.by_age(np.nan_to_num(rates) * cells["exposure"]) > 0
    covered = np.isfinite(rates) & possible[cells["group"]]
    if not (covered & exposed).any():
        raise InputError("The standard covers none of the ages at risk. Choose another, or other ages.")
    lost = exposed & ~covered & (cells["exposure"] + cells["deaths"] > 0)
    if lost.any():
        groups = np.unique(cells["group"][lost])
        notes.append(
            f"The standard does not cover {ages_named(experience.ages[groups], experience.widths[groups])}"
            f"{' in every year and duration' if possible[groups].any() else ''}, "
            f"so that experience is left out ({count(cells['deaths'][lost].sum(), 'death')})."
        )
    experience, rates = experience.keeping(covered & exposed), rates[covered & exposed]
    kept = experience.cells
    if experience.model == "binomial":
        rates = np.minimum(m_to_q(kept["age"], kept["age_width"], rates, experience.sex), HIGHEST_Q)
    exposure = experience.by_age(kept["exposure"])
    by_age = experience.by_age(rates * kept["exposure"])[exposure > 0] / exposure[exposure > 0]
    observed, uncovered = _observed(experience), float(cells["deaths"][lost].sum())
    cautions = _cautions(
        experience, standard, improvement, uncovered / (uncovered + observed.deaths.sum() or 1)
    )
    notes += cautions.values()
    return Study(
        experience,
        observed,
        rates,
        by_age,
        expected.curve,
        expected.last_age,
        uncovered,
        tuple(notes),
        cautions,
    )


def squared_amounts(cells: Mapping[str, Array], at_risk: Array, notes: list[str]) -> Array:
    """Each cell's exposure times the square of the amounts, which sets the variance of its claims."""
    if "exposure_amount_squared" in cells:
        return np.where(at_risk > 0, np.nan_to_num(cells["exposure_amount_squared"]), 0.0)
    notes.append(
        "The data does not say how amounts vary within a cell, so they are taken as equal there. "
        "Intervals by amounts are therefore too narrow, and credibility too high."
    )
    return at_risk**2 / np.where(cells["exposure"] > 0, cells["exposure"], np.inf)


def as_study(data: Study | Counts | Lifespans, needs_standard: bool = False) -> Study:
    """Data given in place of a study is studied whole, without a standard."""
    study = data if isinstance(data, Study) else experience_study(data)
    if needs_standard and study is not data:
        raise InputError("This needs a standard table. Give `experience_study(data, standard)` for the data.")
    return study


def _added_up(counts: Counts, by: list[str], notes: list[str]) -> Experience:
    pooled = [
        column
        for column in ("sex", *counts.groups)
        if column not in by
        and len(counts.levels(column)) > 1
        and total_level(column) not in counts.levels(column)
    ]
    if pooled:
        notes.append(f"The data is added up over {listed(pooled)}.")
    return Experience.of(counts, by=by)


def _standard_for(
    sex: str, data: Rates | Counts | Lifespans, notes: list[str]
) -> Standard | dict[str, Standard]:
    """Of a standard with several sexes: the experience's sex, else the total, else each sex its own."""
    sexes, pooled = data.levels("sex"), isinstance(data, Lifespans)
    if pooled:
        notes.append("The standard's lives are added up over all its years.")
    if len(sexes) < 2:
        return Standard.of(data, pooled=pooled)
    if sex not in sexes and "total" in sexes:
        sex = "total"
    if isinstance(data, Rates) and sex == "total" and sex not in sexes:
        return {one: Standard.of(data.select(one)) for one in sexes}
    notes.append(f"The standard's rates for {SEX_NAMES[sex]} are used.")
    return Standard.of(data.select(sex), pooled=pooled)


def _cautions(
    experience: Experience,
    standard: Standard | Mapping[str, Standard],
    improvement: Improvement | Mapping[str, Improvement] | None,
    uncovered: float,
) -> dict[str, str]:
    cautions = {}
    if uncovered > _MOST_UNCOVERED:
        cautions["uncovered"] = (
            f"The standard does not cover every age: {uncovered:.0%} of deaths are left out."
        )
    for kind, name, table in (
        ("sex", "standard", standard),
        ("improvement", "improvement scale", improvement),
    ):
        sex = table.sex if isinstance(table, Standard | Improvement) else "total"
        if experience.sex_known and sex not in (experience.sex, "total"):
            cautions[kind] = (
                f"The {name} is for {SEX_NAMES[sex]}; the data is for {SEX_NAMES[experience.sex]}."
            )
    return cautions


def _exposed(experience: Experience, notes: list[str]) -> Array:
    """Which cells lie at an age with some exposure."""
    exposed = experience.by_age(experience.cells["exposure"]) > 0
    deaths = experience.by_age(experience.cells["deaths"])
    if (lost := ~exposed & (deaths > 0)).any():
        where = ages_named(experience.ages[lost], experience.widths[lost])
        notes.append(f"Left out for want of exposure: {count(deaths[lost].sum(), 'death')} at {where}.")
    return exposed[experience.cells["group"]]


def _observed(experience: Experience) -> Observed:
    deaths, exposure = (experience.by_age(experience.cells[name]) for name in ("deaths", "exposure"))
    ages, widths, deaths, exposure = (
        values[exposure > 0] for values in (experience.ages, experience.widths, deaths, exposure)
    )
    if ((ages + widths)[:-1] > ages[1:]).any() or (widths % 1).any():
        raise InputError(
            "The age groups overlap or are not whole years. Choose years that share one set of age groups."
        )
    return Observed(ages, widths, deaths, exposure, experience.model == "binomial")


def _enough_lives(experience: Experience, notes: list[str]) -> Experience:
    """Converted exposure can fall short of the deaths at the highest ages, which no binomial allows."""
    cells = experience.cells
    deaths, lives = experience.by_age(cells["deaths"]), experience.by_age(cells["exposure"])
    short = (deaths > lives) & (lives > 0)
    if experience.model != "binomial" or not short.any():
        return experience
    notes.append(
        f"At {ages_named(experience.ages[short], experience.widths[short])} there are more deaths than "
        "lives, which the binomial model cannot allow. The deaths are taken as the number of lives."
    )
    exposure = np.where(short[cells["group"]], cells["deaths"], cells["exposure"])
    return replace(experience, cells={**cells, "exposure": exposure})
