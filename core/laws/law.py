"""What every law of mortality offers, given its hazard and the integral of it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from core.arrays import Array, floats

#: A parameter's value. Arrays broadcast against the ages, so one law can stand for many curves.
Value = float | Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
#: The years ahead over which life expectancy is summed.
_HORIZON = 160
#: Past this cumulative hazard fewer than 1 in 100,000 are left, and their years no longer count.
_EXTINCT = 12
#: The rest of life, in pieces that start short enough for a very high hazard.
_PIECES = np.concatenate([[0.0], 2.0 ** np.arange(-6, 3), np.arange(8.0, _HORIZON + 1, 8)])


@dataclass(frozen=True)
class Parameter:
    name: str
    start: float
    lower: float = -np.inf
    upper: float = np.inf
    #: Whether it is positive and searched on a log scale.
    log: bool = False
    #: A change that matters, on the scale that is searched. It sets the step of numerical derivatives.
    scale: float = 1.0
    #: Turns the searched number into the parameter. The start and the limits are then the searched number's.
    decode: Callable[[Array], Array] | None = None


@dataclass(frozen=True)
class Trend:
    """The straight line through log death rates from which a fit starts."""

    #: The hazard at the law's origin, and the yearly rise of its logarithm.
    level: float
    slope: float
    #: The lowest and highest hazard on the line, and the end of the last age group.
    lowest: float
    highest: float
    last_age: float


@dataclass(frozen=True)
class Law(ABC):
    """A formula for the force of mortality at exact age x."""

    NAME: ClassVar[str]
    #: In the names of the fields; `{origin}` stands for the age origin.
    FORMULA: ClassVar[str]
    #: Why it is not among the laws that are ranked for old age, if it is not.
    NOT_FOR_OLD_AGE: ClassVar[str | None] = None

    @abstractmethod
    def hazard(self, age: ArrayLike) -> Array:
        """The force of mortality at these exact ages."""

    @abstractmethod
    def cumulative_hazard(self, from_age: ArrayLike, to_age: ArrayLike) -> Array:
        """The integral of the hazard between two finite ages."""

    @classmethod
    @abstractmethod
    def estimated(cls, trend: Trend, fixed: Mapping[str, float]) -> tuple[Parameter, ...]:
        """The parameters that a fit estimates, with their starting values and limits."""

    @classmethod
    def unsuitable(cls, ages: Array, widths: Array) -> str | None:
        """Why the law cannot be fitted to these age groups, in words that follow its name, or None."""
        return None

    @classmethod
    def origin_at(cls, age: float) -> dict[str, float]:
        """The keyword that makes a fit count ages from `age`. It is empty for a law without an origin."""
        return {f.name: float(age) for f in fields(cls) if f.name == "origin"}

    @property
    def formula(self) -> str:
        """The formula as it is printed, with the age origin filled in."""
        origin = getattr(self, "origin", 0.0)
        return self.FORMULA.format(origin=f"{origin:g}").replace("(x − 0)", "x")

    @property
    def parameters(self) -> dict[str, float]:
        """The value of each symbol in the formula of a single curve."""
        return {f.name: float(getattr(self, f.name)) for f in fields(self) if f.name != "origin"}

    def survival(self, from_age: ArrayLike, to_age: ArrayLike) -> Array:
        """The chance that someone alive at `from_age` reaches `to_age`."""
        return np.exp(-self.cumulative_hazard(from_age, to_age))

    def q(self, age: ArrayLike, width: ArrayLike = 1.0) -> Array:
        """The chance of dying within the age group that starts at `age`: 1 if it is open."""
        is_open = np.isinf(width)
        within = self.cumulative_hazard(age, floats(age) + np.where(is_open, 1.0, width))
        return np.where(is_open, 1.0, -np.expm1(-within))

    def central_rate(self, age: ArrayLike, width: ArrayLike = 1.0) -> Array:
        """Deaths per person-year within the age group that starts at `age`."""
        is_open = np.isinf(width)
        closed = np.where(is_open, 1.0, width)
        within = self.cumulative_hazard(age, floats(age) + closed)
        # Under a very high hazard all life is lived early in the group, so the nodes go there.
        lived = self._lived(age, 0.0, closed * _EXTINCT / np.maximum(within, _EXTINCT), within.ndim)
        rate = -np.expm1(-np.minimum(within, _EXTINCT)) / lived
        return np.where(is_open, 1 / self.life_expectancy(age), rate) if is_open.any() else rate

    def life_expectancy(self, age: ArrayLike) -> Array:
        """The mean years of life left at `age`."""
        ndim = self.hazard(age).ndim
        shape = (-1,) + (1,) * ndim
        start, length = _PIECES[:-1].reshape(shape), np.diff(_PIECES).reshape(shape)
        end = floats(age) + _PIECES[-1]
        beyond = self.survival(age, end) / self.hazard(end)
        return self._lived(age, start, length, ndim + 1).sum(axis=0) + beyond

    def _lived(self, age: ArrayLike, after: Value, length: Value, ndim: int) -> Array:
        """Years lived in a stretch that begins `after` years past `age`, per person alive at `age`."""
        shape = (-1,) + (1,) * ndim
        alive = self.survival(age, floats(age) + after + length * _NODES.reshape(shape))
        return length * (_WEIGHTS.reshape(shape) * alive).sum(axis=0)


@dataclass(frozen=True)
class AnnualLaw(Law):
    """A formula for q at whole ages. The hazard is constant within each year of age."""

    def cumulative_hazard(self, from_age: ArrayLike, to_age: ArrayLike) -> Array:
        low, high = np.minimum(from_age, to_age), np.maximum(from_age, to_age)
        first = np.floor(low)
        total = np.zeros(())
        for passed in range(int(np.max(np.ceil(high) - first, initial=1))):
            year = first + passed
            total = total + self.hazard(year) * (np.clip(high, year, year + 1) - np.clip(low, year, year + 1))
        return total * np.sign(floats(to_age) - floats(from_age))

    def life_expectancy(self, age: ArrayLike) -> Array:
        passed = np.arange(_HORIZON).reshape((-1,) + (1,) * self.hazard(age).ndim)
        years = np.floor(floats(age)) + passed
        lengths = np.minimum(years + 1 - floats(age), 1.0)
        lost = self.hazard(years) * lengths
        return (np.exp(lost - np.cumsum(lost, axis=0)) * lengths * exprel(-lost)).sum(axis=0)


def damped(total: Array, spread: Value) -> Array:
    """log(1 + spread × total) / spread, which is `total` when the spread is 0."""
    product = spread * total
    tiny = np.abs(product) < 1e-9
    safe = np.where(tiny, 1.0, product)
    return total * np.where(tiny, 1 - product / 2, np.log1p(safe) / safe)
