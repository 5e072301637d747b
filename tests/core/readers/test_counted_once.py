"""Groups, quarters and repeated rows in which something could be counted twice, or not at all."""

import numpy as np
import pytest

from core.errors import InputError

AGES = range(60, 80)
DISTRICTS = ("Leeds", "York", "Kent", "Devon", "Bath", "Soho")
REGIONS = {"North": DISTRICTS[:2], "South": DISTRICTS[2:5], "London": DISTRICTS[5:], "England": DISTRICTS}


def areas(order):
    rng = np.random.default_rng(1)
    figures = {name: rng.integers([10, 2000], [90, 9000], (len(AGES), 2)) for name in DISTRICTS}
    figures |= {name: sum(figures[part] for part in parts) for name, parts in REGIONS.items()}
    rows = [f"{name},{age},{d},{e}\n" for name in order for age, (d, e) in enumerate(figures[name], 60)]
    return "area,age,deaths,exposure\n" + "".join(rows), figures


@pytest.mark.parametrize(
    "order",
    [
        "England North Leeds York South Kent Devon Bath London Soho",
        "Leeds York North Kent Devon Bath South Soho London England",
        "Bath Devon England Kent Leeds London North Soho South York",
        "North South Leeds York Kent Devon Bath Soho",
        "Leeds York Kent Devon Bath Soho",
    ],
)
def test_regions_among_their_districts_are_pooled_once(data, order):
    text, figures = areas(order.split())
    pooled = data(text).select().table
    np.testing.assert_array_equal(pooled[["deaths", "exposure"]], figures["England"])


def test_regions_can_be_kept_with_a_warning(reading):
    text, figures = areas(["North", "Leeds", "York", "Kent"])
    result = reading(text, nested="all")
    north = result.datasets[0].data.select(groups={"area": "North"})
    assert north.table.deaths.tolist() == figures["North"][:, 0].tolist()
    assert "do not pool" in result.warnings[0]


def test_levels_in_proportion_may_add_up_by_chance_so_it_is_asked(reading):
    rows = "".join(f"P{k},{age},{k * age},{k * 900}\n" for k in (1, 2, 3, 4) for age in AGES)
    assert [q.topic for q in reading("product,age,deaths,exposure\n" + rows).questions] == ["nested"]


def test_european_regions_beside_some_of_their_parts_are_warned_of(reading):
    text, _ = areas(["North", "Leeds", "Kent"])
    text = text.replace("area", "geo").replace("North", "BE2").replace("Leeds", "BE21").replace("Kent", "BE3")
    assert "includes BE2, made up of other levels" in reading(text).warnings[0]


@pytest.mark.parametrize("name", ["cause", "month", "place of death"])
@pytest.mark.parametrize("levels", [{"A": 2, "B": 3}, {"A": 2, "B": 3, "Total": 5}])
def test_a_shared_exposure_counts_once_over_both_sexes(data, name, levels):
    rows = "".join(f"{k},{s},{age},{d},100\n" for k, d in levels.items() for s in "FM" for age in (70, 71))
    counts = data(f"{name},sex,age,deaths,exposure\n{rows}")
    assert counts.select().table[["deaths", "exposure"]].values.tolist() == [[10, 200]] * 2
    assert counts.select("male").table[["deaths", "exposure"]].values.tolist() == [[5, 100]] * 2


def test_other_levels_with_one_exposure_are_warned_of(reading):
    rows = "".join(f"{k},{age},{d},{age * 99}\n" for k, d in (("A", 2), ("B", 3)) for age in AGES)
    assert "have the same exposure" in reading("class,age,deaths,exposure\n" + rows).warnings[0]


def test_rates_beside_numbers_are_not_added_to_them(reading):
    rows = "".join(f"Deaths,{k},{age},{v}\n" for age in AGES for k, v in (("Number", 10), ("Rate", 900)))
    assert reading("measure,metric,age,val\n" + rows).waiting[0].total == 200


def test_quarters_are_added_up_and_a_part_of_a_year_is_not_a_year(reading):
    text = "Deaths by age\nage,2019Q1,2019Q2,2019Q3,2019Q4,2020Q1\n70,1,2,3,4,5\n71,2,3,4,5,6\n"
    deaths = reading(text).waiting[0].table.deaths
    np.testing.assert_array_equal(deaths, [10, 14, np.nan, np.nan])
    with pytest.raises(InputError, match="by quarter"):
        reading("Deaths by age\nage,2019Q1,2020Q1\n70,1,2\n71,2,3\n")


@pytest.mark.parametrize(
    "days", [("2019K3", "2019K1", "2020K1"), ("1 July 2019", "1 Jan 2019", "1 Jan 2020")]
)
def test_only_the_counts_at_new_year_are_averaged(reading, days):
    rows = "".join(
        f"{age},{day},{n}\n" for age in (70, 71) for day, n in zip(days, (999, 100, 120), strict=True)
    )
    assert reading("age,period,population\n" + rows).waiting[0].table.exposure.tolist() == [110, 110]


def test_a_row_for_each_policy_year_is_not_dropped_as_a_duplicate(reading, data):
    text = "policy id,age,exposure,death\n" + "".join(
        f"{i},{70 + i % 3},1,{int(i == 0)}\n" for i in range(30)
    )
    assert [question.topic for question in reading(text.replace("policy id", "row")).questions] == [
        "duplicates"
    ]
    assert data(text).table.exposure.tolist() == [10, 10, 10]
