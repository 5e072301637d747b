import shutil
import sqlite3
from contextlib import closing

from dashboard.cli import main
from dashboard.storage import migrations, transaction
from tests.hosting.servers import ROOT, postgres


def rows(file):
    with closing(sqlite3.connect(file)) as database:
        return [
            set(database.execute(f"SELECT * FROM {table}")) for table in ("files", "chunks", "story_steps")
        ]


def test_a_backup_moves_to_postgresql_and_back(tmp_path, monkeypatch):
    old = str(shutil.copy(ROOT / "tests/fixtures/storage/format-1.sqlite", tmp_path))
    new = str(tmp_path / "new.sqlite")
    with postgres() as database:
        monkeypatch.setenv("MORTALITY_LAB_HOME", str(tmp_path))
        monkeypatch.setenv("DATABASE_URL", database.url)
        assert main(["backup", new]) == 2
        assert main(["restore", old]) == main(["restore", old]) == main(["backup", new]) == 0
        assert rows(new) == rows(old)
        monkeypatch.setattr(migrations, "VERSION", "next")
        with transaction():
            assert [rows(kept) for kept in tmp_path.glob("backups/format-*")] == [rows(old)]
