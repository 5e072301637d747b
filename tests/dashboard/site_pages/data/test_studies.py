"""Long readings, files that once stopped a worker, and records saved without a start."""

import gzip
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from core.readers import read
from dashboard import catalog
from dashboard.site_pages.data import draft_cookie
from dashboard.storage import drafts

FIXTURES = Path(__file__).parents[3] / "fixtures" / "readers"


def test_a_long_reading_shows_progress_and_is_cancelled_without_losing_earlier_files(page):
    page.upload({"deaths.csv": "year,age,deaths\n2000,70,10\n2000,71,12\n"})
    slow = gzip.compress(b"entry_age exit_age event\n" + b"70 75.5 1\n" * 4_000_000, 1)
    with ThreadPoolExecutor(1) as pool:
        upload = pool.submit(page.upload, {"slow.gz": slow})
        while page.post("progress").json["share"] is None and not upload.done():
            time.sleep(0.1)
        page.post("cancel")
        assert "cancelled" in upload.result().json["error"]
    assert page.post("progress").json["share"] is None
    assert "deaths.csv" in page.text() and "slow.gz" not in page.text()


def test_a_draft_that_holds_a_monstrous_file_opens_and_is_discarded(page, monkeypatch):
    monkeypatch.setattr(draft_cookie, "_digest", lambda secret: "owner")
    page.post("begin")
    drafts.add("owner", [("far.ods", (FIXTURES / "29-far-corner.ods").read_bytes())])
    assert "too large for a workbook" in page.text()
    page.post("discard")
    assert "far.ods" not in page.text()


def test_records_saved_without_a_start_are_warned_of_and_mended_in_a_copy(page):
    file, end = FIXTURES / "scheme.csv.gz", "2023-12-31"
    old = catalog.save("Scheme", read(file, study_end=end, study_start="none"), "")
    for link in ("/data", f"/compare?data={old}", f"/deceleration?data={old}"):
        assert "Save a copy from 1 January 2016" in page.text(link)
    new = page.post("mend", id=old).json["id"]
    tables = [catalog.get(old).data.table, catalog.get(new).data.table]
    tables.append(read(file, study_end=end, study_start="2016-01-01").table)
    before, after, right = ((table.exit_age - table.entry_age).sum() for table in tables)
    assert before > 400_000 and after == pytest.approx(right)
    assert "Save a copy" not in page.text(f"/compare?data={new}")
