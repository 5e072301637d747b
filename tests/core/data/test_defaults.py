import numpy as np
import pandas as pd
import pytest

from core.data import Counts, Lifespans, Rates, recent_years
from core.deceleration import default_ranges


def population(first, last, lives=5000.0, pandemic=1.0):
    year, age = (grid.ravel() for grid in np.meshgrid(np.arange(first, last + 1), np.arange(60, 100)))
    rate = 0.01 * np.exp(0.1 * (age - 60)) * np.where((year >= 2020) & (year <= 2022), pandemic, 1)
    return Counts(pd.DataFrame({"year": year, "age": age, "deaths": lives * rate, "exposure": lives}))


@pytest.mark.parametrize(
    ("counts", "years", "words"),
    [
        (population(1900, 2015), (2006, 2015), "2006–2015"),
        (population(1900, 2015, lives=20), (1996, 2015), "too few deaths"),
        (population(1900, 2015, lives=1), (1986, 2015), "too few deaths"),
        (population(1900, 2023), (2014, 2023), "include the pandemic"),
        (population(1900, 2023, pandemic=1.15), (2010, 2019), "pandemic years are left out"),
        (population(1900, 2026, pandemic=1.15), (2023, 2026), "pandemic years are left out"),
        (population(2019, 2022, pandemic=1.15), (2019, 2022), "include the pandemic"),
    ],
)
def test_the_years_are_recent_and_named(counts, years, words):
    chosen = recent_years(counts)
    assert chosen.years == years and words in chosen.note


def test_rates_get_the_years_of_their_counts():
    assert recent_years(Rates.from_counts(population(1900, 2023, pandemic=1.15))).years == (2010, 2019)


def test_cohorts_must_have_died_out():
    table = population(1880, 1950).table.rename(columns={"year": "cohort"})
    chosen = recent_years(Counts(table[table.cohort + table.age <= 2010]))
    assert (chosen.years, chosen.time) == ((1902, 1911), "cohort")


def test_a_study_keeps_all_its_years():
    lives = pd.DataFrame({"entry_age": [60.0, 70], "exit_age": [90.0, 75], "event": 1})
    assert recent_years(Lifespans(lives)) is None
    assert recent_years(Lifespans(lives.assign(birth_time=1900.5))).years == (1960, 1990)


def test_a_study_from_new_year_to_new_year_has_only_its_own_years():
    born = np.random.default_rng(1).uniform(1920, 1950, 500)
    ages = {"entry_age": 2012 - born - 1e-12, "exit_age": 2020 - born + 1e-12}
    lives = Lifespans(pd.DataFrame({"birth_time": born, **ages, "event": 0}))
    assert recent_years(lives).years == default_ranges(lives).years == (2012, 2019)
