import numpy as np
import pandas as pd
import pytest

from core.data import Counts, Lifespans, Rates, load
from core.errors import InputError
from core.frailty import fit_frailty, follow_cohorts, sample_cohorts


def period(ages=range(10), years=range(2000, 2030), **columns):
    """Deaths that name their cell: the age in hundreds, plus the years since 2000."""
    table = pd.MultiIndex.from_product([years, ages], names=["year", "age"]).to_frame(index=False)
    return Counts(table.assign(deaths=100.0 * table.age + table.year - 2000, exposure=1e5, **columns))


def test_a_cell_is_the_mean_of_two_calendar_years():
    sample = sample_cohorts(follow_cohorts(period()), (2005, 2005), (0, 9))
    assert sample.deaths[3, 0] == (308 + 309) / 2
    assert sample.survival(2005, 2) == pytest.approx(np.exp(-(5.5 + 106.5) / 1e5))


def test_a_wide_age_group_takes_every_year_spent_in_it():
    table = follow_cohorts(period(range(0, 15, 5), age_width=5.0))
    assert sample_cohorts(table, (2005, 2005), (0, 14)).deaths[1, 0] == 500 + 12.5


def test_periods_of_several_years_are_spread_over_their_years():
    table = follow_cohorts(period(years=range(2000, 2030, 5), year_width=5))
    sample = sample_cohorts(table, (2005, 2005), (0, 9))
    assert sample.deaths[3:5, 0].tolist() == pytest.approx([305 / 5, (405 + 410) / 10])
    assert "spread evenly" in sample.notes[0]


def test_the_last_age_is_always_kept(cohort_file):
    sample = sample_cohorts(follow_cohorts(cohort_file()), (1900, 1912), (35, 52))
    assert sample.ages[sample.fitted].tolist() == [35, 40, 45, 50, 52]
    assert sample.born.tolist() == [1900, 1905, 1910]


def test_rates_give_the_deaths_of_a_cohort_of_the_stated_size(cohort_file):
    counts = cohort_file(lives=5000)
    counted, implied = (
        sample_cohorts(follow_cohorts(data), (1900, 1935), cohort_size=5000)
        for data in (counts, Rates.from_counts(counts))
    )
    assert implied.deaths == pytest.approx(counted.deaths)
    assert (implied.cohort_size, counted.cohort_size) == (5000, None)


@pytest.mark.parametrize("model", ["I", "II", "III", "IV"])
def test_where_survival_is_counted_from_does_not_change_k(model):
    women = load("us-ssa").data.select("female")
    table = follow_cohorts(women)
    whole = sample_cohorts(table, (1900, 1925))
    counts = Counts(
        pd.DataFrame(
            {
                "age": np.repeat(whole.ages, whole.born.size),
                "cohort": np.tile(whole.born, whole.ages.size),
                "deaths": whole.deaths.ravel(),
                "exposure": whole.exposure.ravel(),
            }
        )
    )
    late = sample_cohorts(follow_cohorts(counts.within(ages=(30, 89))), (1900, 1925))
    assert fit_frailty(late, model).k == pytest.approx(fit_frailty(whole, model).k, rel=1e-5)
    assert any("counted from age 30" in note for note in fit_frailty(late).notes)


def test_cohorts_that_cannot_be_followed_are_named():
    sample = sample_cohorts(follow_cohorts(load("denmark").data.select()), (1905, 1930), (65, 89))
    assert sample.born.tolist() == [1910, 1915, 1920, 1925, 1930]
    assert "the cohort of 1905" in sample.notes[0]
    assert "the cohorts of 1925, 1930" in sample.notes[1]
    assert np.isnan(sample.survival(1930, 89))


def test_unusable_data_is_refused_with_the_reason():
    with pytest.raises(InputError, match="consecutive years"):
        follow_cohorts(period(years=range(2000, 2080, 10)))
    with pytest.raises(InputError, match="no gap"):
        follow_cohorts(period(ages=[0, 1, 5]))
    with pytest.raises(InputError, match="cut-off"):
        follow_cohorts(
            Lifespans(pd.DataFrame({"entry_age": [90], "exit_age": 95, "event": 1, "right_trunc_age": 99}))
        )
    with pytest.raises(InputError, match="at most 60"):
        sample_cohorts(follow_cohorts(load("us-ssa").data.select("male")), (1870, 1970), cohort_step=1)
