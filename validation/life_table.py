"""Life tables, their differences and excess deaths, against R packages; and intervals, by simulation."""

from collections.abc import Iterator

import numpy as np

from core.data import Counts, load
from core.errors import InputError
from core.expectancy import excess_deaths, expectancy_gap, life_expectancy
from validation.check import Check, Real

#: By DemoDecomp, for US men from 2019 to 2021.
_PARTS = {
    "0": "0.01047",
    "1–14": "-0.01183",
    "15–44": "-0.89235",
    "45–64": "-0.97268",
    "65–84": "-0.82357",
    "85 and over": "-0.11483",
}
#: By R's glm, for 2020, 2021 and 2022.
_EXCESS = {
    ("hmd_usa", "United States", "trend"): (475304, 535701, 306314),
    ("hmd_sweden", "Sweden", "trend"): (6772, 430, 2561),
    ("hmd_sweden", "Sweden", "average"): (2412, -5386, -4775),
}


def small_area_coverage(
    population: Counts, size: float, age: float, runs: int, seed: int = 1
) -> tuple[float, float]:
    """Of areas of `size` person-years with this `population`'s ages and rates: the share whose interval holds
    the true life expectancy at `age`, among those answered, and the share refused."""
    table, random = population.by_age().table, np.random.default_rng(seed)
    table = table[table["exposure"] > 0]
    truth = life_expectancy(Counts(table), age=age).expectancy
    scale, held = size / table["exposure"].sum(), []
    for _ in range(runs):
        area = table.assign(
            deaths=random.poisson(table["deaths"] * scale), exposure=table["exposure"] * scale
        )
        try:
            low, high = life_expectancy(Counts(area), age=age).interval or (0, 0)
        except InputError:
            continue
        held.append(low <= truth <= high)
    return float(np.mean(held)), 1 - len(held) / runs


def checks(real: Real) -> Iterator[Check]:
    men = life_expectancy(load("us-nchs").data.select("male"), (2019, 2019))
    yield Check("US men, 2019, official table", "Life expectancy at birth", "76.31", men.expectancy, 0.01)
    danes = load("denmark").data.select("male", years=(2010, 2010))
    for size in (5000, 25000):
        case, held = (
            f"500 simulated areas of {size:,} Danish men",
            small_area_coverage(danes, size, 0, 500)[0],
        )
        yield Check(case, "Share of 95% intervals that hold", "0.95", held, 0.03, "recomputed", measured=True)
    if real is None:
        return
    before, after = (life_expectancy(real("hmd_usa").select("male"), (year, year)) for year in (2019, 2021))
    case = "US men, 2019 and 2021"
    for figure, expected, ours, tolerance in (
        ("Life expectancy, 2019", "76.447", before.expectancy, 0.005),
        ("Life expectancy, 2021", "73.642", after.expectancy, 0.005),
        ("Standard deviation, 2019 (LifeIneq)", "17.342", before.spread["sd"], 0.01),
        ("Years lost at death, 2019 (LifeIneq)", "12.492", before.spread["e_dagger"], 0.01),
        ("Gini coefficient, 2019 (LifeIneq)", "0.11857", before.spread["gini"], 0.0002),
    ):
        yield Check(case, figure, expected, ours, tolerance, "recomputed")
    parts = expectancy_gap(after, before).to_frame()["contribution"]
    for (ages, expected), ours in zip(_PARTS.items(), parts, strict=True):
        yield Check(case, f"Change at ages {ages} (DemoDecomp)", expected, ours, 0.0005, "recomputed")
    for (name, country, baseline), figures in _EXCESS.items():
        years = excess_deaths(real(name)).by_year.set_index("year")
        for year, deaths in zip((2020, 2021, 2022), figures, strict=True):
            ours = (years["deaths"] - years[baseline])[year]
            yield Check(
                f"Excess deaths, {country}", f"{year}, {baseline}", str(deaths), ours, 1, "recomputed"
            )
