"""The two shapes that frailty may be assumed to have, and what selection does to each (Hougaard 1984)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Array, floats
from core.frailty.gamma import Frailty
from core.laws.law import damped

SHAPES = ("gamma", "inverse-gaussian")


def selected(shape: str, variance: float | Array, cumulative: Array) -> tuple[Array, Array]:
    """The survivors' mean frailty, and −ln of their share, once frailty 1 has met this `cumulative` hazard.

    Frailty starts with a mean of 1 and this `variance`.

    >>> [float(part) for part in selected("inverse-gaussian", 0.5, np.array(3.0))]
    [0.5, 2.0]
    """
    if shape == "gamma":
        return 1 / (1 + variance * cumulative), damped(cumulative, variance)
    root = np.sqrt(1 + 2 * variance * cumulative)
    return 1 / root, 2 * cumulative / (1 + root)


@dataclass(frozen=True)
class InverseGaussian(Frailty):
    """Frailty whose variance over its squared mean is 1/`shape`. Unlike gamma, selection narrows it.

    Among the `dying` each frailty is weighted by itself, and `shape` remains that of the living.
    """

    dying: bool = False

    def of_the_dying(self) -> "InverseGaussian":
        return InverseGaussian(self.shape, self.mean * (1 + 1 / self.shape), dying=True)

    def density(self, z: ArrayLike) -> Array:
        living_mean = self.mean / (1 + 1 / self.shape) if self.dying else self.mean
        ratio = floats(z) / living_mean
        density = np.sqrt(self.shape / (2 * np.pi * ratio**3)) * np.exp(
            -self.shape * (ratio - 1) ** 2 / (2 * ratio)
        )
        return (density * ratio if self.dying else density) / living_mean

    def quantile(self, share: ArrayLike) -> Array:
        z, below = self._cumulative()
        return np.interp(floats(share), below, z)

    def share_above(self, z: float) -> float:
        return 1 - float(np.interp(z, *self._cumulative()))

    def _cumulative(self) -> tuple[Array, Array]:
        """The share below each frailty, summed over eight standard deviations of its logarithm each way."""
        z = self.mean * np.exp(np.linspace(-8, 8, 2001) * min(self.variation, 1))
        mass = self.density(z) * z
        return z, (np.cumsum(mass) - mass / 2) / mass.sum()
