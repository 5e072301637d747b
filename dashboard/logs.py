"""Where the log goes, for web workers and jobs alike."""

import logging
import traceback
from typing import Any

from dashboard.config import config


class _Formatter(logging.Formatter):
    def formatException(self, ei: Any) -> str:
        """On a team's server, where and of what kind but not the message, which may quote data."""
        if not config().sign_in:
            return super().formatException(ei)
        return "".join(traceback.format_tb(ei[2])) + ei[0].__name__


def log_to_stderr() -> None:
    logger = logging.getLogger("dashboard")
    if not logger.handlers:
        handler = logging.StreamHandler()
        pattern = "[%(asctime)s] [%(process)d] [%(levelname)s] %(message)s"
        handler.setFormatter(_Formatter(pattern, "%Y-%m-%d %H:%M:%S %z"))
        logger.addHandler(handler)
        logger.setLevel(logging.INFO)
        logger.propagate = False
