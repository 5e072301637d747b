"""A board pack's parts: an exhibit for each view, and the appendix behind them all."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import TypeVar

from core.data import Lifespans, Span
from core.wording import SEX_NAMES, listed
from dashboard.export.document import Document
from dashboard.viewmodel import Chart, Table, Text
from dashboard.viewmodel.analysis import View, credit_of, view_of
from dashboard.viewmodel.page_context import VERSION

Item = TypeVar("Item")
_YEAR, _PERIOD = re.compile(r"\b\d{4}\b"), re.compile(r"\b(\d{4})[–-](\d{4})\b")
_DOT = " · "


@dataclass(frozen=True)
class Exhibit:
    """One printed page, or one slide."""

    title: str
    remark: str
    view: View
    #: Each warning stands by the first view that it concerns. Later ones point to it.
    warnings: Sequence[str]
    #: Whether any warning is new here.
    cautioned: bool
    #: Whether an earlier view gives the same answer.
    repeats: bool

    @property
    def subject(self) -> str:
        return subject_of(self.view)

    @property
    def answer(self) -> str:
        """Without the subject, which stands above it."""
        text = re.sub(f"^{re.escape(self.subject.partition(_DOT)[0])}[.:] ", "", self.view.answer)
        return text[:1].upper() + text[1:]

    @property
    def gist(self) -> str:
        """Its line in the summary: the answer or, if that has been given, what the view shows."""
        shown = "; ".join(block.title for block in self.blocks)
        return f"{shown}." if self.repeats and shown else self.answer

    @property
    def blocks(self) -> list[Chart | Table]:
        """Charts first."""
        blocks = self.view.panel.blocks
        return [*(b for b in blocks if isinstance(b, Chart)), *(b for b in blocks if isinstance(b, Table))]

    @property
    def texts(self) -> list[str]:
        return [b.text for b in self.view.panel.blocks if isinstance(b, Text) and not b.warning]

    @property
    def source(self) -> str:
        if self.view.ctx.missing:
            return ""
        credit = credit_of(self.view.ctx)
        sources = [block.source or credit for block in self.blocks if isinstance(block, Chart)]
        whole = [text for text in sources if not any(text in other for other in set(sources) - {text})]
        return f"Source: {' '.join(dict.fromkeys(whole or [credit]))}"

    @property
    def account(self) -> str:
        counted = self.view.reconciliation
        return counted.line if counted else ""


def exhibits_of(documents: Sequence[Document], story: str) -> list[Exhibit]:
    """A story's views, or those of a page's tabs that have something to show."""
    if story:
        views = [(document.title, document.remark, document.view) for document in documents]
    else:
        whole = documents[0].view
        views = [
            (tab.label, "", whole if panel is whole.panel else view_of(whole.ctx.on_tab(tab)))
            for tab, panel in documents[0].panels
            if panel is whole.panel or any(isinstance(block, Chart | Table) for block in panel.blocks)
        ]
    exhibits: list[Exhibit] = []
    first: dict[str, int] = {}
    for number, (title, remark, view) in enumerate(views, 1):
        own = [block.text for block in view.panel.blocks if isinstance(block, Text) and block.warning]
        places = {text: first.setdefault(text, number) for text in (*view.warnings, *own)}
        warnings = [text for text, place in places.items() if place == number]
        if earlier := sorted(set(places.values()) - {number}):
            warnings.append(f"Read this with the caution given in {views_named(earlier)}.")
        repeats = any(view.answer == other.view.answer for other in exhibits)
        exhibits.append(Exhibit(title, remark, view, warnings, number in places.values(), repeats))
    return exhibits


def subject_of(view: View) -> str:
    """The population, sex and period behind a view: in the page's own words, or else from its data."""
    if view.ctx.missing:
        return "Data missing"
    stated = view.overview.subject if view.overview and view.panel.subject is None else view.panel.subject
    if stated and _YEAR.search(stated):
        return stated
    selection, data = view.ctx.selection, view.ctx.data
    if view.panel.groups is not None:
        selection = replace(selection, groups=view.panel.groups)
    years: Span | None = None
    table = data.to_counts().table if isinstance(data, Lifespans) else data.table
    time = next((name for name in ("year", "cohort") if name in table), None)
    if time:
        used = view.used
        seen = table[time][table[time].between(*used.years)] if used and used.years else table[time]
        years = (seen.min(), seen.max()) if len(seen) else None
    elif not _PERIOD.search(selection.title) and (described := _PERIOD.search(selection.dataset.description)):
        years = (int(described[1]), int(described[2]))
    parts = [selection.named(born=years) if time == "cohort" else selection.named(years)]
    if "sex" not in selection.dataset.data.table:
        parts.append("sex not given" if selection.sex == "total" else SEX_NAMES[selection.sex])
    if not years and not _PERIOD.search(selection.title):
        parts.append("years not given")
    return _DOT.join(parts)


def imprint() -> str:
    today = date.today()
    return f"{today.day} {today:%B %Y} · Made with Mortality Lab {VERSION}"


def views_named(numbers: Sequence[int]) -> str:
    return f"{'views' if len(numbers) > 1 else 'view'} {listed(map(str, numbers))}"


def notes_of(documents: Sequence[Document], exhibits: Sequence[Exhibit]) -> dict[str, list[str]]:
    """Each note that stands by no view, once, under the views that it concerns."""
    shown = {text for exhibit in exhibits for text in (*exhibit.warnings, *exhibit.texts)}
    return grouped([note for note in document.notes if note not in shown] for document in documents)


def grouped(by_view: Iterable[Iterable[Item]]) -> dict[str, list[Item]]:
    """Each item once, under a heading such as "For views 1 and 3". One view alone needs no heading."""
    views = [list(items) for items in by_view]
    groups: dict[str, list[Item]] = {}
    for item in dict.fromkeys(item for items in views for item in items):
        numbers = [number for number, items in enumerate(views, 1) if item in items]
        groups.setdefault(f"For {views_named(numbers)}" if len(views) > 1 else "", []).append(item)
    return groups
