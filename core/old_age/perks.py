"""Fits the generalized Perks formula with alpha and k given (Martinelle 1987)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from core.arrays import Array
from core.data import Data
from core.errors import FitError, InputError
from core.frailty import Frailty
from core.laws import GeneralizedPerks, Observed, fit_law
from core.laws.fit import require_enough
from core.old_age.oldest import oldest_ages, require_rising, to_fit
from core.old_age.squares import ALPHA, K, least_squares, squares_of
from core.result import Result

METHODS = ("wls", "likelihood")


@dataclass(frozen=True, eq=False, repr=False)
class PerksFit(Result):
    """The generalized Perks formula as fitted by `fit_generalized_perks`."""

    #: The age at which the paper splits the chi-square. Only beyond it does the rise visibly slow.
    SPLIT_AGE: ClassVar = 95

    #: Its origin is the middle of the first age group.
    law: GeneralizedPerks
    method: str
    observed: Observed
    #: For `wls` they are scaled by the root of chi-square over df, as in the paper. None on a limit.
    m_se: float | None
    c_over_m_se: float | None
    #: Observed less fitted, in standard deviations, for each age group.
    residuals: Array
    df: int
    notes: tuple[str, ...] = ()

    @property
    def chi_square(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def chi_square_parts(self) -> tuple[float, float]:
        """Below age 95, and from 95 on."""
        older = self.observed.middles >= self.SPLIT_AGE
        return float((self.residuals[~older] ** 2).sum()), float((self.residuals[older] ** 2).sum())

    @property
    def p_value(self) -> float:
        return float(chdtrc(self.df, self.chi_square))

    @property
    def caution(self) -> str | None:
        """Why the curve is not to be trusted, if it is not. It is also among the `notes`."""
        if (end := self.observed.end) < self.SPLIT_AGE:
            return (
                f"The ages fitted end at {end:g}, too early to show whether the rise slows. Figures for "
                "higher ages come from the formula, not from the data."
            )
        return "This curve misses the data by far more than chance." if self.misfits else None

    @property
    def misfits(self) -> bool:
        """Whether the misfit is both beyond doubt and large: a nation's deaths fail any test by a little."""
        return self.p_value <= 1e-6 and self.chi_square >= 3 * self.df

    def later_start(self) -> int | None:
        """The second age, if nine tenths of the misfit goes with the first, as when that lacks deaths."""
        second = int(np.ceil(self.observed.ages[1]))
        try:
            seen = oldest_ages(self.observed, (second, int(self.observed.end)), least_at_risk=0)
            rest = fit_generalized_perks(seen, float(self.law.alpha), float(self.law.k), self.method)
        except FitError:
            return None
        return second if rest.chi_square <= self.chi_square / 10 else None

    def frailty(self, age: float) -> tuple[float, Frailty | None]:
        """That of those alive at `age`, in multiples of m: its floor, and the gamma part above it, if any."""
        floor = float(self.law.c_over_m)
        mean = (1 - floor) * float(self.law.varying.mean_frailty(age))
        return floor, Frailty(float(self.law.alpha) ** -2, mean) if mean > 0 else None

    @property
    def summary(self) -> dict[str, Any]:
        below, above = self.chi_square_parts
        return {
            "m": float(self.law.m),
            "c_over_m": float(self.law.c_over_m),
            "chi_square": self.chi_square,
            "df": self.df,
            "m_se": self.m_se,
            "c_over_m_se": self.c_over_m_se,
            "p_value": self.p_value,
            "chi_square_below_95": below,
            "chi_square_from_95": above,
            "origin": self.law.origin,
        }

    def to_frame(self) -> pd.DataFrame:
        """A row for each age group, with the observed and the fitted hazard."""
        seen = self.observed
        counted = {"age": seen.ages, "at_risk": seen.at_risk, "deaths": seen.deaths}
        hazards = {"observed": seen.hazards, "fitted": self.law.hazard(seen.middles)}
        return pd.DataFrame(counted | hazards | {"residual": self.residuals})


def fit_generalized_perks(
    observed: Data | Observed,
    alpha: float = ALPHA,
    k: float = K,
    method: str = "wls",
    c_over_m: float | None = None,
) -> PerksFit:
    """Estimate m and c/m by the paper's weighted least squares (`wls`) or by maximum `likelihood`.

    `observed` comes from `oldest_ages`, or is one population, which is taken at its default ages and years.
    `alpha` is the assumed spread of frailty, and `k` the assumed yearly rise in one person's log hazard.
    A given `c_over_m` replaces the estimate and leaves m alone, so that the curve turns about its first
    point as in the paper's Figure 2.

    >>> from core.data import load
    >>> men = load("oldest-old").data.select("male", {"country": "France", "period": "1920-1929"})
    >>> fit = fit_generalized_perks(men)
    >>> round(fit.law.m * 1e6, 1), round(fit.law.c_over_m, 2), fit.df
    (9.2, 0.26, 16)
    """
    if method not in METHODS:
        raise InputError(f"There is no method “{method}”. Choose from: {', '.join(METHODS)}.")
    if not (0 < alpha <= 3 and 0 < k <= 0.5 and 0 <= (c_over_m or 0) <= 1):
        raise InputError(
            "Give an alpha above 0 and up to 3, a k above 0 and up to 0.5, and a c/m from 0 to 1."
        )
    observed = to_fit(observed)
    if observed.nominal:
        raise InputError(
            "The paper's method needs deaths, and this data has rates alone. Use the best curve."
        )
    require_enough(observed, 2, GeneralizedPerks.NAME)
    fit, residuals_of = (_by_squares if method == "wls" else _by_likelihood)(observed, alpha, k)
    if fit.misfits:
        require_rising(observed)
    if c_over_m is not None:
        law = replace(fit.law, c_over_m=c_over_m)
        fit = replace(fit, law=law, c_over_m_se=None, residuals=residuals_of(law), df=fit.df + 1)
    elif fit.c_over_m_se is None:
        limit = "1, which is Gompertz" if fit.law.c_over_m else "0, which is Perks"
        note = f"The floor of frailty rests on its limit of {limit}, and has no standard error."
        fit = replace(fit, notes=(*fit.notes, note))
    return replace(fit, notes=(*fit.notes, fit.caution)) if fit.caution else fit


Residuals = Callable[[GeneralizedPerks], Array]


def _by_squares(observed: Observed, alpha: float, k: float) -> tuple[PerksFit, Residuals]:
    squares = squares_of(observed, alpha, k)
    seen = squares.observed
    require_enough(seen, 2, GeneralizedPerks.NAME)
    law, spread, notes = least_squares(squares)
    df = seen.ages.size - 2
    errors = [None] * 2 if spread is None else np.sqrt(spread.diagonal() * squares.total(law) / df).tolist()
    fit = PerksFit(law, "wls", seen, errors[0], errors[1], squares.residuals(law), df, seen.notes + notes)
    return fit, squares.residuals


def _by_likelihood(seen: Observed, alpha: float, k: float) -> tuple[PerksFit, Residuals]:
    def residuals(law: GeneralizedPerks) -> Array:
        return seen.residuals(seen.rates_under(law))

    best = fit_law(GeneralizedPerks, seen, alpha=alpha, k=k, origin=float(seen.middles[0]))
    m_se, c_over_m_se = best.standard_errors.values()
    fit = PerksFit(best.law, "likelihood", seen, m_se, c_over_m_se, residuals(best.law), best.df, seen.notes)
    return fit, residuals
