"""The calls into core, remembered by the data and the settings that they depend on."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace

from core.compare import (
    FullTable,
    Graduation,
    Improvement,
    Ranking,
    Study,
    experience_study,
    full_table,
    graduate,
    improvement_scale,
    rank_tables,
    tables_by_sex,
)
from core.data import Data
from dashboard.pages.compare import settings
from dashboard.pages.compare.sources import Source, sources, table_of
from dashboard.pages.compare.standards import NONE
from dashboard.viewmodel import Context, Used, cached
from dashboard.viewmodel.scales import scale_of


@dataclass(frozen=True)
class StudyOptions:
    """Everything that a study depends on."""

    data: Data
    model: str
    sex: str
    groups: Mapping[str, str]
    ages: tuple[int, int]
    years: tuple[int, int] | None
    align: bool
    exclude: tuple[int, ...] = ()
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
    #: Whether each life is weighted by its money.
    amounts: bool = False

    @property
    def by(self) -> tuple[str, ...]:
        columns = ("sex" if len(self.sources) > 1 else None, self.split)
        return tuple(dict.fromkeys(column for column in columns if column))

    @property
    def scales(self) -> Mapping[str, str] | None:
        """The improvement scale of each sex, where each has its own table and the scale is one of a pair."""
        by_sex = len(self.sources) > 1 and isinstance(self.improvement, str)
        return tables_by_sex(str(self.improvement)) if by_sex else None

    def without_standard(self) -> "StudyOptions":
        return StudyOptions(
            self.data, self.model, self.sex, self.groups, self.ages, self.years, self.align, self.exclude
        )


@dataclass(frozen=True)
class GraduationOptions:
    """The arguments of `graduate`."""

    method: str
    fit: str = "likelihood"
    on: str | None = None
    width: int = 5
    smoothness: float | None = None
    order: int = 2


def study_options(ctx: Context) -> StudyOptions:
    selection = ctx.selection
    years = ctx[settings.YEARS] if ctx.given(settings.YEARS.applies) else None
    result = StudyOptions(
        ctx.dataset.data,
        ctx[settings.MODEL],
        selection.sex,
        selection.groups,
        ctx[settings.AGES],
        years,
        ctx[settings.ALIGN],
        tuple(map(int, ctx[settings.EXCLUDE])),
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


def improvement_of(options: StudyOptions) -> Improvement | Mapping[str, Improvement] | None:
    if options.scales:
        return {sex: improvement_scale(key, options.base_year) for sex, key in options.scales.items()}
    if isinstance(options.improvement, str):
        return scale_of(options.improvement, options.base_year)
    return None if options.improvement is None else Improvement.flat(options.improvement, options.base_year)


@cached
def study_of(options: StudyOptions) -> Study:
    if options.amounts:
        return study_of(replace(options, amounts=False)).by_amounts()
    tables = {source.sex: table_of(source) for source in options.sources}
    return experience_study(
        settings.experience_of(options.data, options.model, options.sex, options.groups, options.by),
        tables if len(tables) > 1 else next(iter(tables.values()), None),
        ages=options.ages,
        years=options.years,
        exclude=options.exclude,
        scale=options.scale,
        shift=options.shift,
        improvement=improvement_of(options),
        year=options.observed_year,
        align=options.align,
    )


def used_by(options: StudyOptions, result: Study) -> Used:
    """The study's exposure is given unless it was converted to the other kind."""
    seen = result.observed
    converted = seen.initial != (getattr(options.data, "exposure_type", "") == "initial")
    exposure = None if converted else seen.exposure.sum()
    uncovered = "at ages that the standard or the study cannot cover"
    reason = uncovered if result.uncovered_deaths else "in the open age group or without exposure"
    return Used(seen.deaths.sum(), exposure, options.ages, options.years, options.exclude, reason)


def study(ctx: Context) -> Study:
    return study_of(ctx.given(study_options))


def graduated_options(ctx: Context) -> StudyOptions:
    """The study that is graduated: by amounts if those are chosen."""
    options, amounts = ctx.given(study_options), ctx[settings.MEASURE] == "amounts"
    if amounts and options.model == "binomial":
        ctx.note(
            "The binomial model counts lives, so the graduation is by lives. Choose Poisson for amounts."
        )
        return options
    return replace(options, amounts=amounts)


def graduated_study(ctx: Context) -> Study:
    return study_of(ctx.given(graduated_options))


@cached
def graduation_of(options: StudyOptions, method: GraduationOptions) -> Graduation:
    return graduate(study_of(options), **asdict(method))


@cached
def life_table_of(options: StudyOptions, method: GraduationOptions | None) -> FullTable:
    return full_table(study_of(options), graduation_of(options, method) if method else None)


@cached
def ranking_of(options: StudyOptions, any_sex: bool, country: str, kind: str) -> Ranking:
    return rank_tables(study_of(options), any_sex=any_sex, align=options.align, country=country, kind=kind)
