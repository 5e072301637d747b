"""Proportional hazards on a Gompertz law or a standard table, with delayed entry and a time trend."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from core.arrays import Array
from core.compare.expected import LAST_AGE
from core.compare.factors.levels import levels_of, usual_cuts
from core.compare.factors.likelihood import NODES, WEIGHTS, Spells
from core.compare.factors.rows import LEVEL, chosen_cells, rows_of
from core.compare.standard import Standard
from core.data import Counts, Lifespans
from core.data.tidy import Span
from core.errors import InputError
from core.estimation import Z95
from core.result import Result
from core.wording import count, listed

#: The age at which the level of the Gompertz law is given.
ORIGIN = 65
#: A column with more levels than this names people, not groups.
_MOST_LEVELS = 50
#: A trend over fewer years than this is mostly the winters.
_SHORTEST_TREND = 4
_BASE = ""


@dataclass(frozen=True, eq=False, repr=False)
class RiskFactors(Result):
    """The force of mortality is base(age) × exp(trend × (t − `year`)) × the ratio of each level."""

    #: A row for each `factor` and `level`: its deaths, exposure, and `ratio` with 95% `low` and `high`.
    levels: pd.DataFrame
    #: By factor and level. The `level`, `slope` and `trend` of the base have an empty factor.
    coefficients: pd.Series
    covariance: Array
    #: Without the terms that no coefficient changes.
    log_likelihood: float
    #: The middle of the exposure as a decimal year, if a trend is fitted.
    year: float | None
    #: The cuts of each factor: none unless it is banded.
    cuts: Mapping[str, tuple[float, ...]]
    deaths: float
    notes: tuple[str, ...]
    _curve: Array | None
    _spells: Spells
    _exposure: Array

    @property
    def summary(self) -> dict[str, Any]:
        names = self.levels["factor"] + "=" + self.levels["level"]
        return {
            "risk_spread": self.spread,
            "yearly_change": None if self.year is None else float(np.expm1(self._base("trend"))),
            "hazard_ratios": dict(zip(names, self.levels["ratio"].tolist(), strict=True)),
        }

    def to_frame(self) -> pd.DataFrame:
        """The `levels`, with the `one_way` ratio that each has when the other factors are ignored."""
        alone: dict[tuple[str, str], float] = {}
        for factor in self.cuts:
            terms = np.isin(self._factors, [_BASE, factor])
            alone |= dict(zip(self.coefficients.index[terms], self._spells.fit(terms)[0], strict=True))
        keys = zip(self.levels["factor"], self.levels["level"], strict=True)
        return self.levels.assign(one_way=np.exp([alone.get(key, 0.0) for key in keys]))

    @cached_property
    def contributions(self) -> pd.DataFrame:
        """What each factor adds to all the others: the likelihood-ratio test of leaving it out."""
        rows = []
        for factor in self.cuts:
            others = self._factors != factor
            gain, df = max(2 * (self.log_likelihood - self._spells.fit(others)[2]), 0), int((~others).sum())
            rows.append((factor, gain, df, float(chdtrc(df, gain))))
        return pd.DataFrame(rows, columns=["factor", "chi_square", "df", "p_value"])

    @cached_property
    def spread(self) -> float:
        """The risk at the 90th percentile of the exposure over that at the 10th, at one age and date."""
        terms = self._factors != _BASE
        risk = np.exp(self.coefficients.to_numpy()[terms] @ self._spells.design[terms])
        low, high = np.quantile(risk, [0.1, 0.9], weights=self._exposure, method="inverted_cdf")
        return float(high / low)

    def relative_risk(self, members: pd.DataFrame) -> Array:
        """Each row's multiple of the base. A factor without a column is taken at its reference level."""
        risk = np.ones(len(members))
        for factor in self.cuts.keys() & set(members):
            ratios = self.levels[self.levels["factor"] == factor].set_index("level")["ratio"]
            values = members[factor]
            found = levels_of(values, self.cuts[factor] if values.dtype.kind in "iuf" else ())
            if strange := [level for level in found.categories if level not in ratios]:
                raise InputError(
                    f"The model has no ratio for {factor} {strange[0]}. Choose from: {listed(ratios.index)}."
                )
            risk *= ratios[found.categories].to_numpy()[found.codes]
        return risk

    def force(self, profile: Mapping[str, str | float] | None = None) -> Array:
        """The force of mortality in each year of age from 0 to 120, in `year`, at these levels."""
        if strange := set(profile or {}) - set(self.cuts):
            raise InputError(f"The model has no factor {min(strange)}. Choose from: {listed(self.cuts)}.")
        middles = np.arange(LAST_AGE + 1) + 0.5
        base = np.exp(self._base("level") + self._base("slope") * (middles - ORIGIN))
        table = 1.0 if self._curve is None else self._curve[: LAST_AGE + 1]
        return base * table * self.relative_risk(pd.DataFrame([profile or {}]))[0]

    def life_expectancy(self, age: int, profile: Mapping[str, str | float] | None = None) -> float:
        """The years left at this exact `age` for this `profile`, with no future improvement."""
        force = self.force(profile)[max(age, 0) :]
        if not 0 <= age <= LAST_AGE or not (force > 0).all():
            raise InputError(f"The model has no rates from age {age}. Choose an age within the data.")
        return float(np.exp(force - np.cumsum(force)) @ (-np.expm1(-force) / force))

    @property
    def _factors(self) -> Array:
        return self.coefficients.index.get_level_values(0).to_numpy()

    def _base(self, term: str) -> float:
        return float(self.coefficients.get((_BASE, term), 0.0))


def risk_factors(
    data: Counts | Lifespans,
    factors: Sequence[str],
    standard: Standard | None = None,
    *,
    cuts: Mapping[str, Sequence[float]] | None = None,
    trend: bool = True,
    ages: Span | None = None,
    years: Span | None = None,
    exclude: Sequence[int] = (),
) -> RiskFactors:
    """Fit the columns named in `factors` together, on top of the `standard` or else a Gompertz law.

    A numeric column is banded at its `cuts`, by default its quartiles. The `trend` in calendar time is
    fitted if the data has dates. Only `ages` and `years` count, less the years in `exclude`. Each factor's
    reference is its level with the most exposure.

    >>> from core.data import load
    >>> fit = risk_factors(load("channing-house").data, ["sex"])
    >>> fit.life_expectancy(80, {"sex": "male"}) < fit.life_expectancy(80, {"sex": "female"})
    True
    """
    bands = _bands(data, factors, cuts or {})
    table = rows_of(data, bands, bool(standard or ages or years or len(exclude)))
    curve, notes = None, list[str]()
    if "event" in table:
        half = (table["exit_age"] - table["entry_age"]) / 2
        table = table.assign(deaths=table["event"], exposure=2 * half, middle_age=table["entry_age"] + half)
        if "birth_time" in table and table["birth_time"].notna().all():
            table = table.assign(middle_year=table["birth_time"] + table["middle_age"])
    else:
        basis = getattr(data, "age_basis", "last")
        table, expected, notes = chosen_cells(table, basis, standard, ages, years, exclude)
        curve = expected.curve if expected else None
    if not table["deaths"].sum() or not table["exposure"].sum():
        raise InputError("There are no deaths to explain, or no time at risk. Widen the ages or years.")
    table = _with_deaths(table, list(bands), notes)
    deaths, exposure = table["deaths"].to_numpy(float), table["exposure"].to_numpy(float)
    terms, year = {(_BASE, "level"): np.ones(len(table))}, None
    if standard is None:
        terms[_BASE, "slope"] = table["middle_age"].to_numpy(float) - ORIGIN
    if trend and "middle_year" in table:
        when = table["middle_year"].to_numpy(float)
        if np.ptp(when) + (exposure.max() if "event" in table else 1) >= _SHORTEST_TREND:
            year = float(np.average(when, weights=exposure))
            terms[_BASE, "trend"] = when - year
    levels = _add_levels(table, list(bands), terms)
    index = pd.MultiIndex.from_tuples(terms)
    moving = np.array([factor == _BASE and term != "level" for factor, term in terms], float)
    design = np.array(list(terms.values()), float)
    _refuse_confounded(design, list(terms))
    if "event" in table:
        reach = exposure / 2
        spells = Spells(design, moving, deaths, reach, np.outer(NODES, reach), np.outer(WEIGHTS, reach))
    else:
        still, weights = np.zeros(len(table)), exposure * table["base"].to_numpy(float)
        spells = Spells(design, moving, deaths, still, still[None], weights[None])
    best, covariance, likelihood = spells.fit(np.ones(len(terms), bool))
    place = index.get_indexer(pd.MultiIndex.from_frame(levels[["factor", "level"]]))
    log_ratio = np.where(place < 0, 0.0, best[place])
    margin = np.where(place < 0, np.nan, Z95 * np.sqrt(covariance.diagonal())[place])
    levels = levels.assign(
        ratio=np.exp(log_ratio), low=np.exp(log_ratio - margin), high=np.exp(log_ratio + margin)
    )
    base = f"follow {standard.name}" if standard else "rise with age by a Gompertz law"
    notes.append(
        f"Death rates {base}, with {'no' if year is None else 'a steady'} trend over time. Each factor "
        "multiplies them equally at every age, against its level with the most exposure."
    )
    fitted, total = pd.Series(best, index), float(deaths.sum())
    return RiskFactors(
        levels, fitted, covariance, likelihood, year, bands, total, tuple(notes), curve, spells, exposure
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
    return {name: tuple(sorted(set(cuts.get(name, ())))) or usual_cuts(data.table[name]) for name in factors}


def _with_deaths(table: pd.DataFrame, factors: list[str], notes: list[str]) -> pd.DataFrame:
    """A level without deaths has no finite estimate, and tells nothing about the other ratios."""
    for factor in factors:
        deaths = table.groupby(LEVEL + factor, observed=True)["deaths"].sum()
        if len(deaths) > _MOST_LEVELS:
            raise InputError(f"{factor} has {count(len(deaths), 'level')}. Group them, or leave it out.")
        if empty := deaths.index[deaths == 0].tolist():
            notes.append(f"Nobody died with {factor} {listed(empty)}, so those lives are left out.")
            table = table[~table[LEVEL + factor].isin(empty)]
    return table


def _add_levels(table: pd.DataFrame, factors: list[str], terms: dict[tuple[str, str], Any]) -> pd.DataFrame:
    """Adds a term for each level but the reference. Returns every level's deaths and exposure."""
    parts = []
    for factor in factors:
        sums = table.groupby(LEVEL + factor, observed=True)[["deaths", "exposure"]].sum()
        if len(sums) < 2:
            raise InputError(f"Every death has the same {factor} here. Leave that factor out.")
        for level in sums.index.drop(sums["exposure"].idxmax()):
            terms[factor, level] = (table[LEVEL + factor] == level).to_numpy()
        parts.append(sums.rename_axis("level").reset_index().astype({"level": str}).assign(factor=factor))
    return pd.concat(parts, ignore_index=True)[["factor", "level", "deaths", "exposure"]]


def _refuse_confounded(design: Array, terms: list[tuple[str, str]]) -> None:
    products = design @ design.T
    size = np.sqrt(products.diagonal()).clip(1e-12)
    values, vectors = np.linalg.eigh(products / np.outer(size, size))
    if values[0] < 1e-10:
        plain = {"slope": "age", "trend": "the year"}
        tied = [term for term, weight in zip(terms[1:], vectors[1:, 0], strict=True) if abs(weight) > 1e-5]
        names = listed(dict.fromkeys(factor or plain[level] for factor, level in tied))
        raise InputError(
            f"The effects of {names} cannot be told apart, because one fixes another. "
            "Leave a factor out, or widen the ages and years."
        )
