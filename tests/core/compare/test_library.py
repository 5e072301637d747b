import numpy as np
import pandas as pd
import pytest
from pymort import MortXML

from core.compare import (
    Experience,
    experience_study,
    improvement_scale,
    rank_tables,
    search_tables,
    standard_table,
)
from core.compare.library import files, index, listings, tables_by_sex
from core.compare.library.listing import listings_of
from core.compare.ranking import candidate
from core.data import Counts, load
from core.errors import InputError
from core.readers import read

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def published(number, part=0):
    return MortXML.from_id(number).Tables[part].Values.vals


def q(force):
    return -np.expm1(-force)


def test_the_index_agrees_with_the_installed_pymort():
    """If this fails after an upgrade, run scripts/index_standards.py."""
    numbers = files.numbers()
    indexed = {}
    for listing in listings().values():
        indexed.setdefault(int(listing.id.split("-")[1]), []).append(listing)
    assert set(indexed) <= set(numbers)
    for number in sorted(set(numbers) - set(indexed)):
        head = (files.folder() / f"t{number}.xml").read_bytes().partition(b"<Table>")[0].decode()
        assert "Mortality</ContentType>" not in head or not list(listings_of(files.read_file(number)))
    for number in numbers[::11]:
        assert list(listings_of(files.read_file(number))) == indexed.get(number, [])
    assert index.INDEX.stat().st_size < 100_000


def test_searching_reads_no_table(monkeypatch):
    monkeypatch.setattr(index, "_file", None)
    assert search_tables("1980 cso basic female anb")[0].name.startswith("1980 CSO Basic Table")


@pytest.mark.parametrize(
    ("query", "wanted"),
    [
        ("soa-17", "soa-17"),
        ("Denmark men 1908", "soa-2719"),
        ("s1pma", "soa-2386"),
        ("uk women 2001", "soa-1605"),
        ("RP-2014 total healthy annuitant male", "soa-3123-2"),
    ],
)
def test_tables_are_found_by_id_name_country_year_and_sex(query, wanted):
    assert wanted in [table.id for table in search_tables(query, 2)]


def test_men_never_finds_women_and_lapses_are_not_listed():
    assert {table.sex for table in search_tables("male", 5000)} == {"male"}
    assert not any(search_tables(word) for word in ("persistency", "incidence", "remarriage", "MP-2020"))
    assert search_tables("MP-2020 women", scales=True)[0].id == "soa-3609"


@pytest.mark.parametrize(
    ("table_id", "words"),
    [
        ("soa-1505", "Termination"),
        ("soa-950", "other than death rates"),
        ("soa-2965", "steps of five"),
        ("soa-2034", "months"),
        ("soa-17-2", "no part 2"),
        ("soa-999999", "no table 999999"),
        ("soa-../17", "named by its number"),
    ],
)
def test_a_table_that_cannot_be_used_says_why(table_id, words):
    with pytest.raises(InputError, match=words):
        standard_table(table_id)


def test_rates_are_pymorts():
    assert q(standard_table("soa-17").force[0, 1:100]) == pytest.approx(published(17).loc[1:99].to_numpy())
    assert q(standard_table("soa-3123-2").force[0, 70]) == pytest.approx(published(3123, 1)[70])
    assert q(standard_table("soa-1501").in_year(1950).force[0, 70]) == pytest.approx(
        published(1501)[70, 1950]
    )
    alive = published(2755)
    assert q(standard_table("soa-2755").force[0, 40]) == pytest.approx(1 - alive[41] / alive[40])


@pytest.mark.parametrize(("number", "first"), [(1152, 1), (1447, 0)])
def test_select_rates_are_held_by_attained_age_however_the_file_counts_durations(number, first):
    table = standard_table(f"soa-{number}")
    assert q(table.select[2, 52]) == pytest.approx(published(number)[50, first + 2])
    assert q(table.force[0, 80]) == pytest.approx(published(number, 1)[80])


def test_population_tables_filed_as_nearest_birthday_are_not_moved():
    """The library's “ANB” table for 1920 is the Social Security table by exact age."""
    ours = load("us-ssa").data.select("female", ages=(40, 80), years=(1920, 1920)).table
    study = experience_study(Counts(ours[["age"]].assign(deaths=0, exposure=1)), standard_table("soa-539"))
    assert np.mean(q(study.rates) / ours.qx) == pytest.approx(1, abs=0.01)


def test_an_improvement_scale_compounds_its_yearly_rates():
    rates = published(3610).loc[70]
    factors = improvement_scale("soa-3610", 2012).factor(np.array([70, 70]), np.array([2015, 2010]))
    assert factors == pytest.approx(
        [(1 - rates.loc[2013:2015]).prod(), 1 / (1 - rates.loc[2011:2012]).prod()]
    )
    assert improvement_scale("soa-1441", 2006).factor(np.array([70]), np.array([2016])) < 1
    with pytest.raises(InputError, match="no improvement scale"):
        improvement_scale("soa-17", 2000)


def test_a_pair_is_the_same_table_for_each_sex():
    assert tables_by_sex("soa-636") == tables_by_sex("soa-635") == {"female": "soa-636", "male": "soa-635"}
    assert tables_by_sex("soa-510") is None


@pytest.mark.parametrize("table_id", ["soa-17", "soa-1606", "soa-2386"])
def test_ranking_finds_the_table_that_made_the_deaths_even_scaled(table_id):
    lives = pd.DataFrame({"age": range(55, 95), "deaths": 0.0, "exposure": 1e5})
    expected = 1e5 * experience_study(Counts(lives), standard_table(table_id)).rates
    plain, light = (
        rank_tables(experience_study(Counts(lives.assign(deaths=k * expected)))) for k in (1, 0.6)
    )
    assert plain.as_it_stands[0].misfit == pytest.approx(0, abs=1e-9)
    assert table_id in [found.table.id for found in plain.as_it_stands[:2]]
    best = next(found for found in light.after_scaling[:3] if found.table.id == table_id)
    assert best.ratio == pytest.approx(0.6)


def test_the_shortlist_misses_no_table_that_reading_them_all_would_find():
    men = Experience.of(load("denmark").data, sex="male").within((50, 90), (2010, 2012))
    ranking = rank_tables(experience_study(men), 5)
    sampled = [table for table in listings().values() if table.outline and table.sex == "male"][::4]
    found = [c for table in sampled if (c := candidate(men, table)) and c.covered >= 0.95]
    for best, key in ((ranking.as_it_stands, "misfit"), (ranking.after_scaling, "scaled_misfit")):
        better = {c.table.id for c in found if getattr(c, key) < getattr(best[-1], key)}
        assert better <= {c.table.id for c in best}
        assert all(c.table.sex != "female" for c in best)


def test_the_92_series_gives_select_rates_by_attained_age():
    # AM92's q[60] and q[59]+1, then q[60]+1.
    q = -np.expm1(-standard_table("soa-2360").select)
    assert [*q[:, 60], q[1, 61]] == pytest.approx([0.005774, 0.007760, 0.008680])
    assert -np.expm1(-standard_table("soa-2362").select[4, 60]) == pytest.approx(published(2362)[60, 5])


def test_tables_that_share_a_name_are_told_apart():
    assert {(t.id, t.sex) for t in search_tables("pma92")} == {("soa-2365", "male"), ("soa-2366", "male")}
    assert "Non-Annuitant" in listings()["soa-3160"].name


@pytest.mark.parametrize("number", [17, 368, 428, 836, 1152, 2761])
def test_an_uploaded_file_expects_the_deaths_that_its_number_does(number):
    cells = pd.MultiIndex.from_product([range(90), [1, 2, 40]], names=["age", "duration"])
    data = Counts(cells.to_frame(index=False).assign(deaths=1, exposure=100))
    uploaded = experience_study(data, read(files.folder() / f"t{number}.xml"))
    assert uploaded.rates == pytest.approx(
        experience_study(data, standard_table(f"soa-{number}")).rates, 1e-12
    )
