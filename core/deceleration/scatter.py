"""Extra scatter: real death rates stray from any smooth curve by more than chance, and tests allow for it.

The log rate of each age group is taken to have the variance of chance plus a constant, τ². That matters
most where deaths are many, so the allowance is worked out for σ² itself rather than from the chi-square.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import fdtrc, fdtri

from core.arrays import Array
from core.deceleration.criteria import LEVEL
from core.deceleration.derivatives import SIGMA2, C, log_hazard_gradient
from core.deceleration.sample import RatesByAge

#: The values of τ that are tried, in steps of a tenth.
_SIZES = np.append(0.0, np.geomspace(5e-4, 1.0, 80))
#: Only groups whose deaths have this much variance are near enough to normal to show the scatter.
_LEAST_VARIANCE = 5
#: Degrees of freedom enough to make Student's distribution normal.
_NORMAL = 1e6


@dataclass(frozen=True)
class Scatter:
    """The scatter about one curve, and what it does to the test of σ² = 0."""

    #: τ: 0.02 means that rates stray by 2% beyond chance.
    size: float
    #: The factor by which that raises the variance of σ², and the degrees of freedom of that factor.
    inflation: float = 1.0
    df: float = _NORMAL
    #: With no slowdown, the chance that freeing σ² also lifts the Makeham term off 0.
    both_freed: float = 0.0

    @classmethod
    def of(cls, rates: RatesByAge, start: float, null: Array, full: Array) -> Self:
        """From the `rates` against the curve whose θ is `full`; `null` is θ with σ² = 0."""
        t, variance = rates.ages - start, np.maximum(rates.variance, 1e-12)
        both_freed = 0.0
        if null.size > C and not null[C]:
            spread = np.linalg.pinv(_weighted(log_hazard_gradient(null, t), variance))
            correlation = spread[SIGMA2] @ spread[C] / np.prod(np.linalg.norm(spread[SIGMA2:], axis=1))
            both_freed = float(np.arcsin(np.clip(correlation, 0, 1)) / np.pi)
        slopes = log_hazard_gradient(full if full[C:].any() else full[:C], t)
        large = variance >= _LEAST_VARIANCE
        spare = int(large.sum()) - len(slopes)
        if spare < 1:
            return cls(0.0, both_freed=both_freed)
        gaps = (rates.observed.deaths - rates.expected) / variance
        size = _likeliest_size(slopes[:, large], gaps[large], variance[large])
        # How far each group's gap, in standard deviations, moves σ².
        pull = np.linalg.pinv(_weighted(slopes, variance))[SIGMA2]
        excess = size**2 * float(pull**2 @ variance / (pull @ pull))
        # Satterthwaite's degrees of freedom, from the groups in which the scatter shows above chance.
        shown = size**2 * variance[large] / (1 + size**2 * variance[large])
        groups = shown.sum() ** 2 / (shown @ shown) if size else _NORMAL
        df = min(groups * spare / large.sum() * (1 + 1 / max(excess, 1e-9)), _NORMAL)
        return cls(size, 1 + excess, float(df), both_freed)

    def p_value(self, statistic: float) -> float:
        """The chance of so large a likelihood ratio: the paper's mixture, with F in place of chi-square."""
        if statistic <= 0:
            return 1.0
        one, two = (fdtrc(freed, self.df, statistic / self.inflation / freed) for freed in (1, 2))
        return float(one / 2 + self.both_freed * two)

    def cut_offs(self) -> tuple[float, float]:
        """The likelihood ratios at which σ² = 0, and a σ² far from 0, are rejected at the 5% level."""
        at_zero = brentq(lambda log_ratio: self.p_value(np.exp(log_ratio)) - LEVEL, -5, 100)
        return float(np.exp(at_zero)), self.inflation * float(fdtri(1, self.df, 1 - LEVEL))


def _weighted(slopes: Array, variance: Array) -> Array:
    return (slopes * np.sqrt(variance)).T


def _likeliest_size(slopes: Array, gaps: Array, variance: Array) -> float:
    """By restricted maximum likelihood, which allows for the curve having been fitted to these gaps."""
    basis = np.linalg.qr(_weighted(slopes, variance), mode="complete")[0][:, len(slopes) :]
    # These contrasts are independent, each with variance 1 + τ² × its `reach`.
    reach, turn = np.linalg.eigh((basis.T * variance) @ basis)
    contrasts = (gaps * np.sqrt(variance)) @ basis @ turn
    spread = 1 + np.outer(_SIZES**2, reach)
    return float(_SIZES[np.argmin((np.log(spread) + contrasts**2 / spread).sum(axis=1))])
