"""The hazard of a population of Gompertz individuals whose frailty has a gamma distribution."""

from collections.abc import Mapping
from dataclasses import dataclass

from numpy.typing import ArrayLike

from core.arrays import Array
from core.laws.gompertz import Gompertz, level_and_slope
from core.laws.law import Law, Parameter, Trend, Value, damped


@dataclass(frozen=True)
class GammaGompertz(Law):
    """μ(x) = a e^(bt) / (1 + σ² (a/b) (e^(bt) − 1)), with t = x − origin.

    At the origin frailty has mean 1 and variance `sigma2`. With `sigma2` 0 this is Gompertz; otherwise
    the hazard levels off at b / σ².

    >>> round(float(GammaGompertz(0.01, 0.1, 0.2, origin=60).hazard(300)), 5)
    0.5
    """

    NAME = "Gamma-Gompertz"
    FORMULA = "μ(x) = a·exp(b·(x − {origin})) / (1 + sigma2·(a/b)·(exp(b·(x − {origin})) − 1))"
    NOT_FOR_OLD_AGE = "draws the same curves as Beard's law"

    a: Value
    b: Value
    sigma2: Value
    origin: float = 0.0

    @property
    def individual(self) -> Gompertz:
        """The law of someone with frailty 1."""
        return Gompertz(self.a, self.b, self.origin)

    def mean_frailty(self, age: ArrayLike) -> Array:
        """The mean frailty of those still alive at `age`."""
        return 1 / (1 + self.sigma2 * self.individual.cumulative_hazard(self.origin, age))

    def hazard(self, age: ArrayLike) -> Array:
        return self.individual.hazard(age) * self.mean_frailty(age)

    def cumulative_hazard(self, from_age: ArrayLike, to_age: ArrayLike) -> Array:
        unselected = self.individual.cumulative_hazard(from_age, to_age) * self.mean_frailty(from_age)
        return damped(unselected, self.sigma2)

    @classmethod
    def estimated(cls, trend: Trend, fixed: Mapping[str, float]) -> tuple[Parameter, ...]:
        return (*level_and_slope(trend), Parameter("sigma2", 0.0, lower=0.0, scale=0.1 / trend.highest))
