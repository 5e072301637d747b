"""The curve to quote: one that fits, with ranges that allow for the others that fit.

Real death rates stray from any smooth curve by more than chance. Each age's log rate is therefore given the
variance of chance plus a constant, by scaling down its deaths and exposure. A range is the central 95% of the
laws' own sampling distributions, mixed by their Akaike weights (Turek and Fletcher 2012).
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import softmax, stdtr

from core.arrays import Array, floats
from core.data import Counts, Data, Lifespans, Span, recent_years
from core.data.tidy import remembered
from core.deceleration import fit_deceleration
from core.errors import FitError, InputError
from core.laws import LAWS, Law, LawFit, Observed, one_population
from core.laws.counting import LEAST_AT_RISK
from core.laws.faults import faulty_from, faulty_note
from core.old_age.oldest import default_ages, oldest_ages, require_rising
from core.old_age.ranking import Ranking, try_law
from core.old_age.squares import ALPHA, K
from core.result import Result
from core.wording import span

PAPER = "generalized-perks"
#: Makeham's law is a case of Perks's. Wittstein's assumes a highest age, which no data shows.
_CANDIDATES = (PAPER, "kannisto", "beard", "perks", "gompertz")
#: The paper's curve is rejected when its AIC is this far behind the best: a smaller gap is a tie.
_REJECTED = 2
#: The standard deviations of extra scatter that are tried.
_SCATTERS = np.append(0.0, np.geomspace(1e-3, 1.0, 100))
#: The scatter and the curves are estimated in turn, at most this often, until it moves by under this share.
_ROUNDS, _SETTLED = 3, 0.25
#: Sound national counts stray by less than this.
_WILD = 0.05
#: Above this scatter, the first age is left out if it lies this many standard deviations off the curve.
_SUSPECT, _FAULTY = 0.02, 5
#: The fewest age groups that can show others to be faulty.
_LEAST_KEPT = 10
#: Fitted ages that end before this say nothing of centenarians.
_LEAST_END = 95
#: In standard errors: where a limit is sought.
_REACH = np.linspace(-6, 6, 25)
#: Where Student's distribution is tabulated, since working it out at every age is most of a chart's time.
_TABULATED = np.sinh(np.linspace(-7, 7, 701))


@dataclass(frozen=True, eq=False, repr=False)
class BestCurve(Result):
    """The curve to quote, with its ranges, from `best_curve`."""

    #: The chosen law's name in `LAWS`.
    name: str
    #: The candidates, fitted to counts that are scaled down to allow for the `scatter`.
    fits: Mapping[str, LawFit[Law]]
    observed: Observed
    years: tuple[int, int] | None
    #: 0.02 means that rates stray from the closest curve by 2% beyond chance.
    scatter: float
    #: Whether the Deceleration page's test finds that the rise slows. None where it cannot be made.
    slows: bool | None
    notes: tuple[str, ...] = ()

    @property
    def law(self) -> Law:
        return self.fits[self.name].law

    @property
    def weighted(self) -> Observed:
        """The counts scaled down to allow for the scatter, as every candidate was fitted to them."""
        return self.fits[self.name].observed

    @property
    def residuals(self) -> Array:
        """Observed less fitted, in standard deviations of chance and extra scatter together."""
        return self.weighted.residuals(self.weighted.rates_under(self.law))

    @property
    def cautions(self) -> tuple[str, ...]:
        """Why the curve is not to be trusted, if it is not."""
        seen, found = self.observed, []
        if seen.end < _LEAST_END:
            found.append(
                f"The ages fitted end at {seen.end:g}. Figures for higher ages come from the formula, not "
                "from the data."
            )
        by_chance = seen.residuals(seen.rates_under(self.law))
        if self.scatter > _WILD and by_chance @ by_chance > 3 * by_chance.size:
            worst = seen.ages[np.abs(self.residuals).argmax()]
            found.append(
                f"No smooth curve fits well: rates stray by about {self.scatter:.0%} beyond chance, most of "
                f"all at age {worst:g}. Check the data there, or choose other ages."
            )
        return tuple(found)

    def hazard_limits(self, ages: ArrayLike) -> tuple[Array, Array]:
        """The 95% range of the hazard at these `ages`. Rates alone give none."""
        if self.observed.nominal:
            raise InputError("Rates alone do not say how many died, so they give no range. Use counts.")
        fits, own = list(self.fits.values()), self.law.hazard(ages)
        centres, errors = np.array([_log_hazard(fit, floats(ages)) for fit in fits]).transpose(1, 2, 0)
        weights, chosen = softmax([-fit.aic / 2 for fit in fits]), self.fits[self.name]
        # Satterthwaite's degrees of freedom: only the share of the variance that is scatter is estimated.
        estimated = np.mean(1 - self.weighted.deaths.clip(1e-9) / self.observed.deaths.clip(1e-9))
        df = chosen.df / max(estimated, 0.01) ** 2
        tried = np.sort((centres[:, None] + errors[:, None] * _REACH[:, None]).reshape(own.size, -1))
        scores = (tried[..., None] - centres[:, None]) / errors[:, None]
        below = np.interp(scores, _TABULATED, stdtr(df, _TABULATED)) @ weights
        low, high = np.exp([np.interp([0.025, 0.975], *pair) for pair in zip(below, tried, strict=True)]).T
        return np.minimum(low, own), np.maximum(high, own)

    def q_limits(self, age: float) -> tuple[float, float]:
        """The 95% range of the chance of dying within a year of this `age`."""
        low, high = self._quoted_limits[age] if age in self.quoted_ages else self._q_limits([age])[0]
        return float(low), float(high)

    def _q_limits(self, ages: ArrayLike) -> Array:
        starts = floats(ages)
        over_year = self.law.cumulative_hazard(starts, starts + 1) / self.law.hazard(starts + 0.5)
        return -np.expm1(-np.array(self.hazard_limits(starts + 0.5)) * over_year).T

    @cached_property
    def _quoted_limits(self) -> dict[float, Array]:
        return dict(zip(self.quoted_ages, self._q_limits(self.quoted_ages), strict=True))

    @property
    def quoted_ages(self) -> tuple[int, ...]:
        """The first age fitted, and two round ages above it."""
        first = int(self.observed.ages[0] + 0.5)
        return (first, 100, 110) if first < 97 else (first, 110, 115) if first < 108 else (first, first + 5)

    @property
    def summary(self) -> dict[str, Any]:
        found: dict[str, Any] = {"law": self.name, "slows": self.slows}
        for age in self.quoted_ages:
            found[f"q_{age}"] = float(self.law.q(age))
            if not self.observed.nominal:
                found[f"q_{age}_low"], found[f"q_{age}_high"] = self.q_limits(age)
        return found | {"extra_scatter": self.scatter}

    def to_frame(self) -> pd.DataFrame:
        """A row for each age group, with the observed and the fitted hazard."""
        seen = self.observed
        counted = {"age": seen.ages, "at_risk": seen.at_risk, "deaths": seen.deaths}
        hazards = {"observed": seen.hazards, "fitted": self.law.hazard(seen.middles)}
        return pd.DataFrame(counted | hazards | {"residual": self.residuals})


def best_curve(
    data: Data, ages: Span | None = None, years: Span | None = None, least_at_risk: float = LEAST_AT_RISK
) -> BestCurve:
    """Martinelle's curve for one population in `data`, or the best other law where the data rejects it.

    `ages` and `years` default to `default_ages` and `core.data.recent_years`. Ages that fewer than
    `least_at_risk` lives reached are left out, and so, at the default ages, are any at either end whose
    rates are far out of line. A curve that never slows is not chosen where the Deceleration
    page's test finds a slowdown in the same years.

    >>> from core.data import load
    >>> curve = best_curve(load("denmark").data.select("male"))
    >>> low, high = curve.q_limits(100)
    >>> curve.years, bool(0.3 < low < curve.law.q(100) < high < 0.5)
    ((2003, 2012), True)
    """
    counts, recent = one_population(data), recent_years(data)
    usual = recent is not None and years in (None, recent.years)
    pooled = recent.years if recent and usual else years and (int(years[0]), int(years[1]))
    usual_ages = default_ages(counts)
    seen = oldest_ages(counts, ages or usual_ages, pooled, least_at_risk)
    mend = ages in (None, usual_ages)
    if mend and (faulty := faulty_from(data)) and seen.ages[-1] + 0.5 >= faulty:
        seen = oldest_ages(counts, (usual_ages[0], faulty - 1), pooled, least_at_risk)
        seen = replace(seen, notes=(*seen.notes, faulty_note(faulty)))
    curve = curve_through(seen, _slows(data, None if usual else pooled))
    if mend:
        curve = without_faulty_start(curve)
    seen = curve.observed
    notes = f"The ages fitted are {span(seen.ages[0], seen.end - 1)}.", *curve.notes
    return replace(curve, years=pooled, notes=(recent.note, *notes) if recent and usual else notes)


def curve_through(seen: Observed, slows: bool | None = None) -> BestCurve:
    """The same for rates that are already chosen, given whether the rise `slows`."""
    require_rising(seen)
    fits, scatter = _candidates(seen), 0.0
    # A fit that ignores scatter leans on the youngest ages and misses the oldest, which overstates it.
    for _ in range(_ROUNDS):
        found = _scatter(min(fits.values(), key=lambda fit: fit.deviance / max(fit.df, 1)), seen)
        if abs(found - scatter) <= _SETTLED * scatter:
            break
        scatter, kept = found, 1 / (1 + found**2 * seen.deaths)
        fits = _candidates(replace(seen, deaths=seen.deaths * kept, exposure=seen.exposure * kept))
    allowed = [name for name, fit in fits.items() if not slows or _bends(fit.law)] or list(fits)
    stands = PAPER in allowed and fits[PAPER].aic - fits[allowed[0]].aic < _REJECTED
    name = PAPER if stands else allowed[0]
    notes = [
        "The curve is Martinelle's generalized Perks formula, whose assumptions this data does not reject."
        if stands
        else f"The curve is the {LAWS[name].NAME} law, which suits this data better than Martinelle's."
    ]
    if scatter and not seen.nominal:
        notes.append(
            f"Rates stray by about {scatter:.1%} beyond chance. The fit and its ranges allow for that."
        )
    return BestCurve(name, fits, seen, None, scatter, slows, (*notes, *seen.notes))


def without_faulty_start(curve: BestCurve) -> BestCurve:
    """Records of the very old often miss deaths at their first age."""
    seen = curve.observed
    if curve.scatter <= _SUSPECT or seen.nominal or seen.ages.size <= _LEAST_KEPT:
        return curve
    with suppress(FitError):
        later = seen.keeping(seen.ages > seen.ages[0], "having rates far out of line")
        rest = curve_through(later, curve.slows)
        rates = seen.rates_under(rest.law)
        misses = seen.residuals(rates) / np.sqrt(1 + rest.scatter**2 * seen.exposure * rates)
        if rest.scatter < curve.scatter / 2 and abs(misses[0]) > _FAULTY:
            return rest
    return curve


def _candidates(seen: Observed) -> Mapping[str, LawFit[Law]]:
    held = {PAPER: {"alpha": ALPHA, "k": K}}
    return Ranking.of({name: try_law(LAWS[name], seen, **held.get(name, {})) for name in _CANDIDATES}).fits


def _scatter(fit: LawFit[Law], seen: Observed) -> float:
    """The least that brings the chi-square down to its degrees of freedom (Paule and Mandel 1982)."""
    rates = seen.rates_under(fit.law)
    totals = (seen.residuals(rates) ** 2 / (1 + np.outer(_SCATTERS**2, rates * seen.exposure))).sum(axis=1)
    return float(_SCATTERS[min(int((totals > fit.df).sum()), _SCATTERS.size - 1)])


def _bends(law: Law) -> bool:
    """Whether the log hazard rises more slowly from 105 than from 90."""
    early, late = np.diff(np.log(law.hazard([[90, 95], [105, 110]]))).ravel()
    return bool(late < 0.999 * early)


@remembered
def _slows(data: Data, years: tuple[int, int] | None) -> bool | None:
    if not isinstance(data, Counts | Lifespans):
        return None
    by_birth = "cohort" in data.table and not {"year", "birth_time"} & set(data.table)
    try:
        years, cohorts = (None, years) if by_birth else (years, None)
        verdict = fit_deceleration(data, "auto", years=years, cohorts=cohorts, method="recommended").verdict()
    except InputError:
        return None
    return {"slowdown": True, "none": False}.get(verdict)


def _log_hazard(fit: LawFit[Law], ages: Array) -> tuple[Array, Array]:
    """The log hazard and its standard error, by the delta method."""
    centre, slopes = np.log(fit.law.hazard(ages)), []
    for name, error in fit.standard_errors.items():
        step = 1e-4 * (error or 0.0)
        moved = replace(fit.law, **{name: getattr(fit.law, name) + step})
        slopes.append((np.log(moved.hazard(ages)) - centre) / (step or 1.0))
    return centre, np.sqrt(np.einsum("ix,ij,jx->x", slopes, fit.covariance, slopes))
