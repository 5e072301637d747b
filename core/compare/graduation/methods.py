"""One way in to every method of graduation."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from core.arrays import Array
from core.compare.graduation.band import WIDEST_BAND, band_of
from core.compare.graduation.curve import FITS, Estimate, GraduatedCurve, hazard_of, log_slope, rates_of
from core.compare.graduation.formula import by_formula
from core.compare.graduation.local import by_averaging
from core.compare.graduation.reference import by_reference
from core.compare.graduation.whittaker import SMOOTHNESS, whittaker
from core.compare.standard import HIGHEST_Q
from core.compare.study import Study, as_study
from core.data import Counts, Lifespans
from core.errors import FitError, InputError
from core.estimation import Z95
from core.laws import LAWS, Observed
from core.result import Result
from core.wording import ages_named

REFERENCES = {"multiple": "Multiple of the standard", "linear": "a + b × the standard", "shift": "Age shift"}
SMOOTHERS = {"whittaker": "Whittaker–Henderson", "moving-average": "Moving average", "bands": "Age bands"}
#: Each method's name in code, and in words.
METHODS = SMOOTHERS | REFERENCES | {key: law.NAME for key, law in LAWS.items()}
METHOD_FAMILIES = {"smoothing": tuple(SMOOTHERS), "reference": tuple(REFERENCES), "formula": tuple(LAWS)}
#: Outside these a fitted rate has underflowed or run away.
_LOWEST_RATE, _HIGHEST_RATE = 1e-30, 1e3


@dataclass(frozen=True, eq=False, repr=False)
class Graduation(Result):
    """A rate for each age of the study: μ under the Poisson model, q under the binomial."""

    SMOOTHNESS_RANGE: ClassVar = SMOOTHNESS

    method: str
    formula: str
    parameters: Mapping[str, Estimate]
    #: The parameters fitted, or the effective number of them for a smoother.
    parameter_count: float
    rates: Array
    #: 95% limits that take the method as right and allow for chance alone. Prefer `band`.
    low: Array
    high: Array
    #: A smooth curve has small ones that change slowly. NaN at the last three ages and at uneven steps.
    third_differences: Array
    deviance: float
    aic: float
    notes: tuple[str, ...] = ()
    ages: Array | None = None
    _seen: Observed | None = None

    @cached_property
    def band(self) -> tuple[Array, Array] | None:
        """95% limits for the true rate at each age, allowing for extra scatter. None with very few deaths.

        They are the same for every method, so a graduation that leaves them is biased there.
        """
        return band_of(self._seen) if self._seen else None

    @property
    def summary(self) -> dict[str, Any]:
        values = {name: parameter.value for name, parameter in self.parameters.items()}
        return {"graduation": self.method, **values, "deviance": self.deviance, "aic": self.aic}

    def to_frame(self) -> pd.DataFrame:
        """`low` and `high` are the fields of those names, not `band`."""
        band = {"graduated": self.rates, "low": self.low, "high": self.high}
        return pd.DataFrame({"age": self.ages, **band, "third_difference": self.third_differences})

    @property
    def name(self) -> str:
        return METHODS[self.method]

    @property
    def roughness(self) -> float | None:
        """The mean size of the third differences, each as a share of its rate."""
        shares = np.abs(self.third_differences) / self.rates
        return float(np.nanmean(shares)) if np.isfinite(shares).any() else None


def graduate(
    study: Study | Counts | Lifespans,
    method: str = "whittaker",
    fit: str = "likelihood",
    *,
    on: str | None = None,
    width: int = 5,
    smoothness: float | None = None,
    order: int = 2,
) -> Graduation:
    """Smooth the study's crude rates by one of `METHODS`.

    `fit` is `likelihood`, or least squares: `ols`, `wls` (weights 1/variance) or `exposure` (weights E).
    A graduation by reference holds `on` `mu` or `q`. Bands and the moving average are `width` years wide.
    Whittaker-Henderson penalises differences of this `order`, and chooses its `smoothness` if given none.

    >>> from core.compare import experience_study
    >>> from core.data import load
    >>> home = load("care-home")
    >>> line = graduate(experience_study(home.data, home.standard), "linear")
    >>> line.formula, round(line.parameters["b"].value, 1)
    ('μ(x) = a + b·μˢ(x)', 2.6)
    """
    for name, value, offered in (("graduation", method, METHODS), ("fit", fit, FITS)):
        if value not in offered:
            raise InputError(f"There is no {name} “{value}”. Choose from: {', '.join(offered)}.")
    study = as_study(study, needs_standard=method in REFERENCES)
    seen = study.observed
    if not seen.deaths.any():
        raise FitError("There are no deaths at these ages to graduate. Choose more ages or years.")
    if method in LAWS:
        curve = by_formula(seen, method, fit)
    elif method in REFERENCES:
        curve = by_reference(study, method, fit, on)
    elif method != "whittaker":
        curve = by_averaging(seen, method, fit, width)
    elif fit == "likelihood":
        curve = whittaker(seen, smoothness, order)
    else:
        raise InputError("Whittaker-Henderson is fitted by penalised likelihood. Leave the fit out.")
    return _finished(study, method, curve)


def study_and_rates(data: Study | Counts | Lifespans, graduation: Graduation | None) -> tuple[Study, Array]:
    """The rates to test or value: the graduation's, or else the standard's."""
    study = as_study(data, needs_standard=graduation is None)
    if graduation is None:
        return study, study.standard_rates
    if not isinstance(graduation, Graduation) or graduation.rates.size != study.observed.ages.size:
        raise InputError("That is no graduation of these ages. Give what `graduate` returns for this study.")
    return study, graduation.rates


def _finished(study: Study, method: str, curve: GraduatedCurve) -> Graduation:
    seen, rates, notes = study.observed, curve.rates, curve.notes
    if (wrong := ~((rates > _LOWEST_RATE) & (rates < _HIGHEST_RATE) & np.isfinite(curve.variance))).any():
        raise FitError(
            f"{METHODS[method]} gives no usable rate at {ages_named(seen.ages[wrong], seen.widths[wrong])}. "
            "Choose other ages or another graduation."
        )
    if seen.initial and (certain := rates > HIGHEST_Q).any():
        where = ages_named(seen.ages[certain], seen.widths[certain])
        raise FitError(
            f"{METHODS[method]} makes death certain at {where}. Choose other ages or another method."
        )
    hazard = hazard_of(seen, rates)
    reach = np.exp(np.minimum(Z95 * np.sqrt(curve.variance) / log_slope(seen, hazard), WIDEST_BAND))
    third = np.full(rates.size, np.nan)
    if rates.size > 3:
        even = (seen.ages[3:] - seen.ages[:-3] == 3 * seen.widths[:-3]) & (
            seen.widths[3:] == seen.widths[:-3]
        )
        third[:-3] = np.where(even, np.diff(rates, 3), np.nan)
    return Graduation(
        method=method,
        formula=curve.formula,
        parameters=curve.parameters,
        parameter_count=curve.parameter_count,
        rates=rates,
        low=rates_of(seen, hazard / reach),
        high=rates_of(seen, hazard * reach),
        third_differences=third,
        deviance=seen.deviance(rates),
        aic=2 * curve.parameter_count - 2 * seen.log_likelihood(rates),
        notes=notes,
        ages=seen.ages,
        _seen=seen,
    )
