"""A link as one page reads it: its tab, its settings and the results of its jobs."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, cast

from core.data import BUILT_IN, DataSet, load
from core.errors import InputError
from dashboard import __version__
from dashboard.cache import content_key
from dashboard.catalog import Profile
from dashboard.config import config
from dashboard.viewmodel.context import Context, Job, Setting
from dashboard.viewmodel.link import DISPLAY, Link, excerpt
from dashboard.viewmodel.page import Page, Tab
from dashboard.viewmodel.population import MAIN, Population, behind_standard
from dashboard.viewmodel.selection import Selection
from dashboard.viewmodel.settings import SEED, Choice, Flag, Search

VERSION = __version__
#: Hexadecimal digits of a job's key: 128 bits, so that two jobs never share one.
_KEY_DIGITS = 32


class PageContext(Context):
    """The context of a link to `page`."""

    def __init__(
        self,
        page: Page,
        link: Link,
        files: Sequence[DataSet] = (),
        results: Callable[[PageContext, Job], Any] = lambda ctx, job: None,
    ) -> None:
        """`files` are data sets read for this run alone. `results` finds a job's result, or gives None."""
        super().__init__(link, page.default_data, files)
        self.page = page
        self.results = results
        self._results: dict[str, Any] = {}
        tabs = {tab.id: tab.label for tab in page.tabs}
        self._tab_setting = Choice("tab", "Tab", "", next(iter(tabs), ""), options=tabs)

    @property
    def selection(self) -> Selection:
        return cast(Selection, self.population(MAIN))

    @property
    def declared_names(self) -> Sequence[str]:
        return [setting.name for setting in self.page.settings]

    def unsuitable(self, profile: Profile) -> str | None:
        reason = self.page.unsuitable(profile)
        if reason and profile.kind == "rates" and profile.age_count > 1:
            return f"{reason} The Life table page takes death rates alone, even for one year."
        return reason

    @cached_property
    def tab(self) -> Tab:
        return next(tab for tab in self.page.tabs if tab.id == self[self._tab_setting])

    def on_tab(self, tab: Tab) -> PageContext:
        """The same link and data with another tab open."""
        link = self.link.changed({"tab": tab.id})
        return PageContext(self.page, link, list(self._files.values()), self.results)

    @cached_property
    def selections(self) -> list[Selection]:
        others = [self.population(item) for item in self.page.settings if isinstance(item, Population)]
        others += [behind_standard(self, s.name) for s in self.page.settings if isinstance(s, Search)]
        return [self.selection, *filter(None, others)]

    def settings_of(self, population: Population) -> Sequence[Choice]:
        return self.given(population.resolve)[0]

    @property
    def population_link(self) -> Link:
        """The link with nothing but the data, and any sex and groups that it names."""
        names = [setting.name for setting in self.settings_of(MAIN) if setting.name in self.link.query]
        return Link(self.link.path, {"data": self.dataset.id} | {n: self.link.query[n] for n in names})

    @property
    def data_in_full(self) -> dict[str, str]:
        """The data's id, and any switch beside it that is off, since naming the data could turn it on."""
        switches = (s for s in self.page.settings if isinstance(s, Flag) and s.place == "data")
        off = {s.name: "no" for s in switches if not self.missing and not self[s]}
        return {"data": self.dataset.id} | off

    def settings(self) -> Iterator[Setting[Any]]:
        for item in (MAIN, *self.page.settings):
            yield from self.settings_of(item) if isinstance(item, Population) else [item]

    @cached_property
    def data_settings(self) -> list[Setting[Any]]:
        """The settings that say which data is meant: each population's, a standard's among them."""
        populations = [MAIN, *(item for item in self.page.settings if isinstance(item, Population))]
        names = {item.name for item in populations}
        names |= {setting.name for item in populations for setting in self.settings_of(item)}
        return [setting for setting in self.settings() if setting.name in names]

    @cached_property
    def missing(self) -> dict[str, str]:
        """By setting, what the link names that is not there. Nothing may be shown in its place."""
        named = [s for s in self.data_settings if s.name in self.link.query and not self.is_set(s)]
        missing = {setting.name: self.problems[setting.name] for setting in named}
        known = {*DISPLAY, "tab", SEED.name, "ages", "years", *(setting.name for setting in self.settings())}
        for name in (name for name in self.link.query if name not in known):
            # Any word may once have been a column of a user's data. Built-in data has few.
            if self.dataset.id not in BUILT_IN or any(name in load(id).data.groups for id in BUILT_IN):
                missing[name] = f"The data has no column “{excerpt(name)}”, and the page no such setting."
        return missing

    @property
    def absence(self) -> str:
        """The sentence that stands in place of the answer while something is `missing`."""
        if config().locked and self.link.query.get("data", self.default_data) not in BUILT_IN:
            return "This browser must be unlocked to show this view."
        there = "data" in self.missing and any(entry.id == self.link.query["data"] for entry in self.entries)
        return "This data does not suit the page." if there else "The data for this view is missing."

    def check_link(self) -> None:
        """Read every value in the link, so that `problems` is complete."""
        known = set(DISPLAY)
        for setting in chain([self._tab_setting], self.settings()):
            known.add(setting.name)
            if setting.name in self.link.query:
                try:
                    self[setting]
                except InputError:
                    continue  # its range needs a fit that failed, which the view reports
        for name in (name for name in self.link.query if name not in known):
            if name in (SEED.name, "ages", "years"):
                self.note(f"The setting {name} has no effect on this page.")
            else:
                offered = ", ".join(sorted(known - set(DISPLAY)))
                self.problems[name] = f"This page has no setting “{excerpt(name)}”. It takes: {offered}."

    def result(self, job: Job) -> Any:
        if job.name not in self._results:
            self._results[job.name] = self.results(self, job)
        return self._results[job.name]

    def job_key(self, job: Job) -> str:
        """Equal for equal data and equal values of the settings that the job uses."""
        used: Mapping[str, Any] = {s.name: self[s] for s in job.uses}
        content = (VERSION, self.page.path, job.name, content_key((self.dataset.data, self.data, used)))
        return hashlib.sha256(repr(content).encode()).hexdigest()[:_KEY_DIGITS]
