import numpy as np
import pandas as pd
import pytest

from core.closure import closure_for
from core.compare import experience_study, full_table, graduate
from core.data import Counts
from core.errors import InputError
from core.forecast import observed_expectancy
from core.frailty import adjusted_life_expectancy
from core.laws import Kannisto
from core.old_age import closed_life_table
from tests.links import view

LAW = Kannisto(0.045, 0.135, 80)


def growing(open_age, width=5):
    """Ages from 50 of a population with the law's rates whose births grow by 2% a year."""
    age = np.arange(50.0, 125)
    exposure = 1e6 * LAW.survival(50, age + 0.5) * np.exp(-0.02 * (age - 50))
    table = pd.DataFrame({"deaths": exposure * LAW.central_rate(age), "exposure": exposure})
    table = table.groupby(np.minimum(age // width * width, open_age)).sum().reset_index(names="age")
    return table.assign(age_width=np.where(table.age == open_age, np.inf, width))


def error_of(value, age=65):
    return abs(value - float(LAW.life_expectancy(age)))


@pytest.mark.parametrize("width", [1, 5])
@pytest.mark.parametrize(("open_age", "allowed"), [(90, 0.2), (85, 0.3), (75, 0.8), (65, 1.5)])
def test_a_growing_open_group_gives_the_true_life_expectancy(open_age, allowed, width):
    rows = growing(open_age, width)
    table = closed_life_table(rows.age, rows.deaths / rows.exposure)
    assert error_of(table.ex[table.age == 65][0]) < allowed
    assert (np.diff(table.mx) > 0).all()
    assert ("may be out by" in table.notes[0]) == (open_age < 85)


def test_the_groups_own_rate_counts_in_every_table_of_a_stack():
    rows = growing(80)
    rates = np.tile(rows.deaths / rows.exposure, (3, 1))
    rates[:, -1] *= [0.9, 1, 1.1]
    assert (np.diff(closed_life_table(rows.age, rates).ex[:, 0]) < 0).all()


def test_a_rate_driven_down_by_a_forecast_does_not_hold_for_life():
    rows = growing(75)
    closure = closure_for(rows.age.to_numpy(), rows.age_width.to_numpy(), "total")
    assert (
        50 + closure.expectancy(closure.closed((rows.deaths / rows.exposure).to_numpy() / 10)) < 120
    )  # held: 205


def test_forecast_compare_and_frailty_close_alike():
    rows = growing(85, 1)
    counts = Counts(pd.concat([rows.assign(year=year) for year in range(1970, 2020)]))
    study = experience_study(counts)
    frailty = adjusted_life_expectancy(counts, 2019, 4.0)
    answers = [
        observed_expectancy(counts)[-1, 15],
        full_table(study, graduate(study, "kannisto")).life_expectancy(65),
        frailty.usual[frailty.ages == 65][0],
    ]
    assert np.ptp(answers) < 0.03 and error_of(answers[0]) < 0.3


@pytest.mark.parametrize("open_age", [75, 85])
@pytest.mark.parametrize(
    "link", ["life-table", "forecast", "forecast?model=recommended", "compare?standard=none&tab=value"]
)
def test_every_page_warns_of_an_open_group_below_85(link, open_age):
    rows = growing(open_age)
    years = [rows.assign(year=2000 + t, deaths=rows.deaths * 0.99**t) for t in range(20)]
    shown = view(link, Counts(pd.concat(years)))
    warnings = [*shown.warnings, *(b.text for b in shown.panel.blocks if getattr(b, "warning", False))]
    assert not shown.refused and sum("may be out by" in text for text in warnings) == (open_age < 85)


@pytest.mark.parametrize(
    ("ages", "rates", "is_open", "words"),
    [
        ([80, 85], [0.1, 0.0], True, "no deaths"),
        ([80, 85], [np.nan, 0.2], True, "no usable death rate"),
        ([50, 55], [0.01, 0.02], False, "too young"),
    ],
)
def test_rates_that_cannot_be_closed_are_refused(ages, rates, is_open, words):
    with pytest.raises(InputError, match=words):
        closed_life_table(ages, rates, open_group=is_open)
