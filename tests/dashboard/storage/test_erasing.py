from dashboard.jobs import store
from dashboard.storage import datasets, transaction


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
