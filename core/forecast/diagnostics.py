"""How well a model fits, and how the models compare."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from core.arrays import Array
from core.data import Data
from core.errors import InputError
from core.estimation import poisson_log_likelihood
from core.forecast.families import counted
from core.forecast.fitting import Fit, family_of, fit, require_fit
from core.forecast.models import MODELS
from core.forecast.models.model import CLIPPED_COHORTS
from core.forecast.surface import Surface
from core.result import Result


def residuals(fitted: Fit) -> Array:
    """By age and year: deviance residuals, or for the SVD those of log rates, scaled to a mean square of 1.

    Positive where more died than the model says; NaN in a cell without weight.

    >>> from core.data import load
    >>> from core.forecast import auto_fit
    >>> men = load("denmark").data.select("male")
    >>> residuals(auto_fit(men, ages=(60, 89))).shape
    (30, 39)
    """
    surface, used = require_fit(fitted).surface, fitted.cells.used
    family = family_of(fitted.model, surface, used)
    squares = np.maximum(family.deviances(fitted.predictor), 0)
    sign = np.sign(family.evaluate(fitted.predictor)[1])
    return np.where(used, sign * np.sqrt(squares / max(squares[used].mean(), 1e-20)), np.nan)


@dataclass(frozen=True, eq=False, repr=False)
class Explained(Result):
    """The share of the variance of the death rates over time that the fit accounts for."""

    #: NaN at an age whose rate never changes.
    by_age: Array
    overall: float
    ages: Array | None = None
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        return {"overall": self.overall, "typical_age": float(np.nanmedian(self.by_age))}

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"age": self.ages, "explained": self.by_age})


def variance_explained(fitted: Fit) -> Explained:
    """One minus the variance of observed less fitted rates, over the variance of the observed rates.

    >>> from core.data import load
    >>> from core.forecast import auto_fit
    >>> men = load("denmark").data.select("male")
    >>> variance_explained(auto_fit(men, ages=(60, 89))).by_age.size
    30
    """
    observed = np.ma.masked_array(np.nan_to_num(require_fit(fitted).surface.rates), ~fitted.cells.used)
    left, total = (observed - fitted.rates).var(axis=1), observed.var(axis=1)
    return Explained(
        (1 - left / total).filled(np.nan), float(1 - left.sum() / total.sum()), fitted.surface.ages
    )


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    #: A row per model that could be fitted: `model`, `deviance`, `parameters`, `aic` and `bic`.
    table: pd.DataFrame
    cells: int
    notes: tuple[str, ...]

    @property
    def summary(self) -> dict[str, Any]:
        return {"best": str(self.table["model"][self.table["bic"].idxmin()]), "cells": self.cells}

    def to_frame(self) -> pd.DataFrame:
        return self.table.copy()


def compare_models(
    surface: Data | Surface,
    *,
    exclude: Collection[int] = (),
    clip_cohorts: int | None = None,
    cohort_trend: bool = True,
) -> Comparison:
    """Every model on the same cells.

    The deviance is each model's own: binomial for the logit models. AIC and BIC all come from the Poisson
    likelihood of the fitted death rates, so that they can be compared. `exclude` and `clip_cohorts` are as in
    `fit`. With `cohort_trend` a cohort effect keeps any trend that it finds, since nothing is forecast.

    >>> from core.data import load
    >>> men = Surface.of(load("denmark").data.select("male")).within(ages=(60, 89))
    >>> compare_models(men).cells  # 30 × 39, less 6 in each corner
    1158
    """
    surface = Surface.of(surface)
    if surface.deaths is None:
        raise InputError("Models cannot be compared on rates only. Choose data with deaths and exposure.")
    if clip_cohorts is None:
        clip_cohorts = CLIPPED_COHORTS if surface.is_single else 0

    def fit_all(cells: Surface, clip: int) -> tuple[list[Fit], list[str]]:
        fits, failures = [], []
        for name in MODELS:
            try:
                fits.append(
                    fit(
                        cells,
                        name,
                        exclude=exclude,
                        clip_cohorts=clip,
                        cohort_trend="always" if cohort_trend else False,
                    )
                )
            except InputError as error:
                failures.append(str(error))
        if not fits:
            raise InputError(failures[0])
        return fits, failures

    fits, failures = fit_all(surface, clip_cohorts)
    notes = list(fits[0].cells.notes)
    while any(not np.array_equal(one.cells.used, fits[0].cells.used) for one in fits):
        notes.append("Cells that one model cannot use are left out for all.")
        fits, failures = fit_all(_shared(fits), 0)
    cells = int(fits[0].cells.used.sum())
    table = pd.DataFrame(
        {
            "model": [one.model.id for one in fits],
            "deviance": [one.deviance for one in fits],
            "parameters": [one.parameters for one in fits],
        }
    )
    misfit = -2 * np.array([_poisson_likelihood(one) for one in fits])
    table["aic"] = misfit + 2 * table["parameters"]
    table["bic"] = misfit + np.log(cells) * table["parameters"]
    return Comparison(table, cells, tuple(dict.fromkeys(notes + failures)))


def _shared(fits: list[Fit]) -> Surface:
    surface = fits[0].surface
    assert surface.deaths is not None and surface.exposure is not None
    keep = np.where(np.logical_and.reduce([one.cells.used for one in fits]), 1.0, np.nan)
    return replace(surface, exposure=surface.exposure * keep).with_deaths(surface.deaths * keep)


def _poisson_likelihood(fitted: Fit) -> float:
    counts = counted(fitted.surface, fitted.cells.used, "log")
    return poisson_log_likelihood(counts.y, counts.size * fitted.rates)
