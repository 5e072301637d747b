"""Value against the Society of Actuaries' figures and a plain sum, and the coverage of its range."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from core.compare import Improvement, improvement_scale, standard_table, tables_by_sex
from core.data import Counts, Lifespans, example_scheme, load
from core.estimation import Z95
from core.value import Basis, Scheme, Terms, Valuation, base_rates, long_term_improvement, value_pensions
from core.value.uncertainty import PACE_SD, STEP_SD
from validation.check import Check, Real
from validation.coverage import Coverage

#: A table and scale for men, the year, and by sex the life expectancy at 65 as the Society prints it.
_PRINTED = (
    ("PubT.H-2010, MP-2017, 2018", "soa-3436", "soa-3482", 2018, {"female": "25.03", "male": "22.7"}),
    ("Pri.H-2012, MP-2018, 2019", "soa-3568", "soa-3606", 2019, {"female": "22.4", "male": "19.7"}),
)
_ANNUITIES = {"female": "14.6489", "male": "13.7822"}
_OTHER = {"female": "male", "male": "female"}


def tables(table_id: str = "soa-3534") -> dict:
    return {sex: standard_table(id) for sex, id in (tables_by_sex(table_id) or {}).items()}


def published(table_id: str, scale_id: str, year: int) -> dict:
    scales = {sex: improvement_scale(id, year) for sex, id in (tables_by_sex(scale_id) or {}).items()}
    return value_pensions(None, Basis(base_rates(None, tables(table_id)), scales), year=year).summary


def plain_sum(records: pd.DataFrame, year: int, basis: Basis, fall: float) -> float:
    """Member by member and payment by payment, at exact ages, with q falling by `fall` a year."""
    terms, total = basis.terms, 0.0
    parts = 12 if terms.monthly else 1

    def survival(sex: str, age: float) -> Iterator[float]:
        alive, base = 1.0, basis.base[sex]
        for step in range(70 * parts + 1):
            yield alive
            # A year of life meets two ages of the table, each at a constant force.
            for start, end in _pieces(age + step / parts, age + (step + 1) / parts):
                q = -math.expm1(-base.force[int(start)]) if start < 120 else 1
                alive *= (1 - q * (1 - fall) ** (year + step // parts - base.year)) ** (end - start) * (q < 1)

    for member in records.itertuples():
        age = year - member.birth_time
        if member.event or member.exit_age < age - 0.003:
            continue
        gap = terms.age_gap if member.sex == "female" else -terms.age_gap
        own, spouse = list(survival(member.sex, age)), list(survival(_OTHER[member.sex], age + gap))
        for payment in range(70 * parts):
            at = payment + (0 if terms.advance else 1)
            chance = own[at] + (1 - own[at]) * terms.married * terms.spouse * spouse[at]
            amount = member.amount / parts * (1 + terms.increases) ** (payment // parts)
            total += amount * chance / (1 + terms.interest) ** (at / parts)
    return total


def _pieces(start: float, end: float) -> list[tuple[float, float]]:
    birthday = math.floor(start) + 1
    return [(start, end)] if end <= birthday else [(start, birthday), (birthday, end)]


def against_plain_sum(lives: Lifespans, terms: Terms) -> float:
    """Our total over the plain one."""
    scheme, falls = Scheme.of(lives), dict.fromkeys(_OTHER, Improvement.flat(0.015, 2000))
    basis = Basis(base_rates(scheme, tables(), falls), falls, terms)
    return value_pensions(scheme, basis).liability / plain_sum(lives.table, 2024, basis, 0.015)


def outcome(lives: Lifespans, result: Valuation, random: np.random.Generator, trend: bool) -> float:
    """What a simulated scheme's pensions turn out to cost. With `trend`, the future also strays by chance."""
    alive, ahead = lives.table[lives.table["event"] == 0], np.arange(60)
    law, growth = example_scheme, example_scheme.SLOPE - example_scheme.FALL
    since = result.year - law.YEARS[0]
    now = (
        law.true_risk(alive)
        * law.LEVEL
        * np.exp(law.SLOPE * (alive["exit_age"].to_numpy() - 65) - law.FALL * since)
    )
    force = np.outer(now, np.exp(growth * ahead) * np.expm1(growth) / growth)
    if trend:
        lead = round(result.year - result.basis.base["male"].year)
        path = np.cumsum(random.normal(0, PACE_SD) + random.normal(0, STEP_SD, lead + ahead.size))
        force *= np.exp(path[lead - 1 : -1])
    survived = (force.cumsum(axis=1) < random.exponential(size=(len(alive), 1))).sum(axis=1)
    return float(alive["amount"] @ np.cumsum((1 + result.basis.terms.interest) ** -np.arange(61.0))[survived])


def held(size: int, samples: int, seed: int = 0) -> dict[str, list[bool]]:
    """Whether the cost fell in the range: with the trend known, unknown, and on the page's opening basis."""
    random = np.random.default_rng(seed)
    true = dict.fromkeys(_OTHER, Improvement.flat(-math.expm1(-example_scheme.FALL), 2000))
    found: dict[str, list[bool]] = {"known": [], "unknown": [], "opening": []}
    for sample in range(samples):
        lives = example_scheme.simulated_scheme(size, 1000 * (seed + 1) + sample)
        scheme = Scheme.of(lives)
        for case in found:
            falls = long_term_improvement(0.015) if case == "opening" else true
            result = value_pensions(scheme, Basis(base_rates(scheme, tables(), falls), falls))
            sd = result.deviations
            reach = Z95 * (math.hypot(sd["base"], sd["chance"]) if case == "known" else sd["total"])
            found[case].append(
                abs(outcome(lives, result, random, case != "known") - result.liability) < reach
            )
    return found


def coverage() -> Iterator[Coverage]:
    figures = {
        "known": "From base rates and chance alone, with the true improvement",
        "unknown": "With a trend that strays as the range assumes",
        "opening": "The same, on the opening basis, whose improvement is not the true one",
    }
    remark = "Each row is a range for the value of the pensions."
    for size in (300, 5000):
        for case, outcomes in held(size, 200, size).items():
            yield Coverage.of(figures[case], f"{size:,} pensioners", 0, "interval", outcomes, remark)


def hindsight(panel: Counts, origin: int, ahead: int) -> list[bool]:
    """For each nation and sex, whether pensions at ages 60 to 74 were in their 95% range `ahead` years on."""
    ages, falls, found = np.arange(60, 75), long_term_improvement(0.015), []
    for country in panel.levels("country"):
        nation = Counts(panel.where({"country": country}).table.drop(columns="country"))
        if nation.times[0] > origin - 5 or nation.times[-1] < origin + ahead - 1:
            continue
        scheme = Scheme.of(nation, years=(origin - 5, origin - 1), ages=(60, 94))
        basis = Basis(base_rates(scheme, tables(), falls, method="whittaker"), falls)
        for sex in _OTHER:
            one = value_pensions(None, basis, year=origin, sex=sex).for_one()
            assert one.members
            cells = {"sex": np.repeat(one.members.sex, ages.size), "age": ages, "risk": np.ones(ages.size)}
            many = replace(one.members, **cells, amount=np.ones(ages.size), squares=np.zeros(ages.size))
            row = replace(one, members=many).to_frame().iloc[ahead]
            seen = nation.select(sex).table.set_index(["year", "age"])
            rates = (seen["deaths"] / seen["exposure"]).unstack()
            alive = np.exp(-sum(rates.loc[origin + k, ages + k].to_numpy() for k in range(ahead))).sum()
            if np.isfinite(alive):
                found.append(row["low_95"] <= alive <= row["high_95"])
    return found


def checks(real: Real) -> Iterator[Check]:
    for case, table, scale, year, printed in _PRINTED:
        for sex, expected in printed.items():
            ours, digits = published(table, scale, year)[f"expectancy_now_{sex}"], len(expected) - 3
            yield Check(case, f"Life expectancy at 65, {sex}", expected, ours, 0.5 * 10**-digits)
    for sex, expected in _ANNUITIES.items():
        ours = published("soa-3534", "soa-3610", 2020)[f"annuity_{sex}"]
        yield Check(
            "Pri-2012, MP-2020, 2020", f"Annuity at 65 and 4%, {sex}", expected, ours, 0.00005, "recomputed"
        )
    lives = Lifespans(load("example-scheme").data.table[:300])
    for name, terms in (
        ("yearly in advance", Terms()),
        ("monthly in arrears, with increases and spouses", Terms(0.05, 0.03, True, False, 0.5)),
    ):
        ratio = against_plain_sum(lives, terms)
        yield Check(
            "300 simulated members", f"Total over a plain sum, {name}", "1.0000", ratio, 0.0005, "recomputed"
        )
    if real is None:
        return
    panel = real("hmd_panel")
    assert isinstance(panel, Counts)
    found = {origin: hindsight(panel, origin, min(20, 2020 - origin)) for origin in (1980, 2000, 2010)}
    yield Check(
        "National populations, 20 years on (10 from 2010)",
        "Share of 95% ranges that held the payments",
        "0.95",
        float(np.concatenate(list(found.values())).mean()),
        0.03,
        "recomputed",
        ", ".join(f"{sum(one)} of {len(one)} from {origin}" for origin, one in found.items()),
        measured=True,
    )
