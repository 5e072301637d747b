"""The profile likelihood of one parameter, and the 95% interval that follows from it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.errors import FitError
from core.estimation.intervals import CUT_OFF, Z95
from core.result import Result

#: Each side is followed until the root of the deviance, about a distance in standard errors, passes this.
_FAR = 3.0
#: After its equal steps a side takes steps that grow by this factor, for a likelihood with a long tail.
_GROWTH = 1.3


@dataclass(frozen=True, eq=False, repr=False)
class Profile(Result):
    """How much worse each value of a parameter fits than its estimate, with the others refitted."""

    parameter: str
    values: Array
    #: Twice the log likelihood lost at each value.
    deviance: Array
    #: The 95% interval. Where the data sets no upper limit, `high` is None for σ² and infinite for k.
    low: float
    high: float | None
    notes: tuple[str, ...] = ()

    # The names that the profiles of frailty and of deceleration give these fields.
    k = sigma2 = property(lambda self: self.values)
    loss = property(lambda self: self.deviance)
    #: The deviance at the limits of the interval.
    cut_off = CUT_OFF

    @property
    def summary(self) -> dict[str, Any]:
        return {"parameter": self.parameter, "low": self.low, "high": self.high}

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({self.parameter: self.values, "deviance": self.deviance})


def trace_profile(
    parameter: str,
    deviance_at: Callable[[float], float],
    estimate: float,
    error: float,
    limits: tuple[float, float],
    steps: int = 10,
) -> Profile:
    """Follow `deviance_at` outwards from the `estimate`, first down and then up, as far as the `limits`.

    `error` is a rough standard error, and `steps` equal steps span three of those. A side ends early where
    `deviance_at` raises a FitError. An open interval has the lower limit as `low`, or None as `high`.

    >>> profile = trace_profile("mean", lambda x: (x - 5) ** 2, 5.0, 1.0, (0.0, 20.0))
    >>> round(profile.low, 2), round(profile.high, 2)
    (3.04, 6.96)
    """
    reach = error * _FAR / steps * np.cumsum(np.append(np.ones(steps), _GROWTH ** np.arange(1, 80)))
    below, above = (
        _side(deviance_at, estimate, limit, reach[reach < abs(limit - estimate)]) for limit in limits
    )
    values, deviance = np.array([*below[:0:-1], *above]).T
    low = _crossing(below)
    return Profile(parameter, values, deviance, limits[0] if low is None else low, _crossing(above))


def _side(
    deviance_at: Callable[[float], float], estimate: float, limit: float, reach: Array
) -> list[tuple[float, float]]:
    points = [(estimate, 0.0)]
    if limit == estimate:
        return points
    for value in [*(estimate + np.sign(limit - estimate) * reach).tolist(), limit]:
        try:
            points.append((value, max(deviance_at(value), 0.0)))
        except FitError:
            break
        if points[-1][1] > _FAR**2:
            break
    return points


def _crossing(points: list[tuple[float, float]]) -> float | None:
    """The farthest value within the 95% limit. The root of the deviance is nearly straight between points."""
    values, deviance = np.array(points).T
    inside = np.flatnonzero(deviance <= CUT_OFF)[-1]
    if inside == values.size - 1:
        return None
    return float(np.interp(Z95, np.sqrt(deviance[inside : inside + 2]), values[inside : inside + 2]))
