"""Jobs without Redis: each gets a low-priority process, watched by a thread of the web worker."""

import atexit
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress

from dashboard.config import config
from dashboard.jobs import store
from dashboard.jobs.store import Attempt
from dashboard.storage import StorageError
from dashboard.threads import ONE_THREAD

#: A job's niceness on Unix, from 0 to 19: it yields to the web workers.
_NICENESS = 10
#: How often a watcher looks for a free slot, or at its process.
_POLL_SECONDS = 0.5
_processes: dict[Attempt, subprocess.Popen[bytes]] = {}


def submit(attempt: Attempt, read_only: bool) -> None:
    threading.Thread(target=_tend, args=(attempt, read_only), daemon=True).start()


def _tend(attempt: Attempt, read_only: bool) -> None:
    try:
        while not store.claim(attempt, slots=config().local_jobs):
            if not store.beat(attempt):
                return
            time.sleep(_POLL_SECONDS)
        process = _processes[attempt] = _spawn(attempt, read_only)
        while process.poll() is None and _wanted(attempt):
            time.sleep(_POLL_SECONDS)
    except (StorageError, OSError):
        pass  # reported below as an interruption, or by the missing heartbeat
    finally:
        _end(attempt)


def _wanted(attempt: Attempt) -> bool:
    try:
        return store.beat(attempt)
    except StorageError:
        return True


def _spawn(attempt: Attempt, read_only: bool) -> subprocess.Popen[bytes]:
    # -P keeps a folder named core or dashboard in the working directory from being imported.
    command = [sys.executable, "-P", "-m", "dashboard.jobs", attempt.key, attempt.token]
    command.append("demo" if read_only else "full")
    # In a group of its own it does not hear the Ctrl+C meant for the server, which ends it in good order.
    options: dict = {"env": os.environ | ONE_THREAD, "stdin": subprocess.DEVNULL}
    if sys.platform == "win32":
        flags = subprocess.BELOW_NORMAL_PRIORITY_CLASS | subprocess.CREATE_NEW_PROCESS_GROUP
        return subprocess.Popen(command, creationflags=flags, **options)
    process = subprocess.Popen(command, process_group=0, **options)
    with suppress(OSError):
        os.setpriority(os.PRIO_PROCESS, process.pid, _NICENESS)
    return process


def _end(attempt: Attempt) -> None:
    """Leave no process behind and, unless the job has reached an end of its own, no progress bar."""
    if process := _processes.pop(attempt, None):
        process.kill()
        process.wait()
    with suppress(StorageError):
        store.fail(attempt, store.INTERRUPTED)


@atexit.register
def _end_all() -> None:
    for attempt in list(_processes):
        _end(attempt)
