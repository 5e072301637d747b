"""The law of Heligman and Pollard (1980) for the whole of life."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Array, floats
from core.laws.law import AnnualLaw, Parameter, Trend, Value

#: Childhood's three parameters need the first years of life, and ageing's two need ages well past the hump.
_FIRST_AGE, _LEAST_END = 1, 60
#: The start and the limits of the first six parameters. The limits keep each term to its own time of life.
_SEARCHED = {
    "A": (0.001, 1e-7, 0.9),
    "B": (0.02, 1e-6, 5.0),
    "C": (0.12, 0.01, 1.0),
    "D": (0.0005, 1e-6, 0.1),
    "E": (10.0, 0.5, 100.0),
    "F": (22.0, 14.0, 45.0),
}


@dataclass(frozen=True)
class HeligmanPollard(AnnualLaw):
    """q / (1 − q) = A^((x + B)^C) + D exp(−E (ln x − ln F)²) + G H^x at whole ages x.

    The terms are childhood, the accident hump and ageing. `A` is about the chance of dying at age 1, `B`
    places age 0 against it and `C` is the pace of the fall. The hump has height `D`, narrowness `E` and
    its peak at age `F`. Ageing starts from `G` and multiplies the odds by `H` each year.

    A fit holds `F` between 14 and 45. Where young adults have little hump, as in many tables for women, it
    rests on 45, and the term then describes middle age and not accidents.

    >>> law = HeligmanPollard(A=0.0005, B=0.01, C=0.1, D=0.001, E=10, F=20, G=0.00005, H=1.1)
    >>> law.q([0, 10, 20, 80]).round(4).tolist()
    [0.0082, 0.0002, 0.0014, 0.0929]
    """

    NAME = "Heligman-Pollard"
    FORMULA = "q(x) = 1 − 1/(1 + A^((x + B)^C) + D·exp(−E·ln(x/F)^2) + G·H^x)"
    NOT_FOR_OLD_AGE = "describes the whole of life, and needs the ages of childhood"

    A: Value
    B: Value
    C: Value
    D: Value
    E: Value
    F: Value
    G: Value
    H: Value

    def hazard(self, age: ArrayLike) -> Array:
        x = np.floor(floats(age))
        with np.errstate(divide="ignore"):  # the hump is 0 at age 0
            hump = self.D * np.exp(-self.E * np.log(x / self.F) ** 2)
        return np.log1p(self.A ** ((x + self.B) ** self.C) + hump + self.G * self.H**x)

    @classmethod
    def unsuitable(cls, ages: Array, widths: Array) -> str | None:
        if ages[0] > _FIRST_AGE or ages[-1] + widths[-1] < _LEAST_END:
            return f"describes the whole of life, and needs ages from infancy to {_LEAST_END} or more"
        return None

    @classmethod
    def estimated(cls, trend: Trend, fixed: Mapping[str, float]) -> tuple[Parameter, ...]:
        logs = zip(_SEARCHED, np.log(list(_SEARCHED.values())), strict=True)
        early = (Parameter(name, start, low, high, decode=np.exp) for name, (start, low, high) in logs)
        # Deaths in infancy flatten the trend, so ageing starts from values usual for a national table.
        return *early, Parameter("G", 5e-5, log=True), Parameter("H", 1.1, log=True, scale=0.02)
