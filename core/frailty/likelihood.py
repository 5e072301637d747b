"""The two likelihoods of a frailty model, and their maximum.

The cohort's hazard is μ s^(1/k), so its logarithm is linear in the model's coefficients and in the variance
of frailty, 1/k. The search runs on that scale, where small k does not overflow and k = ∞ is in reach.

`gamma` is equation A.1 of Manton, Stallard and Vaupel (1981). For a cell with d deaths and r the observed
hazard over the fitted one, it is ½ ln(k + 1) + d (k + 1) (ln r + 1 − r).
`poisson` takes the deaths as Poisson.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from core.arrays import Array
from core.errors import FitError, InputError
from core.estimation import CUT_OFF, Minimum, Profile, minimise, poisson_deviances, trace_profile
from core.frailty.design import DesignMatrix, constrained, design_of, redundant
from core.frailty.sample import CohortSample

LIKELIHOODS = ("gamma", "poisson", "exact")
#: The range searched. The gamma likelihood has no value at k = ∞.
LEAST_K, GREATEST_K = 0.05, 10_000.0
#: Ten for each of a level, a slope and k.
LEAST_DEATHS = 30


@dataclass(frozen=True, eq=False)
class ApproximateLikelihood:
    """A model with its cells, by the gamma or the Poisson likelihood; `exact.py` has the exact one.

    Coefficients are full vectors, held ones included, that end with 1/k.
    """

    kind: str
    design: DesignMatrix
    #: The cells, as a mask of the sample's matrices.
    cells: Array
    deaths: Array
    exposure: Array
    #: Which coefficients are estimated. The last is False where the model leaves nothing to tell k by.
    free: Array

    @property
    def limits(self) -> tuple[float, float]:
        """The least and the greatest variance of frailty that are tried."""
        return 0.0 if self.kind == "poisson" else 1 / GREATEST_K, 1 / LEAST_K

    def misfit(self, coefficients: Array) -> tuple[float, Array, Array]:
        """Half the deviance, less the factor k + 1, and its two derivatives in each cell's log hazard."""
        expected = self.exposure * np.exp(self.design.times(coefficients))
        ratio = self.deaths / expected
        if self.kind == "poisson":
            return float(poisson_deviances(self.deaths, expected).sum()) / 2, expected - self.deaths, expected
        return (
            float(self.deaths @ (ratio - 1 - np.log(ratio))),
            self.deaths * (1 - ratio),
            self.deaths * ratio,
        )

    def precision(self, coefficients: Array) -> float:
        """How many times more a cell tells than a Poisson count would."""
        return 1 + 1 / coefficients[-1] if self.kind == "gamma" else 1.0

    def objective(self, coefficients: Array) -> tuple[float, Array, Array]:
        """Minus the log likelihood up to a constant, with its derivatives."""
        misfit, slope, curvature = self.misfit(coefficients)
        gradient, square = self.design.transposed_times(slope), self.design.weighted_square(curvature)
        if self.kind == "poisson":
            return misfit, gradient, square
        variance, half = coefficients[-1], self.deaths.size / 2
        precision, change = 1 + 1 / variance, -1 / variance**2
        excess = misfit - half / precision
        square *= precision
        square[-1, -1] += half * (change / precision) ** 2
        square[-1, -1] += max(2 * change * (gradient[-1] - excess / variance), 0.0)
        gradient *= precision
        gradient[-1] += change * excess
        return precision * misfit - half * np.log(precision), gradient, square

    def information(self, coefficients: Array) -> Array:
        """The expected information: equations A.9 to A.11 for the gamma likelihood."""
        if self.kind == "poisson":
            return self.objective(coefficients)[2]
        variance = coefficients[-1]
        square = self.design.weighted_square(self.deaths * self.precision(coefficients))
        square[-1, -1] += self.deaths.size / 2 / (variance * (1 + variance)) ** 2
        return square

    def maximum(self, k: float | None = None, held: Array | None = None) -> Minimum:
        """The best coefficients, with k estimated or as given. `held` has the values of those not free."""
        free = self.free.copy()
        free[-1] = k is None
        coefficients = np.zeros(free.size) if held is None else np.where(free, 0.0, held)
        lower, upper = np.full(free.size, -np.inf), np.full(free.size, np.inf)
        if k is None:
            lower[-1], upper[-1] = self.limits
            guess = self._least_squares(coefficients, free)[-1]
            coefficients[-1] = np.clip(guess, 0.0 if self.kind == "poisson" else 0.1, 5.0)
        else:
            coefficients[-1] = 1 / k
        coefficients = self._least_squares(coefficients, np.append(free[:-1], False))
        inside = np.ix_(free, free)

        def objective(at: Array) -> tuple[float, Array, Array]:
            coefficients[free] = at
            value, gradient, square = self.objective(coefficients)
            return value, gradient[free], square[inside]

        best = minimise(objective, coefficients[free], lower[free], upper[free])
        coefficients[free] = best.at
        return Minimum(coefficients, best.value, best.information, best.limited)

    def _least_squares(self, coefficients: Array, free: Array) -> Array:
        """A start: the regression of log rates, weighted by deaths."""
        deaths = np.where(self.deaths > 0, self.deaths, np.minimum(0.5, self.exposure / 2))
        gap = np.log(deaths / self.exposure) - self.design.times(coefficients)
        square = self.design.weighted_square(deaths)[np.ix_(free, free)]
        result = coefficients.copy()
        result[free] += np.linalg.solve(square, self.design.transposed_times(deaths * gap)[free])
        return result


def likelihood_of(sample: CohortSample, model: str, kind: str) -> ApproximateLikelihood:
    if kind not in LIKELIHOODS:
        raise InputError(f"There is no likelihood “{kind}”. Choose from: {', '.join(LIKELIHOODS)}.")
    dying = (sample.deaths > 0) & sample.fitted[:, None]
    cells = dying
    if kind == "poisson":
        cells = (sample.exposure > 0) & dying.any(axis=0) & dying.any(axis=1, keepdims=True)
    rows, columns = cells.any(axis=1), cells.any(axis=0)
    if rows.sum() < 3 or sample.deaths[cells].sum() < LEAST_DEATHS:
        raise FitError(
            f"A frailty model needs deaths at 3 or more ages, and {LEAST_DEATHS} deaths in all. Here there "
            f"are {sample.deaths[cells].sum():,.0f} deaths at {rows.sum()}. Choose more ages or a shorter "
            "step."
        )
    born = sample.born[columns]
    row, column = np.nonzero(cells[np.ix_(rows, columns)])
    design = design_of(model, sample.middle_ages[rows], born, row, column, sample.selection[cells])
    free = ~np.isin(design.names, constrained(model, born))
    free[free] = ~redundant(design.weighted_square(np.ones(row.size))[np.ix_(free, free)])
    free[-1] &= row.size > free.sum()
    return ApproximateLikelihood(kind, design, cells, sample.deaths[cells], sample.exposure[cells], free)


def trace_variance(
    deviance_at: Callable[[float], float], estimate: float, error: float, limits: tuple[float, float]
) -> Profile:
    """The profile of the variance, 1/k, in which the root of the deviance is close to a straight line."""
    if estimate == limits[0] and deviance_at(far := min(estimate + 2 * error, limits[1])) > CUT_OFF:
        # Against its limit the deviance climbs faster than the error suggests. The steps span three errors,
        # so this puts the middle one on the end of the interval.
        end = brentq(lambda variance: deviance_at(variance) - CUT_OFF, estimate, far, rtol=1e-4)
        error = (end - estimate) / 1.5
    return trace_profile("variance", deviance_at, estimate, error, limits, steps=6)
