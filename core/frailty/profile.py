"""The profile likelihood of k: how well the model can fit at each k, the other parameters refitted."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.estimation import CUT_OFF
from core.frailty.fit import require_identified
from core.frailty.likelihood import GREATEST_K, LEAST_K, likelihood_of
from core.frailty.sample import CohortSample


@dataclass(frozen=True, eq=False)
class Profile:
    k: Array
    #: Twice the log likelihood lost against the best k.
    deviance: Array
    #: The 95% interval: `low` is 0 and `high` infinite where the data sets no limit.
    low: float
    high: float
    notes: tuple[str, ...] = ()


def profile_k(sample: CohortSample, model: str = "I", likelihood: str = "gamma") -> Profile:
    """The profile around the estimate, out to about four standard errors."""
    problem = likelihood_of(sample, model, likelihood)
    require_identified(problem, model)
    best = problem.maximum()
    centre, error = best.at[-1], np.sqrt(np.linalg.inv(best.information)[-1, -1])
    least, greatest = (0.0 if likelihood == "poisson" else 1 / GREATEST_K), 1 / LEAST_K
    # The signed root of the deviance is close to a straight line in 1/k, so a few refits trace it.
    roots = {centre: 0.0}

    def root_at(variance: float) -> float:
        if variance not in roots:
            lost = problem.maximum(1 / variance if variance else np.inf).value - best.value
            roots[variance] = np.sign(variance - centre) * np.sqrt(2 * max(lost, 0.0))
        return roots[variance]

    def crossing(side: int) -> float | None:
        """The variance on this side at which the deviance reaches the cut-off."""
        target, inner, stride = CUT_OFF**0.5, centre, 2 * error
        while True:
            outer = float(np.clip(inner + side * stride, max(least, inner / 3 if least else 0), greatest))
            if abs(root_at(outer)) >= target:
                break
            if outer in (least, greatest):
                return None
            inner, stride = outer, 2 * stride
        for _ in range(20):
            near, far = abs(root_at(inner)), abs(root_at(outer))
            middle = inner + (outer - inner) * (target - near) / (far - near)
            if abs(abs(root_at(middle)) - target) < 1e-3:
                break
            inner, outer = (middle, outer) if abs(root_at(middle)) < target else (inner, middle)
        return middle

    below, above = crossing(-1), crossing(1)
    first = max(2 * below - centre, below / 2) if below else max(least, min(centre, error) / 50, 1e-4)
    last = min(2 * above - centre, greatest) if above else greatest
    variances = np.geomspace(last, min(first, last / (1 + 1e-6)), 61)
    for variance in variances[::12]:
        root_at(float(variance))
    known = sorted(roots)
    deviance = np.interp(variances, known, [roots[variance] for variance in known]) ** 2
    return Profile(1 / variances, deviance, 1 / above if above else 0.0, 1 / below if below else np.inf)
