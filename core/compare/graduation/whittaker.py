"""Whittaker-Henderson graduation, by penalised likelihood on the logarithm of the force of mortality.

It maximises the log likelihood less λ/2 × Σ (Δᵏ ln μ)², so every rate is positive and q is below 1.
The automatic λ maximises the marginal likelihood, in Laplace's approximation. There is no least squares
form. In the tests, the fit costs as many degrees of freedom as the trace of its smoother.

The marginal likelihood is flat for large λ, where a local search can stall, so the whole range is scanned.
"""

import numpy as np
from scipy.linalg.lapack import dpbtrs

from core.arrays import Array
from core.compare.graduation.curve import Estimate, GraduatedCurve, log_slope, rates_of
from core.errors import FitError, InputError
from core.estimation import Smooth, bands_of, minimise_smooth
from core.laws import Observed

#: The range of λ.
SMOOTHNESS = (0.01, 1e9)
#: The scan of λ stops once minus twice the log marginal likelihood is this far above its least.
_HOPELESS = 20


def whittaker(seen: Observed, smoothness: float | None, order: int) -> GraduatedCurve:
    if order not in (1, 2, 3):
        raise InputError("The order of differences must be 1, 2 or 3.")
    if smoothness is not None and not SMOOTHNESS[0] <= smoothness <= SMOOTHNESS[1]:
        raise InputError(f"The smoothness must lie between {SMOOTHNESS[0]:g} and {SMOOTHNESS[1]:g}.")
    mixed = (seen.deaths > 0) & ((seen.deaths < seen.exposure) | (not seen.initial))
    infant = bool(seen.ages[0] == 0 and seen.widths[0] == 1 and mixed[0])
    if mixed[int(infant) :].sum() <= order:
        raise FitError(
            f"Whittaker-Henderson needs deaths at {order + 1 + infant} ages or more. "
            "Choose more ages or a simpler graduation."
        )
    problem = _PenalisedLikelihood(seen, order, infant)
    if smoothness is None:
        smoothness = problem.best_smoothness()
    fit = problem.solve(smoothness, problem.start)
    spread = np.diag(dpbtrs(fit.factor, np.eye(seen.ages.size), lower=1)[0])
    force = np.exp(fit.at)
    return GraduatedCurve(
        rates_of(seen, force),
        spread * log_slope(seen, force) ** 2,
        round(float(spread @ fit.weights), 4),
        f"Log likelihood less λ/2 × the sum of squared {('first', 'second', 'third')[order - 1]} "
        "differences of ln μ",
        {"smoothness": Estimate(smoothness)},
        ("Age 0 keeps its crude rate: infant mortality is no part of a smooth curve.",) if infant else (),
    )


def divided_differences(ages: Array, order: int) -> Array:
    """A row for each difference. They allow for gaps and grouped ages; on single ages they are plain."""
    differences = np.eye(ages.size)
    for k in range(1, order + 1):
        differences = k * np.diff(differences, axis=0) / (ages[k:] - ages[:-k])[:, None]
    return differences


def rough_log_force(seen: Observed) -> Array:
    """A local average, from which to start a search."""
    lived = (seen.exposure - seen.deaths / 2) * seen.widths if seen.initial else seen.exposure
    near = np.exp(-np.abs(seen.middles - seen.middles[:, None]) / 2)
    return np.log(np.maximum((near @ seen.deaths) / (near @ lived), 1e-8))


class _PenalisedLikelihood:
    def __init__(self, seen: Observed, order: int, infant: bool) -> None:
        self.seen = seen
        self.differences = divided_differences(seen.middles, order)[int(infant) :]
        self.bands = bands_of(self.differences.T @ self.differences, order)
        self.start = rough_log_force(seen)

    def best_smoothness(self) -> float:
        """A walk down whole powers of ten, then two halvings of the step and a parabola."""
        scores: dict[float, float] = {}
        fits: dict[float, Array] = {}

        def visit(power: float, start: Array) -> None:
            fit = self.solve(10**power, start, tolerance=1e-2)
            volume = 2 * np.log(fit.factor[0]).sum() - len(self.differences) * np.log(10**power)
            scores[power], fits[power] = 2 * fit.value + volume, fit.at

        low, high = np.log10(SMOOTHNESS)
        for power in np.arange(high, low - 0.5, -1):
            visit(power, fits.get(power + 1, self.start))
            if scores[power] > min(scores.values()) + _HOPELESS:
                break
        best = min(scores, key=scores.__getitem__)
        for step in (0.5, 0.25):
            for power in (best - step, best + step):
                if low <= power <= high:
                    visit(power, fits[best])
            best = min(scores, key=scores.__getitem__)
        if best - 0.25 in scores and best + 0.25 in scores:
            before, at, after = scores[best - 0.25], scores[best], scores[best + 0.25]
            best += 0.125 * (before - after) / max(before - 2 * at + after, 1e-12)
        return float(f"{10**best:.2g}")

    def solve(self, smoothness: float, start: Array, tolerance: float = 1e-9) -> Smooth:
        def objective(log_force: Array) -> tuple[float, Array, Array]:
            rough = self.differences @ log_force
            fit, slope, weights = _log_likelihood(self.seen, log_force)
            return (
                smoothness * rough @ rough / 2 - fit,
                smoothness * rough @ self.differences - slope,
                weights,
            )

        return minimise_smooth(objective, smoothness * self.bands, start, tolerance)


def _log_likelihood(seen: Observed, log_force: Array) -> tuple[float, Array, Array]:
    """Up to a constant; with its slope and curvature at each age."""
    force = np.exp(log_force)
    if not seen.initial:
        expected = seen.exposure * force
        return seen.deaths @ log_force - expected.sum(), seen.deaths - expected, expected
    hazard = force * seen.widths
    q = -np.expm1(-hazard)
    dying, living = seen.deaths * hazard * (1 - q) / q, (seen.exposure - seen.deaths) * hazard
    return seen.deaths @ np.log(q) - living.sum(), dying - living, living + dying * (hazard / q - 1)
