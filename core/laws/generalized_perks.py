"""The generalized Perks formula of Martinelle (1987), equation 2.4."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Array
from core.laws.gamma_gompertz import GammaGompertz
from core.laws.gompertz import Gompertz
from core.laws.law import Law, Parameter, Trend, Value


@dataclass(frozen=True)
class GeneralizedPerks(Law):
    """μ(x) = (c + η / (1 + η α² (e^(kx) − e^(k origin)) / k)) e^(kx), with η = m − c.

    Someone of frailty z has the hazard z e^(kx). At the origin, frailty has mean `m` and is a floor
    c = `c_over_m` × m plus a gamma variable whose standard deviation is `alpha` times its mean. With
    `c_over_m` 1 this is Gompertz, and with 0 Perks. A fit estimates `m` and `c_over_m` only.

    >>> round(float(GeneralizedPerks(9.2e-6, 0.26).hazard(85.5)), 4)
    0.2628
    """

    NAME = "Generalized Perks"
    FORMULA = (
        "μ(x) = m·exp(k·x)·(c_over_m + (1 − c_over_m) / "
        "(1 + m·(1 − c_over_m)·alpha^2·(exp(k·x) − exp(k·{origin}))/k))"
    )

    m: Value
    c_over_m: Value
    alpha: Value = 0.5
    k: Value = 0.12
    origin: float = 85.5

    @property
    def floor(self) -> Gompertz:
        """The part of the hazard that nobody escapes."""
        return Gompertz(self.m * self.c_over_m, self.k)

    @property
    def varying(self) -> GammaGompertz:
        """The part of the hazard on which selection acts."""
        level = self.m * (1 - self.c_over_m) * np.exp(self.k * self.origin)
        return GammaGompertz(level, self.k, self.alpha**2, self.origin)

    @property
    def frailty_variance(self) -> Value:
        """At the origin, with the mean frailty taken as 1."""
        return (self.alpha * (1 - self.c_over_m)) ** 2

    def hazard(self, age: ArrayLike) -> Array:
        return self.floor.hazard(age) + self.varying.hazard(age)

    def cumulative_hazard(self, from_age: ArrayLike, to_age: ArrayLike) -> Array:
        ages = from_age, to_age
        return self.floor.cumulative_hazard(*ages) + self.varying.cumulative_hazard(*ages)

    @classmethod
    def estimated(cls, trend: Trend, fixed: Mapping[str, float]) -> tuple[Parameter, ...]:
        m = trend.level * np.exp(-fixed["k"] * fixed["origin"])
        # The curve has no slope in c/m at 1, but it has one in (1 − c/m)².
        share = Parameter("c_over_m", 0.75**2, lower=0.0, upper=1.0, decode=lambda u: 1 - np.sqrt(u))
        return Parameter("m", m, log=True), share
