"""Gompertz against gamma-Gompertz: do death rates rise more slowly at the highest ages?"""

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Array
from core.data import Counts, Lifespans
from core.data.tidy import Span
from core.deceleration.counts import CountSample, pooled
from core.deceleration.criteria import Criteria
from core.deceleration.curve import Curve, law_of, moved
from core.deceleration.derivatives import PARAMETERS, SIGMA2, expected_information
from core.deceleration.focus import AT_AN_AGE, Focused, focused
from core.deceleration.goodness import Goodness, implausibility, misfit
from core.deceleration.lifespans import LifespanSample
from core.deceleration.sample import RatesByAge, Sample
from core.deceleration.search import Maximum, Search
from core.errors import FitError, InputError
from core.estimation import covariance
from core.laws import GammaGompertz, Gompertz, Law

ORIGIN = 60.0


@dataclass(frozen=True, eq=False)
class Deceleration:
    """Both fits, and what the criteria make of them. Look at `implausible` before using the bent curve."""

    gompertz: Curve[Gompertz]
    gamma_gompertz: Curve[GammaGompertz]
    criteria: Criteria
    #: The deaths by age beside those that gamma-Gompertz expects, and how well they agree.
    rates: RatesByAge
    goodness: Goodness
    #: Why the gamma-Gompertz fit should not be believed, or None.
    implausible: str | None
    notes: tuple[str, ...]
    sample: Sample = field(repr=False)

    @property
    def sigma2(self) -> float:
        return float(self.gamma_gompertz.law.sigma2)

    @property
    def deaths(self) -> float:
        return float(self.rates.observed.deaths.sum())

    @property
    def warnings(self) -> tuple[str, ...]:
        found = self.implausible or misfit(self.goodness, self.criteria)
        return (found,) if found else ()

    def focus(self, focus: str = "sigma2", age: ArrayLike | None = None, share: float = 0.99) -> Focused:
        """The FIC for one of `FOCUSES`. The `quantile` is the age by which `share` have died."""
        if age is None and focus in AT_AN_AGE:
            raise InputError(f"The focus {focus} needs an age. Give one, such as 100.")
        curves = self.gompertz, self.gamma_gompertz
        age = self.sample.start if age is None else age
        return focused(curves, self.criteria, self.sample.n, focus, age, share)

    def choices(
        self, focus: str = "sigma2", age: float | None = None, share: float = 0.99
    ) -> dict[str, bool]:
        """Whether `fic`, `pretest`, `aic_star` and `lrt` each choose gamma-Gompertz."""
        return {"fic": bool(self.focus(focus, age, share).chooses_full), **self.criteria.choices}


def fit_deceleration(
    data: Counts | Lifespans,
    ages: Span | None = None,
    *,
    years: Span | None = None,
    cohorts: Span | None = None,
    origin: float = ORIGIN,
) -> Deceleration:
    """Fit h(x) = a e^(bt) / (1 + σ² (a/b)(e^(bt) − 1)), t = x − `origin`, with σ² = 0 and with σ² ≥ 0.

    `ages`, `years` and `cohorts` are closed ranges of whole ages, calendar years and years of birth.

    >>> from core.data import load
    >>> women = load("oldest-old").data.select("female", {"country": "France", "period": "1920-1929"})
    >>> fit = fit_deceleration(women, (85, 110))
    >>> round(fit.sigma2, 4), round(fit.criteria.lrt_statistic, 2), all(fit.choices().values())
    (0.0707, 20.86, True)
    """
    return fit_sample(sample_of(data, ages, years, cohorts), origin)


def observed_rates(
    data: Counts | Lifespans,
    law: Law,
    ages: Span | None = None,
    *,
    years: Span | None = None,
    cohorts: Span | None = None,
) -> RatesByAge:
    """Deaths and exposure by age. Under right truncation `law` is a first guess at the unrecorded lives."""
    return sample_of(data, ages, years, cohorts).against(law, refinements=100)


def sample_of(
    data: Counts | Lifespans, ages: Span | None, years: Span | None, cohorts: Span | None
) -> Sample:
    if isinstance(data, Lifespans):
        return LifespanSample.of(data, ages, years, cohorts)
    if not isinstance(data, Counts):
        raise InputError(
            "Rates alone do not say how many died, so nothing can be tested. Use counts or lifespans."
        )
    if any(len(data.levels(column)) > 1 for column in ("sex", *data.groups)):
        data = data.select()
    return CountSample.of(pooled(data, ages, years, cohorts))


def fit_sample(sample: Sample, origin: float) -> Deceleration:
    null, full = Search.of(sample).both()
    start, notes = sample.start, list(sample.notes)
    laws = law_of(null.theta, start), law_of(full.theta, start)
    rates = sample.against(laws[1])
    straight, bent = (moved(law, origin) for law in laws)
    if straight is None or bent is None:
        straight, bent = laws
        notes.append(f"The curves cannot be carried to age {origin:g}, so a is the hazard at {start:g}.")

    null_covariance = _covariance(null, [p for p in PARAMETERS if p != SIGMA2], rates, start, notes)
    full_covariance = _covariance(full, list(PARAMETERS), rates, start, notes)
    delta, kappa = np.sqrt(sample.n) * np.array([full.theta[SIGMA2], full_covariance[SIGMA2, SIGMA2] ** 0.5])
    criteria = Criteria(float(delta), float(kappa), null.log_likelihood, full.log_likelihood)
    return Deceleration(
        Curve(Gompertz(straight.a, straight.b, straight.origin), start, null.theta, null_covariance),
        Curve(bent, start, full.theta, full_covariance),
        criteria,
        rates,
        Goodness.of(rates, len(PARAMETERS) - 1 if full is null else len(PARAMETERS)),
        implausibility(laws[1], start, criteria),
        tuple(notes),
        sample,
    )


def _covariance(peak: Maximum, free: list[int], rates: RatesByAge, start: float, notes: list[str]) -> Array:
    """On a boundary the likelihood need not curve downwards; the expected information then stands in."""
    block, whole = np.ix_(free, free), np.zeros_like(peak.information)
    with suppress(FitError):
        if (peak.information[block].diagonal() > 0).all():
            whole[block] = covariance(peak.information[block])
            return whole
    notes.append("The likelihood has no rounded peak here, so standard errors use the expected information.")
    whole[block] = covariance(expected_information(peak.theta, rates.ages - start, rates.expected)[block])
    return whole
