"""The laws without a plateau: a constant hazard, Gompertz and Makeham."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from core.arrays import Array, floats
from core.laws.law import Law, Parameter, Trend, Value


def level_and_slope(trend: Trend) -> tuple[Parameter, Parameter]:
    """The `a` and `b` of every law that builds on Gompertz."""
    return Parameter("a", trend.level, log=True), Parameter("b", trend.slope, scale=0.02)


def background(trend: Trend) -> Parameter:
    """The `c` of a law with a hazard that does not depend on age."""
    return Parameter("c", 0.0, lower=0.0, scale=trend.lowest)


@dataclass(frozen=True)
class Constant(Law):
    """The same hazard `a` at every age: lifespans are exponential.

    >>> round(float(Constant(0.1).life_expectancy(40)), 6)
    10.0
    """

    NAME = "Constant"
    FORMULA = "μ(x) = a"
    NOT_FOR_OLD_AGE = "does not rise with age"

    a: Value

    def hazard(self, age: ArrayLike) -> Array:
        return self.a * np.ones_like(floats(age))

    def cumulative_hazard(self, from_age: ArrayLike, to_age: ArrayLike) -> Array:
        return self.a * (floats(to_age) - floats(from_age))

    @classmethod
    def estimated(cls, trend: Trend, fixed: Mapping[str, float]) -> tuple[Parameter, ...]:
        return (Parameter("a", (trend.lowest * trend.highest) ** 0.5, log=True),)


@dataclass(frozen=True)
class Gompertz(Law):
    """μ(x) = a exp(b (x − origin)): `a` is the hazard at the origin and `b` the rate of ageing.

    >>> round(float(Gompertz(0.01, 0.1, origin=60).hazard(70)), 5)
    0.02718
    """

    NAME = "Gompertz"
    FORMULA = "μ(x) = a·exp(b·(x − {origin}))"

    a: Value
    b: Value
    origin: float = 0.0

    def hazard(self, age: ArrayLike) -> Array:
        return self.a * np.exp(self.b * (floats(age) - self.origin))

    def cumulative_hazard(self, from_age: ArrayLike, to_age: ArrayLike) -> Array:
        span = floats(to_age) - floats(from_age)
        return self.hazard(from_age) * span * exprel(self.b * span)

    @classmethod
    def estimated(cls, trend: Trend, fixed: Mapping[str, float]) -> tuple[Parameter, ...]:
        return level_and_slope(trend)


@dataclass(frozen=True)
class Makeham(Law):
    """Gompertz plus a hazard `c` that is the same at every age.

    >>> round(float(Makeham(0.01, 0.1, 0.002, origin=60).hazard(60)), 5)
    0.012
    """

    NAME = "Makeham"
    FORMULA = "μ(x) = c + a·exp(b·(x − {origin}))"

    a: Value
    b: Value
    c: Value
    origin: float = 0.0

    def hazard(self, age: ArrayLike) -> Array:
        return self.c + Gompertz(self.a, self.b, self.origin).hazard(age)

    def cumulative_hazard(self, from_age: ArrayLike, to_age: ArrayLike) -> Array:
        ageing = Gompertz(self.a, self.b, self.origin).cumulative_hazard(from_age, to_age)
        return Constant(self.c).cumulative_hazard(from_age, to_age) + ageing

    @classmethod
    def estimated(cls, trend: Trend, fixed: Mapping[str, float]) -> tuple[Parameter, ...]:
        return (*level_and_slope(trend), background(trend))
