"""Proportional hazards on a law or a standard table, with delayed entry and a time trend."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from core.arrays import Array
from core.compare.factors.cells import cells_of, experience_of, risk_set_of_cells
from core.compare.factors.levels import Levels, profiles_of, usual_cuts
from core.compare.factors.likelihood import BENDS, RiskSet
from core.compare.factors.records import lives_within, risk_set_of_records
from core.compare.factors.result import LEVEL, RiskFactors
from core.compare.standard import Standard
from core.data import Counts, Lifespans
from core.data.split import split_records
from core.data.tidy import Span
from core.errors import FitError, InputError
from core.estimation import Z95, covariance
from core.wording import count, listed

_LAWS = {"gompertz": "a Gompertz law", "makeham-beard": "a Makeham-Beard law"}
#: A column with more levels than this names people, not groups.
_MOST_LEVELS = 50
#: A trend over fewer years than this is mostly the winters.
_SHORTEST_TREND = 4
_NO_DEATHS = "There are no deaths to explain, or no time at risk. Widen the ages or years."


def risk_factors(
    data: Counts | Lifespans,
    factors: Sequence[str],
    standard: Standard | Mapping[str, Standard] | None = None,
    *,
    law: str = "gompertz",
    cuts: Mapping[str, Sequence[float]] | None = None,
    trend: bool = True,
    ages: Span | None = None,
    years: Span | None = None,
    exclude: Sequence[int] = (),
) -> RiskFactors:
    """Fit the columns named in `factors` together, on top of the `standard` or else a `law`.

    The standard may be given for each sex. The law is `gompertz` or `makeham-beard`. A column of numbers is
    banded at its `cuts`, by default its quartiles. The `trend` in calendar time is fitted if the data has
    dates. Only `ages` and `years` count, less the years in `exclude`. Each factor's reference is its level
    with the most exposure.

    On a law, records keep their exact ages; on a standard, they are split into years of age. The standard is
    neither scaled nor improved. Intervals are Wald's, and assume no scatter beyond chance. A level without
    deaths is left out with a note, and confounded factors are refused.

    >>> from core.data import load
    >>> fit = risk_factors(load("channing-house").data, ["sex"])
    >>> fit.life_expectancy(80, {"sex": "male"}) < fit.life_expectancy(80, {"sex": "female"})
    True
    """
    if law not in _LAWS:
        raise InputError(f"There is no law “{law}” here. Choose from: {', '.join(_LAWS)}.")
    bands, notes, expected = _bands(data, factors, cuts or {}), list[str](), None
    by_sex = ["sex"] if isinstance(standard, Mapping) and "sex" in data.table else []
    records = isinstance(data, Lifespans) and not data.right_truncated
    if records and standard is None:
        table = lives_within(data.table, ages, years, exclude, notes)
        if table.empty:
            raise InputError(_NO_DEATHS)
        profile, levels = profiles_of(table, bands)
        risk_set = risk_set_of_records(table, profile)
    else:
        table = data.table if records else cells_of(data, [*bands, *by_sex])
        profile, levels = profiles_of(table, bands)
        if records:
            table = split_records(table.assign(profile=profile), ["profile", *by_sex]).assign(age_width=1.0)
            profile = table["profile"].to_numpy()
        whole = experience_of(table, profile, getattr(data, "age_basis", "last"))
        risk_set, expected = risk_set_of_cells(whole, standard, (ages, years, exclude), notes)
    if not risk_set.deaths.sum() or not risk_set.exposure.sum() > 0:
        raise InputError(_NO_DEATHS)
    risk_set, levels = _with_deaths(risk_set, levels, notes)
    rows, terms = _terms(risk_set, levels)
    design, year = np.array(list(terms.values()), float), None
    base = {"slope": 0.0} if standard is None else {}
    if trend and risk_set.period >= _SHORTEST_TREND:
        base["trend"], year = 0.0, risk_set.year
    start = np.zeros(len(terms))
    start[0] = np.log(risk_set.deaths.sum() / risk_set.weights.sum())
    _refuse_confounded(risk_set.evaluate(design, base, start)[2], [*base], [*terms])
    best = risk_set.fit(design, base, start)
    if standard is None and law == "makeham-beard":
        base, start = dict(zip(base, best.at, strict=False)), best.at[len(base) :]
        base |= dict.fromkeys(BENDS, 0.0)
        try:
            best = risk_set.fit(design, base, start)
        except FitError:
            raise FitError(
                "These deaths do not settle a Makeham-Beard curve. Choose Gompertz, or more ages."
            ) from None
        if unused := [name.capitalize() for name, held in zip(base, best.limited, strict=False) if held]:
            notes.append(f"The data has no use for the {listed(unused, 'or')} term, which is held at 0.")
    free, spread = np.ix_(~best.limited, ~best.limited), np.zeros_like(best.information)
    spread[free] = covariance(best.information[free])
    fitted = dict(zip(terms, best.at[len(base) :].tolist(), strict=True))
    errors = dict(zip(terms, np.sqrt(spread.diagonal()[len(base) :]), strict=True))
    return RiskFactors(
        _with_ratios(rows, fitted, errors),
        spread,
        -best.value,
        year,
        bands,
        float(risk_set.deaths.sum()),
        (*notes, _described(standard, law, year)),
        dict(zip(base, best.at.tolist(), strict=False)),
        fitted,
        design,
        risk_set,
        expected,
    )


def _bands(
    data: Counts | Lifespans, factors: Sequence[str], cuts: Mapping[str, Sequence[float]]
) -> dict[str, tuple[float, ...]]:
    amount = ("amount",) if isinstance(data, Lifespans) else ()
    offered = [name for name in ("sex", *data.groups, *amount) if name in data.table]
    if not offered:
        raise InputError("The data has no column, such as sex or region, to be a factor. Choose other data.")
    if not factors or not set(factors) <= set(offered):
        raise InputError(f"Choose one or more factors from: {', '.join(offered)}.")
    return {name: tuple(sorted(set(cuts.get(name, ())))) or usual_cuts(data, name) for name in factors}


def _with_deaths(
    risk_set: RiskSet, levels: dict[str, Levels], notes: list[str]
) -> tuple[RiskSet, dict[str, Levels]]:
    """A level without deaths has no finite estimate, and tells nothing about the other ratios."""
    kept = (risk_set.exposure > 0) | (risk_set.deaths > 0)
    for factor, (places, names) in levels.items():
        found = np.bincount(places[kept], minlength=len(names)) > 0
        if found.sum() > _MOST_LEVELS:
            raise InputError(f"{factor} has {count(found.sum(), 'level')}. Group them, or leave it out.")
        empty = found & (np.bincount(places, risk_set.deaths, len(names)) == 0)
        if empty.any():
            named = listed(names[place] for place in np.flatnonzero(empty))
            notes.append(f"Nobody died with {factor} {named}, so those lives are left out.")
            kept &= ~empty[places]
    if kept.all():
        return risk_set, levels
    parts = {name: getattr(risk_set, name)[kept] for name in ("deaths", "exposure", "weights")}
    return replace(risk_set, **parts), {key: (places[kept], names) for key, (places, names) in levels.items()}


_Row = tuple[str, str, float, float]


def _terms(risk_set: RiskSet, levels: dict[str, Levels]) -> tuple[list[_Row], dict[tuple[str, str], Array]]:
    """Every level's deaths and exposure, and for each but the reference, which profiles have it."""
    rows, terms = [], {LEVEL: np.ones(risk_set.deaths.size)}
    for factor, (places, names) in levels.items():
        deaths, exposure = np.bincount(places, risk_set.deaths), np.bincount(places, risk_set.exposure)
        if np.count_nonzero(deaths) < 2:
            raise InputError(f"Every death has the same {factor} here. Leave that factor out.")
        for place in np.flatnonzero(deaths):
            rows.append((factor, names[place], deaths[place], exposure[place]))
            if place != exposure.argmax():
                terms[factor, names[place]] = places == place
    return rows, terms


def _with_ratios(
    rows: list[_Row], fitted: Mapping[tuple[str, str], float], errors: Mapping[tuple[str, str], float]
) -> pd.DataFrame:
    ratio = np.exp([fitted.get(row[:2], 0.0) for row in rows])
    reach = np.exp([Z95 * errors.get(row[:2], np.nan) for row in rows])
    columns = dict(zip(("factor", "level", "deaths", "exposure"), zip(*rows, strict=True), strict=True))
    return pd.DataFrame(columns | {"ratio": ratio, "low": ratio / reach, "high": ratio * reach})


def _refuse_confounded(information: Array, base: list[str], terms: list[tuple[str, str]]) -> None:
    size = np.sqrt(information.diagonal().clip(1e-24))
    values, vectors = np.linalg.eigh(information / np.outer(size, size))
    if values[0] < 1e-10:
        names = [*({"slope": "age", "trend": "the year"}[name] for name in base), *(f for f, _ in terms)]
        tied = [
            name for name, weight in zip(names, vectors[:, 0], strict=True) if name and abs(weight) > 1e-5
        ]
        raise InputError(
            f"The effects of {listed(dict.fromkeys(tied))} cannot be told apart, because one fixes another. "
            "Leave a factor out, or widen the ages and years."
        )


def _described(standard: Standard | Mapping[str, Standard] | None, law: str, year: float | None) -> str:
    base, caution = f"rise with age by {_LAWS[law]}", ""
    if isinstance(standard, Mapping):
        base = "follow each sex's own table"
        caution = " The ratio for sex and the spread of risk show only what those tables leave unexplained."
    elif standard:
        base = f"follow {standard.name}"
    return (
        f"Death rates {base}, with {'no' if year is None else 'a steady'} trend over time. Each factor "
        f"multiplies them equally at every age, against its level with the most exposure.{caution}"
    )
