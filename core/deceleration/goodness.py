"""Whether a fit deserves belief: its parameters, and how closely it follows the deaths."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import chdtrc

from core.deceleration.criteria import LEVEL, Criteria
from core.deceleration.sample import RatesByAge
from core.laws import GammaGompertz

#: Above this variance the commonest frailty is zero: a share of the population would hardly die at all.
PLAUSIBLE_VARIANCE = 1.0
_FEWEST_EXPECTED = 5


@dataclass(frozen=True)
class Goodness:
    """Pearson's chi-square by age group. Groups with under five expected deaths count as one."""

    chi_square: float
    df: int
    #: The first age of the group that is missed by the most standard deviations.
    worst_age: float

    @classmethod
    def of(cls, rates: RatesByAge, parameters: int) -> Self:
        columns = np.array([rates.observed.deaths, rates.expected, rates.variance])
        large = rates.variance >= _FEWEST_EXPECTED
        columns = np.column_stack([columns[:, large], columns[:, ~large].sum(axis=1)])
        deaths, expected, variance = columns[:, columns[2] >= 1]
        chi_square = float(((deaths - expected) ** 2 / variance).sum())
        worst = rates.observed.ages[np.argmax(np.nan_to_num(np.abs(rates.residuals)))]
        return cls(chi_square, max(deaths.size - parameters, 0), float(worst))

    @property
    def p_value(self) -> float | None:
        """None where there are too few age groups to test."""
        return float(chdtrc(self.df, self.chi_square)) if self.df else None

    @property
    def poor(self) -> bool:
        return self.p_value is not None and self.p_value < 0.001


def implausibility(law: GammaGompertz, start: float, criteria: Criteria) -> str | None:
    """Why the gamma-Gompertz fit should not be believed, if so."""
    if law.sigma2 * GammaGompertz.hazard(law, start) > law.b:
        return (
            "The best gamma-Gompertz curve falls with age, which is no slowdown of a rise. "
            "Choose ages over which death rates rise."
        )
    if law.sigma2 <= PLAUSIBLE_VARIANCE:
        return None
    found = f"The fitted spread of frailty ({law.sigma2:.1f}) is implausible: above 1, "
    if criteria.lrt_p >= LEVEL:
        return (
            found + "here because there are too few deaths to pin it down. Widen the ages or pool more data."
        )
    return found + (
        "it points to a fault in the data, such as missing deaths at the first ages, or to ages that the "
        "model does not suit. A later start may mend it."
    )


def misfit(goodness: Goodness, criteria: Criteria, adjusted_p: float) -> str:
    """The warning for the paper's method where even the closer curve misses by more than chance."""
    text = (
        f"Neither curve fits well, least of all at age {goodness.worst_age:.4g} "
        f"(chi-square {goodness.chi_square:,.0f}; chance gives about {goodness.df})."
    )
    if criteria.lrt_p >= LEVEL:
        return f"{text} That can hide a slowdown, or mimic one."
    if adjusted_p >= LEVEL:
        return f"{text} Allowing for that, the slowdown is not significant (p = {adjusted_p:.2f})."
    return f"{text} The slowdown's size is less sure than it looks."
