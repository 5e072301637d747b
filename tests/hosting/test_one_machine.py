"""The Procfile's web line alone: SQLite, and jobs in local processes."""

import os
from pathlib import Path

import orjson
import pytest

from dashboard import jobs
from dashboard.jobs import store
from dashboard.viewmodel.jobs import job_named, run_now
from tests.hosting.faults import save_at_once, survive_killed_uploads
from tests.hosting.servers import children, from_procfile, kill, wait_for
from tests.hosting.user import JOB, LONG, QUICK, User, context, outcome


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MORTALITY_LAB_HOME", str(tmp_path_factory.mktemp("home")))
        with from_procfile("web", MORTALITY_LAB_JOBS="1") as web:
            yield web


def job_processes(server):
    return [pid for worker in server.workers for pid in children(worker) if not reads_uploads(pid)]


def reads_uploads(pid):
    try:
        return b"dashboard.isolation" in Path(f"/proc/{pid}/cmdline").read_bytes()
    except OSError:
        return False


def test_a_job_gives_what_the_command_line_gives(server):
    key = User(server).start(QUICK, JOB)
    assert outcome(key).state == "done"
    ctx = context(QUICK)
    assert orjson.loads(jobs.result(key)) == run_now(ctx, job_named(ctx, JOB))


def test_jobs_take_turns_at_low_priority_and_can_be_cancelled(server):
    user, links = User(server), [f"{LONG}&seed={seed}" for seed in (11, 12, 13)]
    wait_for(lambda: not job_processes(server))
    keys = [user.start(link, JOB) for link in links]
    wait_for(lambda: jobs.status(keys[0]).fraction > 0)
    assert [jobs.status(key).state for key in keys] == ["running", "queued", "queued"]
    (process,) = job_processes(server)
    assert os.getpriority(os.PRIO_PROCESS, process) >= 10
    assert "Working" in user.view(links[0])
    for link in reversed(links):
        user.ask("/_job", link=link, job=JOB, act="cancel")
    wait_for(lambda: not job_processes(server))
    assert {jobs.status(key).state for key in keys} == {"cancelled"}


@pytest.mark.parametrize("with_its_watcher", [False, True])
def test_a_killed_job_ends_with_a_message_and_can_be_run_again(server, monkeypatch, with_its_watcher):
    user, link = User(server), f"{QUICK}&seed={20 + with_its_watcher}"
    wait_for(lambda: not job_processes(server))
    key = user.start(link, JOB)
    processes = wait_for(lambda: job_processes(server))
    kill(*server.workers * with_its_watcher, *processes)
    with monkeypatch.context() as impatient:
        impatient.setattr(store, "SILENCE", 2 if with_its_watcher else 1000)
        assert outcome(key).message == store.INTERRUPTED
    assert "interrupted" in user.view(link)
    assert outcome(user.start(link, JOB)).state == "done"


def test_killing_the_workers_during_an_upload_loses_nothing(server):
    survive_killed_uploads(server, User(server))


def test_simultaneous_saves_all_arrive(server):
    save_at_once([User(server) for _ in range(8)])


def test_a_link_to_deleted_data_gives_a_message_on_every_worker(server):
    user = User(server)
    name = user.upload("Short-lived", level=0.7)
    link = f"/deceleration?data={name}"
    assert all("Short-lived" in user.view(link) for _ in range(6))
    user.ask("/_data/delete", id=name)
    assert all("deleted" in user.view(link) for _ in range(6))


def test_stopping_the_server_ends_its_jobs(server):
    key = User(server).start(f"{LONG}&seed=14", JOB)
    (process,) = wait_for(lambda: job_processes(server))
    with server.outage():
        assert jobs.status(key).message == store.INTERRUPTED
        with pytest.raises(ProcessLookupError):
            os.kill(process, 0)
