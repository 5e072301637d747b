"""Gompertz against gamma-Gompertz: do death rates rise more slowly at the highest ages?"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from core.arrays import Array
from core.data import Counts, Lifespans
from core.data.tidy import Span
from core.deceleration.counts import CountSample, pooled
from core.deceleration.criteria import FALSE_ALARMS, LEVEL, Criteria
from core.deceleration.curve import Curve, law_of, moved, without_frailty
from core.deceleration.derivatives import SIGMA2, C, expected_information
from core.deceleration.focus import AT_AN_AGE, Focused, focused, youngest_focus
from core.deceleration.goodness import Goodness, implausibility, misfit
from core.deceleration.lifespans import LifespanSample
from core.deceleration.profile import profile_of
from core.deceleration.ranges import (
    MAKEHAM_BELOW,
    ORIGIN,
    Ranges,
    checked,
    mixed_columns,
    once_per_data,
    paper_ranges,
    recommended_ranges,
)
from core.deceleration.sample import RatesByAge, Sample
from core.deceleration.scatter import Scatter
from core.deceleration.search import SMALL_SAMPLE, Maximum, Search
from core.errors import FitError, InputError
from core.estimation import Profile, covariance
from core.laws import GammaGompertz, Gompertz, Law, Makeham
from core.result import Result
from core.wording import listed

METHODS = ("paper", "recommended")
_STARTS_TRIED = 4
#: Extra scatter beyond this is more than sound national counts show, and points to a fault.
_WILD = 0.05
_GENERATIONS = (
    "Where rates are for calendar years, each age is a different generation, and differences between "
    "generations can make or hide a slowdown. Following the same birth cohorts through old age avoids that. "
    "The Frailty page does so, and in national data it usually finds a smaller spread of frailty."
)


@dataclass(frozen=True, eq=False, repr=False)
class Deceleration(Result):
    """Both fits, and what the criteria make of them. Look at `implausible` before using the bent curve."""

    gompertz: Curve[Gompertz | Makeham]
    gamma_gompertz: Curve[GammaGompertz]
    criteria: Criteria
    #: The deaths by age beside those that gamma-Gompertz expects, and how well they agree.
    rates: RatesByAge
    goodness: Goodness
    #: Why the gamma-Gompertz fit should not be believed, or None.
    implausible: str | None
    notes: tuple[str, ...]
    sample: Sample
    #: One of `METHODS`.
    method: str = "paper"

    @cached_property
    def scatter(self) -> Scatter:
        """How far the rates stray from the closer curve beyond chance."""
        return Scatter.of(self.rates, self.sample.start, self.gompertz.theta, self.gamma_gompertz.theta)

    @property
    def adjusted_p(self) -> float:
        """The p-value of the likelihood ratio test, allowing for extra scatter."""
        return self.scatter.p_value(self.criteria.lrt_statistic)

    @cached_property
    def interval(self) -> tuple[float, float | None]:
        """The 95% limits of σ², allowing for extra scatter. The upper is None if the data sets none."""
        found = profile_of(
            self.sample, self.gamma_gompertz, self.criteria.log_likelihood_full, self.scatter, False
        )
        return found.low, found.high

    @property
    def sigma2(self) -> float:
        return float(self.gamma_gompertz.law.sigma2)

    @property
    def deaths(self) -> float:
        return float(self.rates.observed.deaths.sum())

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.implausible:
            return (self.implausible,)
        if self.goodness.poor and self.method == "paper":
            return (misfit(self.goodness, self.criteria, self.adjusted_p),)
        if self.goodness.poor and self.scatter.size > _WILD:
            return (
                f"Death rates stray far from both curves, most of all at age {self.goodness.worst_age:.4g}, "
                "which makes the range wide. Check the data there, or leave that age out.",
            )
        return ()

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
        limits = (
            {}
            if self.method == "paper"
            else dict(zip(("sigma2_low", "sigma2_high"), self.interval, strict=True))
        )
        return {
            "verdict": self.verdict(choices),
            **bent.law.parameters,
            "lrt_p": criteria.lrt_p,
            "deaths": self.deaths,
            "adjusted_p": self.adjusted_p,
            "extra_scatter": self.scatter.size,
            **limits,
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
        """`slowdown`, `mixed` or `none` as all, some or none of `choices` select one; or `implausible`.

        The recommended method goes by `adjusted_p` alone, so it is never `mixed`.
        """
        if self.implausible:
            return "implausible"
        if self.method == "recommended":
            return "slowdown" if self.adjusted_p < LEVEL else "none"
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
    method: str = "paper",
) -> Deceleration:
    """Fit h(x) = a e^(bt) / (1 + σ² (a/b)(e^(bt) − 1)), t = x − `origin`, with σ² = 0 and with σ² ≥ 0.

    `ages`, `years` and `cohorts` are closed ranges of whole ages, calendar years and years of birth; None is
    all of them. With `ages="auto"` the ages, and the years unless given, are those of `default_ranges`.
    The `method` `recommended` adds a Makeham term c ≥ 0 to both curves, given 500 deaths and a start below
    85. It leaves out an open age group, and allows for extra scatter in the verdict and the standard errors.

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
        ranges = default_ranges(data, method)
        if years or cohorts:
            ranges = replace(ranges, default_years=None, default_cohorts=None)
        else:
            years, cohorts = _times(data, ranges)
        ages, notes = (ranges.first_age, ranges.last_age), ranges.notes
    sample = sample_of(data, ages, years, cohorts, open_group=_known(method) == "paper")
    if method == "paper":
        fit = fit_sample(sample, origin)
    else:
        # With few deaths a Makeham term lets the curve become a step at any age that chance suggests.
        makeham = np.ceil(sample.start) < MAKEHAM_BELOW and sample.crude().deaths.sum() >= SMALL_SAMPLE
        fit = _allowing_for_scatter(fit_sample(sample, origin, makeham))
    by_period = isinstance(data, Counts) and cohorts is None and "cohort" not in data.table
    by_period &= method == "recommended" or "year" in data.table
    return replace(fit, notes=(*notes, *([_GENERATIONS] if by_period else []), *fit.notes))


def default_ranges(data: Counts | Lifespans, method: str = "paper") -> Ranges:
    """What `data` covers, and where the page and `fit_deceleration(data, "auto")` fit it by this `method`.

    >>> from core.data import load
    >>> default_ranges(load("denmark").data).notes
    ('The fit starts at age 85, pooling the years 2003–2012.',)
    """
    return (paper_ranges if _known(method) == "paper" else _from_sound_start)(checked(data))


def _known(method: str) -> str:
    if method not in METHODS:
        raise InputError(f"There is no method “{method}”. Choose from: {', '.join(METHODS)}.")
    return method


@once_per_data
def _from_sound_start(data: Counts | Lifespans) -> Ranges:
    """Records of the very old often miss deaths at their first ages, which makes an absurd bend.

    So data that begins at 85 or later starts up to three ages further on.
    """
    ranges = recommended_ranges(data)
    if ranges.first_age > ranges.ages[0] + 1 or ranges.first_age < MAKEHAM_BELOW:
        return ranges
    with suppress(InputError):
        for age in [age for age in ranges.age_groups if age >= ranges.first_age][:_STARTS_TRIED]:
            fit = fit_sample(sample_of(data, (age, ranges.last_age), *_times(data, ranges)), ORIGIN)
            if not (fit.implausible and fit.criteria.choices["lrt"]):
                return replace(ranges, first_age=age, passed_over=age > ranges.first_age)
    return ranges


def _times(data: Counts | Lifespans, ranges: Ranges) -> tuple[Span | None, Span | None]:
    """The years and the cohorts to fit unless others are given."""
    if isinstance(data, Lifespans):
        return None, None
    return ranges.default_years, None if ranges.years else ranges.default_cohorts


def _allowing_for_scatter(fit: Deceleration) -> Deceleration:
    scatter, null, full, notes = fit.scatter, fit.gompertz, fit.gamma_gompertz, fit.notes
    if fit.goodness.poor:
        notes += (
            f"Death rates stray from the closer curve by about {scatter.size:.1%} beyond chance, most of all "
            f"at age {fit.goodness.worst_age:.4g}. The verdict and the ranges allow for that.",
        )
    return replace(
        fit,
        gompertz=replace(null, covariance=null.covariance * scatter.inflation),
        gamma_gompertz=replace(full, covariance=full.covariance * scatter.inflation),
        notes=notes,
        method="recommended",
    )


def profile_likelihood(fit: Deceleration) -> Profile:
    """How much worse each value of σ² fits than the estimate in `fit`, with the other parameters refitted.

    For the recommended method the loss is scaled down to allow for extra scatter, and the limits are those
    of `fit.interval`.

    >>> from core.data import load
    >>> profile_likelihood(fit_deceleration(load("tyrannosaurs").data)).low
    0.0
    """
    if not isinstance(fit, Deceleration):
        raise InputError("A profile starts from a fit. Pass the result of fit_deceleration(data).")
    scatter = None if fit.method == "paper" else fit.scatter
    profile = profile_of(fit.sample, fit.gamma_gompertz, fit.criteria.log_likelihood_full, scatter, True)
    return replace(profile, low=fit.interval[0], high=fit.interval[1]) if scatter else profile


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
    data: Counts | Lifespans,
    ages: Span | None,
    years: Span | None,
    cohorts: Span | None,
    open_group: bool = True,
) -> Sample:
    mixed = mixed_columns(checked(data))
    sample: Sample
    if isinstance(data, Lifespans):
        sample = LifespanSample.of(data, ages, years, cohorts)
    else:
        sample = CountSample.of(pooled(data.select() if mixed else data, ages, years, cohorts, open_group))
    notes = []
    if "sex" in mixed:
        notes.append("Both sexes are pooled. Men dying earlier bends the curve by itself, so try each alone.")
    if groups := [column for column in mixed if column != "sex"]:
        notes.append(f"Every {listed(groups)} is pooled. Differences between them can bend the curve.")
    return replace(sample, notes=(*sample.notes, *notes))


def fit_sample(sample: Sample, origin: float, makeham: bool = False) -> Deceleration:
    null, full = Search.of(sample).both(makeham)
    start, notes = sample.start, list(sample.notes)
    laws = law_of(null.theta, start), law_of(full.theta, start)
    rates = sample.against(laws[1])
    straight, bent = (moved(law, origin) for law in laws)
    if straight is None or bent is None:
        straight, bent = laws
        notes.append(f"The curves cannot be carried to age {origin:g}, so a is the hazard at {start:g}.")

    null_covariance = _covariance(null, [p for p in _free(null) if p != SIGMA2], rates, start, notes)
    full_covariance = _covariance(full, _free(full), rates, start, notes)
    delta, kappa = np.sqrt(sample.n) * np.array([full.theta[SIGMA2], full_covariance[SIGMA2, SIGMA2] ** 0.5])
    criteria = Criteria(float(delta), float(kappa), null.log_likelihood, full.log_likelihood)
    return Deceleration(
        Curve(without_frailty(straight), start, null.theta, null_covariance),
        Curve(bent, start, full.theta, full_covariance),
        criteria,
        rates,
        Goodness.of(rates, len(_free(full)) - (full is null)),
        implausibility(laws[1], start, criteria),
        tuple(notes),
        sample,
    )


def _free(peak: Maximum) -> list[int]:
    """The places in θ, less that of a Makeham term that rests on 0."""
    return list(range(C + int(peak.theta[C:].any())))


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
