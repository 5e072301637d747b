"""The deaths that the reconciliation calls read are those of the file, whatever is set aside."""

import numpy as np
import pytest

from core.reconciliation import reconcile

YEARS = "Person-years\nYear,60,61,62\n2000,100,100,100\n2001,100,100,100\n"
SEXES = "age,deaths male,deaths female,deaths unknown,exposure male,exposure female\n"


@pytest.mark.parametrize(
    ("files", "read", "used"),
    [
        (["age,deaths,exposure\n60,1,90\n61,2,90\n62,3,90\nold,40,90\n"], 46, 6),
        (["age,deaths,exposure\n60,1,90\n61,2,90\n62,40,many\n"], 43, 3),
        ([SEXES + "60,1,2,10,90,90\n61,1,2,10,90,90\n"], 26, 6),
        (["Deaths\nYear,60,61,62,Unknown,Total\n2000,1,2,3,10,16\n2001,1,2,3,20,26\n", YEARS], 42, 12),
        (["Deaths\nYear,60,61,62\n1999,7,7,7\n2000,1,2,3\n2001,1,2,3\n", YEARS], 33, 12),
        (["age,sex,deaths,exposure\n60,M,1,90\n60,F,2,90\n60,unknown,4,9\n60,total,7,189\n"], 7, 7),
        (["age,deaths,exposure\n60,1,90\n61,2,90\n62,3,90\n60-62,6,270\n63,4,90\n"], 10, 10),
    ],
)
def test_counts(files, read, used, data):
    result = reconcile(data(*files))
    assert (result.read.deaths, result.used.deaths) == (read, used)
    assert "not read" not in result.line


@pytest.mark.parametrize("number", ["Member ID", "Mem No", "Zorg"])
@pytest.mark.parametrize("status", [True, False])
def test_records_with_copies_second_pensions_and_bad_births(number, status, data):
    rng = np.random.default_rng(1)
    lives = [(f"X{i}", f"{1930 + i % 20}-{i % 12 + 1:02}-15", rng.random() < 0.4) for i in range(60)]
    bad = [("Y1", "not known", True), ("Y2", "", True), ("Y3", "", False)]
    rows = [(*life, 100) for life in (*lives, *lives[:4], *bad)] + [(*life, 30) for life in lives[4:9]]
    lines = [f"{number},Date of birth,Entry date,Date of death,Pension" + (",Status" if status else "")]
    for member, born, died, pension in rows:
        outcome = f",{'Died' if died else 'Alive'}" if status else ""
        lines.append(f"{member},{born},2020-01-15,{'2020-07-15' if died else ''},{pension}{outcome}")
    result = reconcile(data("\n".join(lines), study_end="2020-07-15", study_start="none"))
    assert result.read.deaths == sum(row[2] for row in rows)
    assert result.used.deaths == sum(life[2] for life in lives)
    assert result.used.exposure == pytest.approx(60 * 181 / 365)


def test_copies_without_a_number_are_counted_with_a_warning(reading):
    row = "1940-03-15,2020-01-15,2021-01-15,1,512.5\n"
    result = reading(
        "Date of birth,Entry date,Exit date,Died,Pension\n" + row + row.replace("40", "41") + row
    )
    assert len(result.datasets[0].data.table) == 3
    assert any("come again on line 4" in warning for warning in result.warnings)
