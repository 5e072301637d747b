"""Made-up populations whose true Lee-Carter parameters are known."""

from pathlib import Path

import numpy as np
import pandas as pd

from core.data import Counts, load
from core.forecast import Surface

AGES = np.arange(50, 100)
A = -9.6 + 0.092 * AGES
B = np.linspace(3, 1, AGES.size) / 100


def index(years=40, drift=-0.8, sigma=0.7, seed=1):
    k = np.random.default_rng(seed).normal(drift, sigma, years).cumsum()
    return k - k.mean()


def counts(k=None, size=1e5, seed=None, first_year=1980):
    """Expected deaths exactly, or Poisson draws if there is a seed."""
    k = index() if k is None else k
    deaths = size * np.exp(A[:, None] + np.outer(B, k))
    if seed is not None:
        deaths = np.random.default_rng(seed).poisson(deaths).astype(float)
    age, year = np.meshgrid(AGES, first_year + np.arange(k.size), indexing="ij")
    return Counts(
        pd.DataFrame({"year": year.ravel(), "age": age.ravel(), "deaths": deaths.ravel(), "exposure": size})
    )


def in_periods(data, width=5):
    table = data.table.assign(year=data.table.year // width * width)
    summed = table.groupby(["year", "age", "age_width"])[["deaths", "exposure"]].sum().reset_index()
    return Counts(summed.assign(year_width=width))


def changed(data, where, **values):
    table = data.table.copy()
    rows = table.eval(where)
    for column, value in values.items():
        table.loc[rows, column] = value(table.loc[rows, column]) if callable(value) else value
    return Counts(table)


def denmark(sex="female"):
    return Surface.of(load("denmark").data.select(sex))


def case(name):
    """An invented population on which a forecast is apt to go wrong."""
    return Counts(pd.read_csv(Path(__file__).parents[2] / "fixtures" / "forecast" / f"{name}.csv.gz"))
