import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from dashboard.cli import main
from dashboard.storage import migrations, transaction

RELEASED = Path(__file__).parents[2] / "fixtures/storage/format-1.sqlite"


def chunks(file):
    with closing(sqlite3.connect(file)) as database:
        return sorted(database.execute("SELECT file_id, position, content FROM chunks"))


@pytest.fixture
def old(tmp_path):
    return str(shutil.copy(RELEASED, tmp_path / "old.sqlite"))


@pytest.mark.parametrize("folder", ["plain", "a%20b?c"])
def test_a_backup_during_a_write_holds_what_was_committed(folder, old, tmp_path, monkeypatch):
    monkeypatch.setenv("MORTALITY_LAB_HOME", str(tmp_path / folder))
    assert main(["restore", old]) == 0
    with transaction() as connection:
        connection.exec_driver_sql("DELETE FROM chunks")
        assert main(["backup", str(tmp_path / "new")]) == 0
    assert chunks(tmp_path / "new") == chunks(old) != []
    assert main(["restore", str(tmp_path / "new")]) == 0
    assert chunks(tmp_path / folder / "mortality-lab.sqlite") == chunks(old)
    assert [chunks(kept) for kept in (tmp_path / folder).glob("backups/before-restore*")] == [[]]


def test_a_wrong_source_changes_nothing(old, home, tmp_path):
    wrong = tmp_path / "wrong"
    assert main(["backup", str(wrong)]) == 2
    assert main(["restore", old]) == 0
    assert main(["backup", old]) == main(["restore", str(wrong)]) == 2
    for content in (b"", b"age,deaths" * 99, RELEASED.read_bytes()[:9000]):
        wrong.write_bytes(content)
        assert main(["restore", str(wrong)]) == 2
    assert chunks(home / "mortality-lab.sqlite") == chunks(old)


def test_a_damaged_database_is_set_aside(old, home):
    home.mkdir()
    (home / "mortality-lab.sqlite").write_bytes(b"ruin" * 999)
    assert main(["restore", old]) == 0
    assert chunks(home / "mortality-lab.sqlite") == chunks(old)
    assert next(home.glob("damaged*.sqlite")).read_bytes() == b"ruin" * 999


def test_a_migration_backs_up_first(old, home, monkeypatch):
    home.mkdir()
    shutil.copy(old, home / "mortality-lab.sqlite")
    monkeypatch.setattr(migrations, "VERSION", "next")
    with transaction():
        assert [chunks(kept) for kept in home.glob("backups/format-1*")] == [chunks(old)]
