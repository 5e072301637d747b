"""Newton's method, with step halving, for every model."""

from dataclasses import replace

import numpy as np

from core.errors import FitError
from core.estimation import regress
from core.forecast.curvature import Curvature, Design
from core.forecast.families import Family
from core.forecast.terms import Terms

MAX_ITERATIONS = 60
#: A fit has converged when a full step promises less than this gain in log-likelihood ...
_GAIN = 1e-6
#: ... and moves no cell's predictor by more than this. A parameter that runs off to infinity fails here.
_MOVE = 1e-2
_SHORTEST_STEP = 2.0**-14
#: A curvature is kept while each step promises less than this share of the one before.
_FAST = 0.01


def maximise(
    family: Family, design: Design, start: Terms, curvature: Curvature | None = None
) -> tuple[Terms, int]:
    """The best terms and the number of iterations, from a start that meets the constraints.

    A curvature, such as that of a fit to similar data, is used again for as long as it converges fast.
    """
    terms, predictor = start, start.predictor(design.cohort_of)
    loss, score, weight = family.evaluate(predictor)
    gain = np.inf
    with np.errstate(all="ignore"):  # a step that is not finite fails the comparison of losses
        for iteration in range(1, MAX_ITERATIONS + 1):
            before = gain
            if curvature:
                step, gain = curvature.step(terms, score)
            if not curvature or not gain < _FAST * before:
                curvature = Curvature.at(design, terms, score, weight)
                if not curvature:
                    break
                step, gain = curvature.step(terms, score)
            length = 1.0
            while length >= _SHORTEST_STEP:
                trial = _moved(terms, step, length)
                if design.free_b and design.cohort_of is not None:
                    trial = _with_ages_refitted(family, design, trial)
                tried = trial.predictor(design.cohort_of)
                if gain < _GAIN and (np.abs(tried - predictor) * (family.size > 0)).max() < _MOVE * length:
                    return trial, iteration
                new_loss, score, weight = family.evaluate(tried)
                if new_loss <= loss + 1e-14 * abs(loss):
                    break
                length, curvature = length / 2, None
            else:
                break
            terms, predictor, loss = trial, tried, new_loss
    raise FitError("did not converge")


def _moved(terms: Terms, step: Terms, length: float) -> Terms:
    return Terms(
        terms.a + length * step.a,
        terms.b + length * step.b,
        terms.k + length * step.k,
        terms.gamma + length * step.gamma,
    )


def _with_ages_refitted(family: Family, design: Design, terms: Terms) -> Terms:
    """One step in a and b alone. It bends the path along the curved ridge of a model with b and γ."""
    _, score, weight = family.evaluate(terms.predictor(design.cohort_of))
    level, slope = regress(score, weight, terms.k[:, 0])
    return replace(terms, a=terms.a + level, b=terms.b + slope[:, None])
