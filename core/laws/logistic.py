"""The logistic laws, whose hazard levels off: Perks (1932), and its special cases Beard and Kannisto."""

from collections.abc import Mapping
from dataclasses import dataclass

from numpy.typing import ArrayLike

from core.arrays import Array
from core.laws.gompertz import Constant, Gompertz, background, level_and_slope
from core.laws.law import Law, Parameter, Trend, Value, damped


@dataclass(frozen=True)
class Beard(Law):
    """μ(x) = a e^(bt) / (1 + d a e^(bt)), with t = x − origin. The hazard levels off at 1 / d.

    >>> round(float(Beard(0.1, 0.1, 1.25, origin=80).hazard(300)), 5)
    0.8
    """

    NAME = "Beard"
    FORMULA = "μ(x) = a·exp(b·(x − {origin})) / (1 + d·a·exp(b·(x − {origin})))"

    a: Value
    b: Value
    d: Value
    origin: float = 0.0

    def hazard(self, age: ArrayLike) -> Array:
        rising = Gompertz(self.a, self.b, self.origin).hazard(age)
        return rising / (1 + self.d * rising)

    def cumulative_hazard(self, from_age: ArrayLike, to_age: ArrayLike) -> Array:
        rising = Gompertz(self.a, self.b, self.origin)
        undamped = rising.cumulative_hazard(from_age, to_age) / (1 + self.d * rising.hazard(from_age))
        return damped(undamped, self.d * self.b)

    @classmethod
    def estimated(cls, trend: Trend, fixed: Mapping[str, float]) -> tuple[Parameter, ...]:
        return (*level_and_slope(trend), Parameter("d", 0.0, lower=0.0, scale=1 / trend.highest))


@dataclass(frozen=True)
class Kannisto(Law):
    """Beard's law with the plateau fixed at a hazard of 1: the logit of the hazard is a straight line.

    >>> float(Kannisto(1.0, 0.1, origin=100).hazard(100))
    0.5
    """

    NAME = "Kannisto"
    FORMULA = "μ(x) = a·exp(b·(x − {origin})) / (1 + a·exp(b·(x − {origin})))"

    a: Value
    b: Value
    origin: float = 0.0

    def hazard(self, age: ArrayLike) -> Array:
        return Beard(self.a, self.b, 1.0, self.origin).hazard(age)

    def cumulative_hazard(self, from_age: ArrayLike, to_age: ArrayLike) -> Array:
        return Beard(self.a, self.b, 1.0, self.origin).cumulative_hazard(from_age, to_age)

    @classmethod
    def estimated(cls, trend: Trend, fixed: Mapping[str, float]) -> tuple[Parameter, ...]:
        return level_and_slope(trend)


@dataclass(frozen=True)
class Perks(Law):
    """μ(x) = (c + a e^(bt)) / (1 + d a e^(bt)), with t = x − origin: from `c` up to a plateau at 1 / d.

    >>> round(float(Perks(0.1, 0.1, 0.01, 1.0, origin=80).hazard(80)), 5)
    0.1
    """

    NAME = "Perks"
    FORMULA = "μ(x) = (c + a·exp(b·(x − {origin}))) / (1 + d·a·exp(b·(x − {origin})))"

    a: Value
    b: Value
    c: Value
    d: Value
    origin: float = 0.0

    def hazard(self, age: ArrayLike) -> Array:
        return self.c + (1 - self.c * self.d) * Beard(self.a, self.b, self.d, self.origin).hazard(age)

    def cumulative_hazard(self, from_age: ArrayLike, to_age: ArrayLike) -> Array:
        ageing = Beard(self.a, self.b, self.d, self.origin).cumulative_hazard(from_age, to_age)
        return Constant(self.c).cumulative_hazard(from_age, to_age) + (1 - self.c * self.d) * ageing

    @classmethod
    def estimated(cls, trend: Trend, fixed: Mapping[str, float]) -> tuple[Parameter, ...]:
        return (*Beard.estimated(trend, fixed), background(trend))
