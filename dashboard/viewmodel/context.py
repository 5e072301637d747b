"""What a page's functions are given, and the two things they ask it for: settings and jobs' results.

A field typed `Given` takes a value, or a function of the `Context` where it depends on the data or on
other settings.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Generic, Literal, Protocol, TypeAlias, TypeVar, overload

from core.data import DataSet
from core.data.dataset import Data
from core.errors import InputError
from dashboard import catalog
from dashboard.viewmodel.link import Link, excerpt
from dashboard.viewmodel.selection import Selection

T = TypeVar("T")
Given: TypeAlias = T | Callable[["Context"], T]
Place = Literal["data", "main", "more"]
#: Told the fraction done, from 0 to 1, a few times a second. It raises if the job was cancelled.
Progress = Callable[[float], None]


@dataclass(frozen=True, eq=False)
class Setting(Generic[T]):
    """What every kind of setting has. `ctx[setting]` gives its value."""

    name: str
    label: str
    #: One short line under the control.
    help: str
    default: Given[T]
    #: `data` is beside the data set, `main` is in plain sight, `more` is folded away.
    place: Place = "main"
    #: The tabs on which the control shows; all of them if empty. The value holds on every tab.
    tabs: tuple[str, ...] = ()
    #: False where the setting has no meaning: the control is hidden and the default holds.
    applies: Given[bool] = True
    #: The reason, where the data cannot support the setting: the control is greyed and the default holds.
    disabled: Given[str | None] = None

    def parse(self, text: str, ctx: Context) -> T:
        """The value that `text` in a link stands for, or an InputError that says what is allowed."""
        raise NotImplementedError

    def write(self, value: T) -> str:
        """The value as it stands in a link."""
        return str(value)

    def describe(self, ctx: Context) -> str:
        """The value in force, in words."""
        return self.write(ctx[self]) or "none"

    @property
    def follows_data(self) -> bool:
        """Whether its range or default depends on the data, so that a value does not carry to other data."""
        return any(
            callable(getattr(self, f.name)) for f in fields(self) if f.name not in ("applies", "disabled")
        )


@dataclass(frozen=True)
class Job:
    """Work of over a second. It runs outside the web worker, with progress and cancel."""

    name: str
    #: The text of its button: "Run 500 refits".
    label: Given[str]
    #: Returns what JSON can hold (numpy arrays come back as lists, NaN as None), at most a few megabytes.
    run: Callable[[Context, Progress], Any]
    #: Every setting that the result depends on, besides the population.
    uses: tuple[Setting[Any], ...]


class OpenTab(Protocol):
    @property
    def id(self) -> str: ...


class PopulationSource(Protocol):
    def resolve(self, ctx: Context) -> tuple[Sequence[Setting[str]], Selection | None]:
        """The settings that choose a population, and the population they choose."""


class Context(ABC):
    """Lives for one request. Values are worked out on demand, so settings may depend on each other.

    A bad value falls back to its default and is recorded in `problems`. What depends on the page that the
    link names is abstract here, and `PageContext` supplies it.
    """

    def __init__(self, link: Link, default_data: str, files: Sequence[DataSet] = ()) -> None:
        """`files` are data sets read for this run alone. The first takes the place of `default_data`."""
        self.link = link
        self.default_data = files[0].id if files else default_data
        #: Per setting, what was wrong with the link's value.
        self.problems: dict[str, str] = {}
        self.notes: list[str] = []
        self._files = {dataset.id: dataset for dataset in files}
        self._values: dict[str, Any] = {}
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
            self.note(f"{setting.label} ({setting.name}={excerpt(text)}) is not used: {_clause(reason)}.")
            return self.given(setting.default)
        try:
            return setting.parse(text, self)
        except InputError as error:
            self.problems[setting.name] = (
                f"{setting.name}={excerpt(text)} cannot be used: {_clause(str(error))}."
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

    def population(self, population: PopulationSource) -> Selection | None:
        return self.given(population.resolve)[1]

    @property
    def dataset(self) -> DataSet:
        return self.selection.dataset

    @property
    def data(self) -> Data:
        """The chosen sex and groups, with all their ages and years."""
        return self.selection.data

    @property
    @abstractmethod
    def selection(self) -> Selection:
        """The page's main population."""

    @property
    @abstractmethod
    def selections(self) -> Sequence[Selection]:
        """Every population that the link chooses."""

    @property
    @abstractmethod
    def tab(self) -> OpenTab:
        """The tab that the link opens."""

    @property
    @abstractmethod
    def declared_names(self) -> Sequence[str]:
        """The names of the page's own settings, which a grouping column must not take."""

    @abstractmethod
    def unsuitable(self, profile: catalog.Profile) -> str | None:
        """Why a data set does not suit the page, or None if it does."""

    @abstractmethod
    def settings(self) -> Iterator[Setting[Any]]:
        """Every setting of the page for this data, in the order of its controls."""

    @abstractmethod
    def result(self, job: Job) -> Any:
        """The job's result for these settings, or None until it has been run."""


def _clause(sentence: str) -> str:
    """A sentence made fit to follow a colon."""
    text = sentence.rstrip(".")
    return text[0].lower() + text[1:] if text[1:2].islower() or text[1:2] == " " else text
