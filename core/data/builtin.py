"""The built-in data sets. `scripts/extract_examples.py` makes those that come from registry packages."""

from collections.abc import Callable
from functools import cache
from importlib import resources
from typing import Any

import pandas as pd

from core.data.counts import Counts
from core.data.dataset import DataSet, PublishedForecast
from core.data.example_scheme import simulated_scheme
from core.data.lifespans import Lifespans
from core.data.rates import Rates
from core.errors import InputError

_PUBLISHED = "Published figures, quoted with credit"
_LECTURE = "Lecture notes “Comparing life tables”"


def _table(name: str) -> pd.DataFrame:
    with resources.as_file(resources.files(__package__) / "examples" / name) as path:
        table = pd.read_csv(path)
    return table.astype(dict.fromkeys(table.select_dtypes(exclude="number"), "category"))


def _us_ssa() -> dict[str, Any]:
    return {
        "name": "United States, 1900–2017",
        "data": Rates(_table("us-ssa.csv.gz")),
        "source": "US Social Security Administration, period life tables of the 2020 Trustees Report",
        "licence": "Public domain (US government work)",
        "description": "The chance of dying within a year, by age and sex. Rates only. The highest ages "
        "are the publisher's extrapolation, not observations.",
        "opening": {"sex": "female"},
    }


def _us_nchs() -> dict[str, Any]:
    return {
        "name": "United States, 2001–2023",
        "data": Rates(_table("us-nchs.csv.gz")),
        "source": "US National Center for Health Statistics, United States Life Tables",
        "licence": "Public domain (US government work)",
        "description": "Death rates by age, sex and ethnicity. Rates only. The "
        "publisher models the oldest ages, so they are no evidence of how mortality ends.",
        "opening": {"sex": "total", "ethnicity": "all"},
    }


def _world() -> dict[str, Any]:
    return {
        "name": "187 countries, 1950–2020",
        "data": Rates(_table("world.csv.gz")),
        "source": "United Nations, World Population Prospects 2024",
        "licence": "CC BY 3.0 IGO",
        "description": "Death rates by sex and five-year age group, for every tenth year. 2020 was a "
        "pandemic year. Where deaths are not registered, and at the oldest ages, the UN uses models.",
        "opening": {"sex": "female", "country": "United Kingdom"},
    }


def _denmark() -> dict[str, Any]:
    return {
        "name": "Denmark, 1974–2012",
        "data": Counts(_table("denmark.csv.gz")),
        "source": "Statistics Denmark, as M.dk in the R package Epi",
        "licence": "Statistics Denmark's figures, free to reuse with credit; Epi is GPL-2",
        "description": "Deaths and person-years by age, sex and year. From the 1980s the rate at 98 is below "
        "that at 97, which suggests that the source overstates the person-years at 98.",
    }


def _oldest_old() -> dict[str, Any]:
    return {
        "name": "The oldest old in four countries, 1876–1984",
        "data": Counts(_table("oldest-old.csv").rename(columns={"initial_exposure": "exposure"}), "initial"),
        "source": "Martinelle (1987), Appendix B, from Depoid (1973) and Statistics Sweden",
        "licence": _PUBLISHED,
        "description": "Deaths and lives at ages 80 and over: 32 sets from France, the Netherlands, "
        "Sweden and Switzerland, 1876–1984.",
        "opening": {"sex": "female", "country": "Sweden", "period": "1979-1984"},
    }


def _care_home() -> dict[str, Any]:
    table = _table("care-home.csv").assign(sex="male")
    return {
        "name": "Care home (teaching example)",
        "data": Counts(table.drop(columns="standard_mx"), "initial"),
        "standard": Rates(table[["age", "sex", "standard_mx"]].rename(columns={"standard_mx": "mx"})),
        "source": f"{_LECTURE}, Table 6.1",
        "licence": _PUBLISHED,
        "description": "The lecture's imaginary home for men aged 90 to 95, with standard British rates.",
    }


def _tyrannosaurs() -> dict[str, Any]:
    return {
        "name": "Tyrannosaurs",
        "data": Counts(_table("tyrannosaurs.csv"), "initial"),
        "source": f"{_LECTURE}, Table 6.2",
        "licence": _PUBLISHED,
        "description": "The ages at death of 103 tyrannosaurs, in whole years.",
    }


def _channing_house() -> dict[str, Any]:
    months = _table("channing-house.csv")
    valid = months[months["exit_months"] >= months["entry_months"]]
    table = valid[["sex", "event"]].assign(
        entry_age=valid["entry_months"] / 12, exit_age=valid["exit_months"] / 12
    )
    note = f"{len(months) - len(valid)} of the {len(months)} records exits before it enters and is left out."
    return {
        "name": "Channing House residents",
        "data": Lifespans(table, notes=(note,)),
        "source": "Hyde (1980), as channing in the R package boot",
        "licence": "Unlimited (the boot package's licence)",
        "description": "Ages on entering and leaving a retirement centre in Palo Alto, 1964–1975.",
    }


def _flchain() -> dict[str, Any]:
    everyone = _table("flchain.csv.gz")
    seen = everyone[everyone["days"] > 0]
    table = seen[["sex", "event"]].assign(
        entry_age=seen["age"].astype(float),
        exit_age=seen["age"] + seen["days"] / 365.25,
        light_chain_tenth=seen["light_chain_tenth"].astype(str).astype("category"),
    )
    note = f"{len(everyone) - len(seen)} people who died on the day of their blood test are left out."
    return {
        "name": "Olmsted County blood tests",
        "data": Lifespans(table, notes=(note,)),
        "source": "Dispenzieri and others (2012), as flchain in the R package survival",
        "licence": "LGPL-2 or later (the survival package's licence)",
        "description": "Minnesotans aged 50 and over, tested in 1995–2003 and ranked in tenths by the free "
        "light chains in their blood. Ages at the test are in whole years.",
    }


def _example_scheme() -> dict[str, Any]:
    return {
        "name": "Simulated pension scheme",
        "data": simulated_scheme(),
        "source": "Simulated by Mortality Lab: these are not real people",
        "licence": "Free to reuse",
        "description": "12,000 imaginary pensioners observed in 2016–2023, with their pensions, kind of work "
        "and reason for retiring.",
    }


def _lee_carter() -> dict[str, Any]:
    printed = _table("lee-carter-1992-k.csv")
    # Section 5 prints the drift as -0.365; Table 2 has it to one more digit, and implies k in 1989.
    drift = float(printed["k"].iloc[-1] - printed["k"].iloc[0]) / (len(printed) - 1)
    model = PublishedForecast(
        _table("lee-carter-1992-ab.csv"),
        year=1989,
        k=float(printed["k"].iloc[0]) - drift,
        drift=drift,
        drift_se=0.0696,
        sigma=0.653,
        printed=printed,
    )
    return {
        "name": "Lee and Carter's 1992 forecast",
        "data": model,
        "source": "Lee and Carter (1992), Tables 1 and 2 and Appendix B",
        "licence": _PUBLISHED,
        "description": "The published parameters for the United States, both sexes together.",
    }


_MAKERS: dict[str, Callable[[], dict[str, Any]]] = {
    "us-ssa": _us_ssa,
    "denmark": _denmark,
    "oldest-old": _oldest_old,
    "care-home": _care_home,
    "tyrannosaurs": _tyrannosaurs,
    "channing-house": _channing_house,
    "lee-carter-1992": _lee_carter,
    "us-nchs": _us_nchs,
    "world": _world,
    "flchain": _flchain,
    "example-scheme": _example_scheme,
}
BUILT_IN = tuple(_MAKERS)


@cache
def load(name: str) -> DataSet:
    """A built-in data set by its id.

    >>> int(load("tyrannosaurs").data.table.deaths.sum())
    103
    """
    if name not in _MAKERS:
        raise InputError(f"There is no built-in data set “{name}”. Choose from: {', '.join(BUILT_IN)}.")
    return DataSet(name, **_MAKERS[name]())
