"""The process that `local` starts for one job."""

import faulthandler
import sys

from dashboard.config import config
from dashboard.jobs.runner import GRACE_SECONDS, execute
from dashboard.jobs.store import Attempt
from dashboard.logs import log_to_stderr

if __name__ == "__main__":
    log_to_stderr()
    # Ends a job that is stuck even if the web worker that watches it has died.
    faulthandler.dump_traceback_later(config().job_seconds + GRACE_SECONDS, exit=True)
    key, token, mode = sys.argv[1:]
    execute(Attempt(key, token), read_only=mode == "demo")
