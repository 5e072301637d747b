import json

import openpyxl
import pandas as pd
import pytest

from dashboard.cli import main
from dashboard.pages import all_pages
from dashboard.stories import TOUR
from dashboard.viewmodel.page_context import VERSION

CARE_HOME = "/compare?data=care-home"
#: The names that scripts may rely on.
SUMMARIES = {
    "/life-table": {"e0", "expectancy", "gap"},
    "/frailty": {"k", "log_alpha", "beta"},
    "/deceleration": {"a", "b", "sigma2", "lrt_statistic", "lrt_p", "fic_null", "fic_full"},
    "/forecast": {"drift", "sigma", "deviance", "e0_end"},
    "/compare": {"actual_to_expected", "chi_square", "df", "p_value"},
    "/value": {"expectancy_now", "expectancy_later", "annuity", "liability", "liability_low"},
    "/old-age": {"m", "c_over_m", "chi_square", "df"},
}


@pytest.fixture
def run(capsys):
    def command(*words):
        status = main(["export", *map(str, words)])
        return status, *capsys.readouterr()

    return command


def cells(path):
    book = openpyxl.load_workbook(path)
    return [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None]


@pytest.mark.parametrize("page", all_pages(), ids=lambda page: page.path)
def test_json_has_the_promised_shape(run, page):
    status, out, _ = run(f"http://127.0.0.1:8050{page.path}")
    content = json.loads(out, parse_constant=pytest.fail)
    assert status == 0
    assert content["settings"]["data"] == page.default_data
    assert all(isinstance(content["summary"][name], int | float) for name in SUMMARIES[page.path])
    assert all(isinstance(rows[0], dict) for rows in content["tables"].values())
    assert all(isinstance(note, str) for note in content["notes"])


@pytest.mark.parametrize("page", all_pages(), ids=lambda page: page.path)
def test_the_exported_settings_repeat_the_result(run, page):
    first = json.loads(run(page.path)[1])
    query = "&".join(f"{name}={value}" for name, value in first["settings"].items() if value is not None)
    assert json.loads(run(f"{page.path}?{query}")[1])["summary"] == first["summary"]


def test_a_gzipped_file_stands_in_for_the_link_s_data(run, tmp_path):
    ages = range(60, 70)
    pd.DataFrame({"age": ages, "deaths": 30, "exposure": 1000}).to_csv(tmp_path / "ours.csv.gz", index=False)
    pd.DataFrame({"age": ages, "mx": 0.02}).to_csv(tmp_path / "table.csv", index=False)
    out = run("compare?data=denmark", "--data", tmp_path / "table.csv", tmp_path / "ours.csv.gz")[1]
    assert json.loads(out)["summary"]["actual_to_expected"] == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["/forecast?horizon=9999"], "horizon=9999 cannot be used"),
        (["/forecast?horizn=9"], "no setting “horizn”"),
        (["/nowhere"], "Choose from: /life-table, /forecast"),
        (["/forecast?data=care-home"], "data=care-home cannot be used"),
        (["/forecast", "--to", "out.pdf"], ".json, .xlsx or .html"),
        (["/forecast", "--data", "absent.csv"], "absent.csv"),
        ([CARE_HOME, "--to", "absent/out.json"], "Cannot write"),
        (["/stories?story=absent"], "may have been deleted"),
        ([], "LINK"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(run, words, cause):
    status, out, err = run(*words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_workbook_and_report_say_where_the_result_comes_from(run, tmp_path):
    content = json.loads(run(CARE_HOME)[1])
    for name in ("out.xlsx", "out.html"):
        assert run(CARE_HOME, "--to", tmp_path / name)[0] == 0
    values = [cell.value for cell in cells(tmp_path / "out.xlsx")]
    assert values[values.index("chi_square") + 1] == pytest.approx(7.108, abs=5e-4)
    for text in (" ".join(map(str, values)), (tmp_path / "out.html").read_text(encoding="utf-8")):
        for part in (content["data"]["source"], "Settings", "Method", "Notes", f"Mortality Lab {VERSION}"):
            assert part in text


def test_the_tour_exports_whole(run):
    views = json.loads(run("/stories?story=tour")[1])["views"]
    assert [view["name"] for view in views] == [step.name for step in TOUR.steps]


def test_users_text_stays_text(run, tmp_path):
    plans = ["=1+1", "<b>x</b>", "</script><i>"]
    rows = [(age, plan, age - 50, 1000) for age in range(60, 80) for plan in plans]
    pd.DataFrame(rows, columns=["age", "plan", "deaths", "exposure"]).to_csv(tmp_path / "in.csv", index=False)
    for name in ("out.xlsx", "out.html"):
        assert (
            run("/compare?tab=breakdown&by=plan", "--data", tmp_path / "in.csv", "--to", tmp_path / name)[0]
            == 0
        )
    assert {cell.data_type for cell in cells(tmp_path / "out.xlsx") if cell.value in plans} == {"s"}
    report = (tmp_path / "out.html").read_text(encoding="utf-8").partition("<script>")[0]
    assert "&lt;b&gt;x&lt;/b&gt;" in report
    assert not any(plan in report for plan in plans[1:])
