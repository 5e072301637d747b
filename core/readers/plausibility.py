"""Warnings about data that reads well but looks wrong."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from core.arrays import Array
from core.data import Counts, Lifespans, Rates

#: Heaping: an excess at ages ending in 0 or 5 of at least this, and this many standard errors.
_HEAPING, _SIGNIFICANT = 0.1, 4.0
#: An incomplete first age: a rate below this share of what the next ages lead one to expect.
_INCOMPLETE = 0.75
_ADULT = 30
#: With fewer ages or cells than this, an odd pattern may be chance.
_ENOUGH = 5


def doubts(data: Counts | Rates | Lifespans) -> Iterator[str]:
    if isinstance(data, Rates):
        return
    ages, deaths, exposure = _of_records(data) if isinstance(data, Lifespans) else _of_counts(data)
    yield from _heaping(ages, deaths)
    yield from _first_age(ages, deaths, exposure)
    if isinstance(data, Counts):
        yield from _impossible(data)


def not_mortality(data: Counts | Rates | Lifespans) -> str | None:
    """Why the figures cannot well be those of deaths, if they cannot."""
    if isinstance(data, Lifespans):
        return None
    table = data.table
    if isinstance(data, Counts):
        table = table[(table["deaths"] >= 0) & (table["exposure"] > 0)]
        younger = table[table["age"] < 85]
        if len(younger) >= _ENOUGH and (younger["deaths"] > younger["exposure"]).mean() > 0.8:
            return (
                "The deaths exceed the exposure at most ages below 85. The two may be swapped, or the "
                "exposure may be in thousands."
            )
        sums = table.groupby("age")[["deaths", "exposure"]].sum()
        rates = (sums["deaths"] / sums["exposure"])[sums["deaths"] >= 20]
    else:
        rates = table.groupby("age")["mx" if "mx" in table else "qx"].median().dropna()
    rates = rates[(rates.index >= 40) & (rates.index <= 95)]
    if len(rates) < _ENOUGH or rates.index[-1] - rates.index[0] < 20:
        return None
    if (np.diff(rates) < 0).mean() > 0.8 and rates.iloc[-1] < 0.9 * rates.iloc[0]:
        return (
            f"The rates fall from age {rates.index[0]:g} to {rates.index[-1]:g}, where death rates rise. "
            "They may be chances of surviving, or rates of something else."
        )
    return None


def _of_counts(counts: Counts) -> tuple[Array, Array, Array]:
    age, width, deaths, exposure = (
        counts.table[name].to_numpy(float) for name in ("age", "age_width", "deaths", "exposure")
    )
    rows = (width == 1) & ~np.isnan(deaths + exposure)
    if "sex" in counts.table and (parts := (counts.table["sex"] != "total").to_numpy()).any():
        rows &= parts
    whole = age[rows].astype(int)
    ages = np.flatnonzero(np.bincount(whole))
    return (
        ages.astype(float),
        np.bincount(whole, deaths[rows])[ages],
        np.bincount(whole, exposure[rows])[ages],
    )


def _of_records(lives: Lifespans) -> tuple[Array, Array, Array]:
    """Deaths and person-years by age, without cutting up each life."""
    entry, end = (lives.table[name].to_numpy(float) for name in ("entry_age", "exit_age"))
    size = int(end.max()) + 1

    def lived_from_birth(until: Array) -> Array:
        whole = until.astype(int)
        return (
            len(until)
            - np.cumsum(np.bincount(whole, minlength=size))
            + np.bincount(whole, until - whole, size)
        )

    exposure = lived_from_birth(end) - lived_from_birth(entry)
    deaths = np.bincount(end.astype(int), lives.table["event"].to_numpy(float), size)
    ages = np.flatnonzero(exposure > 0.02 * exposure.max())
    ages = np.arange(ages[0], size) if len(ages) else ages
    return ages.astype(float), deaths[ages], exposure[ages]


def _heaping(ages: Array, deaths: Array) -> Iterator[str]:
    """Compares each age ending in 0 or 5 with a cubic through the logs of the two ages on either side."""
    by_age = pd.Series(deaths, ages)
    round_ages = ages[(ages % 5 == 0) & (ages >= 25)]
    around = np.array([by_age.reindex(round_ages + step).to_numpy() for step in (-2, -1, 0, 1, 2)])
    around = around[:, (around >= 5).all(axis=0)]
    if around.shape[1] < 2:
        return
    expected = np.exp(np.array([-1, 4, 0, 4, -1]) / 6 @ np.log(around))
    excess = around[2].sum() - expected.sum()
    widespread = np.median(around[2] / expected) > 1 + _HEAPING / 2
    if widespread and excess > max(_HEAPING * expected.sum(), _SIGNIFICANT * np.sqrt(2 * expected.sum())):
        yield (
            f"Age heaping: ages ending in 0 or 5 have {excess / expected.sum():.0%} more deaths than their "
            "neighbours suggest. Ages may have been rounded; five-year groups would be safer."
        )


def _first_age(ages: Array, deaths: Array, exposure: Array) -> Iterator[str]:
    """Compares the first age's death rate with the line through the logs of the next four."""
    if len(ages) < 5 or ages[0] < _ADULT or ages[4] != ages[0] + 4:
        return
    if (deaths[1:5] < 10).any() or (exposure[:5] <= 0).any():
        return
    rates = deaths[:5] / exposure[:5]
    expected = exposure[0] * np.exp(np.polyfit(np.arange(1, 5), np.log(rates[1:]), 1)[1])
    if deaths[0] < min(_INCOMPLETE * expected, expected - _SIGNIFICANT * np.sqrt(2 * expected)):
        yield (
            f"The first age, {ages[0]:g}, looks incomplete: it has {deaths[0] / expected:.0%} of the deaths "
            f"that the next ages suggest. Consider starting at {ages[0] + 1:g}."
        )


def _impossible(counts: Counts) -> Iterator[str]:
    age, deaths, exposure = (counts.table[name].to_numpy(float) for name in ("age", "deaths", "exposure"))
    above, younger = deaths > exposure, (age < 85) & (deaths > 0)
    if counts.exposure_type == "initial" and above.any():
        yield f"In {above.sum():,} cells the deaths exceed the lives at the start. Is the exposure central?"
    elif (above & younger).sum() > 0.2 * younger.sum():
        yield (
            "Deaths often exceed the exposure below age 85. Check that the columns are not swapped, and "
            "that the exposure is not in thousands."
        )
