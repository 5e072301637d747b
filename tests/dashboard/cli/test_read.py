import shlex

import pytest

from dashboard.cli import main


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    """`run("a.csv --rate q", a="text")`: the exit status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def read(words, **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return main(["read", *shlex.split(words)]), *capsys.readouterr()

    return read


def test_data_goes_to_stdout_and_notes_to_stderr(run):
    text = "Country;Exposure;Deaths;Sex;Age\nÅland;10,5;1;F;84\nÅland;;2;F;85+\nÅland;5;-1;F;83\n"
    status, out, err = run("a.csv", a=text)
    assert status == 0
    assert (
        out == "age,age_width,sex,deaths,exposure,country\n84,1,female,1,10.5,Åland\n85,inf,female,2,,Åland\n"
    )
    assert "line 4" in err


@pytest.mark.parametrize(
    "text",
    [
        "Age,Rate\n70,15.2\n71,16.9\n",
        "age,sex,deaths,ETR\n70,1,2,100\n70,2,3,90\n",
        "age,this one,that\n70,2,100\n71,3,90\n",
        "dob,entry,death\n01/02/1940,01/02/2010,\n01/02/1941,01/02/2010,03/04/2015\n",
    ],
)
def test_each_question_names_options_that_answer_it(text, run):
    words, roles = "a.csv", iter(["=deaths", "=central_exposure"])
    for _ in range(3):
        status, out, err = run(words, a=text)
        if status == 0:
            break
        assert (status, out) == (2, "")
        options = [line.strip().split("  (")[0] for line in err.splitlines() if line.startswith("  --")]
        wanted = next(roles) if "--column" in err else " 1000" if "--per" in err else ""
        words += " " + next(option for option in options if wanted in option)
    assert status == 0
    assert len(out.splitlines()) == 3


def test_a_lone_file_is_printed_with_a_word_about_its_partner(run):
    status, out, err = run("a.csv", a="age,deaths\n70,1\n71,2\n")
    assert (status, out) == (0, "age,age_width,deaths\n70,1,1\n71,1,2\n")
    assert "no exposure" in err


def test_several_data_sets_need_a_choice(run):
    files = {"a": "age,qx\n70,0.01\n", "b": "age,mx\n70,0.02\n"}
    assert "--dataset 2" in run("a.csv b.csv", **files)[2]
    assert run("a.csv b.csv --dataset 2")[1] == "age,age_width,mx\n70,1,0.02\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("absent.csv", "cannot be opened"),
        (".", "cannot be opened"),
        ("a.csv --column agee=age", "no column “agee”"),
        ("a.csv --column age", "NAME=VALUE"),
        ("a.csv --exposure some", "central and initial"),
    ],
)
def test_mistakes_get_one_message(words, message, run):
    status, out, err = run(words, a="age,deaths,exposure\n70,1,10\n")
    assert (status, out) == (2, "")
    assert message in err


def test_an_answer_that_is_not_needed_is_not_dropped_in_silence(run):
    assert "“dates” is not used" in run("a.csv --dates day-first", a="age,qx\n70,0.01\n")[2]


def test_a_saved_mapping_reads_the_next_file(run):
    text = "vanus,surmad,risk\n60,1,100\n61,2,100\n"
    roles = "--column vanus=age --column surmad=deaths --column risk=central_exposure"
    first = run(f"a.csv {roles} --save-mapping m.json", a=text)[1]
    assert run("b.csv --mapping m.json", b=text + "62,3,100\n")[:2] == (0, first + "62,1,3,100\n")
    status, _, err = run("c.csv --mapping m.json", c=text.replace("risk", "summa"))
    assert status == 2
    assert "These columns are missing: “risk”" in err
