"""From a link to its view: the one path that the page, the downloads and the command line share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from core.errors import InputError
from core.reconciliation import Reconciliation, Used
from dashboard.viewmodel import disclosure
from dashboard.viewmodel.accounts import reconciliation_of
from dashboard.viewmodel.context import Given
from dashboard.viewmodel.page import Tab
from dashboard.viewmodel.page_context import PageContext
from dashboard.viewmodel.script import Script
from dashboard.viewmodel.view import Figure, Overview, Panel, Text


@dataclass(frozen=True)
class View:
    """A page with one tab open. Where the data cannot answer, `refusal` says why."""

    ctx: PageContext
    overview: Overview | None
    panel: Panel
    refusal: str = ""

    @property
    def answer(self) -> str:
        if not self.panel.answer:
            return self.overview.answer if self.overview else self.refusal
        subject = self.panel.subject
        if subject is None:
            subject = self.overview.subject if self.overview else ""
        return self.panel.answer if subject in self.panel.answer else f"{subject}. {self.panel.answer}"

    @property
    def refused(self) -> bool:
        return self.overview is None and not self.panel.answer

    @property
    def figures(self) -> Sequence[Figure]:
        return self.panel.figures or (self.overview.figures if self.overview else ())

    @property
    def warnings(self) -> Sequence[str]:
        return (*self.ctx.dataset.warnings, *self.overview.warnings) if self.overview else ()

    @property
    def used(self) -> Used | None:
        return self.panel.used or (self.overview.used if self.overview and not self.overview.aside else None)

    @property
    def reconciliation(self) -> Reconciliation | None:
        if (used := self.used) is None:
            return None
        selection = self.ctx.selection
        groups = selection.groups if self.panel.groups is None else self.panel.groups
        return reconciliation_of(replace(selection, groups=groups), used)

    @property
    def code(self) -> str:
        """The Python that repeats the page's result, and then the open tab's."""
        if self.panel.code is None:
            return str(self.overview.code) if self.overview else ""
        script = self.overview.code.continued() if self.overview else Script()
        return str(script.finish(self.panel.code(script)))

    @property
    def notes(self) -> list[str]:
        own = self.overview.notes if self.overview else ()
        return list(dict.fromkeys([*self.ctx.notes, *self.panel.notes, *own, *self.ctx.data.notes]))


def view_of(ctx: PageContext) -> View:
    ctx.check_link()
    if ctx.missing:
        return View(ctx, None, Panel([]), f"{ctx.absence} {next(iter(ctx.missing.values()))}")
    try:
        overview, refusal = _overview_of(ctx), ""
    except InputError as error:
        overview, refusal = None, str(error)
    try:
        panel = panel_of(ctx, ctx.tab)
    except InputError as error:
        panel = Panel([] if str(error) == refusal else [Text(str(error), warning=True)])
    return View(ctx, overview, panel, refusal)


def _overview_of(ctx: PageContext) -> Overview:
    disclosure.check_view(ctx)  # first, since the page's own refusals may count the deaths
    return disclosure.screened_overview(ctx, ctx.given(ctx.page.overview))


def check_disclosure(ctx: PageContext) -> None:
    """A tab or a paragraph may do without the overview, but not where that is withheld from a viewer."""
    if disclosure.guarded_in(ctx):
        try:
            _overview_of(ctx)
        except disclosure.TooFew:
            raise
        except InputError:
            return


def panel_of(ctx: PageContext, tab: Tab) -> Panel:
    check_disclosure(ctx)
    if reason := ctx.given(tab.disabled):
        raise InputError(reason)
    return disclosure.screened(ctx, tab.draw(ctx))


def values_of(ctx: PageContext) -> dict[str, Any]:
    """The value in force of every setting that applies, ranges written as in a link."""
    values = {}
    for setting in ctx.settings():
        try:
            if ctx.given(setting.applies):
                value = ctx[setting]
                values[setting.name] = setting.write(value) if isinstance(value, tuple) else value
        except InputError:
            continue  # it needs a fit that the data cannot support
    return values


def prose_of(ctx: PageContext, text: Given[Sequence[str]]) -> Sequence[str]:
    """A page's paragraphs; none where they describe a fit that the data cannot support."""
    try:
        check_disclosure(ctx)
        return ctx.given(text)
    except InputError:
        return ()


def credit_of(ctx: PageContext) -> str:
    """The line under a chart."""
    return (ctx.dataset.source or ctx.dataset.name).rstrip(".") + "."


def source_of(ctx: PageContext) -> str:
    licence = ctx.dataset.licence.rstrip(".")
    return f"{credit_of(ctx)} Licence: {licence}." if licence else credit_of(ctx)
