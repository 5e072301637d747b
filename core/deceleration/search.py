"""Finding the maximum of the likelihood: Newton steps from several starts, with σ² free to rest on 0."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg.lapack import dpotrf

from core.arrays import Array
from core.deceleration.derivatives import LAYOUTS, SIGMA2, STEEPEST, VALUE, B
from core.deceleration.likelihood import Likelihood
from core.deceleration.sample import Sample
from core.errors import FitError, InputError
from core.estimation import minimise

#: The search stops here. A fit that gets this far is flagged.
LARGEST_VARIANCE = 20.0
#: The least slope b that counts as a rise with age.
_FLATTEST = 1e-4
_FEWEST_DEATHS, _FEWEST_AGES = 10, 4
#: Besides 0, where the search for σ² starts: the share of the individual's ageing that selection hides.
_HIDDEN_SHARES = (0.3, 0.85)
#: With fewer deaths than this, the highest peak can be a curve that leaps to its plateau. The search then
#: also starts from curves that are half way up after each of these shares of the mean time to death.
SMALL_SAMPLE, _LEAPS = 500, (0.03, 0.15, 0.5)


@dataclass(frozen=True, eq=False)
class Maximum:
    """A maximum: θ with the first age fitted as origin, and minus the Hessian there."""

    theta: Array
    log_likelihood: float
    information: Array
    #: The derivative by σ², which is not 0 where σ² is held.
    score: float


@dataclass(frozen=True, eq=False)
class Search:
    likelihood: Likelihood
    deaths: float
    #: The mean time of death, the crude hazard there, and the greatest slope that cannot overflow.
    centre: float
    level: float
    steepest: float

    @classmethod
    def of(cls, sample: Sample) -> Self:
        cells = sample.crude()
        deaths, ages = float(cells.deaths.sum()), int((cells.deaths > 0).sum())
        if deaths < _FEWEST_DEATHS or ages < _FEWEST_AGES:
            raise InputError(
                f"Comparing the curves takes at least {_FEWEST_DEATHS} deaths spread over {_FEWEST_AGES} age "
                f"groups; this range has {deaths:,.0f} in {ages}. Widen the ages or years."
            )
        widths = np.where(np.isinf(cells.widths), 4.0, cells.widths)
        lived = (cells.exposure - cells.deaths / 2) * widths if cells.initial else cells.exposure
        weight = cells.deaths / deaths
        centre = weight @ (cells.ages + widths / 2 - sample.start)
        level = np.exp(weight @ np.log(np.maximum(cells.deaths, 1e-9) / lived))
        steepest = STEEPEST / (sample.end - sample.start + 20)
        return cls(sample.likelihood(), deaths, float(centre), float(level), steepest)

    def both(self, makeham: bool = False) -> tuple[Maximum, Maximum]:
        """The maximum with σ² = 0 and that with σ² free. They are one where σ² is estimated as 0."""
        slope = min(0.1, self.steepest / 2)
        straight = self.maximise(np.array([np.log(self.level) - slope * self.centre, slope, 0.0]), held=True)
        if straight.theta[B] <= _FLATTEST:
            raise FitError(
                "Death rates do not rise with age in this range, so there is no rise to slow down. "
                "Both curves need one: choose other ages, or pool more data."
            )
        starts = self._starts(straight)
        if makeham:
            starts = [np.append(start, 0.0) for start in starts]
            straight = self.maximise(np.append(straight.theta, 0.0), held=True)
        best = straight
        for start in starts:
            with suppress(FitError):  # one start that goes astray is made good by the others
                peak = self.maximise(start)
                if peak.theta[SIGMA2] > 0 and peak.log_likelihood > best.log_likelihood + self._tolerance:
                    best = peak
        if best is straight and straight.score > 0:
            best = self.maximise(straight.theta)
        return straight, best if best.theta[SIGMA2] > 0 else straight

    def maximise(self, start: Array, held: bool = False) -> Maximum:
        """The nearest maximum; if `held`, with σ² kept at its starting value."""
        layout = LAYOUTS[start.size]
        free = np.array([place for place in range(start.size) if not (held and place == SIGMA2)])
        slopes, curvatures = layout.by[free], layout.hessian[free][:, free]
        scale = 1e-10 / self._tolerance  # `minimise` stops at a gain of 1e-10
        theta, jets = start.copy(), {}

        def objective(at: Array) -> tuple[float, Array, Array]:
            theta[free] = at
            jet = jets[at.tobytes()] = self.likelihood(theta)
            return -scale * jet[VALUE], -scale * jet[slopes], scale * _positive(-jet[curvatures])

        lower = np.array([-STEEPEST, _FLATTEST, 0.0, 0.0])
        upper = np.array([10.0, self.steepest, LARGEST_VARIANCE, np.inf])
        theta[free] = at = minimise(objective, start[free], lower[free], upper[free]).at
        jet = jets[at.tobytes()]
        return Maximum(theta, float(jet[VALUE]), -jet[layout.hessian], float(jet[layout.by[SIGMA2]]))

    @property
    def _tolerance(self) -> float:
        """The gain in log likelihood not worth another step. Rounding error grows with the sample."""
        return 1e-9 + 3e-12 * self.deaths

    def _starts(self, straight: Maximum) -> list[Array]:
        """Bent curves that touch the Gompertz line at the mean age of death."""
        log_a, slope, _ = straight.theta
        hazard = np.exp(log_a + slope * self.centre)
        starts = []
        for share in _HIDDEN_SHARES:
            b = slope / (1 - share)
            a = hazard / (share + (1 - share) * np.exp(min(b * self.centre, STEEPEST)))
            starts.append(np.array([np.log(a), b, share * b / hazard]))
        for leap in _LEAPS if self.deaths < SMALL_SAMPLE else ():
            b = min(2 / (leap * self.centre), self.steepest, LARGEST_VARIANCE * hazard)
            starts.append(np.array([np.log(hazard) - 2, b, b / hazard]))
        return starts


def _positive(matrix: Array) -> Array:
    """The matrix with any negative curvature reversed, so that a Newton step goes uphill."""
    if not dpotrf(matrix)[1] or not np.isfinite(matrix.sum()):  # a Cholesky factor is the quickest test
        return matrix
    size = np.sqrt(np.abs(matrix.diagonal())) + 1e-100
    scale = size * size[:, None]
    values, vectors = np.linalg.eigh(matrix / scale)
    return (vectors * np.abs(values)) @ vectors.T * scale
