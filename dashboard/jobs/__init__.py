"""Work of over a second, run away from the web workers. Its state is in the database, which they all see."""

from collections.abc import Callable

from dashboard.config import config
from dashboard.jobs import local, store
from dashboard.jobs.store import Status, cancel, result, status

__all__ = ["Status", "cancel", "result", "start", "status"]

#: How many jobs may be in the queue before a new one is refused. The demo, open to anyone, gets fewer.
_QUEUE = 20
_DEMO_QUEUE = 4


def start(key: str, link: str, name: str, admit_demo: Callable[[], None] = lambda: None) -> None:
    """Queue the page's job `name`, unless it is done or under way. A full queue is an InputError.

    `admit_demo` is called before a job of the read-only demo is queued, and may refuse it by raising.
    """
    if status(key).state in ("queued", "running", "done"):
        return
    read_only = config().read_only
    if read_only:
        admit_demo()
    attempt = store.enqueue(key, link, name, room=_DEMO_QUEUE if read_only else _QUEUE)
    if attempt is None:
        return
    if config().redis_url:
        from dashboard.jobs import worker  # Celery is an optional extra

        worker.submit(attempt, read_only)
    else:
        local.submit(attempt, read_only)
