"""Lee-Carter's second stage: with a and b held, k is solved again so that each year matches a total."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from core.arrays import Array
from core.errors import FitError, InputError
from core.forecast.cells import FittedCells
from core.forecast.families import to_rates
from core.forecast.terms import Terms
from core.wording import runs

ADJUSTMENTS = {
    "none": "",
    "deaths": "k is refitted so that each year's fitted deaths equal those observed; it need not sum to 0.",
    "e0": "k is refitted so that each year's life expectancy equals that observed; it need not sum to 0.",
}


def adjusted(terms: Terms, cells: FittedCells, adjust: str) -> Terms:
    """`terms` with k matched to each year's `deaths`, or to life expectancy at the first age (`e0`)."""
    if adjust == "none":
        return terms
    surface, used = cells.surface, cells.used.T

    def rates(k: Array) -> Array:
        return to_rates(terms.a + k[:, None] * terms.b.T, "log")

    if adjust == "deaths":
        if surface.deaths is None or surface.exposure is None:
            raise InputError("The data has no deaths to refit k to. Refit it to life expectancy (e0).")
        exposure = np.where(used, surface.exposure.T, 0.0)
        deaths = np.where(used, surface.deaths.T, 0.0).sum(axis=1)

        def gap(k: Array) -> Array:
            return np.log((exposure * rates(k)).sum(axis=1) / np.maximum(deaths, 1e-300))

    else:
        closure = surface.model_closure()
        # The model stands in for missing cells, and for zeros among the rates that close the table.
        known = used & ((surface.rates.T > 0) | (surface.ages < closure.reads_from))
        target = closure.expectancy(closure.closed(np.where(known, surface.rates.T, rates(terms.k[:, 0]))))

        def gap(k: Array) -> Array:
            return np.log(closure.expectancy(closure.closed(rates(k))) / target)

    k, failed = _roots(gap, terms.k[:, 0], 1 / np.abs(terms.b).max())
    if failed.any():
        raise FitError(
            f"No value of k matches the {'deaths' if adjust == 'deaths' else 'life expectancy'} of "
            f"{runs(surface.years[failed])}. Set the refit of k (adjust) to none, group the ages, or use the "
            "Poisson fit."
        )
    return replace(terms, k=k[:, None])


def _roots(gap: Callable[[Array], Array], k: Array, stride: float) -> tuple[Array, Array]:
    """The secant method for all years at once, in steps of at most `stride`; and where it failed."""
    before = k + 1e-3 * stride
    was = gap(before)
    for _ in range(40):
        now = gap(k)
        open_ = ~(np.abs(now) < 1e-10)
        if not open_.any():
            break
        step = np.divide(now * (before - k), now - was, out=np.zeros_like(k), where=open_ & (now != was))
        before, was, k = k, now, k + np.clip(step, -stride, stride)
    return k, open_
