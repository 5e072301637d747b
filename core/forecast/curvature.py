"""The Newton step of any model.

The parameters of one age meet those of no other age, so they are eliminated in closed form. What is left
is a small dense system in the period and cohort effects, solved under the model's constraints.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg.lapack import dposv, dpotrf, dpotrs

from core.arrays import Array
from core.forecast.terms import Terms


@dataclass(frozen=True, eq=False)
class Design:
    """Which terms are estimated. With `free_a` each period index keeps its sum."""

    free_a: bool
    free_b: bool
    #: Each cell's place in `gamma`, and a row for each combination of `gamma` that keeps its value.
    cohort_of: Array | None = None
    cohort_constraints: Array | None = None


#: From the gradients of the ages' parameters and of k and γ to the step in each.
Solver = Callable[[Array, Array], tuple[Array, Array]]


@dataclass(frozen=True, eq=False)
class Curvature:
    """The information about the parameters at one point, factorised."""

    design: Design
    #: What brings each age's level, and then its slope on k about `mean`, to unit information.
    scales: Array
    mean: Array
    solve: Solver

    @classmethod
    def at(cls, design: Design, terms: Terms, score: Array, weight: Array) -> Self | None:
        """The observed information, or the expected where that is not positive definite, or else None."""
        exact = cls._of(design, terms, weight, score) if design.free_b else None
        return exact or cls._of(design, terms, weight, None)

    @classmethod
    def _of(cls, design: Design, terms: Terms, weight: Array, score: Array | None) -> Self | None:
        scales, cross, mean = [np.empty(0)], [np.empty((0, terms.k.size + terms.gamma.size))], np.empty(0)
        if design.free_a:
            total = weight.sum(axis=1)
            scales.append(total**-0.5)
            cross.append(_crossed(design, terms, weight))
        if design.free_b:
            k = terms.k[:, 0]
            mean = weight @ k / total
            centred = k - mean[:, None]
            tilted = weight * centred
            scales.append(np.einsum("xt,xt->x", tilted, centred) ** -0.5)
            cross.append(_crossed(design, terms, tilted))
            if score is not None:
                cross[-1][:, : k.size] -= score
        # `links` is the information that the scaled parameters of the ages share with k and γ.
        scale, links = np.concatenate(scales), np.concatenate(cross)
        links *= scale[:, None]
        many_years = design.free_b and design.cohort_of is None and len(terms.k) > scale.size
        solve = (_without_years if many_years else _without_ages)(design, terms, weight, links)
        return cls(design, scale, mean, solve) if solve else None

    def step(self, terms: Terms, score: Array) -> tuple[Terms, float]:
        """The step from `terms`, whose cells have this score, and the gain in log-likelihood it promises."""
        design, ages = self.design, len(score)
        gradient = (terms.b.T @ score).ravel()
        if design.cohort_of is not None:
            gradient = np.append(
                gradient, np.bincount(design.cohort_of.ravel(), score.ravel(), terms.gamma.size)
            )
        own = score.sum(axis=1) if design.free_a else np.empty(0)
        if design.free_b:
            own = np.concatenate([own, score @ terms.k[:, 0] - self.mean * own])
        own *= self.scales
        by_age, step = self.solve(own, gradient)
        gain = float(own @ by_age + gradient @ step) / 2
        by_age *= self.scales
        da, db = by_age[:ages] if design.free_a else np.zeros(ages), np.zeros((ages, 1))
        if design.free_b:
            da, db = da - by_age[ages:] * self.mean, by_age[ages:, None]
        dk = step[: terms.k.size].reshape(-1, len(terms.k)).T
        return Terms(da, db, dk, step[terms.k.size :]), gain


def _without_ages(design: Design, terms: Terms, weight: Array, links: Array) -> Solver | None:
    information, fixed = _information(design, terms, weight), _constraints(design, terms)
    if links.size:
        information -= links.T @ links
    factor, correction = _factor(information, fixed), fixed
    if factor is None:
        return None
    if fixed.size:
        responses = dpotrs(factor, fixed.T)[0]
        _, correction, failed = dposv(fixed @ responses, responses.T)
        if failed:
            return None

    def solve(own: Array, gradient: Array) -> tuple[Array, Array]:
        step = dpotrs(factor, gradient - own @ links)[0]
        step -= (fixed @ step) @ correction
        return own - links @ step, step

    return solve


def _without_years(design: Design, terms: Terms, weight: Array, links: Array) -> Solver | None:
    """Lee-Carter on a long series: k is eliminated instead, so the work grows in step with the years."""
    flat = _constraints(design, terms) @ links.T
    scales = (terms.b[:, 0] ** 2 @ weight) ** -0.5
    links *= scales
    factor = _factor(np.eye(len(links)) - links @ links.T, flat / np.linalg.norm(flat, axis=1)[:, None])
    if factor is None:
        return None

    def solve(own: Array, gradient: Array) -> tuple[Array, Array]:
        by_age = dpotrs(factor, own - links @ (gradient * scales))[0]
        return by_age, (gradient * scales - by_age @ links) * scales

    return solve


def _factor(information: Array, fixed: Array) -> Array | None:
    """The Cholesky factor, once a penalty on the constraints fills the directions left flat by the data."""
    information += (fixed.T * (fixed**2 @ np.abs(information.diagonal()))) @ fixed
    factor, failed = dpotrf(information.T, overwrite_a=True, clean=False)
    return None if failed or not np.isfinite(factor.diagonal()).all() else factor


def _information(design: Design, terms: Terms, weight: Array) -> Array:
    """Among k, one index after another, and then γ."""
    b, cohorts = terms.b, terms.gamma.size
    information = np.zeros((terms.k.size + cohorts,) * 2)
    places = np.arange(terms.k.size).reshape(-1, len(terms.k))
    for i, at in enumerate(places):
        information[at, places] = (b * b[:, i, None]).T @ weight
    if design.cohort_of is not None:
        own = terms.k.size + np.arange(cohorts)
        information[own, own] = np.bincount(design.cohort_of.ravel(), weight.ravel(), cohorts)
        for i, at in enumerate(places):
            shared = _by_cohort(design.cohort_of.T, (weight * b[:, i, None]).T, cohorts)
            information[at, own[0] :] = shared
            information[own[0] :, at] = shared.T
    return information


def _crossed(design: Design, terms: Terms, cells: Array) -> Array:
    """The information shared by one parameter per age and each k and γ."""
    shared = [cells * shape[:, None] for shape in terms.b.T]
    if design.cohort_of is not None:
        shared.append(_by_cohort(design.cohort_of, cells, terms.gamma.size))
    return shared[0] if len(shared) == 1 else np.hstack(shared)


def _by_cohort(cohort_of: Array, cells: Array, cohorts: int) -> Array:
    place = cohort_of + cohorts * np.arange(len(cells))[:, None]
    return np.bincount(place.ravel(), cells.ravel(), len(cells) * cohorts).reshape(-1, cohorts)


def _constraints(design: Design, terms: Terms) -> Array:
    """Unit rows to which a step in k and γ is orthogonal: each index's sum, k's scale, and those on γ."""
    years, indices = terms.k.shape
    sums = indices if design.free_a else 0
    fixed = np.zeros((sums + int(design.free_b), terms.k.size + terms.gamma.size))
    for index in range(sums):
        fixed[index, index * years : (index + 1) * years] = years**-0.5
    if design.free_b:
        fixed[-1, :years] = terms.k[:, 0] / np.sqrt(np.vdot(terms.k, terms.k))
    if design.cohort_constraints is None:
        return fixed
    return np.vstack([fixed, np.pad(design.cohort_constraints, ((0, 0), (terms.k.size, 0)))])
