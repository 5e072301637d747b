"""The likelihood of a log-linear hazard, for spells of life and for cells of counts alike."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.estimation import covariance, minimise

#: Six Gauss-Legendre points integrate forty years of a human Gompertz hazard to eight digits.
NODES, WEIGHTS = np.polynomial.legendre.leggauss(6)


@dataclass(frozen=True, eq=False)
class Spells:
    """Rows of time at risk. Times are in years from the middle of the row."""

    #: A row per term of the model, with its value in the middle of each spell.
    design: Array
    #: 1 for the terms that grow as time passes, which are age and year, and 0 for the rest.
    moving: Array
    deaths: Array
    death_times: Array
    #: A row per point of integration: its time, and its exposure times any standard rate.
    times: Array
    weights: Array

    def fit(self, terms: Array) -> tuple[Array, Array, float]:
        """The coefficients of these terms, their covariance, and the log likelihood."""
        design, moving = self.design[terms], self.moving[terms]
        at_deaths = design @ self.deaths + moving * (self.deaths @ self.death_times)

        def objective(at: Array) -> tuple[float, Array, Array]:
            hazard = self.weights * np.exp(at @ design + (at @ moving) * self.times)
            expected, timed = hazard.sum(axis=0), hazard * self.times
            cross = np.outer(design @ timed.sum(axis=0), moving)
            information = (design * expected) @ design.T + cross + cross.T
            information += np.outer(moving, moving) * np.vdot(timed, self.times)
            gradient = design @ expected + moving * timed.sum() - at_deaths
            return float(expected.sum() - at @ at_deaths), gradient, information

        start, free = np.zeros(len(design)), np.full(len(design), np.inf)
        start[0] = np.log(self.deaths.sum() / self.weights.sum())
        best = minimise(objective, start, -free, free).at
        value, _, information = objective(best)
        return best, covariance(information), -value
