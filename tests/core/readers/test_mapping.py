"""Tables marked by hand, and mappings saved for their next edition."""

import json
import re
from pathlib import Path

import pytest

from core.errors import InputError
from core.readers import Source, read, read_sources

AGES = range(60, 66)


def strange(years=(2021, 2022), ages=AGES, title="Kassa\n"):
    """Unknown words, women above men with nothing to say so, and other figures below."""
    head = "vanus;" + ";".join(f"surmad {year};risk {year}" for year in years)
    rows = [
        f"{age};" + ";".join(f"{age - 50 + men + year - 2021};1000" for year in years)
        for men in (0, 5)
        for age in ages
    ]
    return title + "\n".join([head, *rows, "kontroll;7;7", "1;2;3"]) + "\n"


MARKS = {"tables": "2:3-14", "column:vanus": "age", "lines:3-8:sex": "female", "lines:9-14:sex": "male"}
for year in (2021, 2022):
    MARKS |= {f"column:surmad {year}": "deaths", f"column:risk {year}": "central_exposure"}


@pytest.fixture
def mapping(reading):
    return "fund.mapping.json", reading(("fund 2022.csv", strange()), answers=MARKS).mapping


def deaths(counts):
    return counts.table.set_index(["sex", "year", "age"]).deaths.to_dict()


def expected(years, ages):
    sexes = {"female": 0, "male": 5}
    return {(s, y, a): a - 50 + sexes[s] + y - 2021 for s in sexes for y in years for a in ages}


def test_marks_read_a_table_that_detection_cannot(reading):
    result = reading(strange(), answers=MARKS)
    assert deaths(result.datasets[0].data) == expected((2021, 2022), AGES)
    assert [row.line for row in result.set_aside] == [15, 16]


@pytest.mark.parametrize("years", [(2021, 2022, 2023), (2022, 2023), (2023,)])
def test_a_mapping_fits_added_titles_rows_and_years(years, mapping, reading):
    result = reading(("fund 2023.csv", strange(years, range(60, 70), "Kassa\nUus\n\n")), mapping)
    assert deaths(result.datasets[0].data) == expected(years, range(60, 70))
    assert not result.warnings


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("age,deaths,exposure\n60,1,100\n61,2,100\n", "The header with “vanus”"),
        (strange().replace("risk 2022", "summa").replace("risk 2021", "risk 2021 x"), "missing"),
        (strange(ages=range(58, 66)).replace("kontroll", "70"), "“kontroll”"),
    ],
)
def test_a_mapping_that_does_not_fit_says_why(text, reason, mapping, reading):
    result = reading(text, mapping)
    (question,) = result.questions
    assert "fund.mapping.json does not fit" in question.text
    assert reason in question.text
    assert not result.datasets


def test_a_mapping_leaves_the_year_and_sex_to_the_titles(reading, data):
    text = "{}\nage,deaths,exposure\n60,1,100\n61,2,100\n"
    saved = reading(text.format("Deaths of males in 2022")).mapping
    table = data(text.format("Deaths of females in 2023"), saved).table
    assert (set(table.sex), set(table.year)) == ({"female"}, {2023})


def test_files_that_a_mapping_cannot_tell_apart_are_refused(reading):
    one, two = "age,n\n60,1\n61,2\n", "age,n\n60,100\n61,200\n"
    roles = {"d.csv:column:n": "deaths", "e.csv:column:n": "central_exposure"}
    saved = reading(("d.csv", one), ("e.csv", two), answers=roles).mapping
    later = reading(("e2.csv", two + "62,300\n"), ("d2.csv", one + "62,3\n"), saved)
    assert later.datasets[0].data.table.deaths.tolist() == [1, 2, 3]
    with pytest.raises(InputError, match="cannot be told"):
        reading(("x.csv", two + "62,300\n"), ("y.csv", one + "62,3\n"), saved)


def test_a_bare_matrix_takes_its_ages_years_and_measures_from_marks(data):
    marks = {"tables": ":1-4", "lines:1-2:measure": "deaths", "lines:3-4:measure": "central_exposure"}
    marks |= {"lines:1-2:age": "60...", "lines:3-4:age": "60, 61"}
    marks |= {"label:year:column 1": "2020", "label:year:column 2": "2021"}
    table = data("11,12\n13,14\n1000,2000\n3000,4000\n", answers=marks).table
    assert table[["year", "age", "deaths", "exposure"]].to_numpy().tolist() == [
        [2020, 60, 11, 1000],
        [2020, 61, 13, 3000],
        [2021, 60, 12, 2000],
        [2021, 61, 14, 4000],
    ]


def test_tables_side_by_side_take_labels_of_their_own(reading, data):
    text = "age,qx,age,qx\n60,0.02,60,0.01\n61,0.04,61,0.03\n"
    result = reading(text, answers={"label:sex:qx": "male", "label:sex:qx #2": "female"})
    labels = {column.position: column.labels for column in result.grids[0].columns.values()}
    assert labels == {0: {}, 1: {"sex": "male"}, 2: {}, 3: {"sex": "female"}}
    rates = data(text + "62,0.06,62,0.05\n", result.mapping)
    assert rates.select("female").table.qx.tolist() == [0.01, 0.03, 0.05]


def test_marks_correct_single_rows(data):
    text = "age,deaths,exposure\nbabes,5,1000\n1,2,1000\n2,1,1000\n2,9,9\n"
    table = data(text, answers={"lines:2-2:age": "0", "lines:5-5:skip": "yes"}).table
    assert (table.age.tolist(), table.deaths.tolist()) == ([0, 1, 2], [5, 2, 1])


@pytest.mark.parametrize(
    "marks",
    [{"tables": "5:2-3"}, {"tables": "1:90-99"}, {"lines:2-3:age": "old"}, {"lines:2-3:age": "1,2,3"}],
)
def test_bad_marks_are_refused(marks, reading):
    with pytest.raises(InputError, match=r"not mark a table|are empty|not an age|3 labels"):
        reading("age,deaths,exposure\n60,1,100\n61,2,100\n", answers=marks)


def test_refusals_point_to_the_grid(reading):
    with pytest.raises(InputError, match=r"No ages.*You can mark"):
        reading("a,b\nx,1000\ny,2000\n")
    with pytest.raises(InputError, match=r"none of the answers.*You can mark"):
        reading("age,rate\n60,0.01\n61,0.02\n", rate="none")


def test_a_damaged_mapping_is_refused(mapping, reading, tmp_path):
    document = json.loads(mapping[1])
    document["files"][0]["sheets"][0]["tables"][0]["data"] = "all"
    for text in (mapping[1][:-20], json.dumps(document)):
        with pytest.raises(InputError, match="mapping is damaged"):
            reading(strange(), text)
    (path := tmp_path / "fund.csv").write_text(strange())
    with pytest.raises(InputError, match="not a mapping"):
        read(path, mapping=path)
    (saved := tmp_path / "fund.json").write_text(mapping[1])
    assert deaths(read(path, mapping=saved)) == expected((2021, 2022), AGES)


def settled(sources):
    """The reading, with the first answer to each question."""
    answers = {}
    while (result := read_sources(sources, answers)).questions:
        answers |= {question.key: question.options[0].value for question in result.questions}
    data = [found.data.fingerprint for found in result.datasets]
    return result.mapping, (data, [part.table.to_csv() for part in result.waiting], result.warnings)


def assert_same_with_mapping(paths):
    compared = 0
    for path in paths:
        source = Source(path.name, path.read_bytes())
        try:
            saved, detected = settled([source])
        except InputError:
            continue
        # Without its checksum the table is looked for as in a later edition.
        for text in (saved, re.sub(r'"checksum": "\w+"', '"checksum": ""', saved)):
            assert settled([source, Source("m.json", text.encode())])[1] == detected, path.name
        compared += 1
    assert compared > 0.8 * len(paths)


def test_the_detected_mapping_gives_the_same_data_for_the_cases():
    cases = Path(__file__).parents[2] / "fixtures" / "readers"
    paths = [*(cases / "tables").iterdir(), *cases.glob("[0-9]*"), *cases.glob("scheme.*")]
    assert_same_with_mapping([path for path in paths if "far-corner" not in path.name])


@pytest.mark.sweep
def test_the_detected_mapping_gives_the_same_data_for_real_files(real_data):
    assert_same_with_mapping([path for path in sorted((real_data / "files").iterdir()) if path.is_file()])


def test_lines_of_records_take_a_sex_and_a_group(data):
    text = "Age at entry,Age at exit,Died\n60.5,70.5,1\n61.5,72.5,0\n62.5,73.5,1\n"
    marks = {"lines:2-3:sex": "female", "lines:4-4:sex": "male", "lines:2-2:group": "Staff"}
    table = data(text, answers=marks).table
    assert table.sex.tolist() == ["female", "female", "male"]
    assert table.group.tolist() == ["Staff", "unknown", "unknown"]
