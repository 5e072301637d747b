"""A whole page, every tab drawn, ready for any export format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from core.errors import InputError
from dashboard.viewmodel import Chart, PageContext, Panel, Run, Tab, Table
from dashboard.viewmodel.accounts import reconciliation_table
from dashboard.viewmodel.analysis import View, panel_of, prose_of, source_of, values_of, view_of
from dashboard.viewmodel.jobs import run_now
from dashboard.viewmodel.page_context import VERSION


@dataclass(frozen=True)
class Document:
    view: View
    #: The link's own tab first.
    panels: Sequence[tuple[Tab, Panel]]
    notes: Sequence[str]
    #: A saved view's name and remark; else the page's question.
    title: str
    remark: str

    @property
    def ctx(self) -> PageContext:
        return self.view.ctx

    @property
    def summary(self) -> dict[str, Any]:
        summary: dict[str, Any] = {}
        for _, panel in reversed(self.panels):
            summary |= panel.summary
        own = self.view.overview.summary if self.view.overview else {}
        return {**own, **{name: value for name, value in summary.items() if name not in own}}

    @property
    def settings(self) -> list[tuple[str, str, str]]:
        """The label, link name and value in words of each setting in force."""
        if self.ctx.missing:
            return []
        values = values_of(self.ctx)
        chosen = [setting for setting in self.ctx.settings() if setting.name in values]
        return [(setting.label, setting.name, setting.describe(self.ctx)) for setting in chosen]

    @property
    def facts(self) -> dict[str, str]:
        """Where the result comes from."""
        ctx = self.ctx
        if ctx.missing:
            return {"Data": "Missing", "Link": str(ctx.link.bare())}
        link = ctx.link.bare().changed(ctx.data_in_full)
        return {
            "Data": ctx.selection.title,
            "Source": source_of(ctx),
            "Link": str(link),
            "Made with": f"Mortality Lab {VERSION}",
        }

    @property
    def method(self) -> Sequence[str]:
        return () if self.ctx.missing else prose_of(self.ctx, self.ctx.page.method)

    @property
    def reconciliation(self) -> list[Table]:
        """The table from the file to the answer, if the answer rests on data."""
        counted = self.view.reconciliation
        return [reconciliation_table(counted)] if counted else []

    def tables(self) -> Iterator[Chart | Table]:
        """Each table and chart, once."""
        seen = set()
        for block in (block for _, panel in self.panels for block in panel.blocks):
            if isinstance(block, Chart | Table) and block.name not in seen:
                seen.add(block.name)
                yield block
        yield from self.reconciliation


def slide_of(ctx: PageContext, title: str, remark: str) -> Document:
    """A view of a story, with its own tab. If its data is missing it keeps its place, and says so."""
    if ctx.missing:
        return Document(view_of(ctx), [], [], title, remark)
    return document_of(ctx, False, title, remark)


def document_of(ctx: PageContext, every_tab: bool = True, title: str = "", remark: str = "") -> Document:
    """Raises an InputError where the link has a bad value or the data gives no answer."""
    view = view_of(ctx)
    if ctx.problems:
        raise InputError(next(iter(ctx.problems.values())))
    if view.refused:
        raise InputError(view.refusal)
    panels, notes = [(ctx.tab, view.panel)], []
    if ctx.results is run_now:  # a job is waited for only on the tab that the link names
        ctx.results = lambda ctx, job: None
    for tab in ctx.page.tabs if every_tab else ():
        if tab is ctx.tab:
            continue
        try:
            panel = panel_of(ctx, tab)
        except InputError as error:
            notes.append(f"“{tab.label}” is left out. {error}")
            continue
        panels.append((tab, panel))
        notes += panel.notes
        if any(isinstance(block, Run) for block in panel.blocks):
            notes.append(f"“{tab.label}” has a long calculation, exported only from that tab (tab={tab.id}).")
    return Document(
        view,
        panels,
        list(dict.fromkeys([*view.warnings, *view.notes, *notes])),
        title or ctx.page.question,
        remark,
    )
