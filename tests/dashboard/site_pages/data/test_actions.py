import gzip
import io
import zipfile

import pytest

from core.data import BUILT_IN, load
from core.readers import Source, read_sources
from dashboard import catalog, isolation
from dashboard.isolation import __main__ as process
from dashboard.pages import all_pages
from dashboard.site_pages.data import actions, draft_reading

COUNTS = "year,age,deaths,exposure\n2000,70,10,1000.5\n2000,71,12,900.5\n"
DEATHS = "year,age,deaths\n2000,70,10\n2000,71,12\n"
EXPOSURE = "year,age,exposure\n2000,70,1000.5\n2000,71,900.5\n"
RECORDS = "entry_age,exit_age,event\n70,75.5,1\n71,72,0\n"
UNCLEAR = "age,rate\n70,0.02\n71,0.03\n"


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return buffer.getvalue()


def test_files_dropped_one_after_another_are_joined_saved_and_given_back(page):
    page.upload({"deaths.csv": DEATHS})
    assert "Now add the exposure" in page.text()
    page.upload({"exposure.csv": EXPOSURE})
    assert "Deaths 22" in page.text() and "1,901" in page.text()
    saved = page.save()
    assert "Review before saving" not in page.text()
    tidy = page.client.get(f"/_data/tidy/{saved}.csv")
    assert f"{saved}.csv" in tidy.headers["Content-Disposition"]
    assert read_sources([Source("a", tidy.data)]).datasets[0].data.table.exposure.tolist() == [1000.5, 900.5]
    originals = zipfile.ZipFile(io.BytesIO(page.client.get(f"/_data/originals/{saved}").data))
    assert {n: originals.read(n).decode() for n in originals.namelist()} == {
        "deaths.csv": DEATHS,
        "exposure.csv": EXPOSURE,
    }


def test_the_same_file_twice_works_before_and_after_saving(page):
    page.upload({"a.csv": COUNTS})
    assert page.upload({"a.csv": COUNTS}).json["repeated"] == ["a.csv"]
    first = page.save()
    page.upload({"a.csv": COUNTS})
    second = page.save()
    assert first != second
    assert [catalog.get(name).data.table.deaths.sum() for name in (first, second)] == [22, 22]


def test_a_draft_is_private_to_its_browser(page, new_browser):
    page.upload({"secret.csv": COUNTS})
    other, key = new_browser(), page.having("data-form", "save")[0]["data-key"]
    assert "secret" not in other.text()
    assert other.post("save", key=key, name="Taken").status_code == 400
    other.post("remove", id=page.having("data-do", "remove")[0]["data-id"])
    page.save("Shared")
    assert "Shared" in other.text()


def test_a_question_is_asked_and_its_answer_is_kept_for_another_review(page):
    page.upload({"a.csv": UNCLEAR})
    assert page.having("data-form", "save") == []
    while asked := page.having("data-do", "answer"):
        assert page.post("answer", key=asked[0]["data-key"], value="nonsense").status_code == 400
        page.post("answer", key=asked[0]["data-key"], value=asked[0]["data-value"])
    first = page.save()
    page.post("review", id=first)
    assert catalog.get(page.save()).data.fingerprint == catalog.get(first).data.fingerprint


def test_roles_can_be_swapped_and_only_what_was_reviewed_is_saved(page):
    page.upload({"a.csv": "age,deaths,exposure\n70,1000.5,10\n71,900.5,12\n"})
    reviewed = page.having("data-form", "save")
    for column, role in (("deaths", "exposure"), ("exposure", "deaths")):
        assert page.post("answer", key=f"a.csv:column:{column}", value=role).status_code == 200
    page.post("answer", key="a.csv:exposure", value="central")
    for stale in reviewed:
        assert "has changed" in page.post("save", key=stale["data-key"], name="Stale").json["error"]
    assert catalog.get(page.save()).data.table.deaths.tolist() == [10, 12]


def test_a_choice_that_makes_no_sense_is_explained_and_can_be_changed_back(page):
    page.upload({"a.csv": RECORDS})
    page.post("answer", key="a.csv:rows", value="cells")
    assert page.having("className", "message warning") or page.having("className", "card question")
    assert page.having("data-key", "a.csv:rows")[0]["data-answer"] == "cells"
    page.post("answer", key="a.csv:rows", value="records")
    assert len(catalog.get(page.save()).data.table) == 2


def test_the_end_of_a_study_can_be_typed(page):
    header = "birth_date,entry_date,death_date\n"
    page.upload({"a.csv": header + "1940-01-01,2010-01-01,2015-01-01\n1950-01-01,2010-01-01,\n"})
    assert "YYYY-MM-DD" in page.post("answer", key="a.csv:study_end", value="soon").json["error"]
    page.post("answer", key="a.csv:study_end", value="2020-01-01")
    assert catalog.get(page.save()).data.table.exit_age.tolist() == pytest.approx([75, 70], abs=0.01)


def test_rows_set_aside_show_their_line_and_stay_in_the_notes(page):
    page.upload({"a.csv": RECORDS + "80,79,1\n" + "72,74,0\n" * 20})
    assert "1 row set aside File Line Reason a.csv 4 " in page.text()
    page.upload({"b.csv": COUNTS})
    assert [any("line 4" in note for note in catalog.get(page.save()).data.notes) for _ in "ab"] == [
        False,
        True,
    ]


def test_an_unreadable_file_is_refused_by_name_and_the_others_go_on(page):
    (refusal,) = page.upload({"photo.png": b"\x89PNG\r\n\x1a\n\0\0\0", "a.csv": COUNTS}).json["refused"]
    assert "photo.png" in refusal and "photo.png" not in page.text()
    assert catalog.get(page.save()).data.table.deaths.sum() == 22


def test_a_fault_in_the_readers_is_a_message(page, monkeypatch):
    monkeypatch.setattr(process, "read_sources", lambda *_: 1 / 0)
    monkeypatch.setattr(isolation._ReadingProcess, "read", lambda *_: process.outcome([], {}))
    assert "failed to read" in page.upload({"a.csv": COUNTS}).json["refused"][0]


def test_a_zip_stays_until_all_its_data_sets_are_saved(page):
    content = zipped({"counts.csv": COUNTS, "more/records.csv": RECORDS})
    page.upload({"both.zip": content})
    saved = [page.save(), page.save()]
    assert {type(catalog.get(name).data).__name__ for name in saved} == {"Counts", "Lifespans"}
    assert [page.client.get(f"/_data/originals/{name}").data for name in saved] == [content] * 2
    assert "Review before saving" not in page.text()


def test_an_upload_is_read_once_however_often_it_is_drawn(page, monkeypatch):
    page.upload({"a.csv": COUNTS})
    monkeypatch.delattr(draft_reading, "content_of")
    assert page.save()


def test_too_large_an_upload_is_refused_with_the_limit(page, monkeypatch):
    monkeypatch.setattr(actions, "MAX_BYTES", 0)
    reply = page.upload({"a.csv": "1" * 2**21})
    assert reply.status_code == 413 and "200 MB" in reply.json["error"]


def test_so_is_one_that_is_too_large_once_unpacked(page):
    assert "200 MB" in page.upload({"a.csv.gz": gzip.compress(b"1,2\n" * 2**18) * 200}).json["refused"][0]


@pytest.mark.parametrize("kind", ["counts", "rates", "lifespans"])
def test_each_template_can_be_saved_as_it_is(page, kind):
    page.upload({"a.csv": page.client.get(f"/_data/template/{kind}.csv").data})
    assert type(catalog.get(page.save()).data).__name__.lower() == kind


def test_a_link_to_deleted_data_says_so_on_every_page(page):
    saved = catalog.save("Mine", load("denmark").data, "")
    page.post("rename", id=saved, name="Renamed", licence="CC0")
    assert "Renamed" in page.text() and "Licence: CC0" in page.text()
    page.post("delete", id=saved)
    for analysis in all_pages():
        assert "has been deleted" in page.text(f"{analysis.path}?data={saved}")
    assert "has been deleted" in page.client.get(f"/_data/tidy/{saved}.csv").json["error"]


def test_an_outage_is_explained_and_passes(page, tmp_path):
    (database := tmp_path / "home/mortality-lab.sqlite").mkdir()
    assert "cannot be reached" in page.text() and "Denmark" in page.text()
    assert "cannot be reached" in page.upload({"a.csv": COUNTS}).json["error"]
    database.rmdir()
    page.upload({"a.csv": COUNTS})
    assert page.save() and "cannot be reached" not in page.text()


def test_the_demo_refuses_every_route_to_users_data(page, monkeypatch):
    page.upload({"a.csv": COUNTS})
    saved = page.save("Private")
    monkeypatch.setenv("MORTALITY_LAB_READ_ONLY", "1")
    assert "Private" not in page.text() and "read-only demo" in page.text()
    rules = [r for r in page.client.application.url_map.iter_rules() if r.rule.startswith("/_data")]
    replies = [
        page.client.post(r.rule, json={"id": saved, "name": "x"}) for r in rules if "POST" in r.methods
    ]
    replies += [page.client.get(f"/_data/{route}") for route in (f"tidy/{saved}.csv", f"originals/{saved}")]
    assert len(replies) > 10 and all("read-only demo" in reply.json["error"] for reply in replies)
    assert page.client.get(f"/_data/tidy/{BUILT_IN[0]}.csv").status_code == 200


def test_the_library_is_searched_paged_and_reviewed(page, monkeypatch, tmp_path):
    (tmp_path / "library").mkdir()
    for number in range(40):
        (tmp_path / "library" / f"t{number:02}.csv").write_text(UNCLEAR)
    monkeypatch.setenv("MORTALITY_LAB_LIBRARY", str(tmp_path / "library"))
    monkeypatch.setattr(catalog.library, "READ_AHEAD", 0)
    assert "t39.csv" not in page.text() and "t39.csv" in page.text("/data?from=30")
    found = page.text("/data?find=T22")
    assert "t22.csv It needs an answer" in found and "t21" not in found and str(tmp_path) not in found
    page.post("review", id=next(iter(catalog.library.items())))
    assert page.having("data-do", "answer")


def test_a_refused_file_is_mended_by_giving_its_columns_roles(page):
    page.upload({"fund.csv": "kulcs,ki,vege\n720,780,yes\n840,864,no\n"})
    assert "No ages were found" in page.text()
    page.post("answer", key="fund.csv:rows", value="records")
    for column, role in (("ki", "exit_age"), ("kulcs", "entry_age"), ("vege", "event")):
        page.post("answer", key=f"fund.csv:column:{column}", value=role)
    page.post("answer", key="fund.csv:age_unit", value="months")
    assert page.having("data-form", "save")


def test_no_partner_is_called_for_while_a_question_is_open(page):
    page.upload({"d.csv": "age,deaths\n70,10\n71,12\n", "p.csv": "age,population\n70,900\n71,800\n"})
    assert "Is the population a count" in page.text()
    assert "Now add" not in page.text()
