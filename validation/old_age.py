"""Martinelle (1987), "A generalized Perks formula for old-age mortality", Statistics Sweden.

`martinelle-1987-tables-1-2.csv` holds the paper's Tables 1 and 2 as printed.
"""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from core.data import Counts, Data, load
from core.laws import GammaGompertz, GeneralizedPerks, Observed, Wittstein, fit_law
from core.lifetable import life_table
from core.old_age import (
    PerksFit,
    close_table,
    closed_life_table,
    fit_generalized_perks,
    oldest_ages,
    split_periods,
)
from core.old_age.best import curve_through, without_faulty_start
from validation.check import Check, Real
from validation.coverage import SIZES, Coverage, deaths_named

#: Table 2 splits the chi-square at age 95 only where it is significant.
_PARTS = {
    ("France", "1920-1929", "male"): (9.4, 21.6),
    ("France", "1929-1938", "male"): (10.8, 25.3),
    ("France", "1948-1969", "male"): (32.5, 67.2),
    ("France", "1920-1929", "female"): (10.9, 23.9),
    ("France", "1929-1938", "female"): (14.3, 60.3),
    ("France", "1948-1969", "female"): (19.3, 19.7),
    ("Sweden", "1979-1984", "female"): (21.2, 15.5),
}
#: Table 3: survivors at 91, Wittstein's M and q per 1,000 from age 91 to 100, survivors at 100 by Wittstein,
#: and by generalized Perks the survivors at 100 and life expectancy at 91.
_TABLE_3 = {
    "male": (6100, 105, (236, 255, 277, 301, 328, 358, 392, 429, 472, 521), "139", "202", "3.10"),
    "female": (16059, 106, (194, 214, 236, 260, 287, 318, 351, 389, 432, 481), "628", "1000", "3.69"),
}
#: The closure of open groups took its constants from the panel's other countries.
_HELD_OUT = ("Bulgaria", "Denmark", "France", "Iceland", "Japan", "Portugal", "UK")


def checks(real: Real) -> Iterator[Check]:
    counts = load("oldest-old").data
    assert isinstance(counts, Counts)
    fits = {
        (s.population["country"], s.period, s.population["sex"]): fit_generalized_perks(
            oldest_ages(s.observed)
        )
        for s in split_periods(counts)
    }
    case, example = "Generalized Perks, French men 1920-1929", fits["France", "1920-1929", "male"]
    yield Check(case, "m per million", "9.2", float(example.law.m) * 1e6, 0.05)
    yield Check(case, "c/m in per cent", "26", float(example.law.c_over_m) * 100, 0.5)
    yield Check(case, "chi-square", "31.0", example.chi_square, 3.1)
    yield Check(case, "degrees of freedom", "16", example.df, 0)
    yield from _all_sets(fits)
    yield from _table_3(real)
    if real is not None:
        yield from _open_groups(real)


def _all_sets(fits: dict[tuple[str, str, str], PerksFit]) -> Iterator[Check]:
    printed = pd.read_csv(Path(__file__).with_name("martinelle-1987-tables-1-2.csv"))
    ours = [fits[key] for key in zip(printed["country"], printed["period"], printed["sex"], strict=True)]
    case = "Generalized Perks, Tables 1 and 2, all 32 sets"

    def gap(column: str, values: list[float]) -> float:
        return float(np.abs(printed[column] - values).max())

    yield Check(
        case,
        "largest gap in m per million",
        "0.00",
        gap("m_per_million", [float(f.law.m) * 1e6 for f in ours]),
        0.06,
    )
    yield Check(
        case,
        "largest gap in two standard errors of m",
        "0.00",
        gap("m_two_se", [2e6 * (f.m_se or 0) for f in ours]),
        0.02,
    )
    yield Check(
        case,
        "largest gap in c/m, points",
        "0.0",
        gap("c_over_m_percent", [float(f.law.c_over_m) * 100 for f in ours]),
        0.6,
    )
    yield Check(
        case,
        "largest gap in two standard errors of c/m, points",
        "0.0",
        gap("c_over_m_two_se", [200 * (f.c_over_m_se or 0) for f in ours]),
        None,
        remark="Ours, by the delta method, are mostly up to a point smaller. The paper gives no method.",
    )
    yield Check(case, "largest gap in degrees of freedom", "0", gap("df", [f.df for f in ours]), 0)
    relative = np.abs([f.chi_square for f in ours] / printed["chi_square"] - 1)
    yield Check(case, "largest gap in chi-square, per cent", "0", 100 * float(relative.max()), 10)
    parts = np.array([fits[key].chi_square_parts for key in _PARTS]) / list(_PARTS.values())
    yield Check(
        case, "largest gap in chi-square split at 95, per cent", "0", 100 * float(np.abs(parts - 1).max()), 10
    )


def _table_3(real: Real) -> Iterator[Check]:
    for sex, (alive, last_age, risks, by_wittstein, by_perks, expectancy) in _TABLE_3.items():
        case = f"Closing the Swedish life table of 1981-1985, Table 3, {'men' if sex == 'male' else 'women'}"
        ages, lives = np.arange(91.0, 101), np.full(10, 1000.0)
        law = fit_law(
            Wittstein, Observed(ages, np.ones(10), np.array(risks, float), lives, True), M=last_age
        ).law
        remark = "The paper omits Wittstein's other two constants, so they are fitted to its printed risks."
        yield Check(
            case,
            "survivors at 100, Wittstein",
            by_wittstein,
            alive * float(law.survival(91, 100)),
            2,
            remark=remark,
        )
        if real is None:
            continue
        counts = real("hmd_sweden")
        assert isinstance(counts, Counts)
        counts = counts.select(sex, years=(1981, 1985))
        closed = close_table(
            Observed.from_counts(counts), fit_generalized_perks(oldest_ages(counts)).law, 91, sex
        )
        remark = "From the Human Mortality Database: the paper does not print these years' counts."
        centenarians = closed.survivors(100)
        yield Check(
            case,
            "survivors at 100, generalized Perks",
            by_perks,
            centenarians,
            0.01 * float(by_perks),
            remark=remark,
        )
        yield Check(
            case,
            "life expectancy at 91, generalized Perks",
            expectancy,
            closed.expectancy_at_closing,
            0.06,
            remark=remark,
        )


def _open_groups(real: Callable[[str], Data]) -> Iterator[Check]:
    """Each year of each sex since 1950, collapsed into five-year groups and an open one."""
    table = real("hmd_panel").table.query("year >= 1950 and sex != 'total' and country in @_HELD_OUT")
    cells = table.pivot_table(["deaths", "exposure"], ["country", "sex", "year"], "age", observed=True)
    deaths, exposure = (cells[name].fillna(0).to_numpy() for name in ("deaths", "exposure"))
    usable = deaths[:, 98:].any(axis=1) & exposure[:, :99].all(axis=1)

    def rates(ages: np.ndarray) -> np.ndarray:
        return np.add.reduceat(deaths[usable], ages, axis=1) / np.add.reduceat(exposure[usable], ages, axis=1)

    single = np.arange(65, 99)
    truth = life_table(single, rates(single)).ex[:, 0]
    case = f"Life expectancy at 65 with an open age group, {truth.size} life tables of seven countries"
    for open_age, allowed in (85, 0.5), (75, 1.5), (65, None):
        ages = np.arange(60, open_age + 1, 5)
        errors = np.abs(closed_life_table(ages, rates(ages)).ex[:, 1] - truth)
        held = np.abs(life_table(ages, rates(ages)).ex[:, 1] - truth).max()
        usual = np.quantile(errors, 0.95)
        remark = f"19 in 20 are within {usual:.2f}. Holding the group's rate is out by up to {held:.1f}."
        figure = f"largest error in years, open from {open_age}"
        yield Check(case, figure, "0.00", float(errors.max()), allowed, "recomputed", remark, measured=True)


def coverage(samples: int = 300, seed: int = 1987) -> Iterator[Coverage]:
    """Ages 85 to 109. The samples take turns between Martinelle's curve and one with a plateau."""
    truths = GeneralizedPerks(4.5e-6, 0.25), GammaGompertz(0.09, 0.125, 0.15, 85)
    random, ages = np.random.default_rng(seed), np.arange(85.0, 110)
    for sizes, scatter in SIZES:
        held: dict[int, list[bool]] = {85: [], 100: [], 110: []}
        for sample in range(samples):
            law, deaths = truths[sample % 2], sizes[sample // 2 % len(sizes)]
            rates = law.central_rate(ages)
            exposure = deaths * law.survival(85, ages) * law.q(ages) / rates
            died = random.poisson(exposure * rates * np.exp(random.normal(0, scatter, ages.size)))
            curve = curve_through(
                oldest_ages(Observed(ages, np.ones(ages.size), 1.0 * died, exposure, False))
            )
            curve = without_faulty_start(curve)
            for age, outcomes in held.items():
                low, high = curve.q_limits(age)
                outcomes.append(bool(low <= law.q(age) <= high))
        for age, outcomes in held.items():
            yield Coverage.of(f"Chance of dying at {age}", deaths_named(sizes), scatter, "interval", outcomes)
