"""Gompertz against gamma-Gompertz: do death rates rise more slowly at the highest ages?"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from core.arrays import Array
from core.data import Counts, Lifespans
from core.data.tidy import Span
from core.deceleration.counts import CountSample, pooled
from core.deceleration.criteria import FALSE_ALARMS, Criteria
from core.deceleration.curve import Curve, law_of, moved
from core.deceleration.derivatives import PARAMETERS, SIGMA2, expected_information
from core.deceleration.focus import AT_AN_AGE, Focused, focused, youngest_focus
from core.deceleration.goodness import Goodness, implausibility, misfit
from core.deceleration.lifespans import LifespanSample
from core.deceleration.ranges import ORIGIN, checked, default_ranges, mixed_columns
from core.deceleration.sample import RatesByAge, Sample
from core.deceleration.search import Maximum, Search
from core.errors import FitError, InputError
from core.estimation import covariance
from core.laws import GammaGompertz, Gompertz, Law
from core.result import Result
from core.wording import listed


@dataclass(frozen=True, eq=False, repr=False)
class Deceleration(Result):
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
    sample: Sample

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

    @property
    def youngest_focus(self) -> float:
        """The lowest focus age, from which survival is counted."""
        return youngest_focus(self.gamma_gompertz)

    @property
    def summary(self) -> dict[str, Any]:
        return self.summary_for()

    def summary_for(
        self, focus: str = "sigma2", age: float | None = None, share: float = 0.99
    ) -> dict[str, Any]:
        """The summary, with the FIC and the verdict for another focus."""
        criteria, bent, scores = self.criteria, self.gamma_gompertz, self.focus(focus, age, share)
        choices = {"fic": bool(scores.chooses_full), **criteria.choices}
        return {
            "verdict": self.verdict(choices),
            **bent.law.parameters,
            "lrt_p": criteria.lrt_p,
            "deaths": self.deaths,
            **{f"{name}_se": error for name, error in bent.standard_errors.items()},
            **{f"gompertz_{name}": value for name, value in self.gompertz.law.parameters.items()},
            "origin": bent.law.origin,
            "n": self.sample.n,
            "lrt_statistic": criteria.lrt_statistic,
            "aic_null": criteria.aic_null,
            "aic_star_full": criteria.aic_star_full,
            "delta": criteria.delta,
            "kappa": criteria.kappa,
            "fic_false_alarm_rate": FALSE_ALARMS["fic"],
            "chi_square": self.goodness.chi_square,
            "df": self.goodness.df,
            "plausible": self.implausible is None,
            "fic_null": float(scores.fic_null),
            "fic_full": float(scores.fic_full),
            "focus_null": float(scores.estimate_null),
            "focus_full": float(scores.estimate_full),
            "selects_gamma_gompertz": choices,
        }

    def to_frame(self) -> pd.DataFrame:
        """The deaths in each age group, and those that each curve expects."""
        frame = self.rates.to_frame().drop(columns="expected")
        straight = self.sample.against(self.gompertz.law).expected
        return frame.assign(expected_gompertz=straight, expected_gamma_gompertz=self.rates.expected)

    def verdict(self, choices: Mapping[str, bool] | None = None) -> str:
        """`slowdown`, `mixed` or `none` as all, some or none of `choices` select one; or `implausible`."""
        if self.implausible:
            return "implausible"
        votes = (choices or self.choices()).values()
        return "slowdown" if all(votes) else "mixed" if any(votes) else "none"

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
    ages: Span | Literal["auto"] | None = None,
    *,
    years: Span | None = None,
    cohorts: Span | None = None,
    origin: float = ORIGIN,
) -> Deceleration:
    """Fit h(x) = a e^(bt) / (1 + σ² (a/b)(e^(bt) − 1)), t = x − `origin`, with σ² = 0 and with σ² ≥ 0.

    `ages`, `years` and `cohorts` are closed ranges of whole ages, calendar years and years of birth; None is
    all of them. With `ages="auto"` the ages, and the years unless given, are those of `default_ranges`.

    >>> from core.data import load
    >>> women = load("oldest-old").data.select("female", {"country": "France", "period": "1920-1929"})
    >>> fit = fit_deceleration(women, (85, 110))
    >>> round(fit.sigma2, 4), round(fit.criteria.lrt_statistic, 2), all(fit.choices().values())
    (0.0707, 20.86, True)
    """
    notes: tuple[str, ...] = ()
    if isinstance(ages, str):
        if ages != "auto":
            raise InputError(f"The ages “{ages}” are not a range. Give a pair such as (85, 110), or “auto”.")
        ranges = default_ranges(data)
        given = years or cohorts
        if not given and isinstance(data, Counts):
            years, cohorts = ranges.default_years, None if ranges.years else ranges.default_cohorts
        if given:
            ranges = replace(ranges, default_years=None, default_cohorts=None)
        ages, notes = (ranges.first_age, np.inf), ranges.notes
    fit = fit_sample(sample_of(data, ages, years, cohorts), origin)
    return replace(fit, notes=(*notes, *fit.notes))


def observed_rates(
    data: Counts | Lifespans,
    law: Law,
    ages: Span | None = None,
    *,
    years: Span | None = None,
    cohorts: Span | None = None,
) -> RatesByAge:
    """Deaths and exposure by age, beside what `law` expects. The ranges are as in `fit_deceleration`.

    Under right truncation `law` is also a first guess at the unrecorded lives.

    >>> from core.data import load
    >>> observed_rates(load("denmark").data, Gompertz(0.01, 0.1, 60), (90, 94)).ages.tolist()
    [90.5, 91.5, 92.5, 93.5, 94.5]
    """
    sample = sample_of(data, ages, years, cohorts)
    return replace(sample.against(law, refinements=100), notes=sample.notes)


def sample_of(
    data: Counts | Lifespans, ages: Span | None, years: Span | None, cohorts: Span | None
) -> Sample:
    mixed = mixed_columns(checked(data))
    sample: Sample
    if isinstance(data, Lifespans):
        sample = LifespanSample.of(data, ages, years, cohorts)
    else:
        sample = CountSample.of(pooled(data.select() if mixed else data, ages, years, cohorts))
    notes = []
    if "sex" in mixed:
        notes.append("Both sexes are pooled. Men dying earlier bends the curve by itself, so try each alone.")
    if groups := [column for column in mixed if column != "sex"]:
        notes.append(f"Every {listed(groups)} is pooled. Differences between them can bend the curve.")
    return replace(sample, notes=(*sample.notes, *notes))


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
