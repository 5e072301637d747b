"""A fitted model of risk factors, and what follows from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from core.arrays import Array
from core.closure import LAST_AGE
from core.compare.expected import Expected
from core.compare.factors.levels import coded
from core.compare.factors.likelihood import RiskSet, log_base
from core.errors import InputError
from core.estimation import Z95
from core.estimation.newton import Minimum
from core.result import Result
from core.wording import listed

#: The term of the design that every profile has.
LEVEL = ("", "level")


@dataclass(frozen=True, eq=False, repr=False)
class RiskFactors(Result):
    """The force of mortality is base(age) × exp(trend × (t − `year`)) × the ratio of each level."""

    #: A row for each `factor` and `level`: its deaths, exposure, and `ratio` with 95% `low` and `high`.
    #: The reference level has no limits.
    levels: pd.DataFrame
    #: In the order of `coefficients`.
    covariance: Array
    #: Without the terms that no coefficient changes.
    log_likelihood: float
    #: The middle of the exposure as a decimal year, if a trend is fitted.
    year: float | None
    #: The cuts of each factor: none unless it is banded.
    cuts: Mapping[str, tuple[float, ...]]
    deaths: float
    notes: tuple[str, ...]
    _base: Mapping[str, float]
    #: The coefficient of each row of `_design`, by factor and level.
    _terms: Mapping[tuple[str, str], float]
    _design: Array
    _risk_set: RiskSet
    _standard: Expected | None

    @property
    def summary(self) -> dict[str, Any]:
        names = self.levels["factor"] + "=" + self.levels["level"]
        return {
            "risk_spread": self.spread,
            "yearly_change": self.yearly_change[0] if self.yearly_change else None,
            "hazard_ratios": dict(zip(names, self.levels["ratio"].tolist(), strict=True)),
        }

    @property
    def yearly_change(self) -> tuple[float, ...] | None:
        """The trend as a share of the rates, then its 95% limits. None without a trend."""
        if self.year is None:
            return None
        error = np.sqrt(self.covariance.diagonal()[list(self._base).index("trend")])
        return tuple(np.expm1(self._base["trend"] + Z95 * error * np.array([0, -1, 1])).tolist())

    @cached_property
    def coefficients(self) -> pd.Series:
        """By factor and level. The `slope`, `trend`, `makeham`, `beard` and `level` have an empty factor."""
        return pd.Series({("", name): value for name, value in self._base.items()} | dict(self._terms))

    def to_frame(self) -> pd.DataFrame:
        """The `levels`, with the `one_way` ratio that each has when the other factors are ignored."""
        keys = zip(self.levels["factor"], self.levels["level"], strict=True)
        return self.levels.assign(one_way=np.exp([self._one_way.get(key, 0.0) for key in keys]))

    @cached_property
    def _one_way(self) -> dict[tuple[str, str], float]:
        alone: dict[tuple[str, str], float] = {}
        for factor in self.cuts:
            terms = [term for term in self._terms if term == LEVEL or term[0] == factor]
            alone |= zip(terms, self._refit(terms).at[len(self._base) :], strict=True)
        return alone

    @cached_property
    def contributions(self) -> pd.DataFrame:
        """What each factor adds to all the others: the likelihood-ratio test of leaving it out."""
        rows = []
        for factor in self.cuts:
            others = [term for term in self._terms if term[0] != factor]
            gain = max(2 * (self.log_likelihood + self._refit(others).value), 0)
            df = len(self._terms) - len(others)
            rows.append((factor, gain, df, float(chdtrc(df, gain))))
        return pd.DataFrame(rows, columns=["factor", "chi_square", "df", "p_value"])

    def _refit(self, terms: list[tuple[str, str]]) -> Minimum:
        design = self._design[[term in terms for term in self._terms]]
        return self._risk_set.fit(design, self._base, np.array([self._terms[term] for term in terms]))

    @cached_property
    def risks(self) -> pd.DataFrame:
        """Each combination of levels: its `share` of the exposure, and its `risk` over the average."""
        share = self._risk_set.exposure.clip(0) / self._risk_set.exposure.sum()
        risk = np.exp(np.array(list(self._terms.values())) @ self._design)
        return pd.DataFrame({"share": share, "risk": risk / (risk @ share)})

    @cached_property
    def spread(self) -> float:
        """The risk at the 90th percentile of the exposure over that at the 10th, at one age and date."""
        risk, share = self.risks["risk"].to_numpy(), self.risks["share"].to_numpy()
        low, high = np.quantile(risk, [0.1, 0.9], weights=share, method="inverted_cdf")
        return float(high / low)

    def relative_risk(self, members: pd.DataFrame) -> Array:
        """Each row's multiple of the base. A factor without a column is taken at its reference level.

        A banded factor takes numbers, or the names of its bands.
        """
        risk = np.ones(len(members))
        for factor in filter(members.__contains__, self.cuts):
            ratios = self._ratios[factor]
            codes, names = coded(members[factor])
            if self.cuts[factor] and not set(names[:-1]) <= set(ratios):
                codes, names = coded(members[factor], self.cuts[factor])
            found = np.array([ratios.get(name, np.nan) for name in names])[codes]
            if (strange := np.isnan(found)).any():
                raise InputError(
                    f"The model has no ratio for {factor} {names[codes[strange.argmax()]]}. "
                    f"Choose from: {listed(ratios)}."
                )
            risk *= found
        return risk

    @cached_property
    def _ratios(self) -> dict[str, dict[str, float]]:
        by_factor = self.levels.groupby("factor")
        return {str(name): dict(zip(rows["level"], rows["ratio"], strict=True)) for name, rows in by_factor}

    def force(self, profile: Mapping[str, str | float] | None = None) -> Array:
        """The force of mortality in each year of age from 0 to 120, in `year`, at these levels.

        Where each sex has its own table, the `profile` may name a sex even if that is no factor.
        """
        profile, tables = profile or {}, self._standard.curves if self._standard else {}
        if strange := set(profile) - set(self.cuts) - ({"sex"} if tables else set()):
            raise InputError(f"The model has no factor {min(strange)}. Choose from: {listed(self.cuts)}.")
        middles = np.arange(LAST_AGE + 1) + 0.5
        force = np.exp(self._terms[LEVEL] + log_base(self._base, middles, np.zeros(middles.size))[0])
        if self._standard:
            usual = next((sex for sex in self._ratios.get("sex", ()) if ("sex", sex) not in self._terms), "")
            force *= tables.get(str(profile.get("sex", usual)), self._standard.curve)[: LAST_AGE + 1]
        return force * self.relative_risk(pd.DataFrame([profile]))[0]

    def life_expectancy(self, age: int, profile: Mapping[str, str | float] | None = None) -> float:
        """The years left at this exact `age` for this `profile`, with no future improvement."""
        force = self.force(profile)[max(age, 0) :]
        if not 0 <= age <= LAST_AGE or not (force > 0).all():
            raise InputError(f"The model has no rates from age {age}. Choose an age within the data.")
        return float(np.exp(force - np.cumsum(force)) @ (-np.expm1(-force) / force))
