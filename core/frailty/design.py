"""Models I to IV of Manton, Stallard and Vaupel (1981) for the log hazard of someone with frailty 1.

With x the age, y the year of birth and Y the last cohort:

    I     log_alpha + beta x + c_y
    II    log_mu_x + c_y
    III   log_mu_x + c_y + gamma_x (Y − y)
    IV    log_mu_x + c_y + gamma_x (Y − y) + beta_y x

To identify them, c of the last cohort is 0. Model III also holds c of the cohort before at its value in
Model II, and Model IV also holds beta of the last two cohorts at 0.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.arrays import Array
from core.errors import InputError

MODELS = ("I", "II", "III", "IV")


@dataclass(frozen=True, eq=False)
class DesignMatrix:
    """A design matrix kept by its few entries in each row: term by cell."""

    names: tuple[str, ...]
    columns: Array
    values: Array

    def times(self, coefficients: Array) -> Array:
        return (coefficients[self.columns] * self.values).sum(axis=0)

    def transposed_times(self, cells: Array) -> Array:
        return np.bincount(self.columns.ravel(), (self.values * cells).ravel(), len(self.names))

    def weighted_square(self, weights: Array) -> Array:
        size = len(self.names)
        places, products = self._pairs
        return np.bincount(places, (products * weights).ravel(), size * size).reshape(size, size)

    @cached_property
    def _pairs(self) -> tuple[Array, Array]:
        places = self.columns[:, None] * len(self.names) + self.columns
        return places.ravel(), self.values[:, None] * self.values


def design_of(
    model: str, ages: Array, born: Array, row: Array, column: Array, selection: Array
) -> DesignMatrix:
    """For the cells at `ages[row]` and `born[column]`. The last coefficient is 1/k, on −`selection`."""
    if model not in MODELS:
        raise InputError(f"There is no frailty model “{model}”. Choose from: {', '.join(MODELS)}.")
    one, same = np.ones(row.size), np.zeros(row.size, int)
    if model == "I":
        terms = [(["log_alpha"], same, one), (["beta"], same, ages[row])]
    else:
        terms = [([f"log_mu_{age:g}" for age in ages], row, one)]
    terms.append(([f"c_{year}" for year in born], column, one))
    if model in ("III", "IV"):
        terms.append(([f"gamma_{age:g}" for age in ages], row, born[-1] - born[column]))
    if model == "IV":
        terms.append(([f"beta_{year}" for year in born], column, ages[row]))
    terms.append((["variance"], same, -selection))
    names: list[str] = []
    columns = []
    for labels, places, _ in terms:
        columns.append(len(names) + places)
        names += labels
    return DesignMatrix(tuple(names), np.array(columns), np.array([values for *_, values in terms], float))


def constrained(model: str, born: Array) -> list[str]:
    """The coefficients that must be held for the others to have one meaning."""
    last = born[-1:] if model in ("I", "II") else born[-2:]
    return [f"c_{year}" for year in last] + [f"beta_{year}" for year in last if model == "IV"]


def redundant(square: Array) -> Array:
    """Which columns of a design add nothing to those before them, from its weighted square."""
    size = np.sqrt(square.diagonal())
    scale = np.divide(1, size, out=np.zeros_like(size), where=size > 0)
    left = square * scale * scale[:, None]
    try:
        if np.linalg.cholesky(left).diagonal().min() ** 2 > 1e-10:
            return np.zeros(size.size, bool)
    except np.linalg.LinAlgError:
        pass
    spare = np.ones(size.size, bool)
    for i in range(size.size):
        if left[i, i] > 1e-10:
            spare[i] = False
            left[i:, i:] -= np.outer(left[i:, i], left[i, i:]) / left[i, i]
    return spare
