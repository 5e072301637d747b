"""The three parts of a basis as settings, and the valuation that they make."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from core.compare import FITS, METHODS, Graduation, graduate, table_listing, tables_by_sex
from core.data import Counts, Lifespans, Rates, total_level
from core.forecast import MODELS
from core.value import BaseRates, Basis, Scheme, Terms, Valuation, value_pensions
from dashboard.pages.value import sources
from dashboard.pages.value.plan import SchemeKey, TableKey, TrendKey, base_of, improvement_of, standard_of
from dashboard.pages.value.sources import IMPROVEMENT, OWN, SEXES, STANDARD, has_experience
from dashboard.viewmodel import (
    Choice,
    Choices,
    Context,
    Number,
    Override,
    Population,
    Search,
    Span,
    cached,
    wording,
)
from dashboard.viewmodel.cuts import chosen_cuts, cuts_setting

TABLE, GRADUATION, FACTORS, ON_TABLE = "table", "graduation", "factors", "standard"
#: The year of a valuation that has no study to take one from. It is fixed, so that a link keeps its figures.
_USUAL_YEAR = 2026
_YEARS = (1900, 2100)
_PENSION_AGE, _OLDEST = 65, 100
#: The tabs that show the base rates' sliders. The first screen has no room for them.
_BASE_TABS = ("basis", "bridge")


def _percent(name: str, label: str, help: str, default: float, **options: Any) -> Number:
    return Number(name, label, help, default, unit="%", **options)


INTEREST = _percent("interest", "Interest", "Your own assumption, a year.", 4.0, bounds=(-2, 12), step=0.05)
INCREASES = _percent("increases", "Pension increases", "Once a year.", 0.0, bounds=(0, 10), step=0.05)
SPOUSE = _percent(
    "spouse", "Spouse's share", "Paid on after a member's death.", 0.0, bounds=(0, 100), step=1.0
)
MARRIED = _percent(
    "married",
    "Members with a spouse",
    "On the valuation date.",
    80.0,
    place="more",
    applies=lambda ctx: ctx[SPOUSE] > 0,
    bounds=(0, 100),
    step=1.0,
)
AGE_GAP = Number(
    "age_gap",
    "Husbands are older by",
    "",
    3,
    "more",
    applies=MARRIED.applies,
    bounds=(-10, 10),
    unit=" years",
)
FREQUENCY = Choice(
    "frequency", "Pensions are paid", "", "yearly", "more", options={"yearly": "Yearly", "monthly": "Monthly"}
)
TIMING = Choice(
    "timing",
    "Payments fall",
    "",
    "advance",
    "more",
    options={"advance": "In advance", "arrears": "In arrears"},
)
AGE = Number(
    "age",
    "Life expectancy at age",
    "",
    lambda ctx: min(max(_PENSION_AGE, _bounds(ctx, 0)[0] if has_experience(ctx) else 0), _OLDEST),
    "more",
    bounds=(20, _OLDEST),
)


def _plain(ctx: Context) -> SchemeKey:
    return SchemeKey(ctx.dataset.data, ctx.selection.sex, ctx.selection.groups)


def _usual(ctx: Context) -> Scheme | None:
    """The scheme as it stands before any setting is moved."""
    return _plain(ctx).scheme if has_experience(ctx) else None


@cached
def _extent(data: Counts | Lifespans) -> tuple[tuple[int, int], tuple[int, int]]:
    counts = data.to_counts() if isinstance(data, Lifespans) else data
    times = counts.times if counts.time else [0]
    return (int(counts.ages[0]), int(counts.ages[-1])), (int(times[0]), int(times[-1]))


def _bounds(ctx: Context, place: int) -> tuple[int, int]:
    data = ctx.dataset.data
    return _extent(data)[place] if isinstance(data, Counts | Lifespans) else (0, 0)


def _span(name: str, place: int, applies: Callable[[Context], bool]) -> Span:
    def default(ctx: Context) -> tuple[int, int]:
        first, last = getattr(ctx.given(_usual), name, None) or _bounds(ctx, place)
        return int(first), int(last)

    return Span(
        name,
        f"{name.capitalize()} of the study",
        "Only these shape the base rates.",
        default,
        "more",
        applies=applies,
        bounds=lambda ctx: _bounds(ctx, place),
    )


AGES = _span("ages", 0, has_experience)
YEARS = _span("years", 1, lambda ctx: has_experience(ctx) and _bounds(ctx, 1)[0] > 0)
EXCLUDE = Choices(
    "exclude",
    "Years to exclude",
    "Such as those of a pandemic.",
    lambda ctx: tuple(map(str, getattr(ctx.given(_usual), "exclude", ()))),
    "more",
    applies=YEARS.applies,
    options=lambda ctx: {str(year): str(year) for year in range(_bounds(ctx, 1)[0], _bounds(ctx, 1)[1] + 1)},
    lenient=True,
)


def _last_year(ctx: Context) -> int:
    usual = ctx.given(_usual)
    if usual and usual.end:
        return int(usual.end)
    return min(max(ctx[YEARS][1] + 1, _YEARS[0]), _YEARS[1]) if usual and usual.middle else _USUAL_YEAR


VALUATION_YEAR = Number(
    "valuation_year", "Year of the valuation", "", _last_year, "more", bounds=_YEARS, typed=True
)


def _table(ctx: Context, setting: Search, groups: sources.Groups, sex: str) -> TableKey:
    usual, chosen, dataset = ctx.given(_usual), ctx[setting], groups.dataset(ctx)
    near = round(usual.middle) if usual and usual.middle else int(ctx[VALUATION_YEAR])
    data, levels = (dataset.data, groups.chosen(ctx)) if dataset else (None, {})
    if chosen == OWN and (ctx.dataset.standard or isinstance(ctx.dataset.data, Rates)):
        dataset, data = ctx.dataset, ctx.dataset.standard or ctx.dataset.data
        levels = {name: level for name, level in ctx.selection.groups.items() if name in data.groups}
    if dataset is None:
        id = sources.USUAL_TABLE if chosen == OWN else chosen
        return TableKey((tables_by_sex(id) or {}).get(sex, id), near=near)
    assert isinstance(data, Counts | Rates)
    attached, sexes = data is dataset.standard, _sexes(data)
    name = "the table that came with the data" if attached else dataset.name
    name = ", ".join([name, *(level for column, level in levels.items() if level != total_level(column))])
    return TableKey(dataset.id, data, name, sex if sex in sexes else data.sex, levels, near, attached)


@cached
def _sexes(data: Counts | Rates) -> tuple[str, ...]:
    return data.levels("sex")


def tables(ctx: Context) -> dict[str, TableKey]:
    both = {sex: _table(ctx, STANDARD, sources.STANDARD_GROUPS, sex) for sex in SEXES}
    if ctx[sources.WOMEN] != sources.PAIRED:
        both["female"] = _table(ctx, sources.WOMEN, sources.WOMEN_GROUPS, "female")
    return both


def _usual_kind(ctx: Context) -> str:
    """A percentage of the table, unless the data's own rates are asked for or reject the usual table."""
    if not has_experience(ctx) or any(name.startswith("scale") for name in ctx.link.query):
        return TABLE
    if ctx.is_set(STANDARD):
        return GRADUATION if ctx[STANDARD] == OWN and ctx.dataset.standard is None else TABLE
    bases = base_of(_plain(ctx), ctx.given(tables), TrendKey(sources.NONE)).values()
    return GRADUATION if any(kind == "shape" for base in bases for kind, _ in base.cautions) else TABLE


def _factors(ctx: Context) -> dict[str, str]:
    data, groups = ctx.dataset.data, ctx.selection.groups
    names = [name for name in data.groups if groups[name] == total_level(name) and len(data.levels(name)) > 1]
    names += ["amount"] if isinstance(data, Lifespans) and "amount" in data.table else []
    sex = ["sex"] if set(data.levels("sex")) >= set(SEXES) else []
    return {name: name.replace("_", " ").capitalize() for name in [*sex, *names]}


BASE = sources.LastingChoice(
    "base",
    "Base rates",
    "",
    _usual_kind,
    applies=has_experience,
    options={
        TABLE: "A percentage of a table",
        GRADUATION: "Own rates, smoothed",
        FACTORS: "Own risk factors",
    },
)
METHOD = Choice(
    "graduation",
    "Graduation",
    "How the rates are made smooth.",
    "whittaker",
    applies=lambda ctx: ctx[BASE] == GRADUATION,
    options=METHODS,
)


def _tunes(applies: Callable[[str], bool]) -> dict[str, Any]:
    return {"place": "more", "applies": lambda ctx: ctx[BASE] == GRADUATION and applies(ctx[METHOD])}


def _best_smoothness(ctx: Context) -> float:
    studies = (one.study for one in ctx.given(base).values() if one.study)
    return graduate(next(studies), order=int(ctx[ORDER])).parameters["smoothness"].value


_WHITTAKER = _tunes(lambda method: method == "whittaker")
ORDER = Number("order", "Order of differences", "2 tends to Gompertz.", 2, bounds=(1, 3), **_WHITTAKER)
#: By the names that `graduate` and the Compare page give them.
TUNING: tuple[Any, ...] = (
    Override(
        "smoothness",
        "Smoothness",
        "Until moved, each sex has its own.",
        bounds=Graduation.SMOOTHNESS_RANGE,
        log=True,
        estimate=_best_smoothness,
        resting="best value",
        **_WHITTAKER,
    ),
    ORDER,
    Number(
        "width", "Ages averaged", "", 5, bounds=(1, 20), **_tunes(lambda m: m in ("bands", "moving-average"))
    ),
    Choice(
        "fit",
        "Fitted by",
        "",
        "likelihood",
        options={key: name for key, name in FITS.items() if key != "whole-years"},
        **_tunes(lambda method: method != "whittaker"),
    ),
    Choice(
        "on",
        "The relation holds for",
        "",
        "mu",
        options={"mu": "The force of mortality (μ)", "q": "The chance of dying (q)"},
        **_tunes(lambda method: method in ("multiple", "linear")),
    ),
)
RISK_FACTORS = Choices(
    "factors",
    "Risk factors",
    "Each member is valued at his or her own risk.",
    lambda ctx: tuple(ctx.given(_factors)),
    applies=lambda ctx: ctx[BASE] == FACTORS,
    options=_factors,
)
LAW = Choice(
    "factor_base",
    "Pattern by age",
    "What the risk factors multiply.",
    "gompertz",
    "more",
    applies=RISK_FACTORS.applies,
    options={
        "gompertz": "A steady rise (Gompertz)",
        "makeham-beard": "A rise that slows (Makeham-Beard)",
        ON_TABLE: "The standard table",
    },
)


@dataclass(frozen=True, eq=False)
class _CutControls(Population):
    """A control for each column of the data."""

    def resolve(self, ctx: Context) -> tuple[list[Any], None]:
        return [cuts_setting(column, RISK_FACTORS, "more") for column in ctx.dataset.data.groups], None


CUTS, OTHER_CUTS = cuts_setting("amount", RISK_FACTORS, "more"), _CutControls("bands", "Cuts", "")


def _scale(name: str, label: str, estimate: Callable[[Context], float], **options: Any) -> Override:
    return Override(
        name,
        label,
        "",
        applies=lambda ctx: ctx[BASE] == TABLE,
        bounds=(10, 300),
        step=1.0,
        unit="%",
        estimate=estimate,
        resting="starting value",
        **options,
    )


def _scale_of(sex: str) -> Callable[[Context], float]:
    return lambda ctx: 100 * ctx.given(base)[sex].scale


SCALES = {
    sex: _scale(
        f"scale_{sex}", f"{wording.SEX_LABELS[sex]}: share of the table", _scale_of(sex), tabs=_BASE_TABS
    )
    for sex in SEXES
}
SCALE = _scale("scale", "Both sexes: share of the table", _scale_of("male"), place="more")
BASE_YEAR = Number(
    "base_year",
    "Year of the base rates",
    "Improvement runs from this year.",
    lambda ctx: _base_year(ctx),
    "more",
    applies=lambda ctx: ctx[IMPROVEMENT] != sources.NONE and (ctx[BASE] == TABLE or is_undated(ctx)),
    bounds=(1600, _YEARS[1]),
    typed=True,
)


def _base_year(ctx: Context) -> int:
    study = ctx.given(scheme)
    own = study.middle if study else standard_of(ctx.given(tables)["male"]).year
    return round(own or ctx[VALUATION_YEAR])


MODEL = Choice(
    "model",
    "Kind of forecast",
    "",
    "recommended",
    applies=sources.NATION.applies,
    options={"recommended": "Recommended", sources.LONG_TERM: "Recent trend, then a long-term rate"}
    | {"li-lee": "Both sexes in step (Li-Lee)"}
    | {key: model.name for key, model in MODELS.items()},
)
RATE = _percent(
    "improvement_rate",
    "Yearly fall in death rates",
    "",
    1.5,
    applies=lambda ctx: (
        ctx[IMPROVEMENT] in (sources.LONG_TERM, sources.FLAT) or ctx[MODEL] == sources.LONG_TERM
    ),
    bounds=(-2, 5),
    step=0.05,
)

SETTINGS: tuple[Any, ...] = (
    *(
        sources.USE_DATA,
        INTEREST,
        INCREASES,
        SPOUSE,
        IMPROVEMENT,
        sources.NATION,
        sources.NATION_GROUPS,
        MODEL,
        RATE,
    ),
    *(BASE, METHOD, RISK_FACTORS, STANDARD, sources.STANDARD_GROUPS, SCALES["male"], SCALES["female"]),
    *(FREQUENCY, TIMING, MARRIED, AGE_GAP, AGE, VALUATION_YEAR, SCALE, sources.WOMEN),
    *(sources.WOMEN_GROUPS, BASE_YEAR, AGES, YEARS, EXCLUDE, *TUNING, LAW, CUTS, OTHER_CUTS),
)


def _moved(ctx: Context, setting: Any) -> bool:
    return ctx.is_set(setting) and ctx[setting] != ctx.given(setting.default)


def records(ctx: Context) -> SchemeKey | None:
    if not has_experience(ctx):
        return None
    options: dict[str, Any] = {span.name: ctx[span] for span in (AGES, YEARS) if _moved(ctx, span)}
    if _moved(ctx, EXCLUDE):
        options["exclude"] = tuple(map(int, ctx[EXCLUDE]))
    if _moved(ctx, VALUATION_YEAR):
        options["year"] = ctx[VALUATION_YEAR]
    if ctx[BASE] == FACTORS:
        options |= {"factors": ctx[RISK_FACTORS], "cuts": chosen_cuts(ctx, RISK_FACTORS)}
        if ctx[LAW] == ON_TABLE:
            return replace(_plain(ctx), options=options, tables=ctx.given(tables))
        options["law"] = ctx[LAW]
    return replace(_plain(ctx), options=options)


def scheme(ctx: Context) -> Scheme | None:
    return chosen.scheme if (chosen := ctx.given(records)) else None


def trend(ctx: Context) -> TrendKey:
    rate = round(ctx[RATE] / 100, 8) if ctx.given(RATE.applies) else None
    nation = sources.trend_data(ctx)
    data: Any = nation.data if nation else None
    name = nation.name if nation else ""
    return TrendKey(ctx[IMPROVEMENT], rate, data, sources.NATION_GROUPS.chosen(ctx), ctx[MODEL], name)


def base_options(ctx: Context) -> dict[str, Any]:
    given = {sex: ctx[SCALES[sex]] or ctx[SCALE] for sex in SEXES}
    return {
        "method": ctx[METHOD] if ctx[BASE] == GRADUATION else ctx[BASE],
        "scale": {sex: percent / 100 for sex, percent in given.items() if percent} or None,
        "year": ctx[BASE_YEAR] if ctx.is_set(BASE_YEAR) or is_undated(ctx) else None,
        "tuning": {s.name: ctx[s] for s in TUNING if ctx.is_set(s) and ctx.given(s.applies)} or None,
    }


def is_undated(ctx: Context) -> bool:
    """Whether the study, or without one the table, fails to say when its rates hold."""
    if study := ctx.given(scheme):
        return not study.middle
    return not all(standard_of(table).year for table in ctx.given(tables).values())


def base(ctx: Context) -> Mapping[str, BaseRates]:
    return base_of(ctx.given(records), ctx.given(tables), ctx.given(trend), **ctx.given(base_options))


def terms(ctx: Context) -> Terms:
    interest, increases, spouse, married = (
        round(ctx[s] / 100, 8) for s in (INTEREST, INCREASES, SPOUSE, MARRIED)
    )
    monthly, advance = ctx[FREQUENCY] == "monthly", ctx[TIMING] == "advance"
    return Terms(interest, increases, monthly, advance, spouse, married, int(ctx[AGE_GAP]))


def sexes(ctx: Context) -> list[str]:
    """Those that the answer names. The first is that of the summary."""
    chosen, members = ctx.selection.sex, getattr(ctx.given(scheme), "members", None)
    if chosen != "total":
        return [chosen]
    own = {standard_of(table).sex for table in ctx.given(tables).values()}
    if len(own) == 1 and "total" not in own and not members:
        return list(own)
    listing = table_listing(ctx[STANDARD]) if ctx.is_set(STANDARD) else None
    return ["female", "male"] if listing and listing.sex == "female" else ["male", "female"]


def valuation_options(ctx: Context) -> dict[str, Any]:
    return {"year": int(ctx[VALUATION_YEAR]), "age": int(ctx[AGE]), "sex": ctx.given(sexes)[0]}


def valuation(ctx: Context) -> Valuation:
    basis = Basis(ctx.given(base), improvement_of(ctx.given(trend)), terms(ctx))
    return value_pensions(ctx.given(scheme), basis, **valuation_options(ctx))
