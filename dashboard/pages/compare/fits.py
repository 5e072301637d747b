"""The calls into core, remembered by the data and the settings that they depend on."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace

from core import compare
from core.compare import FullTable, Graduation, Improvement, Ranking, Study
from core.compare.library import pair_of
from core.data.dataset import Data
from dashboard.pages.compare import settings
from dashboard.pages.compare.sources import Source, sources, table_of
from dashboard.pages.compare.standards import NONE
from dashboard.viewmodel import Context, cached


@dataclass(frozen=True)
class Plan:
    """Everything that a study depends on."""

    data: Data
    model: str
    sex: str
    groups: Mapping[str, str]
    ages: tuple[int, int]
    years: tuple[int, int] | None
    align: bool
    #: One table, or the women's and the men's.
    sources: tuple[Source, ...] = ()
    scale: float = 1.0
    shift: float = 0.0
    #: A flat rate, or the id of a scale.
    improvement: float | str | None = None
    base_year: int = 0
    observed_year: int | None = None
    #: A column of the data to keep apart.
    split: str | None = None

    @property
    def by(self) -> tuple[str, ...]:
        wanted = ["sex"] * (len(self.sources) > 1) + ([self.split] if self.split else [])
        return tuple(dict.fromkeys(wanted))

    @property
    def scales(self) -> Mapping[str, str] | None:
        """The improvement scale of each sex, where each has its own table and the scale is one of a pair."""
        by_sex = len(self.sources) > 1 and isinstance(self.improvement, str)
        return pair_of(str(self.improvement)) if by_sex else None

    def without_standard(self) -> "Plan":
        return Plan(self.data, self.model, self.sex, self.groups, self.ages, self.years, self.align)


@dataclass(frozen=True)
class How:
    """The arguments of `graduate`."""

    method: str
    fit: str = "likelihood"
    on: str | None = None
    width: int = 5
    smoothness: float | None = None
    order: int = 2


def plan(ctx: Context) -> Plan:
    selection = ctx.selection
    years = ctx[settings.YEARS] if ctx.given(settings.YEARS.applies) else None
    result = Plan(
        ctx.dataset.data,
        ctx[settings.MODEL],
        selection.sex,
        selection.groups,
        ctx[settings.AGES],
        years,
        ctx[settings.ALIGN],
        tuple(ctx.given(sources).values()),
        ctx[settings.SCALE] / 100,
        ctx[settings.SHIFT],
    )
    if (improvement := ctx[settings.IMPROVEMENT]) == NONE:
        return result
    return replace(
        result,
        improvement=ctx[settings.IMPROVEMENT_RATE] / 100 if improvement == settings.FLAT else improvement,
        base_year=int(ctx[settings.BASE_YEAR]),
        observed_year=None if years else int(ctx[settings.OBSERVED_YEAR]),
    )


def improvement_of(plan: Plan) -> Improvement | Mapping[str, Improvement] | None:
    if plan.scales:
        return {sex: compare.improvement_scale(key, plan.base_year) for sex, key in plan.scales.items()}
    if isinstance(plan.improvement, str):
        return compare.improvement_scale(plan.improvement, plan.base_year)
    return None if plan.improvement is None else Improvement.flat(plan.improvement, plan.base_year)


@cached
def study_of(plan: Plan) -> Study:
    tables = {source.sex: table_of(source) for source in plan.sources}
    return compare.experience_study(
        settings.experience_of(plan.data, plan.model, plan.sex, plan.groups, plan.by),
        tables if len(tables) > 1 else next(iter(tables.values()), None),
        ages=plan.ages,
        years=plan.years,
        scale=plan.scale,
        shift=plan.shift,
        improvement=improvement_of(plan),
        year=plan.observed_year,
        align=plan.align,
    )


def study(ctx: Context) -> Study:
    return study_of(ctx.given(plan))


@cached
def graduation_of(plan: Plan, how: How) -> Graduation:
    return compare.graduate(study_of(plan), **asdict(how))


@cached
def life_table_of(plan: Plan, how: How | None) -> FullTable:
    return compare.full_table(study_of(plan), graduation_of(plan, how) if how else None)


@cached
def ranking_of(plan: Plan, any_sex: bool) -> Ranking:
    return compare.rank_tables(study_of(plan), any_sex=any_sex, align=plan.align)
