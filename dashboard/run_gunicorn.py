"""gunicorn on a socket that `mortality-lab serve` has opened.

Its own command would import from the working directory, where a user may keep a `dashboard.py`.
"""

import sys
from contextlib import suppress
from typing import Any

from gunicorn.app.base import BaseApplication

from dashboard.hosting import gunicorn as settings


class _Application(BaseApplication):
    def load_config(self) -> None:
        chosen = {name: value for name, value in vars(settings).items() if name in self.cfg.settings}
        for name, value in (chosen | {"bind": f"fd://{sys.argv[1]}", "loglevel": "warning"}).items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        from dashboard.app import server

        return server


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):  # while the app loads, before gunicorn handles signals
        _Application().run()
