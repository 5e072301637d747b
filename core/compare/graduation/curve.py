"""What a method of graduation hands back, and the objectives that the methods share."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from core.arrays import Array
from core.laws import Observed

FITS = {
    "likelihood": "Maximum likelihood",
    "ols": "Ordinary least squares",
    "wls": "Least squares, weights 1/variance",
    "exposure": "Least squares, weights exposure",
    "whole-years": "Likelihood of whole-year ages",
}


@dataclass(frozen=True)
class Estimate:
    value: float
    #: None where it rests on a limit, or is chosen rather than estimated.
    standard_error: float | None = None


@dataclass(frozen=True, eq=False)
class GraduatedCurve:
    rates: Array
    variance: Array
    parameter_count: float
    formula: str
    parameters: Mapping[str, Estimate] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def square_weights(seen: Observed, fit: str, guide: Array) -> Array:
    """The weights of a least squares fit. Variances come from `guide`, since a crude rate may be zero.

    The guide is the standard's rates, or for a formula those of its likelihood fit.
    """
    return {"ols": np.ones_like(guide), "exposure": seen.exposure, "wls": 1 / seen.variance(guide)}[fit]


def hazard_of(seen: Observed, rates: Array) -> Array:
    """The constant force within each age group that gives these rates."""
    return -np.log1p(-rates) / seen.widths if seen.initial else rates


def rates_of(seen: Observed, hazard: Array) -> Array:
    return -np.expm1(-hazard * seen.widths) if seen.initial else hazard


def log_slope(seen: Observed, hazard: Array) -> Array:
    """The change in the rates with the logarithm of the force."""
    return hazard * seen.widths * np.exp(-hazard * seen.widths) if seen.initial else hazard


def variance_along(slopes: Array, covariance: Array) -> Array:
    """The delta method: `slopes` has a row per parameter."""
    return np.maximum(((covariance @ slopes) * slopes).sum(axis=0), 0.0)
