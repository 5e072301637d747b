"""The Dash application and command line. Only `dashboard.app:server` is public."""

from pathlib import Path

#: Written here, not read from the installed package, because the Procfile runs a checkout as it is.
__version__ = "0.1.0"

_PACKAGE = Path(__file__).parent
#: Inside the package in a wheel, beside it in a checkout.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"
