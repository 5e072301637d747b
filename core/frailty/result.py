"""A fitted frailty model."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from core.arrays import Array, floats
from core.estimation import Profile
from core.frailty.gamma import Frailty, mean_frailty
from core.frailty.sample import CohortSample
from core.frailty.shapes import InverseGaussian, selected
from core.result import Result

Evidence = Literal["clear", "weak", "none", "assumed"]


@dataclass(frozen=True, eq=False, repr=False)
class FrailtyFit(Result):
    """The spread of frailty and the other parameters, from `fit_frailty`."""

    sample: CohortSample
    model: str
    likelihood: str
    #: Frailty has variance 1/k at the sample's first age. Infinite for no heterogeneity.
    k: float
    #: None where k is assumed or is infinite.
    k_se: float | None
    #: Whether the pattern of the rates, by a Poisson likelihood that allows for misfit, shows heterogeneity.
    evidence: Evidence
    #: Named as in the guide's formulas. One that is held by a constraint has no standard error.
    coefficients: Mapping[str, float]
    standard_errors: Mapping[str, float | None]
    constraints: tuple[str, ...]
    #: The hazard at frailty 1, and that of the cohort: matrices like the sample's, NaN where not fitted.
    individual: Array
    population: Array
    #: Without the terms that no parameter changes.
    log_likelihood: float
    #: Against a perfect fit with the same k.
    chi_square: float
    df: int
    notes: tuple[str, ...] = ()
    #: `gamma` or `inverse-gaussian`.
    shape: str = "gamma"
    #: The rest is for the exact likelihood alone. First the profile of the variance, with its 95% range.
    allowed: Profile | None = None
    #: The standard deviation of the true rates about the model, as a share of them.
    scatter: float | None = None
    #: Why the data cannot settle the variance, as a clause. Empty where it can.
    doubt: str = ""
    #: False where the doubt undermines the range too: the model does not fit, or no deaths were counted.
    range_holds: bool = True

    @property
    def variance(self) -> float:
        """The spread of frailty, 1/k. It is 0 where everybody is alike."""
        return 1 / self.k

    @property
    def parameters(self) -> int:
        """How many were estimated."""
        return int(np.isfinite(self.population).sum()) - self.df

    def mean_frailty(self, cohort: int, ages: Array | float) -> Array:
        """That of the survivors of the cohort born in this year, at these exact ages."""
        if self.likelihood != "exact":
            return mean_frailty(self.k, self.sample.survival(cohort, ages))
        born, named = self.sample.born, self.coefficients
        level = np.exp(named[f"level_{born[self.sample.column(cohort)]}"])
        slope = named["beta"] + named["beta_drift"] * (cohort - born[-1])
        cumulative = level * np.expm1(slope * (floats(ages) - self.sample.first_age)) / slope
        return selected(self.shape, self.variance, cumulative)[0]

    def survivors(self, cohort: int, age: float) -> Frailty:
        """The distribution of frailty among those born in this year who reach this exact age."""
        mean = float(self.mean_frailty(cohort, age))
        if self.shape == "gamma" or np.isinf(self.k):
            return Frailty(self.k, mean)
        return InverseGaussian(self.k / mean, mean)

    @property
    def summary(self) -> dict[str, Any]:
        summary = {
            "k": self.k if np.isfinite(self.k) else None,
            "k_se": self.k_se,
            "variance": self.variance,
            "evidence": self.evidence,
            **{name: getattr(self, name) for name in ("model", "likelihood", "chi_square", "df")},
            **{name: self.coefficients.get(name) for name in ("log_alpha", "beta")},
        }
        if allowed := self.allowed:
            best = float(allowed.values[allowed.deviance.argmin()])
            summary |= {"variance_best": best, "variance_low": allowed.low, "variance_high": allowed.high}
            summary |= {"shape": self.shape, "makeham": self.coefficients["makeham"], "scatter": self.scatter}
        return summary

    def to_frame(self) -> pd.DataFrame:
        """A row for k and for each coefficient. One that was held has no standard error."""
        rows = [(name, value, self.standard_errors[name]) for name, value in self.coefficients.items()]
        return pd.DataFrame(
            [("k", self.k, self.k_se), *rows], columns=["parameter", "estimate", "se"]
        ).astype({"se": float})
