"""The likelihood of proportional hazards, for records and for counts alike."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.arrays import Array
from core.estimation import Minimum, minimise
from core.laws import Beard, Perks

#: The age at which the level of a law is given.
ORIGIN = 65
#: The terms that turn Gompertz's law into Makeham-Beard. Neither may be negative.
BENDS = ("makeham", "beard")


def log_base(terms: Mapping[str, float], ages: Array, times: Array) -> tuple[Array, Array]:
    """The logarithm of the base without its level, and a row for its change with each of the `terms`.

    The base is exp(trend × time) × Makeham-Beard, which is Perks's law with a level of 1 at age 65.
    A term that is not given is 0.
    """
    older = ages - ORIGIN
    value = terms.get("slope", 0.0) * older
    slopes = {"slope": older, "trend": times}
    if "makeham" in terms:
        slope, makeham, beard = terms["slope"], terms["makeham"], terms["beard"]
        hazard = Perks(1.0, slope, makeham, beard, ORIGIN).hazard(ages)
        ageing = Beard(1.0, slope, beard, ORIGIN).hazard(ages)
        value, by_makeham = np.log(hazard), (1 - beard * ageing) / hazard
        slopes |= {"slope": older * (hazard - makeham) * by_makeham, "makeham": by_makeham, "beard": -ageing}
    rows = np.array([slopes[name] for name in terms]).reshape(-1, ages.size)
    return value + terms.get("trend", 0.0) * times, rows


@dataclass(frozen=True, eq=False)
class RiskSet:
    """Deaths and time at risk, summed by profile and placed at a few points of age and time.

    The work of a fit depends on the numbers of profiles and points, and not on the number of lives.
    """

    #: Of each point. Times are in years from `year`.
    ages: Array
    times: Array
    point_deaths: Array
    #: Of each profile.
    deaths: Array
    exposure: Array
    #: A dense or sparse matrix of profiles by points: the exposure, times any standard rate.
    weights: Any
    #: The middle of the exposure, and how many years it spans. None and 0 without dates.
    year: float | None
    period: float

    def evaluate(self, design: Array, base: Mapping[str, float], at: Array) -> tuple[float, Array, Array]:
        """Minus the log likelihood, its gradient and the information: first for `base`, then for `at`.

        The `design` has a row for each coefficient in `at` and a column for each profile.
        """
        log_hazard, slopes = log_base(base, self.ages, self.times)
        log_risk = at @ design
        hazard, risk = np.exp(log_hazard), np.exp(log_risk)
        by_profile, by_point = risk * (self.weights @ hazard), hazard * (risk @ self.weights)
        value = by_profile.sum() - log_risk @ self.deaths - log_hazard @ self.point_deaths
        gradient = np.concatenate(
            [slopes @ (by_point - self.point_deaths), design @ (by_profile - self.deaths)]
        )
        cross = (design * risk) @ (self.weights @ (slopes * hazard).T)
        information, size = np.empty((gradient.size, gradient.size)), len(base)
        information[:size, :size] = (slopes * by_point) @ slopes.T
        information[size:, size:] = (design * by_profile) @ design.T
        information[size:, :size], information[:size, size:] = cross, cross.T
        # Some weights of records are negative, which a runaway slope could exploit.
        return float(value) if by_profile.min() >= 0 else np.inf, gradient, information

    def fit(self, design: Array, base: Mapping[str, float], start: Array) -> Minimum:
        """The best terms of the base and coefficients of the `design`, searched from these values."""
        size = len(base)
        lower = np.array([0.0 if name in BENDS else -np.inf for name in base] + [-np.inf] * start.size)
        return minimise(
            lambda at: self.evaluate(design, dict(zip(base, at[:size].tolist(), strict=True)), at[size:]),
            np.append(list(base.values()), start),
            lower,
            np.full(lower.size, np.inf),
        )
