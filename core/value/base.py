"""Base rates: each sex's force of mortality by age in one year, and how well it is known."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.arrays import Array
from core.closure import extrapolated
from core.compare import Improvement, Standard, Study, experience_study, full_table, graduate
from core.compare.expected import LAST_AGE
from core.errors import InputError
from core.value.members import SEXES
from core.value.scheme import Scheme
from core.wording import SEX_NAMES, count

AGES = np.arange(LAST_AGE + 1)
#: Before their deaths are seen, schemes are taken to differ from a table with these standard deviations: in
#: the level of the log rates, and in their rise with each year of age. Both are judgements.
_LEVEL_SD, _SLOPE_SD = 0.2, 0.01
#: A drift with age of this many standard errors says that the table has the wrong shape.
_WRONG_SHAPE = 3.0
#: With fewer deaths than this, a sex's own rates are mostly chance.
_FEWEST_DEATHS = 100


@dataclass(frozen=True, eq=False, repr=False)
class BaseRates:
    """The `force` of mortality from each exact age, 0 to 120, in the twelve months from `year`."""

    force: Array
    year: float
    #: `table`, `factors`, or a method of graduation.
    method: str
    #: The table's own force, and the multiple of it that is used and that the experience proposes.
    table: Array
    scale: float
    proposed: float
    #: The experience against the table, by amounts if `by_amounts`. None if there is none of this sex.
    study: Study | None = None
    by_amounts: bool = False
    #: The weight that the proposal gives to the experience, from 0 to 1.
    credibility: float = 0.0
    #: Independent errors of the log force, by age: a row for one standard deviation of each.
    errors: Array | None = None
    notes: tuple[str, ...] = ()
    #: Those of the notes that put the answer in doubt, by kind: `shape` or `few`.
    cautions: tuple[tuple[str, str], ...] = ()


def base_rates(
    scheme: Scheme | None,
    standard: Standard | Mapping[str, Standard],
    improvement: Mapping[str, Improvement] | None = None,
    *,
    method: str = "table",
    scale: float | Mapping[str, float | None] | None = None,
    year: int | None = None,
    tuning: Mapping[str, Any] | None = None,
) -> dict[str, BaseRates]:
    """The base rates of women and of men, from one `standard` or one for each sex.

    With the `method` `table`, the standard's force is multiplied by `scale`, which by default the experience
    proposes. The product holds in `year`: by default the middle year of the `scheme`'s study, or without a
    scheme the table's own year. The `improvement` carries it to the years observed. The method may instead
    be `factors`, for the scheme's risk-factor model, or one of `core.compare.METHODS`, for a graduation.
    Its `tuning` holds keywords of `core.compare.graduate`, such as `smoothness`.

    >>> from core.compare import standard_table
    >>> base_rates(None, standard_table("soa-3534"), scale=0.9)["male"].year
    2012
    """
    if scheme is None and method != "table":
        raise InputError("Without an experience there is nothing to fit. Use a table, or choose other data.")
    tables = standard if isinstance(standard, Mapping) else dict.fromkeys(SEXES, standard)
    forces = {sex: _force(tables[sex]) for sex in SEXES}
    if scheme and "total" in scheme.experience:
        forces = dict.fromkeys(SEXES, (forces["female"] + forces["male"]) / 2)
    rates = {}
    for sex in SEXES:
        table, falls = tables[sex], improvement[sex] if improvement else Improvement.flat(0, 2000)
        middle = round(scheme.middle) if scheme and scheme.middle else None
        holds = year or middle or table.year
        if holds is None and improvement:
            raise InputError(f"It is not known in which year {table.name} holds. Give the base year.")
        base = BaseRates(forces[sex], holds or 0, "table", forces[sex], 1.0, 1.0, notes=_notes(table))
        if scheme:
            base = _with_experience(base, scheme, sex, table.year, replace(falls, base_year=holds or 2000))
        given = scale.get(sex) if isinstance(scale, Mapping) else scale
        if given is not None and not 0 < given < np.inf:
            raise InputError("The multiple of the table must be above 0: 0.9 for 90%.")
        multiple = base.proposed if given is None else given
        base = replace(base, force=multiple * base.table, scale=multiple)
        rates[sex] = (
            _fitted(base, scheme, sex, method, tuning or {})
            if scheme and base.study and method != "table"
            else base
        )
    return rates


def _force(table: Standard) -> Array:
    if table.times.size > 1:
        raise InputError(f"{table.name} varies by {table.time}. Choose a table of one year.")
    return extrapolated(np.arange(table.force.shape[1]), table.force[0], AGES.size)


def _notes(table: Standard) -> tuple[str, ...]:
    first, last = table.ages
    return (f"The table has rates for ages {first} to {last}. Outside them they follow a logistic curve.",)


def _as_standard(force: Array) -> Standard:
    return Standard("the table", force[None], "exact")


def _with_experience(
    base: BaseRates, scheme: Scheme, sex: str, table_year: int | None, improvement: Improvement
) -> BaseRates:
    """Bühlmann's credibility: the experience against the table as published and improved to the study."""
    experience = scheme.experience.get(sex) or scheme.experience.get("total")
    published = improvement.factor(AGES, np.full(AGES.size, table_year or improvement.base_year)) ** -1
    if experience is None:
        prior, errors = float(published[80]), np.full((1, AGES.size), _LEVEL_SD)
        note = f"The data has no {SEX_NAMES[sex]}, so their rates are the table's."
        return replace(base, proposed=prior, errors=errors, notes=(*base.notes, note))
    moving = improvement if experience.time else None
    study, by_amounts = experience_study(experience, _as_standard(base.table), improvement=moving), False
    with suppress(InputError):
        study, by_amounts = study.by_amounts(), True
    seen = study.observed
    expected = seen.exposure * study.standard_rates
    prior = float(np.average(published[seen.ages.astype(int)], weights=expected))
    credibility = float(prior * expected.sum() / (prior * expected.sum() + _LEVEL_SD**-2))
    proposed = credibility * float(seen.deaths.sum() / expected.sum()) + (1 - credibility) * prior
    fitted = proposed * expected
    centre = np.average(seen.ages, weights=fitted)
    information = fitted @ (seen.ages - centre) ** 2
    level = np.full(AGES.size, (seen.deaths.sum() + _LEVEL_SD**-2) ** -0.5)
    errors = np.array([level, (AGES - centre) / np.sqrt(information + _SLOPE_SD**-2)])
    drift = (seen.deaths - fitted) @ (seen.ages - centre)
    cautions: tuple[tuple[str, str], ...] = ()
    if abs(drift) > _WRONG_SHAPE * np.sqrt(information):
        text = (
            f"For {SEX_NAMES[experience.sex]}, death rates rise {'faster' if drift > 0 else 'more slowly'} "
            "with age than the table's, so no one percentage of it fits well."
        )
        cautions = (("shape", text),)
    return replace(
        base,
        proposed=proposed,
        study=study,
        by_amounts=by_amounts,
        credibility=credibility,
        errors=errors,
        cautions=cautions,
    )


def _fitted(base: BaseRates, scheme: Scheme, sex: str, method: str, tuning: Mapping[str, Any]) -> BaseRates:
    """The scheme's own rates in place of the table's. A graduation follows the table beyond its ages."""
    assert base.study
    own = sex if sex in scheme.experience else "total"
    year = scheme.middle or base.year
    if method == "factors":
        if scheme.model is None:
            raise InputError("The scheme has no risk-factor model. Choose one or more factors.")
        force, notes = scheme.modelled[own], scheme.model.notes
        covered = np.flatnonzero(force > 0)  # a model on a table has rates only at the table's ages
        force = base.table * np.interp(AGES, covered, force[covered] / base.table[covered])
        year = scheme.model.year - 0.5 if scheme.model.year else year
    else:
        graduation = graduate(base.study, method, **tuning)
        life = full_table(base.study, graduation)
        first, rates = int(life.life.age[0]), life.life.mx
        force = np.append(base.table[:first] * rates[0] / base.table[first], rates)[: AGES.size]
        notes = (*graduation.notes, *life.notes)
    cautions: tuple[tuple[str, str], ...] = ()
    if (deaths := scheme.deaths[own]) < _FEWEST_DEATHS:
        text = f"With {count(deaths, 'death')} among {SEX_NAMES[own]}, their own rates are mostly chance."
        cautions = (("few", text),)
    return replace(base, force=force, year=year, method=method, notes=notes, cautions=cautions)
