"""The HTML page around the application, with only the scripts that a first visit needs."""

import re
from typing import Any

from dash import Dash

#: Dash lists these on every page. We use neither.
_UNUSED = re.compile(r'<script src="[^"]*/dash/(dcc|dash_table)/[^"]*"></script>\s*')
#: A third of the weight, for long tables alone. `assets/base.js` loads it with the first of them.
_GRID = re.compile(r'<script src="([^"]*/dash_ag_grid/[^"]*)"></script>')
#: Mantine draws a blank page on Dash's default React. Dash ships this one too.
_REACT_VERSION = "19.2.4"
_REACT = re.compile(r'(?<=/dash/deps/)(react|react-dom)@[^"]*')


class LeanDash(Dash):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.registered_paths["dash"] |= {f"deps/{n}@{_REACT_VERSION}.min.js" for n in ("react", "react-dom")}

    def interpolate_index(self, *args: Any, **parts: Any) -> str:
        scripts = _GRID.sub(r'<meta name="grid-script" content="\1">', _UNUSED.sub("", parts["scripts"]))
        scripts = _REACT.sub(rf"\1@{_REACT_VERSION}.min.js?v={_REACT_VERSION}", scripts)
        icon = f'<link rel="icon" href="{self.get_asset_url("logo.svg")}">'
        page = super().interpolate_index(*args, **parts | {"scripts": scripts, "favicon": icon})
        return page.replace("<html>", '<html lang="en-GB">', 1)
