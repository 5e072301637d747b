"""Wittstein's formula, with which Statistics Sweden closed its life tables."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Array, floats
from core.laws.law import AnnualLaw, Parameter, Trend, Value

#: The chance of living a year from the last age on. It is not 0, so that hazards stay finite.
_NO_CHANCE = 1e-15


@dataclass(frozen=True)
class Wittstein(AnnualLaw):
    """q(x) = exp(−((M − x) / s)^n) at whole ages x, with a constant hazard within each year of age.

    Nobody outlives the year of age `M`. The usual form, q = a^−(M − x)^n, has ln a = s^−n; `s` is
    printed instead because a can lie too close to 1 to be written down.

    >>> Wittstein(M=105, s=10, n=1).q([95, 105]).round(4).tolist()
    [0.3679, 1.0]
    """

    NAME = "Wittstein"
    FORMULA = "q(x) = exp(−((M − x)/s)^n)"

    M: Value
    s: Value
    n: Value

    def hazard(self, age: ArrayLike) -> Array:
        years_left = np.maximum(self.M - np.floor(floats(age)), 0.0)
        return -np.log1p(-np.minimum(np.exp(-((years_left / self.s) ** self.n)), 1 - _NO_CHANCE))

    @classmethod
    def estimated(cls, trend: Trend, fixed: Mapping[str, float]) -> tuple[Parameter, ...]:
        last = fixed.get("M", max(trend.last_age + 5, 115))
        # The curve through the trend's last point, with its slope there.
        depth = -np.log(-np.expm1(-min(trend.highest, 1.0)))
        left = max(last - trend.last_age, 2.0)
        n = float(np.clip(0.8 * trend.slope * left / depth, 0.5, 5))
        return (
            Parameter("M", last, lower=trend.last_age - 0.5, upper=max(150, trend.last_age + 10), scale=5.0),
            Parameter("s", left / depth ** (1 / n), log=True),
            Parameter("n", n, log=True),
        )
