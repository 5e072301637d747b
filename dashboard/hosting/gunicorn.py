"""Settings for `gunicorn --config python:dashboard.hosting.gunicorn dashboard.app:server`."""

import gc
import os
import sys
from typing import Any

from dashboard.threads import REQUEST_THREADS, use_one_thread

use_one_thread()

workers = int(os.environ.get("WEB_CONCURRENCY", "2"))
worker_class = "gthread"
threads = REQUEST_THREADS
# Seconds before a silent worker is replaced, and that requests get to finish when the server stops.
timeout = 120
graceful_timeout = 10
# Longer than a load balancer's, and it keeps a browser on the worker that has its fits cached.
keepalive = 75
# A sign-in address holds a whole link, escaped once more.
limit_request_line = 8190
# On macOS a process that has loaded the system's frameworks, as numpy does, cannot safely fork.
preload_app = sys.platform != "darwin"
control_socket_disable = True


def when_ready(arbiter: Any) -> None:
    from dashboard.hosting.launch_token import address_for  # which must follow `use_one_thread`

    for listener in arbiter.LISTENERS:
        if isinstance(bound := listener.getsockname(), tuple):  # not a Unix socket
            arbiter.log.info("Mortality Lab is at %s", address_for(*bound[:2]))
    gc.freeze()  # the loaded libraries then stay shared, and stopping is quick
    gc.set_threshold(20_000)  # a slider step makes thousands of small objects: collect between few of them
