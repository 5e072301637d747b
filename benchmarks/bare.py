"""The peer for a slider step and a first visit: a bare Dash app that returns ready-made figures."""

import json
import os
from pathlib import Path
from typing import Any

from dash import Dash, Input, Output, dcc, html

_given: dict[str, Any] = {}


def layout() -> Any:
    """Each visit reads the figures anew, so that one server does for every comparison."""
    _given.update(json.loads(Path(os.environ["BARE_FIGURES"]).read_text()))
    figures = _given["figures"]
    return html.Div(
        [
            dcc.Slider(0, len(figures) - 1, 1, value=0, id="step", marks=None, updatemode="drag"),
            dcc.Graph("graph", figure=figures[0], config=_given["config"], style=_given["size"]),
        ]
    )


app = Dash(__name__, update_title=None, suppress_callback_exceptions=True)
app.layout = layout


@app.callback(Output("graph", "figure"), Input("step", "value"), prevent_initial_call=True)
def show(step: int) -> Any:
    return _given["figures"][step]


server = app.server
