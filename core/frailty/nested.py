"""Tests each of Models I to IV against the one before it (equations 25 and A.12 of the paper)."""

from dataclasses import asdict, dataclass, fields
from itertools import pairwise
from typing import Any

import pandas as pd
from scipy.special import chdtrc, fdtrc

from core.errors import FitError, InputError
from core.frailty.design import MODELS
from core.frailty.fit import Cohorts, fit_frailty, sample_of
from core.frailty.result import FrailtyFit
from core.result import Result


@dataclass(frozen=True)
class NestedTest:
    simpler: str
    richer: str
    #: Twice the gain in log likelihood, on as many degrees of freedom as parameters were added.
    chi_square: float
    df: int
    chi_square_p: float
    #: The gain per added parameter, over the richer model's misfit per degree of freedom.
    f: float
    residual_df: int
    f_p: float


@dataclass(frozen=True, eq=False, repr=False)
class NestedModels(Result):
    fits: tuple[FrailtyFit, ...]
    steps: tuple[NestedTest, ...]
    #: The richest model whose step passes the F test at 5%.
    preferred: FrailtyFit
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        return {"preferred_model": self.preferred.model} | {f"k_{fit.model}": fit.k for fit in self.fits}

    def to_frame(self) -> pd.DataFrame:
        """A row for each test."""
        return pd.DataFrame(map(asdict, self.steps), columns=[field.name for field in fields(NestedTest)])


def compare_models(sample: Cohorts, likelihood: str = "gamma", k: float | None = None) -> NestedModels:
    """Every model that the sample supports. A note gives the reason for each that it does not.

    The parameters are those of `fit_frailty`.

    >>> from core.data import load
    >>> compare_models(load("us-ssa").data.select("male")).preferred.model
    'IV'
    """
    if likelihood == "exact":
        raise InputError("The exact likelihood has one model. Compare the paper's by gamma or poisson.")
    sample = sample_of(sample)
    fits, notes = [fit_frailty(sample, MODELS[0], likelihood, k)], []
    for model in MODELS[1:]:
        try:
            fit = fit_frailty(sample, model, likelihood, k)
        except FitError as error:
            notes.append(f"Model {model} is left out. {error}")
            continue
        if 0 < fit.df < fits[-1].df:
            fits.append(fit)
        else:
            notes.append(f"Model {model} is left out: there are too few cohorts or ages to test it.")
    steps = tuple(_test(*pair) for pair in pairwise(fits))
    passed = [fit for fit, step in zip(fits[1:], steps, strict=True) if step.f_p < 0.05]
    return NestedModels(tuple(fits), steps, (passed or fits[:1])[-1], tuple(notes))


def _test(simpler: FrailtyFit, richer: FrailtyFit) -> NestedTest:
    gain, df = max(2 * (richer.log_likelihood - simpler.log_likelihood), 0.0), simpler.df - richer.df
    f = gain / df / max(richer.chi_square / richer.df, 1e-9)
    chi_square_p, f_p = float(chdtrc(df, gain)), float(fdtrc(df, richer.df, f))
    return NestedTest(simpler.model, richer.model, gain, df, chi_square_p, f, richer.df, f_p)
