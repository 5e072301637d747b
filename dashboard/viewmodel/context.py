"""A link as one page reads it: the data, and each setting's value."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from importlib.metadata import version
from itertools import chain
from typing import Any, TypeVar, cast, overload

from core.data import DataSet
from core.data.dataset import Data
from core.errors import InputError
from dashboard import catalog
from dashboard.cache import content_key
from dashboard.viewmodel.link import DISPLAY, Link
from dashboard.viewmodel.page import Job, Page, Tab
from dashboard.viewmodel.population import MAIN, Population, Selection
from dashboard.viewmodel.settings import SEED, Choice, Given, Setting

T = TypeVar("T")
VERSION = version("mortality-lab")
_TAB = Choice(
    "tab",
    "Tab",
    "",
    lambda ctx: ctx.page.tabs[0].id,
    options=lambda ctx: {t.id: t.label for t in ctx.page.tabs},
)


class Context:
    """Lives for one request. Values are worked out on demand, so settings may depend on each other.

    A bad value falls back to its default and is recorded in `problems`.
    """

    def __init__(
        self,
        page: Page,
        link: Link,
        files: Sequence[DataSet] = (),
        results: Callable[[Context, Job], Any] = lambda ctx, job: None,
    ) -> None:
        """`files` are data sets read for this run alone. `results` finds a job's result, or gives None."""
        self.page: Page = page
        self.link = link
        self.results = results
        self.default_data = files[0].id if files else page.default_data
        #: Per setting, what was wrong with the link's value.
        self.problems: dict[str, str] = {}
        self.notes: list[str] = []
        self._files = {dataset.id: dataset for dataset in files}
        self._values: dict[str, Any] = {}
        self._populations: dict[str, tuple[list[Choice], Selection | None]] = {}
        self._results: dict[str, Any] = {}
        self._once: dict[Callable[[Context], Any], Any] = {}

    def __getitem__(self, setting: Setting[T]) -> T:
        if setting.name not in self._values:
            self._values[setting.name] = self._read(setting)
        return self._values[setting.name]

    def _read(self, setting: Setting[T]) -> T:
        text = self.link.query.get(setting.name)
        if text is None:
            return self.given(setting.default)
        reason = self.given(setting.disabled) if self.given(setting.applies) else "it has no meaning here"
        if reason:
            self.note(f"{setting.label} ({setting.name}={_short(text)}) is not used: {_clause(reason)}.")
            return self.given(setting.default)
        try:
            return setting.parse(text, self)
        except InputError as error:
            self.problems[setting.name] = (
                f"{setting.name}={_short(text)} cannot be used: {_clause(str(error))}."
            )
            return self.given(setting.default)

    @overload
    def given(self, field: Callable[[Context], T]) -> T: ...

    @overload
    def given(self, field: Given[T]) -> T: ...

    def given(self, field: Any) -> Any:
        """A value as it is, or a function of the context called at most once per request."""
        if not callable(field):
            return field
        if field not in self._once:
            self._once[field] = field(self)
        return self._once[field]

    def is_set(self, setting: Setting[Any]) -> bool:
        """Whether the link gives this setting a usable value."""
        self[setting]
        return setting.name in self.link.query and setting.name not in self.problems

    def note(self, *texts: str) -> None:
        """Add to the notes under the view."""
        self.notes += [text for text in dict.fromkeys(texts) if text not in self.notes]

    def link_with(self, **changes: object) -> str:
        """This link with some settings changed; None removes one."""
        return str(self.link.changed(dict.fromkeys(self.problems) | changes))

    @cached_property
    def entries(self) -> list[catalog.Entry]:
        """Every data set on offer, without loading any."""
        return [*map(catalog.Entry.of, self._files.values()), *catalog.entries()]

    def dataset_named(self, name: str) -> DataSet:
        return self._files.get(name) or catalog.get(name)

    def _resolved(self, population: Population) -> tuple[list[Choice], Selection | None]:
        if population.name not in self._populations:
            self._populations[population.name] = population.resolve(self)
        return self._populations[population.name]

    def population(self, population: Population) -> Selection | None:
        return self._resolved(population)[1]

    @property
    def selection(self) -> Selection:
        return cast(Selection, self.population(MAIN))

    @property
    def dataset(self) -> DataSet:
        return self.selection.dataset

    @property
    def data(self) -> Data:
        """The chosen sex and groups, with all their ages and years."""
        return self.selection.data

    @cached_property
    def tab(self) -> Tab:
        return next(tab for tab in self.page.tabs if tab.id == self[_TAB])

    def settings_of(self, population: Population) -> Sequence[Choice]:
        return self._resolved(population)[0]

    def settings(self) -> Iterator[Setting[Any]]:
        """Every setting of the page for this data, in the order of its controls."""
        for item in (MAIN, *self.page.settings):
            yield from self.settings_of(item) if isinstance(item, Population) else [item]

    def check_link(self) -> None:
        """Read every value in the link, so that `problems` is complete."""
        known = set(DISPLAY)
        for setting in chain([_TAB], self.settings()):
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
                self.problems[name] = f"This page has no setting “{_short(name)}”. It takes: {offered}."

    def result(self, job: Job) -> Any:
        """The job's result for these settings, or None until it has been run."""
        if job.name not in self._results:
            self._results[job.name] = self.results(self, job)
        return self._results[job.name]

    def job_key(self, job: Job) -> str:
        """Equal for equal data and equal values of the settings that the job uses."""
        used: Mapping[str, Any] = {s.name: self[s] for s in job.uses}
        content = (VERSION, self.page.path, job.name, content_key((self.dataset.data, self.data, used)))
        return hashlib.sha256(repr(content).encode()).hexdigest()[:32]


def _short(text: str) -> str:
    return text if len(text) <= 40 else f"{text[:40]}…"


def _clause(sentence: str) -> str:
    """A sentence made fit to follow a colon."""
    text = sentence.rstrip(".")
    return text[0].lower() + text[1:] if text[1:2].islower() or text[1:2] == " " else text
