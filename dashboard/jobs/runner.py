"""Running one job to its end, in a Celery worker or a local process."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from core.errors import InputError
from dashboard.config import config, demo
from dashboard.jobs import store
from dashboard.jobs.store import Attempt
from dashboard.pages import page_at
from dashboard.storage import StorageError
from dashboard.viewmodel.context import Progress
from dashboard.viewmodel.jobs import job_named, run_job
from dashboard.viewmodel.link import Link
from dashboard.viewmodel.page_context import PageContext

#: Often enough for a smooth progress bar and a prompt cancel.
_HEARTBEAT_SECONDS = 0.3
#: Seconds past its time limit after which a job that does not stop by itself is killed.
GRACE_SECONDS = 30
_log = logging.getLogger(__name__)


class _Cancelled(BaseException):
    """Not an Exception, so that a job which skips failed refits cannot swallow it."""


class _Heartbeat(threading.Thread):
    """Stores the progress and the heartbeat, and learns whether the job was cancelled."""

    def __init__(self, attempt: Attempt) -> None:
        super().__init__(daemon=True)
        self.attempt = attempt
        self.fraction = 0.0
        self.over = threading.Event()

    def progress(self, fraction: float) -> None:
        if self.over.is_set():
            raise _Cancelled
        self.fraction = min(1.0, max(0.0, float(fraction)))

    def run(self) -> None:
        limit = config().job_seconds
        deadline = time.monotonic() + limit
        while not self.over.wait(_HEARTBEAT_SECONDS):
            with suppress(StorageError):  # the database may be back before the job ends
                if time.monotonic() > deadline:
                    advice = "Ask for fewer runs, ages or years."
                    store.fail(self.attempt, f"The calculation was stopped after {limit:,} s. {advice}")
                if not store.beat(self.attempt, self.fraction):
                    self.over.set()
                if config().redis_url:
                    store.beat_for_queue()


def execute(attempt: Attempt, read_only: bool) -> None:
    """Run a claimed job and store its result, or the reason it has none."""
    heartbeat = _Heartbeat(attempt)
    heartbeat.start()
    try:
        with demo(read_only):
            json = _compute(attempt, heartbeat.progress)
        _write_with_retries(store.finish, attempt, json)
    except _Cancelled:
        pass
    except (InputError, StorageError) as error:
        _write_with_retries(store.fail, attempt, str(error))
    except Exception:
        _log.exception("A job failed")
        _write_with_retries(
            store.fail, attempt, "The calculation met a fault in Mortality Lab. Try other settings."
        )
    finally:
        heartbeat.over.set()
        heartbeat.join()


def _compute(attempt: Attempt, progress: Progress) -> bytes:
    task = store.task_of(attempt)
    if task is None:
        raise _Cancelled
    link = Link.parse(task[0])
    ctx = PageContext(page_at(link.path), link)
    job = job_named(ctx, task[1])
    # A link to deleted data falls back to the default, whose result must not be filed under this key.
    if ctx.job_key(job) != attempt.key:
        raise InputError("The data changed or was deleted before the calculation began. Reload the page.")
    return run_job(ctx, job, progress)


def _write_with_retries(write: Callable[..., None], *arguments: object) -> None:
    """Outlast a short database outage. After a longer one the job counts as interrupted anyway."""
    deadline = time.monotonic() + store.SILENCE
    while time.monotonic() < deadline:
        with suppress(StorageError):
            return write(*arguments)
        time.sleep(1)
    return None
