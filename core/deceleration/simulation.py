"""The simulation study of Böhnstedt et al. (2019): how often each criterion chooses gamma-Gompertz."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from core.deceleration.counts import CountSample
from core.deceleration.criteria import LEVEL
from core.deceleration.curve import age_reached
from core.deceleration.fit import fit_sample
from core.deceleration.focus import FOCUSES
from core.deceleration.power import checked_theta
from core.errors import FitError, InputError
from core.laws import GammaGompertz, Observed
from core.result import Result

#: Ages at death are drawn in this many equal steps: about two months each from age 90.
_STEPS = 200
#: The steps run until the chance of being alive is e to the minus this.
_EXTINCT = 20.0


@dataclass(frozen=True, repr=False)
class Study(Result):
    #: The share of samples in which `lrt`, `aic_star`, `pretest`, and `fic_` with each focus find a slowdown.
    shares: Mapping[str, float]
    #: The estimate of σ² in each sample that could be fitted.
    sigma2: tuple[float, ...]
    notes: tuple[str, ...]

    @property
    def summary(self) -> dict[str, Any]:
        return {"samples": len(self.sigma2), **self.shares}

    def to_frame(self) -> pd.DataFrame:
        rows = [(name, share, self.standard_error(name)) for name, share in self.shares.items()]
        return pd.DataFrame(rows, columns=["criterion", "share", "standard_error"])

    def standard_error(self, criterion: str) -> float:
        share = self.shares[criterion]
        return float(np.sqrt(share * (1 - share) / len(self.sigma2)))


def simulate_study(
    law: GammaGompertz,
    n: int,
    from_age: float = 90,
    *,
    samples: int = 1000,
    focus_age: float | None = None,
    level: float = LEVEL,
    seed: int = 1,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Study:
    """Draw `samples` of `n` lifespans under `law` from `from_age` on, and put each through all criteria.

    A sample is drawn as counts of deaths in narrow steps of age, so that its cost does not grow with n.
    The focus age is ten years on from `from_age` unless given, and `level` is that of the test.
    `seed` fixes the draws, and `progress` is told the fraction done.

    >>> from core.deceleration import SCENARIOS
    >>> simulate_study(SCENARIOS["S1"], 1_000_000, samples=5).shares["lrt"]
    1.0
    """
    if n < 1 or samples < 1:
        raise InputError("A study needs at least one sample and one life. Raise them.")
    checked_theta(law, from_age)
    edges = np.linspace(from_age, age_reached(law, from_age, _EXTINCT), _STEPS + 1)
    chances = -np.diff(law.survival(from_age, edges))
    focus_age = from_age + 10 if focus_age is None else focus_age
    random = np.random.default_rng(seed)
    found: Counter[str] = Counter()
    estimates, implausible = [], 0
    for done in range(samples):
        if done % 20 == 0:
            progress(done / samples)
        deaths = random.multinomial(n, chances / chances.sum()).astype(float)
        alive = deaths[::-1].cumsum()[::-1]
        cells = Observed(edges[:-1], np.diff(edges), deaths, alive, initial=True).keeping(alive > 0)
        try:
            fit = fit_sample(CountSample.of(cells), law.origin)
        except InputError:
            continue  # counted in the notes
        choices = fit.criteria.choices | {"lrt": fit.criteria.lrt_p < level}
        choices |= {f"fic_{focus}": bool(fit.focus(focus, focus_age).chooses_full) for focus in FOCUSES}
        found.update({name: int(chosen) for name, chosen in choices.items()})
        estimates.append(fit.sigma2)
        implausible += fit.implausible is not None
    if not estimates:
        raise FitError("None of the simulated samples could be fitted. Raise the number of lives.")
    notes = []
    if len(estimates) < samples:
        notes.append(
            f"{samples - len(estimates):,} of {samples:,} samples could not be fitted and are left out."
        )
    if implausible:
        notes.append(f"{implausible:,} of {samples:,} samples gave an implausible fit. They are counted.")
    shares = {name: count / len(estimates) for name, count in found.items()}
    return Study(shares, tuple(estimates), tuple(notes))
