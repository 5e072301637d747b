"""Imports Dash with the React that Mantine needs. On Dash's default one the page is blank.

Dash's public way to choose is an environment variable, which it reads as it is first imported.
"""

import logging
import os
import sys
from contextlib import redirect_stdout
from importlib import import_module

_VERSION = "19.2.4"

if "dash" not in sys.modules:
    os.environ["REACT_VERSION"] = _VERSION
    with redirect_stdout(None):  # where Dash would announce the choice
        import_module("dash")
    del os.environ["REACT_VERSION"]
elif "REACT_VERSION" not in os.environ:
    logging.getLogger(__name__).warning(
        "Import dashboard.app before dash, or set REACT_VERSION=%s.", _VERSION
    )
