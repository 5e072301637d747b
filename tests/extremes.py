"""Links that put each control of a page at its ends."""

import random

from core.errors import InputError
from dashboard.viewmodel import Choices, Flag, Number, Override, PageContext, Span
from dashboard.viewmodel.link import Link


def ends(setting, ctx):
    if isinstance(setting, Span):
        low, high = ctx.given(setting.bounds)
        gap = min(ctx.given(setting.gap), high - low)
        return [(low, high), (low, low + gap), (high - gap, high)]
    if isinstance(setting, Number | Override):
        return ctx.given(setting.bounds)
    if isinstance(setting, Flag):
        return [True, False]
    values = [option.value for option in setting.offered(ctx) if not option.disabled]
    if isinstance(setting, Choices):
        return [(), tuple(values[:1]), tuple(values[-1:]), tuple(values)]
    return (
        values if len(values) <= 16 and setting.name != "versus" else [values[0], ctx.dataset.id, values[-1]]
    )


def extreme_links(page, dataset, every_tab=False):
    """Each tab as it opens, then each control's ends."""
    chance = random.Random(dataset.name)
    start = Link(page.path, {"data": dataset.id})
    ctx = PageContext(page, start, [dataset])
    yield from (start.changed({"tab": tab.id}) for tab in page.tabs)
    for setting in ctx.settings():
        try:
            idle = setting.name == "data" or not ctx.given(setting.applies) or ctx.given(setting.disabled)
            values = [] if idle else [value for value in ends(setting, ctx) if value != ctx[setting]]
        except InputError:
            continue  # the page shows no such control
        tabs = setting.tabs or [tab.id for tab in page.tabs]
        for value in values:
            for tab in tabs if every_tab else dict.fromkeys([tabs[0], chance.choice(tabs)]):
                yield start.changed({"tab": tab, setting.name: setting.write(value)})
