"""Setting up a study from records: its period, repeated rows and impossible ages."""

from pathlib import Path

import numpy as np
import pytest

from core.readers.records.period import late_start

FIXTURES = Path(__file__).parents[2] / "fixtures" / "readers"
HEADER = "Member ID,dob,entry_date,exit_date,died,pension\n"
OTHERS = "".join(f"X{i},1930-01-01,2010-01-01,2011-01-01,0,1\n" for i in range(3))


def totals(lives):
    table = lives.table
    years = table.exit_age - table.entry_age
    return [table.event.sum(), years.sum(), (table.event * table.amount).sum(), (years * table.amount).sum()]


def test_accepting_every_proposal_gives_the_schemes_true_experience(reading):
    file, answers = ("scheme.csv.gz", (FIXTURES / "scheme.csv.gz").read_bytes()), {}
    while asked := (result := reading(file, answers=answers)).questions:
        answers[asked[0].topic] = asked[0].options[0].value
        by_year = dict(asked[0].deaths_by_year)
        assert by_year[1990] == by_year[2015] == 0 < by_year[2016]
    assert answers == {"study_end": "2023-12-31", "study_start": "2016-01-01"}
    lives = result.datasets[0].data
    # The 30,000 members, and two sound rows: one of unknown sex, and one without a pension.
    assert len(lives.table) == 30_002
    # The true 188,260 years count 31 December itself for the 23,238 who are still there.
    assert totals(lives)[:2] == [5835, pytest.approx(188_260 - 23_238 / 365 + 2 * 8, abs=5)]
    assert lives.groups == ("postcode_group", "ill_health")
    assert sum("a copy" in row.reason for row in result.set_aside) == 40
    kept = reading(file, answers=answers | {"oldest": "keep", "repeats": "each"}).datasets[0].data
    assert len(kept.table) == 30_043


def test_rows_for_each_policy_and_year_are_added_up(data):
    counts = data((FIXTURES / "08-policy-year-rows.csv").read_bytes())
    assert counts.table[["deaths", "exposure"]].sum().tolist() == [2, 23]


def simulated(seed, size, entry_ages, recorded_from=0):
    rng = np.random.default_rng(seed)
    entry = rng.uniform(*entry_ages, size)
    birth = rng.uniform(1990, 2020, size) - entry
    death = np.log(np.exp(0.1 * entry) + rng.exponential(size=size) * 0.1 / 2e-5) / 0.1
    known = birth + death >= recorded_from
    return [values[known] for values in (birth, entry, np.minimum(death, 2024 - birth), birth + death < 2024)]


@pytest.mark.parametrize(
    ("size", "ages"), [(60, (55, 70)), (3000, (55, 70)), (3000, (20, 30)), (300, (0, 90))]
)
def test_complete_records_are_not_asked_about_their_start(size, ages):
    assert not any(late_start(*simulated(seed, size, ages)) for seed in range(100))


def test_a_gap_is_found_in_a_small_scheme_and_despite_a_mistyped_death():
    assert all(late_start(*simulated(seed, 400, (55, 70), 2016))[:4] == "2016" for seed in range(50))
    birth, entry, end, died = simulated(1, 5000, (55, 70), 2016.25)
    first = np.argmin(birth + entry)
    end[first], died[first] = entry[first] + 1, True
    assert late_start(birth, entry, end, died) == "2016-04-01"


def test_a_mistyped_exit_does_not_move_the_proposed_end(reading):
    rows = [f"1940-01-01,2010-01-01,{2010 + i % 10}-{1 + i % 12:02}-20\n" for i in range(120)]
    rows += ["1940-01-01,2010-01-01,2091-01-01\n", "1940-01-01,2010-01-01,\n"]
    (question,) = reading("dob,entry_date,death_date\n" + "".join(rows)).questions
    assert question.options[0].value == "2019-12-31"


@pytest.mark.parametrize(("birth", "end"), [("31/01/1950", "01/04/2020"), ("01/31/1950", "04/01/2020")])
def test_an_answer_is_read_in_the_files_order_of_day_and_month(birth, end, data):
    lives = data(
        f"dob,entry_date,death_date\n{birth},01/01/2010,\n{birth},01/01/2010,05/05/2015\n", study_end=end
    )
    assert lives.table.exit_age[0] == pytest.approx(70 + 60 / 365)


def test_a_start_does_not_hide_an_entry_before_birth(reading):
    text = HEADER + OTHERS + "A,2008-01-01,2005-01-01,2011-01-01,0,1\n"
    assert reading(text, study_start="2010-01-01").set_aside[0].reason == "entry before birth"


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["2010,2020,1,100", "2010,2020,1,100"], [1, 10, 100, 1000]),  # a copy
        (["2010,2020,1,100", "2015,2020,1,50"], [1, 10, 150, 1250]),  # a second pension
        (["2010,2018,1,100", "2015,2020,0,50"], [1, 8, 150, 950]),  # one that missed the death
        (["2010,2020,0,100", "2010,2018,1,100"], [1, 8, 100, 800]),  # before and after an update
        (["2010,2015,0,100", "2015,2020,1,120"], [1, 10, 120, 1100]),  # a row for each period
        (["2010,2015,1,100", "2015,2020,1,120"], [1, 10, 120, 1100]),  # with the last status on each
        (["2010,2012,0,100", "2011,2013,0,10", "2018,2018,1,7"], [1, 3, 7, 220]),  # a break in cover
    ],
)
def test_a_person_lives_and_dies_once(rows, expected, data):
    text = "".join("A,1940-01-01,{}-01-01,{}-01-01,{},{}\n".format(*row.split(",")) for row in rows)
    assert totals(data(HEADER + text + OTHERS)) == pytest.approx(np.add(expected, [0, 3, 0, 3]))


def test_people_who_share_an_identifier_are_not_merged(data):
    spouse = "A,1940-01-01,2010-01-01,2020-01-01,1,1\nA,1942-01-01,2010-01-01,2020-01-01,1,1\n"
    assert totals(data(HEADER + spouse))[:2] == [2, 20]
    twins = "".join(f"{pair},1940-01-01,2010-01-01,2020-01-01,0,1\n" * 2 for pair in range(10))
    assert len(data(HEADER.replace("Member ID", "id") + twins).table) == 20


def test_great_ages_stand_in_a_study_of_the_very_old(data):
    assert len(data("age_at_entry,age_at_exit,died\n92,93,1\n92,94,1\n92,95,1\n92,115.2,1\n").table) == 4


def test_a_number_can_be_kept_in_bands(data):
    rows = "".join(f"60,{61 + i / 7},{i % 2},{20 + i / 10}\n" for i in range(101))
    lives = data("age in,age out,died,BMI\n" + rows, answers={"column:BMI": "bands"})
    assert lives.table.bmi.value_counts()[["under 22", "22 to under 24", "28 and over"]].tolist() == [
        20,
        20,
        21,
    ]
