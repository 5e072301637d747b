"""The population that a user has chosen follows them from page to page, where it suits."""

from collections.abc import Callable, Sequence
from typing import Any

from dashboard.pages import page_at
from dashboard.viewmodel import PageContext
from dashboard.viewmodel.analysis import view_of
from dashboard.viewmodel.link import Link
from dashboard.viewmodel.population import MAIN


def choice_in(ctx: PageContext, touched: Sequence[Any]) -> str | None:
    """The link to the population alone, if the user chose it rather than met it as the page's example."""
    if ctx.missing or "present" in ctx.link.query:
        return None
    example = {"data": ctx.page.default_data, **ctx.page.opening}
    as_met = ctx.population_link.query.items() <= example.items()
    chosen = any(setting.name in touched for setting in ctx.settings_of(MAIN))
    return str(ctx.population_link) if chosen or not as_met else None


def followed(link: Link, choice: Link, context_for: Callable[[Link], PageContext]) -> tuple[Link, str]:
    """`link` turned to the chosen population as far as the page can take it, and what to say if it cannot."""
    page, data = page_at(link.path), choice.query.get("data")
    left = context_for(link)
    name = next((entry.name for entry in left.entries if entry.id == data), None)
    if name is None:
        return link, ""
    same = left.dataset.id == data and not left.missing
    # A sex or group that the page was left on gives way, even to a choice that names none.
    unnarrowed = link.changed({s.name: None for s in left.settings_of(MAIN)} | {"data": data})
    # Ranges of ages and years that were set for other data do not carry over.
    turned = _with_levels(unnarrowed if same else page.opening_link(data), choice, context_for)
    if same or not view_of(context_for(turned)).refused:
        return turned, ""
    sex = Link(link.path, {"sex": choice.query["sex"]} if "sex" in choice.query else {})
    return _with_levels(link, sex, context_for), f"This page cannot use “{name}”, so it shows other data."


def _with_levels(link: Link, choice: Link, context_for: Callable[[Link], PageContext]) -> Link:
    """With the chosen sex and groups, of those that the page's data has."""
    ctx = context_for(link.changed(choice.query))
    usable = [s.name for s in ctx.settings_of(MAIN) if s.name in choice.query and ctx.is_set(s)]
    return link.changed({name: choice.query[name] for name in usable})
