"""The control that each kind of setting gets.

A control sits in a slot whose `data-*` attributes tell `assets/controls.js` how to write its value in a link.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import html

from core import wording
from core.errors import InputError
from dashboard.components.elements import attributes, button
from dashboard.components.regions import Region, container, leaf, text_leaf
from dashboard.viewmodel import Choices, Flag, Number, Option, Override, PageContext, Population, Search, Span
from dashboard.viewmodel.context import Setting
from dashboard.viewmodel.settings import Choice, plain

#: A list with more options than this can be searched.
_LONG_LIST = 8
#: Numbers from here on get a thousands separator, which a year must not.
_GROUPED_FROM = 10_000
#: Positions on a logarithmic slider, before they are rounded to two digits.
_LOG_STOPS = 60


@dataclass(frozen=True)
class _Control:
    component: Callable[..., Any]
    props: dict[str, Any]
    value: Any
    #: The value in words, beside the label of a slider.
    readout: str | None = None
    #: `data-*` attributes.
    data: dict[str, str] = field(default_factory=dict)
    #: The label of a list's choice. It is drawn over the list's own, which cannot run to a second line.
    chosen: str | None = None


def slot(ctx: PageContext, item: Setting[Any] | Population) -> Region:
    """A region that is always there, and holds the control while it applies to the open tab."""
    if isinstance(item, Population):
        inner = [slot(ctx, setting) for setting in ctx.settings_of(item)]
        return container(html.Div, f"population-{item.name}", inner, className="population")
    try:
        shown = (not item.tabs or ctx.tab.id in item.tabs) and ctx.given(item.applies)
        inner = [_control(ctx, item)] if shown and not _is_idle(ctx, item) else []
    except InputError:
        inner = []  # its range needs a fit that the data cannot support
    return container(html.Div, f"slot-{_safe(item.name)}", inner, className="slot")


def _safe(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else name.encode().hex()


def _is_idle(ctx: PageContext, setting: Setting[Any]) -> bool:
    """A sex or group with one level leaves nothing to choose."""
    own = setting.name == "data" or setting in ctx.page.settings
    return not own and isinstance(setting, Choice) and len(setting.offered(ctx)) < 2


def _control(ctx: PageContext, setting: Setting[Any]) -> Region:
    control, reason, name = _describe(ctx, setting), ctx.given(setting.disabled), _safe(setting.name)
    kind = "switch" if isinstance(setting, Flag) else "setting" if control.readout is None else "slider"
    identity = {"type": kind, "name": setting.name}
    prop = "checked" if isinstance(setting, Flag) else "value"
    props = control.props | ({"disabled": True} if reason else {})
    chosen = [] if control.chosen is None else [text_leaf(html.Span, f"chosen-{name}", control.chosen)]

    def component(**given: Any) -> Any:
        return control.component(**given, **({"leftSection": chosen[0].make()} if chosen else {}))

    value = leaf(component, identity, {prop: control.value}, **props)
    readout = [] if control.readout is None else [text_leaf(html.B, f"readout-{name}", control.readout)]
    way_back = [_way_back(ctx, setting)] if isinstance(setting, Override) and not reason else []

    def make() -> Any:
        line = reason or setting.help
        parts = [
            *(html.Div([html.Span(setting.label), region.make()], className="label") for region in readout),
            value.make(),
            html.P(line[:1].upper() + line[1:], className="help"),
            *(region.make() for region in way_back),
        ]
        data = attributes("data", setting=setting.name, **control.data)
        return html.Div(parts, id=f"control-{name}", className="control", **data)

    state = [props, reason, setting.label, control.data]
    live = ("children", "data-stops", "data-picks")
    return Region(f"control-{name}", state, make, [value, *chosen, *readout, *way_back], live)


def _way_back(ctx: PageContext, setting: Override) -> Region:
    id, resting = f"back-{setting.name}", ctx[setting] is None

    def make() -> Any:
        back = button(f"↺ Back to the {setting.resting}", set=setting.name)
        return html.P(f"Now at the {setting.resting}." if resting else back, id=id, className="help way-back")

    return Region(id, resting, make)


def _describe(ctx: PageContext, setting: Setting[Any]) -> _Control:
    value = ctx[setting]
    if isinstance(setting, Number | Override):
        return _number(ctx, setting, value)
    if isinstance(setting, Span) and value[0] == value[1] and (stops := ctx.given(setting.stops)):
        props = _stepped(setting, len(stops)) | {"thumbLabel": setting.label}
        at = int(np.abs(np.subtract(stops, value[0])).argmin())
        return _Control(dmc.Slider, props, at, str(value[0]), {"stops": ",".join(map(str, stops))})
    if isinstance(setting, Span):
        low, high = map(int, ctx.given(setting.bounds))
        props = _slider(low, high, 1) | {
            "minRange": min(ctx.given(setting.gap), high - low),
            "thumbFromLabel": f"{setting.label}: from",
            "thumbToLabel": f"{setting.label}: to",
        }
        readout = "–".join(map(str, dict.fromkeys(value)))
        return _Control(dmc.RangeSlider, props, list(map(int, value)), readout)
    props = {"label": setting.label, "size": "xs"}
    if isinstance(setting, Flag):
        return _Control(dmc.Switch, props | {"size": "sm"}, bool(value))
    assert isinstance(setting, Choice | Choices)
    options = list(setting.offered(ctx))
    if isinstance(setting, Search):
        if value not in {option.value for option in options}:
            options.insert(0, setting.look_up(ctx, value))
        props |= {
            "searchable": True,
            "filter": {"function": "asFound"},
            "nothingFoundMessage": "Nothing found",
        }
    elif len(options) > _LONG_LIST:
        props |= {"searchable": True, "nothingFoundMessage": "Nothing found"}
    props |= {
        "data": option_data(options),
        "comboboxProps": {"width": 340, "position": "bottom-start", "shadow": "md"},
    }
    if isinstance(setting, Choices):
        return _Control(dmc.MultiSelect, props | {"placeholder": "Choose"}, list(value))
    data = {"search": "yes"} if isinstance(setting, Search) else {}
    if len(options) > _LONG_LIST:
        data["long"] = "yes"
    chosen = next((option.label for option in options if option.value == value), "")
    return _Control(dmc.Select, props | {"allowDeselect": False}, value, data=data, chosen=chosen)


def option_data(options: Sequence[Option]) -> list[dict[str, Any]]:
    return [
        {"value": o.value, "label": f"{o.label} ({o.disabled.rstrip('.')})", "disabled": True}
        if o.disabled
        else {"value": o.value, "label": o.label}
        for o in {option.value: option for option in options}.values()
    ]


def _slider(low: float, high: float, step: float) -> dict[str, Any]:
    fixed = {"disabled": True} if high <= low else {}
    limits = {"min": low, "max": max(high, low + step), "step": step}
    return (
        limits
        | fixed
        | {"updatemode": "drag", "label": None, "size": "sm", "thumbSize": 16, "className": "slider"}
    )


def _stepped(setting: Setting[Any], stops: int) -> dict[str, Any]:
    """The handle's own value is only the number of its stop, so a screen reader is sent to the readout."""
    return _slider(0, stops - 1, 1) | {"thumbProps": {"aria-describedby": f"readout-{_safe(setting.name)}"}}


def _number(ctx: PageContext, setting: Number | Override, value: float | None) -> _Control:
    low, high = ctx.given(setting.bounds)
    step = ctx.given(setting.step)
    if isinstance(setting, Number) and setting.typed:
        props = {"label": setting.label, "size": "xs", "min": low, "max": high, "step": step, "debounce": 500}
        props |= {"suffix": setting.unit, "hideControls": True}
        grouped = {"thousandSeparator": ","} if high >= _GROUPED_FROM else {}
        return _Control(dmc.NumberInput, props | grouped, value)
    if isinstance(setting, Override) and value is None:
        value = ctx.given(setting.estimate)
        readout = wording.number(value) + setting.unit if math.isfinite(value) else "none"
    else:
        readout = (f"{value:,.12g}" if abs(value or 0) >= _GROUPED_FROM else plain(value or 0)) + setting.unit
    at = min(max(value or 0, low), high)
    data = {"picks": "yes"} if setting.picks else {}
    props = _slider(low, high, step)
    if setting.log:
        inner = {float(f"{stop:.2g}") for stop in np.geomspace(low, high, _LOG_STOPS)}
        stops = sorted({low, high, *(stop for stop in inner if low < stop < high)})
        props, at = _stepped(setting, len(stops)), int(np.abs(np.log(np.divide(stops, at))).argmin())
        data["stops"] = ",".join(map(plain, stops))
    return _Control(dmc.Slider, props | {"thumbLabel": setting.label}, at, readout.replace("-", "−"), data)
