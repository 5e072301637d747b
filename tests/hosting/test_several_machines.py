"""Two app instances and one Celery worker, which share nothing but PostgreSQL and Redis."""

from types import SimpleNamespace

import orjson
import pytest

from dashboard import jobs
from dashboard.jobs import store
from dashboard.viewmodel.jobs import job_named, run_now
from tests.hosting.faults import save_at_once, survive_killed_uploads
from tests.hosting.servers import children, from_procfile, kill, postgres, redis, wait_for
from tests.hosting.user import JOB, LONG, QUICK, User, context, outcome

PASSWORD = "a password for the test"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    def machine(line):
        home = str(tmp_path_factory.mktemp("home"))
        return from_procfile(
            line, MORTALITY_LAB_HOME=home, MORTALITY_LAB_PASSWORD=PASSWORD, MORTALITY_LAB_JOBS="1"
        )

    with postgres() as database, redis() as queue, pytest.MonkeyPatch.context() as patch:
        patch.setenv("DATABASE_URL", database.url)
        patch.setenv("REDIS_URL", queue.url)
        with machine("worker") as worker, machine("web") as first, machine("web") as second:
            yield SimpleNamespace(database=database, queue=queue, worker=worker, first=first, second=second)


@pytest.fixture
def user(site):
    return User(site.first).sign_in(PASSWORD)


def test_data_uploaded_to_one_is_analysed_on_the_other(site, user):
    assert User(site.second).post("/_view", json={"link": "/data"}).status_code == 401
    link = f"{QUICK}&data={user.upload('Our members')}"
    assert "Our members" in user.on(site.second).view(link)
    key = user.on(site.second).start(link, JOB)
    assert not any(map(children, site.second.workers))
    assert outcome(key).state == "done"
    ctx = context(link)
    assert orjson.loads(jobs.result(key)) == run_now(ctx, job_named(ctx, JOB))
    first, second = (orjson.loads(user.on(server).view(link)) for server in (site.first, site.second))
    assert first["have"] == second["have"]


def test_a_job_is_cancelled_from_the_other_machine(site, user):
    link = f"{LONG}&seed=11"
    key, next_key = user.start(link, JOB), user.start(f"{QUICK}&seed=11", JOB)
    wait_for(lambda: jobs.status(key).fraction > 0)
    assert jobs.status(next_key).state == "queued"
    user.on(site.second).ask("/_job", link=link, job=JOB, act="cancel")
    assert outcome(next_key).state == "done"
    assert jobs.status(key).state == "cancelled"


def test_a_killed_or_absent_worker_leaves_no_endless_progress_bar(site, user, monkeypatch):
    link, waiting = f"{LONG}&seed=12", f"{QUICK}&seed=12"
    key = user.start(link, JOB)
    wait_for(lambda: jobs.status(key).fraction > 0)
    kill(*site.worker.workers, site.worker.process.pid)
    with site.worker.outage(), monkeypatch.context() as impatient:
        impatient.setattr(store, "SILENCE", 2)
        assert outcome(key).message == store.INTERRUPTED
        assert "No worker" in outcome(user.start(waiting, JOB)).message
    assert "interrupted" in user.view(link)
    assert outcome(user.start(waiting, JOB)).state == "done"


def test_a_database_outage_gives_a_message_and_recovers(site, user):
    link = f"/deceleration?data={user.upload('Kept safe', level=0.6)}"
    with site.database.outage():
        assert user.get("/health").json()["database"] == "unavailable"
        assert "cannot be reached" in user.view(link)
        assert "cannot be reached" in user.view("/data")
        assert "cannot be reached" in user.post("/_job", json={"link": QUICK, "job": JOB}).json()["error"]
        assert "Denmark" in user.view("/deceleration?data=denmark")
    for server in (site.first, site.second) * 3:
        wait_for(lambda server=server: "Kept safe" in user.on(server).view(link))
    assert user.get("/health?strict").ok
    assert outcome(user.start(f"{QUICK}&seed=13", JOB)).state == "done"


def test_a_redis_outage_gives_a_message_and_recovers(site, user):
    link = f"{QUICK}&seed=14"
    with site.queue.outage():
        assert "Redis" in outcome(user.start(link, JOB)).message
        assert User(site.second).sign_in(PASSWORD).get("/_dash-layout").ok
    assert outcome(user.start(link, JOB)).state == "done"


def test_the_worker_outlives_a_restart_of_redis_during_a_job(site, user):
    key = user.start(f"{QUICK}&seed=15", JOB)
    wait_for(lambda: jobs.status(key).state in ("running", "done"))
    site.queue.stop()
    outcome(key)
    site.queue.start()
    assert outcome(user.start(f"{QUICK}&seed=16", JOB)).state == "done"
    assert site.worker.process.poll() is None


def test_killing_the_web_workers_during_an_upload_loses_nothing(site, user):
    survive_killed_uploads(site.first, user)


def test_simultaneous_saves_all_arrive(site, user):
    save_at_once([user.on(server) for server in (site.first, site.second) * 4])
