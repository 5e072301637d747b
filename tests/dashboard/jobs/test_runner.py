"""The runner, on a page whose one job the test supplies. tests/hosting runs real jobs in real processes."""

import time

import pytest

from core.errors import InputError
from dashboard import catalog, jobs
from dashboard.config import config
from dashboard.jobs import local, runner, store
from dashboard.viewmodel import Job, Page, PageContext
from dashboard.viewmodel.link import Link


@pytest.fixture
def run(monkeypatch, tmp_path):
    monkeypatch.setenv("MORTALITY_LAB_HOME", str(tmp_path))

    def run_work(work, link="/forecast", read_only=False):
        job = Job("test", "Run", work, uses=())
        page = Page(
            "/forecast", "Test", "", "denmark", lambda profile: None, (), None, (), (), (), jobs=(job,)
        )
        monkeypatch.setattr(runner, "page_at", lambda path: page)
        run_work.key = PageContext(page, Link.parse(link)).job_key(job)
        attempt = store.enqueue(run_work.key, link, job.name, room=1)
        store.claim(attempt)
        runner.execute(attempt, read_only)
        return jobs.status(run_work.key)

    return run_work


def keep_going(progress, until=lambda: False):
    for _ in range(3000):
        progress(0.5)
        if until():
            return
        time.sleep(0.01)
    pytest.fail("the job was never stopped")


def test_progress_and_result_are_stored(run):
    def work(ctx, progress):
        keep_going(progress, until=lambda: jobs.status(run.key).fraction == 0.5)
        return {"read_only": config().read_only}

    assert run(work, read_only=True).state == "done"
    assert jobs.result(run.key) == b'{"read_only":true}'


def test_cancelling_stops_the_work(run):
    assert run(lambda ctx, progress: jobs.cancel(run.key) or keep_going(progress)).state == "cancelled"


def test_the_time_limit_stops_the_work(run, monkeypatch):
    monkeypatch.setenv("MORTALITY_LAB_JOB_SECONDS", "1")
    assert "stopped after 1 s" in run(lambda ctx, progress: keep_going(progress)).message


@pytest.mark.parametrize(
    ("error", "message"), [(InputError("Too few."), "Too few."), (KeyError(), "a fault")]
)
def test_a_failure_has_a_message(run, error, message):
    def work(ctx, progress):
        raise error

    status = run(work)
    assert status.state == "failed"
    assert message in status.message


def test_other_data_is_never_filed_under_the_key(run):
    name = catalog.save("Private", catalog.get("us-ssa").data, "a test")
    assert (
        "deleted" in run(lambda ctx, progress: 1, f"/forecast?data={name}&sex=male", read_only=True).message
    )


def test_the_demo_starts_few_jobs(monkeypatch, tmp_path):
    from dashboard.app import create

    monkeypatch.setenv("MORTALITY_LAB_HOME", str(tmp_path))
    monkeypatch.setenv("MORTALITY_LAB_READ_ONLY", "1")
    monkeypatch.setattr(local, "submit", lambda attempt, read_only: jobs.cancel(attempt.key))
    client = create().server.test_client()

    def start():
        request = {"link": "/forecast", "job": "backtest", "act": "start"}
        return client.post("/_job", json=request).json

    assert [start() for _ in range(6)] == [{}] * 6
    assert "a few calculations a minute" in start()["error"]
