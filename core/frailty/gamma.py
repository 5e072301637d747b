"""What selection does to gamma-distributed frailty (Vaupel, Manton and Stallard 1979)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincc, gammaincinv, gammaln, xlogy

from core.arrays import Array, floats
from core.errors import InputError


@dataclass(frozen=True)
class Frailty:
    """A gamma distribution of frailty. An infinite shape gives everybody the mean.

    >>> alive = Frailty.of_survivors(k=2, survival=0.25)
    >>> alive.mean, alive.of_the_dying().mean
    (0.5, 0.75)
    """

    shape: float
    mean: float = 1.0

    def __post_init__(self) -> None:
        if not (self.shape > 0 and self.mean > 0):
            raise InputError(
                "Frailty needs a k above 0 and some survivors. Choose a higher k or a lower age."
            )

    @classmethod
    def of_survivors(cls, k: float, survival: float) -> "Frailty":
        """Among those left when this share of a cohort survives: shape k, mean survival^(1/k)."""
        return cls(k, float(mean_frailty(cls(k).shape, survival)))

    def of_the_dying(self) -> "Frailty":
        """Among those of this group who die next: shape k + 1, and a mean (k + 1) / k times as high."""
        return Frailty(self.shape + 1, self.mean * (1 + 1 / self.shape))

    @property
    def variation(self) -> float:
        """The standard deviation over the mean."""
        return self.shape**-0.5

    @property
    def decile_ratio(self) -> float:
        """The mean frailty of the frailest tenth over that of the hardiest tenth.

        >>> round(Frailty(1).decile_ratio, 1)  # exponential: (1 + ln 10) / (1 + 9 ln 0.9)
        63.8
        """
        if np.isinf(self.shape):
            return 1.0
        # The two tenths are equally many, so their means are as their shares of the deaths.
        dying, (low, high) = self.of_the_dying(), self.quantile([0.1, 0.9])
        hardiest = 1 - dying.share_above(low)
        return dying.share_above(high) / hardiest if hardiest > 0 else np.inf

    def density(self, z: ArrayLike) -> Array:
        if np.isinf(self.shape):
            raise InputError("Without heterogeneity, frailty has no density. Set a finite k.")
        rate, z = self.shape / self.mean, floats(z)
        return np.exp(self.shape * np.log(rate) + xlogy(self.shape - 1, z) - rate * z - gammaln(self.shape))

    def quantile(self, share: ArrayLike) -> Array:
        if np.isinf(self.shape):
            return np.full(np.shape(share), self.mean)
        return gammaincinv(self.shape, share) * self.mean / self.shape

    def share_above(self, z: float) -> float:
        if np.isinf(self.shape):
            return float(self.mean > z)
        return float(gammaincc(self.shape, z * self.shape / self.mean))


def mean_frailty(k: float, survival: ArrayLike) -> Array:
    """The mean frailty of a cohort's survivors."""
    return np.where(np.isnan(survival), np.nan, floats(survival) ** (1 / k))
