"""Every entry point takes the three types of data, and every result reads alike."""

import pytest

from core import compare
from core.data import Counts, Lifespans, PublishedForecast, Rates, load
from core.errors import InputError
from core.laws import LAWS
from core.result import Result

DATA = {
    "counts of two sexes": lambda: load("denmark").data.within((60, 95), (2000, 2012)),
    "counts with groups": lambda: load("oldest-old").data,
    "lifespans": lambda: load("channing-house").data,
    "rates": lambda: Rates.from_counts(load("denmark").data.within((60, 95), (2000, 2012))),
    "a published forecast": lambda: load("lee-carter-1992").data,
}
ON_COUNTS = {
    "Experience.of": compare.Experience.of,
    "experience_study": compare.experience_study,
    "graduate": compare.graduate,
    "rank_tables": compare.rank_tables,
    "run_tests": lambda data: compare.run_tests(data, compare.graduate(data)),
    "simulate_sizes": lambda data: compare.simulate_sizes(data, compare.graduate(data), simulations=20),
    "full_table": lambda data: compare.full_table(data, compare.graduate(data)),
}


@pytest.fixture(params=DATA, scope="module")
def data(request):
    return DATA[request.param]()


def counted(data):
    return isinstance(data, Counts | Lifespans)


@pytest.mark.parametrize("verb", ON_COUNTS)
def test_data_with_deaths_is_taken_as_it_is_and_other_data_is_refused(verb, data):
    if not counted(data):
        with pytest.raises(InputError, match="Choose data with deaths"):
            ON_COUNTS[verb](data)
        return
    result = ON_COUNTS[verb](data)
    assert len(repr(result)) < 300
    if verb != "Experience.of":
        assert isinstance(result, Result) and result.summary and len(result.to_frame())


@pytest.mark.parametrize(
    "verb", [compare.actual_to_expected, compare.run_tests, compare.simulate_sizes, compare.full_table]
)
def test_what_needs_a_standard_says_so(verb, data):
    with pytest.raises(InputError, match="experience_study" if counted(data) else "deaths"):
        verb(data)


def test_any_data_is_a_standard_or_is_refused_in_words(data):
    women = load("channing-house").data.select("female")
    if isinstance(data, PublishedForecast):
        with pytest.raises(InputError, match="no standard"):
            compare.experience_study(women, data)
        return
    found = compare.experience_study(women, data)
    by_hand = compare.Standard.of(data.select("female"), pooled="entry_age" in data.table)
    assert found.summary == compare.experience_study(women, by_hand).summary
    assert "The standard's rates for women are used." in found.notes


def test_only_a_life_table_is_written_as_xtbml(data):
    with pytest.raises(InputError, match="full_table"):
        compare.to_xtbml(data, "name")


def test_a_forecast_standard_comes_from_any_data_with_years_or_is_refused_in_words(data):
    try:
        assert compare.forecast_standard(data, 2030).year == 2030
    except InputError as error:
        assert any(word in str(error) for word in ("Choose", "needs"))


def test_rates_of_two_sexes_give_each_sex_its_own():
    lives, rates = load("channing-house").data, DATA["rates"]()
    parts = [
        compare.experience_study(lives.select(sex), rates).summary["expected"] for sex in ("female", "male")
    ]
    assert compare.experience_study(lives, rates).summary["expected"] == pytest.approx(sum(parts))


def test_the_pages_cautions_reach_python():
    men, table = load("channing-house").data.select("male"), compare.standard_table("soa-512")
    assert "The standard is for women; the data is for men." in compare.experience_study(men, table).notes
    home = load("care-home")
    assert any("deaths are left out" in note for note in compare.experience_study(men, home.standard).notes)
    tests = compare.run_tests(compare.experience_study(home.data, home.standard))
    assert tests.notes[-1].startswith("Thin data")
    assert "The data is added up over sex." in compare.experience_study(load("denmark").data).notes


def test_a_graduation_of_other_ages_is_refused():
    with pytest.raises(InputError, match="no graduation of these ages"):
        compare.run_tests(load("channing-house").data, compare.graduate(load("care-home").data))


def test_every_law_is_a_graduation():
    assert set(compare.METHOD_FAMILIES["formula"]) == set(LAWS) <= set(compare.METHODS)
