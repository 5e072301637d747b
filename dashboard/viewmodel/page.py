"""What a page declares."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from dashboard.catalog import Profile
from dashboard.viewmodel.context import Context, Given, Job, Setting
from dashboard.viewmodel.link import Link
from dashboard.viewmodel.population import Population
from dashboard.viewmodel.view import Overview, Panel


@dataclass(frozen=True)
class Tab:
    id: str
    label: str
    #: Called only while the tab is visible or exported. An InputError becomes a message in its place.
    draw: Callable[[Context], Panel]
    #: The one slider kept in presentation mode.
    slider: Given[Setting[Any] | None] = None
    #: Why the data cannot support this tab.
    disabled: Given[str | None] = None
    #: The heading that it shares with its neighbours in the row of tabs; see `gathered`.
    section: str = ""


#: The last heading of a page, for what only a specialist asks.
TECHNICAL = "Technical detail"


def gathered(section: str, *tabs: Tab) -> list[Tab]:
    """These tabs under one heading, so that the row of tabs stays short. Each keeps its own link."""
    return [replace(tab, section=section) for tab in tabs]


@dataclass(frozen=True)
class Page:
    path: str
    title: str
    #: What the page answers, as a trustee would ask it.
    question: str
    default_data: str
    #: Why a data set does not suit the page, or None if it does.
    unsuitable: Callable[[Profile], str | None]
    settings: Sequence[Setting[Any] | Population]
    overview: Callable[[Context], Overview]
    #: The first holds the lead chart.
    tabs: Sequence[Tab]
    #: Paragraphs for a reader who is no statistician.
    how_to_read: Given[Sequence[str]]
    #: Paragraphs and `Formula` lines: the exact formula, the age origin and the source.
    method: Given[Sequence[str]]
    jobs: Sequence[Job] = ()
    #: Glossary entries: each term, as the page's text writes it, with one or two plain sentences.
    terms: Mapping[str, str] = field(default_factory=dict)
    #: The settings that the menu and a bare path in a browser lead to. A link without them keeps its meaning.
    opening: Mapping[str, str] = field(default_factory=dict)
    #: The link to the next page of the path, when more than the population must go along.
    onward: Given[str | None] = None

    def opening_link(self, data: str | None = None) -> Link:
        """Where a visitor starts: on this data set, or else on the page's own example."""
        if data is None:
            return Link(self.path, self.opening)
        methods = {s.name: self.opening[s.name] for s in self.settings if s.name in self.opening}
        return Link(self.path, {"data": data, **methods})
