"""Person and policy records."""

import datetime
import math

import pytest

from core.errors import InputError

PEOPLE = [("1940-03-01", "2010-03-01", "2016-03-01", 1), ("1951-01-01", "2011-01-01", "2020-12-31", 0)]
AGES = [[70, 76, 1], [60, pytest.approx(70 - 1 / 365), 0]]


def ages(lives):
    return lives.table[["entry_age", "exit_age", "event"]].values.tolist()


def census(spell=str, header="birth_date,entry_date,exit_date,event", flags=("0", "1")):
    rows = ([*(spell(datetime.date.fromisoformat(day)) for day in row[:3]), flags[row[3]]] for row in PEOPLE)
    return header.replace(",", ";") + "\n" + "".join(";".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%Y",
        "%Y/%m/%d",
        "%d %b %Y",
        "%B %d, %Y",
        "%d%b%Y",
        "%Y%m%d",
        "%d-%b-%y",
        "%Y-%m-%dT00:00:00Z",
    ],
)
def test_any_spelling_of_dates(form, data):
    assert ages(data(census(lambda date: date.strftime(form)))) == AGES


def test_a_spreadsheets_serial_dates(data):
    assert ages(data(census(lambda date: (date - datetime.date(1899, 12, 30)).days))) == AGES


@pytest.mark.parametrize(
    ("header", "flags"),
    [
        ("DOB,Start Date,End Date,Status", ("Lapsed", "Deceased")),
        ("DateOfBirth,IssueDate,TerminationDate,TerminationReason", ("In force", "Death claim")),
        ("Geburtsdatum,Eintritt,Austritt,Abgangsgrund", ("Storno", "Tod")),
        ("Date de naissance,Date d'entrée,Date de sortie,Décès", ("non", "oui")),
        ("fecha_nacimiento,fecha_entrada,fecha_salida,fallecido", ("FALSE", "TRUE")),
        ("born,from,to,censored", ("1", "0")),
    ],
)
def test_any_names(header, flags, data):
    assert ages(data(census(header=header, flags=flags))) == AGES


def test_day_or_month_first_is_asked(reading, data):
    text = "dob,entry,exit,died\n01/02/1940,01/02/2010,01/03/2010,1\n"
    assert reading(text).questions[0].topic == "dates"
    assert data(text, dates="day-first").table.exit_age[0] == pytest.approx(70 + 28 / 365)
    assert data(text, dates="month-first").table.exit_age[0] == pytest.approx(70 + 1 / 365)


def test_codes_for_the_end_are_asked(reading, data):
    text = census(header="dob,entry,exit,status", flags=("1", "2"))
    assert reading(text).questions[0].topic == "death"
    assert ages(data(text, death="2")) == AGES


def test_the_living_are_observed_until_the_study_ends(reading, data):
    text = "dob,entry_date,date_of_death\n1940-03-01,2010-03-01,2016-03-01\n1951-01-01,2011-01-01,\n"
    assert reading(text).questions[0].topic == "study_end"
    assert ages(data(text, study_end="2020-12-31")) == AGES
    assert ages(data(text, study_end="2015-01-01"))[0] == [70, pytest.approx(75 - 59 / 365), 0]


def test_policies_older_than_the_study_enter_when_it_starts(data):
    lives = data(census(header="dob,issue_date,exit_date,died"), study_start="2015-03-01")
    assert lives.table[["issue_age", "entry_age"]].values[0].tolist() == [70, 75]
    assert lives.to_counts().table.duration.min() == 5


def test_ages_in_months_and_follow_up_in_days(reading, data):
    assert ages(data("entry_months,exit_months,event\n780,786,1\n792,816,0\n")) == [
        [65, 65.5, 1],
        [66, 68, 0],
    ]
    text = "age,futime,status\n65,730.5,1\n66,365.25,0\n"
    assert reading(text).questions[0].topic == "time_unit"
    assert ages(data(text, time_unit="days")) == [[65, 67, 1], [66, 67, 0]]


def test_ages_at_death_alone(reading):
    result = reading("age_at_death\n81.5\n92.25\n")
    assert ages(result.datasets[0].data) == [[0, 81.5, 1], [0, 92.25, 1]]
    assert "No entry" in result.warnings[0]


def test_groups_and_amounts_are_kept_and_names_are_not(data):
    rows = [
        f'P{i},Name {i},{"FM"[i % 2]},{"YN"[i % 3 > 0]},{60 + i},{61.5 + i},{i % 2},"£{1 + i},000"'
        for i in range(9)
    ]
    lives = data("Policy No,Surname,Gender,Smoker,Entry age,Exit age,Died,Sum assured\n" + "\n".join(rows))
    assert lives.groups == ("smoker",)
    assert lives.to_counts().table.exposure_amount.sum() == pytest.approx(1.5 * 45_000)


def test_truncation_on_both_sides(data):
    lives = data(
        "birth_year,entry_age,exit_age,event,right_trunc_age\n1900,105,105,1,111\n1901,105,106.5,1,\n"
    )
    assert lives.table.right_trunc_age.tolist() == pytest.approx([111, math.nan], nan_ok=True)
    assert lives.table.cohort.tolist() == [1900, 1901]


def test_faulty_records_are_reported_by_line(reading):
    good = "1940-03-01,2010-03-01,2016-03-01,1\n"
    bad = [
        "1940-03-01,2010-03-01,2009-03-01,1",
        "1940-02-30,2010-03-01,2016-03-01,1",
        "1940-03-01,2010-03-01,2016-03-01,",
    ]
    result = reading("dob,entry_date,exit_date,event\n" + good * 4 + "\n".join(bad))
    reasons = {row.line: row.reason for row in result.set_aside}
    assert reasons[6] == "exit before entry"
    assert "1940-02-30" in reasons[7]
    assert "whether the person died" in reasons[8]
    assert len(result.datasets[0].data.table) == 4


def test_an_unknown_sex_counts_only_in_the_total(data):
    counts = data("sex,entry_age,exit_age,event\nF,70,71,0\nM,70,70.5,1\n?,70,70.25,1\n").to_counts()
    assert counts.select("total").table.exposure.sum() == 1.75
    assert counts.select("male").table.exposure.sum() == 0.5


def test_dates_without_a_birth_are_refused(reading):
    with pytest.raises(InputError, match="date of birth"):
        reading("entry_date,exit_date,event\n2010-03-01,2016-03-01,1\n")


@pytest.mark.parametrize("heading", ["Gross PA (£)", "Current pension", "Yearly annuity"])
def test_a_pension_is_known_by_its_usual_headings(heading, reading):
    rows = "".join(f"{60 + n},{65.5 + n},{n % 2},{1000 + 137 * n}\n" for n in range(20))
    (dataset,) = reading(f"entry age,exit age,died,{heading}\n{rows}").datasets
    assert dataset.data.table["amount"].iloc[1] == 1137
