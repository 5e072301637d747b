"""Choosing a population: a data set, a sex, and a level of each grouping column."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from core.data import DataSet, PublishedForecast, Rates
from core.data.dataset import Data
from core.data.tidy import SEXES, total_level
from core.errors import InputError
from core.wording import SEX_LABELS
from dashboard.cache import cached
from dashboard.viewmodel.context import Context, Given, Place
from dashboard.viewmodel.disclosure import check_population
from dashboard.viewmodel.link import DISPLAY
from dashboard.viewmodel.selection import Selection
from dashboard.viewmodel.settings import Choice, Option

_NONE = "none"


@dataclass(frozen=True, eq=False, kw_only=True)
class _DataChoice(Choice):
    def parse(self, text: str, ctx: Context) -> str:
        if text in {option.value for option in self.offered(ctx)}:
            return text
        for entry in ctx.entries:
            if entry.id == text:
                raise InputError(ctx.unsuitable(entry.profile))
        ctx.dataset_named(text)  # says whether it was deleted, or the database is out of reach
        return text


@dataclass(frozen=True, eq=False)
class Population:
    """The settings that choose a population. Every page has the main one, `ctx.selection`.

    A page that compares two lists `Population("versus", "Compare with", ...)` among its settings, and
    reads `ctx.population(it)`. Its link has `versus=denmark&versus_sex=male`; it starts as None.
    """

    name: str
    label: str
    help: str
    place: Place = "main"
    tabs: tuple[str, ...] = ()
    applies: Given[bool] = True
    #: True to start on the main data set with the other sex.
    start_on: bool = False
    #: True to start on the main population's own groups, and on its sex too where something else differs.
    alike: bool = False

    def resolve(self, ctx: Context) -> tuple[list[Choice], Selection | None]:
        """Its settings for the data set that the link names, and the population they choose."""
        main = self is MAIN
        options = [Option(e.id, e.name) for e in ctx.entries if not ctx.unsuitable(e.profile)]
        if main:
            default = ctx.default_data
        else:
            options.insert(0, Option(_NONE, "Nothing"))
            default = ctx.dataset.id if self.start_on else _NONE
        which = _DataChoice(
            self.name, self.label, self.help, default, self.place, self.tabs, self.applies, options=options
        )
        settings: list[Choice] = [which]
        if ctx[which] == _NONE or not ctx.given(self.applies):
            return settings, None
        dataset = ctx.dataset_named(ctx[which])
        choices: dict[str, str] = {}
        for column in ("sex", *dataset.data.groups):
            levels = _levels(dataset.data, column, choices)
            setting = self._level_setting(ctx, dataset, column, levels)
            settings.append(setting)
            choices[column] = ctx[setting]
        sex = choices.pop("sex")
        data = _selected(dataset.data, sex, choices)
        selection = Selection(dataset, data, data.sex, choices)
        check_population(selection)
        return settings, selection

    def _differs(self, ctx: Context) -> bool:
        """Whether it can differ from the main population by something other than sex."""
        over_time = ctx.selection.sex == "total" and "year" in ctx.data.table
        return over_time or any(name.startswith(f"{self.name}_") for name in ctx.link.query)

    def _level_setting(self, ctx: Context, dataset: DataSet, column: str, levels: Sequence[str]) -> Choice:
        total = total_level(column)
        values = [level for level in levels if level != total]
        several = len(values) != 1 or total in levels
        if column == "sex":
            several |= not set(values) <= set(SEXES)
            values = [sex for sex in SEXES if sex in values]
        poolable = total in levels or not isinstance(dataset.data, Rates) or len(values) < 2
        labels = SEX_LABELS if column == "sex" else {total: "All"}
        options = [Option(value, labels.get(value, value)) for value in values]
        if several:
            reason = None if poolable else "rates cannot be added up without exposures; choose one"
            options.append(Option(total, labels[total], reason))
        allowed = [option.value for option in options if not option.disabled]
        wishes = [dataset.opening.get(column)]
        if column in dataset.opening and column != "sex":
            wishes += values[-1:]
        if self.alike and (column != "sex" or self._differs(ctx)):
            wishes.insert(0, ctx.selection.sex if column == "sex" else ctx.selection.groups.get(column))
        elif self is not MAIN and column == "sex" and dataset.id == ctx.dataset.id:
            wishes.insert(0, "female" if ctx.selection.sex == "male" else "male")
        elif self is not MAIN and column == "sex":
            wishes.insert(0, ctx.selection.sex)
        name = column if self is MAIN else f"{self.name}_{column}"
        if column != "sex" and name in ("data", "tab", "seed", *DISPLAY, *ctx.declared_names):
            name = f"group_{name}"
        label = column.replace("_", " ").capitalize()
        return Choice(
            name,
            label if self is MAIN else f"{label} compared",
            "",
            next(wish for wish in [*wishes, total, *allowed] if wish in allowed),
            self.place,
            self.tabs,
            options=options,
        )


MAIN = Population("data", "Data", "", place="data")


def behind_standard(ctx: Context, name: str) -> Selection | None:
    """The population that a setting such as `standard` names, with `standard_sex` and the like."""
    if not any(entry.id == ctx.link.query.get(name) for entry in ctx.entries):
        return None
    dataset = ctx.dataset_named(ctx.link.query[name])
    if isinstance(dataset.data, Rates | PublishedForecast):
        return None
    levels = {
        s.name.removeprefix(f"{name}_"): ctx[s] for s in ctx.settings() if s.name.startswith(f"{name}_")
    }
    groups = {column: levels[column] for column in dataset.data.groups if column in levels}
    sex = levels["sex"] if levels.get("sex") in SEXES else "total"
    return Selection(dataset, _selected(dataset.data, sex, groups), sex, groups)


@cached
def _levels(data: Data, column: str, choices: Mapping[str, str]) -> tuple[str, ...]:
    return data.levels_within(column, choices)


def _selected(data: Data, sex: str, groups: Mapping[str, str]) -> Data:
    if isinstance(data, PublishedForecast) or not (data.groups or "sex" in data.table):
        return data
    return _select(data, sex, groups)


@cached
def _select(data: Data, sex: str, groups: Mapping[str, str]) -> Data:
    assert not isinstance(data, PublishedForecast)
    return data.select(sex, groups)
