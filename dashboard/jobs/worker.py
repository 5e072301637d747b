"""Jobs through Celery on Redis: `celery --app dashboard.jobs.worker worker`.

A message holds only the attempt. The link and the result stay in the database.
"""

import logging

from celery import Celery, signals
from kombu.exceptions import OperationalError

from dashboard.config import config
from dashboard.jobs import store
from dashboard.jobs.runner import GRACE_SECONDS, execute
from dashboard.jobs.store import Attempt
from dashboard.logs import log_to_stderr
from dashboard.threads import use_one_thread

#: How long to wait for Redis before telling the user that it is out of reach.
_REDIS_SECONDS = 3
# Without Redis the worker idles, because some platforms stop every line of the Procfile when one ends.
app = Celery("mortality-lab", broker=config().redis_url or "memory://")
app.conf.update(
    task_serializer="json",
    accept_content=["json"],
    task_ignore_result=True,
    task_default_queue="mortality-lab",
    task_time_limit=config().job_seconds + GRACE_SECONDS,
    worker_prefetch_multiplier=1,
    # So that a busy worker does not hold back a job that an idle one could take.
    # Late acknowledgement would do that too, but ends the worker if Redis restarts during a job.
    worker_disable_prefetch=True,
    worker_enable_remote_control=False,
    broker_connection_max_retries=None,
    broker_transport_options={"socket_connect_timeout": _REDIS_SECONDS},
)


@signals.worker_init.connect
def _prepare(**_: object) -> None:
    log_to_stderr()
    use_one_thread()
    if not config().redis_url:
        logging.getLogger(__name__).warning("REDIS_URL is not set, so this worker will have nothing to do.")


@app.task(name="mortality-lab.run")
def run(key: str, token: str, read_only: bool) -> None:
    attempt = Attempt(key, token)
    if store.claim(attempt):
        execute(attempt, read_only)


def submit(attempt: Attempt, read_only: bool) -> None:
    brief = {"max_retries": 0, "socket_connect_timeout": _REDIS_SECONDS, "socket_timeout": _REDIS_SECONDS}
    try:
        with app.connection_for_write(config().redis_url, transport_options=brief) as connection:
            run.apply_async((attempt.key, attempt.token, read_only), connection=connection, retry=False)
    except OperationalError:
        store.fail(attempt, "The queue of calculations (Redis) cannot be reached. Try again in a minute.")
