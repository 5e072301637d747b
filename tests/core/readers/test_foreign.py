"""Files of statistics packages, parquet and PC-Axis, and workbooks that would exhaust memory."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdata
import xlsxwriter

from core.errors import InputError

FIXTURES = Path(__file__).parents[2] / "fixtures" / "readers"
PEOPLE = pd.DataFrame(
    {
        "sex": pd.Categorical(["Male", "Female"]),
        "dob": pd.to_datetime(["1940-03-01", "1951-01-01"]),
        "entry_date": pd.to_datetime(["2010-03-01", "2011-01-01"]),
        "death_date": pd.to_datetime(["2016-03-01", None]),
        "pension": [1.234, 5.678],
    }
)


def fixture(name):
    return name, (FIXTURES / name).read_bytes()


def write(kind, path):
    if kind == "sav":
        import pyreadstat

        labels = {"sex": {1: "Male", 2: "Female"}}
        pyreadstat.write_sav(PEOPLE.assign(sex=[1, 2]), path, variable_value_labels=labels)
    elif kind == "parquet":
        import fastparquet

        fastparquet.write(str(path), PEOPLE)
    else:
        PEOPLE.to_stata(path, write_index=False, version=kind)
    return path.read_bytes()


@pytest.mark.parametrize("kind", ["sav", "parquet", 114, 118, "people.rds"])
def test_records_keep_their_dates_and_labels_and_half_a_file_is_refused(kind, tmp_path, data):
    content = fixture(kind)[1] if kind == "people.rds" else write(kind, tmp_path / "people")
    table = data(content, study_end="2021-01-01").table
    assert table[["sex", "entry_age", "exit_age", "event", "amount"]].values.tolist() == [
        ["male", 70, 76, 1, 1.234],
        ["female", 60, 70, 0, 5.678],
    ]
    with pytest.raises(InputError, match="damaged"):
        data(content[: len(content) // 2])


def test_stmomo_data_keeps_its_sex_and_kind_of_exposure(data):
    counts = data(fixture("stmomo.rda"))
    assert (counts.sex, counts.exposure_type) == ("male", "initial")
    cell = counts.table.set_index(["age", "year"]).loc[71, 2001]
    assert (cell.deaths, cell.exposure) == (14, 1400)


def test_pc_axis(reading):
    name, content = fixture("25-pc-axis.px")
    (deaths,) = reading((name, content)).waiting
    assert deaths.table.set_index(["age", "year"]).deaths[71].to_dict() == {2020: 12, 2021: 13}
    with pytest.raises(InputError, match="PC-Axis"):
        reading(content.replace(b"14 15", b"14"))


def test_the_libraries_wait_until_they_are_needed():
    names = {"rdata", "pyreadstat", "fastparquet", "pyaxis"}
    check = f"import sys, core.readers; assert not {names} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


def test_a_cell_in_the_far_corner_is_refused(reading):
    with pytest.raises(InputError, match="row 1,048,576 and column 90"):
        reading(fixture("29-far-corner.ods"))


def test_a_note_repeated_down_a_sheet_is_refused(reading):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        book.add_worksheet().write_column(0, 0, ["note " * 6_200] * 15_000)
    with pytest.raises(InputError, match="long text is repeated"):
        reading(buffer.getvalue())


def test_variables_go_by_their_labels_where_their_names_say_nothing(data):
    file = io.BytesIO()
    frame = pd.DataFrame({"v1": [60, 61], "v2": [3, 4], "exposure": [90.5, 80.5]})
    frame.to_stata(
        file, write_index=False, variable_labels={"v1": "Age", "v2": "Deaths", "exposure": "Lives"}
    )
    table = data(("study.dta", file.getvalue())).table
    assert table[["age", "deaths", "exposure"]].to_numpy().tolist() == [[60, 3, 90.5], [61, 4, 80.5]]


def test_the_demography_packages_rates_and_exposures(tmp_path, data):
    rates = np.array([[0.01, 0.02], [0.03, 0.04]])
    saved = {"type": np.array(["mortality"]), "age": np.array([60.0, 61]), "year": np.array([2000.0, 2001])}
    saved |= {
        "rate": {"female": rates, "male": 2 * rates},
        "pop": dict.fromkeys(("male", "female"), np.full((2, 2), 100.0)),
    }
    rdata.write_rds(tmp_path / "france.rds", saved)
    table = data(("france.rds", (tmp_path / "france.rds").read_bytes())).table
    assert table.set_index(["sex", "age", "year"]).deaths["male", 60, 2001] == 4
