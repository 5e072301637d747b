"""The likelihood of cohorts that age in continuous time, with a Makeham term and extra scatter.

At t years past the first age, someone of frailty z in the cohort born in y has the hazard

    makeham + z exp(level_y + (beta + beta_drift (y − Y)) t)

with Y the last cohort. A cell's death rate is the survivors' hazard averaged over the time that they live in
it. Deaths are negative binomial: Poisson about a rate that itself scatters.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dpotrf
from scipy.optimize import brentq
from scipy.special import chdtrc, chdtri

from core.arrays import Array
from core.data.lexis import share_born
from core.estimation import Minimum, Profile, minimise, poisson_deviances
from core.frailty.likelihood import trace_variance
from core.frailty.sample import CohortSample
from core.frailty.shapes import selected

#: The parameters that the cohorts share, with the range searched. The levels come before them.
SHARED = {"beta": (0.001, 0.5), "beta_drift": (-0.02, 0.02), "makeham": (0.0, 1.0), "variance": (0.0, 4.0)}
_LEVELS = (-25.0, 3.0)
#: Three Gauss-Legendre points on [−1, 1] average a five-year age group to about one part in a million.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
#: A cell's rate has four inputs: its cohort's level and slope, the Makeham term and the variance. For finite
#: differences they stay, or move by this step one at a time, or two at a time.
_STEP = 1e-5
_PAIRS = np.triu_indices(4)
_MOVES = _STEP * np.vstack([np.zeros(4), np.eye(4), np.eye(4)[_PAIRS[0]] + np.eye(4)[_PAIRS[1]]])
#: Good and bad calendar years are taken to come in runs of up to this many.
_RUN = 5
#: Pearson's chi-square is taken over cells that expect this many deaths: Cochran's rule.
_LEAST_EXPECTED = 5
#: The deaths needed for each level that is estimated. Levels that follow noise inflate the variance.
_DEATHS_PER_LEVEL = 1000
#: The deviance that rejects a variance of 0 at the 5% level, given that it cannot be negative.
_ONE_SIDED = float(chdtri(1, 0.1))


@dataclass(frozen=True, eq=False)
class ExactLikelihood:
    """The `cells` of a `sample`, as a mask of its matrices, with frailty of this `shape`."""

    sample: CohortSample
    cells: Array
    shape: str
    #: The variance of a cell's true rate about the model, as a share of that rate squared.
    scatter: float = 0.0

    @cached_property
    def _places(self) -> tuple[Array, Array]:
        """Each cell's row and column in the sample."""
        return np.nonzero(self.cells)  # type: ignore[return-value]

    @cached_property
    def _times(self) -> Array:
        """The years since the first age: point by cell."""
        row = self._places[0]
        return (self.sample.ages - self.sample.first_age)[row] + np.outer(
            _NODES + 1, self.sample.widths[row] / 2
        )

    @cached_property
    def deaths(self) -> Array:
        return self.sample.deaths[self.cells]

    @cached_property
    def levels(self) -> Array:
        """How the estimated levels make up those of the cohorts: level by cohort.

        With deaths enough each cohort has its own. Otherwise they lie on straight lines between a few.
        """
        born = self.sample.born
        count = min(max(int(self.deaths.sum() / _DEATHS_PER_LEVEL), 2), born.size)
        knots = np.quantile(born, np.linspace(0, 1, count))
        return np.array([np.interp(born, knots, one) for one in np.eye(knots.size)])

    @cached_property
    def _design(self) -> Array:
        """How the parameters make up each cell's inputs: input by parameter by cell."""
        born, column, count = self.sample.born, self._places[1], len(self.levels)
        beta, drift, makeham, variance = count + np.arange(len(SHARED))
        design = np.zeros((4, count + len(SHARED), column.size))
        level, slope, constant, spread = design
        level[:count], slope[drift] = self.levels[:, column], (born - born[-1])[column]
        slope[beta] = constant[makeham] = spread[variance] = 1
        return design

    def _rates(self, level: Array, slope: Array, makeham: Array, variance: Array) -> Array:
        """The inputs end in an axis for the points, of length 1, and one for the cells."""
        alpha, growth = np.exp(level), np.exp(slope * self._times)
        mean, lost = selected(self.shape, variance, alpha * (growth - 1) / slope)
        lost = lost + makeham * self._times
        lived = _WEIGHTS[:, None] * np.exp(lost[..., :1, :] - lost)
        return (lived * (makeham + alpha * growth * mean)).sum(axis=-2) / lived.sum(axis=-2)

    def rates(self, at: Array) -> Array:
        """Each cell's death rate with the parameters `at`."""
        return self._rates(*(at @ self._design)[:, None])

    def expected(self, at: Array) -> Array:
        return self.sample.exposure[self.cells] * self.rates(at)

    def _derivatives(self, at: Array) -> tuple[Array, Array, Array]:
        """The expected deaths, and the first and second derivatives of their logarithm by the inputs."""
        rates = self._rates(*(at @ self._design)[:, None, None] + _MOVES.T[:, :, None, None])
        once, twice = np.split(rates[1:] / rates[0] - 1, [4])
        second = np.empty((4, *once.shape))
        second[_PAIRS] = second[_PAIRS[::-1]] = (twice - once[_PAIRS[0]] - once[_PAIRS[1]]) / _STEP**2
        first = once / _STEP - second.diagonal().T * _STEP / 2
        return self.sample.exposure[self.cells] * rates[0], first, second - first * first[:, None]

    def _slopes(self, first: Array) -> Array:
        """From derivatives by the inputs to those by the parameters: parameter by cell."""
        return np.einsum("ic,ipc->pc", first, self._design)

    def deviance(self, expected: Array) -> float:
        deviances = poisson_deviances(self.deaths, expected)
        if self.scatter:
            deviances -= poisson_deviances(self.deaths + 1 / self.scatter, expected + 1 / self.scatter)
        return float(deviances.sum())

    def maximum(self, start: Array | None = None, variance: float | None = None) -> Minimum:
        """The best parameters, with the `variance` of frailty estimated or as given."""
        lower, upper = np.array([_LEVELS] * len(self.levels) + list(SHARED.values())).T
        if variance is not None:
            lower[-1] = upper[-1] = variance

        def objective(at: Array) -> tuple[float, Array, Array]:
            expected, first, second = self._derivatives(at)
            slopes, weight = self._slopes(first), 1 / (1 + self.scatter * expected)
            excess = weight * (expected - self.deaths)
            gradient = slopes @ excess
            information = slopes * (weight**2 * expected * (1 + self.scatter * self.deaths)) @ slopes.T
            # Without the curvature that the misses add, the search zigzags. Far off, it may lead uphill.
            bent = np.einsum("ijc,jpc->ipc", second * excess, self._design)
            observed = information + (self._design @ bent.swapaxes(1, 2)).sum(axis=0)
            free = ~(((at <= lower) & (gradient > 0)) | ((at >= upper) & (gradient < 0)))
            free &= information.diagonal() > 0
            usable = np.isfinite(observed).all() and not dpotrf(observed[np.ix_(free, free)])[1]
            return self.deviance(expected) / 2, gradient, observed if usable else information

        return minimise(objective, self._start() if start is None else start, lower, upper)

    def _start(self) -> Array:
        """A usual rate of ageing, and the levels that give each cohort its deaths."""
        shares = self.levels[:, self._places[1]]
        at = np.append(np.full(len(shares), -9.0), [0.1, 0.0, 0.0, 0.0])
        at[: len(shares)] += np.log((shares @ self.deaths + 1e-9) / (shares @ self.expected(at) + 1e-9))
        return at

    @cached_property
    def _overlap(self) -> tuple[float, float]:
        """The variance of a cell, and of a sum over the cohorts, against that of Poisson deaths.

        Both are 1 in a cohort file. From period data, each count is shared among neighbouring cohorts.
        """
        length, width = self.sample.period_length, int(self.sample.widths[self._places[0]].max())
        if not length:
            return 1.0, 1.0
        shares = np.convolve(np.full(length, 1 / length), share_born(0, width, np.arange(width + 1), 1, 0, 0))
        by_lag = np.correlate(shares, shares, "full")[shares.size - 1 :]
        step = np.diff(self.sample.born).min() if self.sample.born.size > 1 else shares.size
        return float(by_lag[0]), float(by_lag[0] + 2 * by_lag[step::step].sum())

    @property
    def df(self) -> int:
        """The cells, less the parameters. One cohort has no drift."""
        return int(self.deaths.size - len(self.levels) - len(SHARED) + (self.sample.born.size == 1))

    def _pearson(self, expected: Array, scatter: float) -> tuple[float, float]:
        """Pearson's chi-square with this `scatter`, and its degrees of freedom, allowing for the overlap."""
        (cell, total), large = self._overlap, expected >= _LEAST_EXPECTED
        squares = ((self.deaths - expected) ** 2 / (expected + scatter * expected**2))[large].sum() / cell
        df = max(self.deaths.size - (self.deaths.size - self.df) * total / cell, self.df / 2)
        return float(squares), float(df * large.mean())

    def scatter_p(self, at: Array, scatter: float) -> float:
        """The p-value of the test that the rates scatter by no more than this."""
        squares, df = self._pearson(self.expected(at), scatter)
        return float(chdtrc(df, squares)) if df else 1.0

    def age_pattern_p(self, at: Array) -> float:
        """The p-value of the test that the cohorts' misses do not add up at any age."""
        residual, mass = self._summed(at, self._places[0])
        large = mass >= _LEAST_EXPECTED
        # A level, beta, the Makeham term and the variance have shaped the curve by age.
        df, squares = large.sum() - 4, (residual[large] ** 2 / mass[large]).sum() / self._overlap[1]
        return float(chdtrc(df, squares)) if df > 0 else 1.0

    def _summed(self, at: Array, groups: Array) -> tuple[Array, Array]:
        """For each group of cells, the weighted sum of the residuals, and its variance."""
        expected = self.expected(at)
        weight = 1 / (1 + self.scatter * expected)
        return np.bincount(groups, weight * (self.deaths - expected)), np.bincount(groups, weight * expected)

    def with_scatter(self, at: Array) -> "ExactLikelihood":
        """With the scatter at which Pearson's chi-square meets its expected value (Breslow 1984)."""
        expected = self.expected(at)

        def excess(scatter: float) -> float:
            return float(np.subtract(*self._pearson(expected, scatter)))

        # Below a scatter of 0.1% the deviance loses its digits, and above 100% nothing is left to fit.
        least, greatest = 1e-6, 1.0
        if excess(least) <= 0:
            return replace(self, scatter=0.0)
        return replace(self, scatter=greatest if excess(greatest) > 0 else brentq(excess, least, greatest))

    def covariance(self, at: Array) -> tuple[Array, Array]:
        """The inverse of the expected information, and each cell's pull on the variance of frailty."""
        expected, first, _ = self._derivatives(at)
        slopes, weight = self._slopes(first), expected / (1 + self.scatter * expected)
        information = slopes * weight @ slopes.T
        size = np.sqrt(information.diagonal()).clip(min=1e-30)
        inverse = np.linalg.pinv(information / np.outer(size, size), hermitian=True) / np.outer(size, size)
        return inverse, inverse[-1] @ slopes * weight

    def design_effect(self, best: Minimum) -> float:
        """How many times more the estimated variance of frailty varies than the likelihood implies.

        A bad year strikes all cohorts at once, so its cells do not err independently. The variance of such
        shocks is taken from the residuals summed over runs of years, and carried through to the estimate.
        """
        (row, column), total = self._places, self._overlap[1]
        year = (self.sample.middle_ages[row] + self.sample.born[column]).astype(int)
        year -= year.min()
        residual, mass = self._summed(best.at, year)
        runs = np.convolve(residual, np.ones(_RUN))
        shocks = max(runs @ runs / _RUN - total * mass.sum(), 0.0) / (mass @ mass)
        inverse, pull = self.covariance(best.at)
        by_year = np.bincount(year, pull)
        return float(total + shocks * (by_year @ by_year) / inverse[-1, -1])

    def profile(self, best: Minimum) -> Profile:
        """Of the variance of frailty, with the deviance divided by the design effect.

        Near 0 the test is one-sided, as in Feldman and Cousins (1998), and the deviance is scaled to match.
        """
        effect, solved = self.design_effect(best), [best.at]
        error = float(np.sqrt(self.covariance(best.at)[0][-1, -1] * effect))

        def deviance_at(variance: float) -> float:
            refit = self.maximum(min(solved, key=lambda at: abs(at[-1] - variance)), variance)
            solved.append(refit.at)
            cut_off = float(np.interp(variance, (0, 2 * error), (_ONE_SIDED, Profile.cut_off)))
            return 2 * (refit.value - best.value) / effect * Profile.cut_off / cut_off

        # The steps must stay short where the data says little.
        return trace_variance(deviance_at, float(best.at[-1]), min(error, 0.5), SHARED["variance"])
