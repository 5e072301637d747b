import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.compare import (
    Experience,
    Improvement,
    Standard,
    actual_to_expected,
    experience_study,
    forecast_standard,
)
from core.data import Counts, Lifespans, Rates, load
from core.errors import InputError
from core.forecast import central_tables, fit, forecast

AGES = np.arange(50, 100)


def force(age):
    return 1e-5 * np.exp(0.1 * np.asarray(age))


def table(times=1.0, **options):
    return Standard.of(Rates(pd.DataFrame({"age": AGES, "mx": times * force(AGES)}), **options))


def counts(ages=range(60, 90), exposure_type="central", age_basis="last", **columns):
    frame = pd.DataFrame({"age": ages, "deaths": 10.0, "exposure": 1000.0} | columns)
    return Counts(frame, exposure_type, age_basis=age_basis)


def said(study, words):
    return any(words in note for note in study.notes)


@given(st.floats(0.1, 3), st.integers(-10, 10))
def test_scaling_multiplies_the_force_and_shifting_moves_the_age(scale, shift):
    study = experience_study(counts(), table(), scale=scale, shift=shift)
    assert study.rates == pytest.approx(scale * force(np.arange(60, 90) + shift))


def test_the_binomial_model_converts_both_the_exposure_and_the_rate():
    study = experience_study(Experience.of(counts(), "binomial"), table())
    assert study.observed.exposure == pytest.approx(1005)
    assert study.rates == pytest.approx(1 - np.exp(-force(range(60, 90))))
    assert said(study, "half the deaths")


@pytest.mark.parametrize(
    ("data_basis", "table_basis", "neighbour"),
    [("last", "nearest", 1), ("nearest", "last", -1), ("last", "last", 0)],
)
def test_age_bases_are_aligned_by_half_a_year(data_basis, table_basis, neighbour):
    data, standard = counts([70], age_basis=data_basis), table(age_basis=table_basis)
    assert experience_study(data, standard).rates == pytest.approx((force(70) + force(70 + neighbour)) / 2)
    assert experience_study(data, standard, align=False).rates == pytest.approx(force(70))


def test_ages_that_the_standard_lacks_are_named_and_left_out():
    study = experience_study(counts(range(47, 102)), table())
    assert said(study, "does not cover ages 47–49, 100–101") and said(study, "50 deaths")
    assert (study.observed.ages == AGES).all() and study.uncovered_deaths == 50


def test_open_groups_missing_cells_and_deaths_without_exposure_are_each_named():
    data = counts([60, 61, 62, 63], age_width=[1, 1, 1, np.inf], exposure=[1000, np.nan, 0, 1000])
    study = experience_study(data, table())
    assert study.observed.ages.tolist() == [60]
    assert all(said(study, words) for words in ("63 and over", "1 of 3", "10 deaths at age 62"))


def test_a_grouped_age_expects_the_central_rate_of_the_standards_life_table():
    alive = np.exp(-np.append(0, np.cumsum(force(range(80, 85)))))
    dying = -np.diff(alive)
    central = dying.sum() / (dying / force(range(80, 85))).sum()
    assert experience_study(counts([80], age_width=5), table()).rates == pytest.approx(central, rel=1e-4)


def test_select_rates_follow_the_duration_and_then_the_ultimate():
    rows = {"age": [70, 70, 70], "duration": [1, 2, np.nan], "mx": [0.01, 0.02, 0.03]}
    select = Rates(pd.DataFrame(rows))
    study = experience_study(counts([70] * 4, duration=[1, 2, 3, 9]), select)
    assert actual_to_expected(study, "duration").expected == pytest.approx([10, 20, 30, 30])
    plain = experience_study(counts([70]), select)
    assert plain.rates == pytest.approx(0.03) and said(plain, "no durations")


def test_improvement_moves_q_to_each_year_observed_in_both_directions():
    data = counts([70] * 3, year=[1998, 2000, 2010])
    study = experience_study(
        Experience.of(data, "binomial"), table(), improvement=Improvement.flat(0.02, 2000)
    )
    assert study.cell_rates == pytest.approx(-np.expm1(-force(70)) * 0.98 ** np.array([-2, 0, 10]))


def test_improvement_of_data_without_years_needs_the_year_observed():
    flat = Improvement.flat(0.02, 2000)
    with pytest.raises(InputError, match="year observed"):
        experience_study(counts(), table(), improvement=flat)
    assert (
        experience_study(counts(), table(), improvement=flat, year=2001).rates < force(range(60, 90))
    ).all()


def test_a_population_expects_its_own_deaths_year_by_year():
    men = load("denmark").data.select("male")
    yearly = actual_to_expected(experience_study(men, Standard.of(men), ages=(40, 98)), "year")
    assert yearly.ratio == pytest.approx(np.ones(39))
    assert actual_to_expected(experience_study(men, Standard.of(men).in_year(1974))).ratio < 1


def test_each_sex_meets_its_own_table():
    data = counts([70, 70], sex=["female", "male"])
    study = experience_study(Experience.of(data, by=["sex"]), {"female": table(), "male": table(2)})
    assert actual_to_expected(study, "sex").expected == pytest.approx(np.array([1000, 2000]) * force(70))
    assert experience_study(data, {"female": table(), "male": table(2)}).summary == study.summary
    with pytest.raises(InputError, match="by sex"):
        experience_study(Experience.of(data), {"female": table(), "male": table(2)})


def test_a_forecast_year_is_the_central_forecast():
    women = load("denmark").data.select("female")
    expected = central_tables(forecast(fit(women), 18)).mx[-1]
    assert forecast_standard(women, 2030).force[0, :90] == pytest.approx(expected[:90])
    with pytest.raises(InputError, match="2013 to"):
        forecast_standard(women, 2000)


def test_data_that_cannot_be_an_experience_says_why():
    with pytest.raises(InputError, match="no deaths to count"):
        experience_study(load("us-ssa").data, table())
    lives = pd.DataFrame({"entry_age": [90], "exit_age": [92], "event": [1], "right_trunc_age": [95]})
    with pytest.raises(InputError, match="cut-off"):
        experience_study(Lifespans(lives), table())


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (counts([20]), {}, "covers ages 50 to 99"),
        (counts(), {"ages": (10, 20)}, "Nobody was at risk"),
        (counts(), {"years": (2000, 2001)}, "no years"),
        (counts(), {"scale": 0}, "above 0"),
        (counts([60, 62], age_width=[5, 1]), {}, "overlap"),
        (counts([60.5]), {}, "whole years"),
    ],
)
def test_bad_input_is_refused_with_the_cause(data, options, words):
    with pytest.raises(InputError, match=words):
        experience_study(data, table(), **options)
