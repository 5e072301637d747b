import os
import shutil
import time
from pathlib import Path

import pytest

from dashboard.jobs import store
from dashboard.storage import backups, datasets, erasing, transaction
from tests.fixtures.storage import make


def test_an_erased_data_set_leaves_nothing_in_the_file_its_log_or_job_results(monkeypatch, tmp_path):
    monkeypatch.setenv("MORTALITY_LAB_HOME", str(tmp_path))
    monkeypatch.delenv("DATABASE_URL", raising=False)
    member = b"MEMBER-0012345"
    with transaction() as connection:
        erased = datasets.add(connection, datasets.NewDataSet("Scheme", "", "", "{}", member * 5000))
    for key, data, result in (("theirs", erased, member), ("other", "world", b"{}")):
        store.finish(store.enqueue(key, f"/experience?data={data}", "job", room=5), result)

    def on_disk():
        return any(member in path.read_bytes() for path in tmp_path.glob("*.sqlite*"))

    assert on_disk()
    datasets.delete(erased)
    assert not on_disk()
    assert (store.result("theirs"), store.result("other")) == (None, b"{}")


@pytest.mark.parametrize("remove", [erasing.erase, erasing.drop_originals])
def test_the_copy_made_before_a_migration_loses_what_is_erased_and_goes_after_thirty_days(home, remove):
    home.mkdir()
    shutil.copy(Path(make.__file__).with_name("format-1.sqlite"), home / "mortality-lab.sqlite")
    (fund,) = datasets.with_originals()
    (copy,) = home.glob("backups/format-1-*")
    assert make.ORIGINAL in copy.read_bytes()
    os.utime(copy, (time.time() - 29 * 86400,) * 2)
    remove(fund)
    assert not [file for file in home.rglob("*.sqlite*") if make.ORIGINAL in file.read_bytes()]
    assert backups.old_formats() == [copy]
    os.utime(copy, (copy.stat().st_mtime - 2 * 86400,) * 2)
    assert (backups.old_formats(), copy.exists()) == ([], False)
