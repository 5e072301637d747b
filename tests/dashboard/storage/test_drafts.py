import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import select

from core.errors import InputError
from dashboard.storage import datasets, drafts, files, schema, transaction


def held(owner="ann"):
    return {file.name: files.content_of(file) for file in drafts.load(owner).files}


def chunks():
    with transaction() as connection:
        return connection.scalars(select(schema.chunks.c.content)).all()


def test_files_come_back_whole_and_only_to_their_owner(monkeypatch):
    monkeypatch.setattr(files, "_CHUNK", 7)
    uploads = {"a.csv": bytes(range(256)), "empty.csv": b""}
    drafts.add("ann", uploads.items())
    assert (held(), held("bob")) == (uploads, {})


def test_a_repeat_is_held_once_and_a_namesake_is_kept():
    drafts.add("ann", [("data.csv", b"1")])
    assert drafts.add("ann", [("copy.csv", b"1"), ("data.csv", b"2")]) == ["copy.csv"]
    assert held() == {"data.csv": b"1", "data (2).csv": b"2"}


def test_a_name_is_never_a_path():
    drafts.add("ann", [("../../a.csv", b"1"), ("C:\\Users\\b\x00.csv", b"2"), ("..", b"3")])
    assert list(held()) == ["a.csv", "b .csv", "upload"]


def test_files_past_the_limit_together_are_all_refused(monkeypatch):
    monkeypatch.setattr(drafts, "MAX_BYTES", 5)
    drafts.add("ann", [("a", b"123")])
    with pytest.raises(InputError, match="limit"):
        drafts.add("ann", [("b", b"4"), ("c", b"56")])
    assert list(held()) == ["a"]


def test_answers_go_with_their_file():
    drafts.add("ann", [("a.csv", b"1"), ("b.csv", b"2")], {"a.csv:unit": "1000", "b.csv:unit": "1"})
    drafts.remove("ann", lambda file: file.name == "a.csv")
    assert drafts.load("ann").answers == {"b.csv:unit": "1"}


def test_an_abandoned_draft_is_erased(monkeypatch):
    drafts.add("ann", [("a.csv", b"1")])
    later = time.time() + drafts.LIFETIME + 1
    monkeypatch.setattr(time, "time", lambda: later)
    drafts.load("bob")
    assert chunks() == []


def test_simultaneous_changes_all_arrive():
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda n: drafts.add("ann", [("a.csv", b"%d" % n)], {str(n): ""}), range(16)))
    assert len(held()) == len(drafts.load("ann").answers) == 16


def new_from_draft():
    drafts.add("ann", [("a.csv", b"1")])
    return datasets.NewDataSet("A", "", "", "{}", b"packed", drafts.load("ann").files)


def test_a_double_click_saves_once():
    new = new_from_draft()
    with ThreadPoolExecutor(4) as pool:
        saves = [pool.submit(drafts.save, "ann", "key", new, new.originals) for _ in range(4)]
    assert sum(isinstance(save.exception(), InputError) for save in saves) == 3
    assert len(datasets.records()) == 1


def test_a_save_that_fails_half_way_changes_nothing(monkeypatch):
    new = new_from_draft()
    monkeypatch.setattr(files, "copy", lambda *args, **kwargs: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        drafts.save("ann", "key", new, new.originals)
    assert (datasets.records(), chunks()) == ([], [b"1"])


def test_deleting_erases_the_data_and_its_originals():
    new = new_from_draft()
    dataset_id = drafts.save("ann", "key", new, new.originals)
    assert sorted(chunks()) == [b"1", b"packed"]
    datasets.delete(dataset_id)
    assert chunks() == []
