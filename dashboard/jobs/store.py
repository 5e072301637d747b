"""The jobs table. Whoever is responsible for a job renews its heartbeat; without one it has failed."""

import time
from dataclasses import dataclass
from secrets import token_hex
from typing import Any, Literal

from sqlalchemy import ColumnElement, delete, exists, func, select, tuple_, update

from core.errors import InputError
from dashboard.config import config
from dashboard.storage import transaction
from dashboard.storage.database import insert_new
from dashboard.storage.schema import jobs

State = Literal["idle", "queued", "running", "done", "failed", "cancelled"]

#: Seconds without a heartbeat after which a job is given up.
SILENCE = 20
INTERRUPTED = "The calculation was interrupted, perhaps by a restart of the server. Run it again."
_NOT_TAKEN = "No worker took up the calculation. Run it again, or ask whoever runs this server to start one."
#: Finished jobs are a cache, bounded in age and in number.
_KEPT_SECONDS = 7 * 24 * 3600
_KEPT_RESULTS = 200
_ACTIVE = ("queued", "running")


@dataclass(frozen=True)
class Status:
    state: State
    fraction: float = 0.0
    #: Why it failed.
    message: str = ""


@dataclass(frozen=True)
class Attempt:
    """One run of a job. The token stops an abandoned run from writing over a later one."""

    key: str
    token: str


def status(key: str) -> Status:
    columns = (jobs.c.state, jobs.c.fraction, jobs.c.message, jobs.c.heartbeat, jobs.c.attempt)
    with transaction(wait=False) as connection:
        row = connection.execute(select(*columns).where(jobs.c.key == key)).first()
    if row is None:
        return Status("idle")
    if row.state in _ACTIVE and row.heartbeat < time.time() - SILENCE:
        message = _NOT_TAKEN if row.state == "queued" and config().redis_url else INTERRUPTED
        _change(_active(Attempt(key, row.attempt)) & ~_beating(), state="failed", message=message)
        return status(key)
    return Status(row.state, row.fraction, row.message or "")


def result(key: str) -> bytes | None:
    """The JSON of a job that is done."""
    with transaction(wait=False) as connection:
        return connection.scalar(select(jobs.c.result).where(jobs.c.key == key, jobs.c.state == "done"))


def cancel(key: str) -> None:
    _change((jobs.c.key == key) & jobs.c.state.in_(_ACTIVE), state="cancelled")


def enqueue(key: str, link: str, name: str, room: int) -> Attempt | None:
    """A new attempt, or None if someone else has just made one."""
    now = time.time()
    attempt = Attempt(key, token_hex(16))
    row = {"link": link, "name": name, "state": "queued", "fraction": 0.0, "message": ""}
    row |= {"attempt": attempt.token, "created": now, "heartbeat": now}
    under_way = jobs.c.state.in_(_ACTIVE) & _beating()
    newest = select(jobs.c.key).order_by(jobs.c.heartbeat.desc()).limit(_KEPT_RESULTS)
    old = (jobs.c.heartbeat < now - _KEPT_SECONDS) | jobs.c.key.not_in(newest)
    with transaction() as connection:
        connection.execute(delete(jobs).where(old, ~under_way))
        if connection.execute(select(func.count()).where(under_way, jobs.c.key != key)).scalar_one() >= room:
            raise InputError("The server is busy with other calculations. Try again in a few minutes.")
        connection.execute(delete(jobs).where(jobs.c.key == key, jobs.c.state.in_(("failed", "cancelled"))))
        return attempt if insert_new(connection, jobs, key=key, **row) else None


def claim(attempt: Attempt, slots: int | None = None) -> bool:
    """Mark a queued job as running; with `slots`, only if it is first in line and fewer than that run."""
    free = _active(attempt) & (jobs.c.state == "queued")
    if slots is not None:
        other = jobs.alias()
        alive = other.c.heartbeat >= time.time() - SILENCE
        running = select(func.count()).where(other.c.state == "running", alive).scalar_subquery()
        earlier = tuple_(other.c.created, other.c.key) < tuple_(jobs.c.created, jobs.c.key)
        free &= (running < slots) & ~exists().where(other.c.state == "queued", alive, earlier)
    return _change(free, state="running", heartbeat=time.time())


def task_of(attempt: Attempt) -> tuple[str, str] | None:
    """The link and the job's name, if the attempt is still wanted."""
    with transaction() as connection:
        row = connection.execute(select(jobs.c.link, jobs.c.name).where(_active(attempt))).first()
    return (row.link, row.name) if row else None


def beat(attempt: Attempt, fraction: float | None = None) -> bool:
    """Renew the heartbeat, and say whether the attempt is still wanted."""
    progress = {} if fraction is None else {"fraction": fraction}
    return _change(_active(attempt), heartbeat=time.time(), **progress)


def beat_for_queue() -> None:
    """Nobody tends the jobs that wait in Redis, so a busy Celery worker vouches for them, for a time."""
    now = time.time()
    _change((jobs.c.state == "queued") & (jobs.c.created > now - 2 * config().job_seconds), heartbeat=now)


def finish(attempt: Attempt, json: bytes) -> None:
    _change(_active(attempt), state="done", fraction=1.0, result=json, heartbeat=time.time())


def fail(attempt: Attempt, message: str) -> None:
    _change(_active(attempt), state="failed", message=message, heartbeat=time.time())


def _active(attempt: Attempt) -> ColumnElement[bool]:
    return (jobs.c.key == attempt.key) & (jobs.c.attempt == attempt.token) & jobs.c.state.in_(_ACTIVE)


def _beating() -> ColumnElement[bool]:
    return jobs.c.heartbeat >= time.time() - SILENCE


def _change(where: ColumnElement[bool], **values: Any) -> bool:
    with transaction() as connection:
        return connection.execute(update(jobs).where(where).values(**values)).rowcount > 0
