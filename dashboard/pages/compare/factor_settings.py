"""The settings of the risk-factor model: its factors, their cuts, its base, and a profile to read off."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from core.compare import RiskFactors, risk_factors
from core.data import Counts, Lifespans, total_level
from core.errors import InputError
from dashboard.pages.compare import settings
from dashboard.pages.compare.fits import study_options
from dashboard.pages.compare.sources import Source, table_of
from dashboard.viewmodel import Choice, Choices, Context, Number, Option, Population, cached, wording
from dashboard.viewmodel.cuts import chosen_cuts, cuts_of, cuts_setting

_TAB = ("factors",)
#: A column with more levels than this is not ticked until the user asks.
_MANY_LEVELS = 20
#: Below this age death rates lie far above Gompertz's line.
_ADULT = 30
#: A law fitted to fewer years of age than this cannot be carried to the end of life.
_FEWEST_AGES = 10
USUAL = "usual"


def label_of(column: str) -> str:
    return column.replace("_", " ").capitalize()


def level_label(column: str, level: str) -> str:
    return wording.SEX_LABELS.get(level, level.capitalize()) if column == "sex" else level


def offered(ctx: Context) -> dict[str, str]:
    """The columns that vary within the chosen population."""
    data, chosen = ctx.dataset.data, population(ctx)
    names = [name for name in ("sex", *data.groups) if name not in chosen]
    names = [name for name in names if len(set(data.levels(name)) - {total_level(name)}) > 1]
    amount = ["amount"] if isinstance(data, Lifespans) and "amount" in data.table else []
    return {name: label_of(name) for name in (*names, *amount)}


def population(ctx: Context) -> dict[str, str]:
    chosen = {"sex": ctx.selection.sex, **ctx.selection.groups}
    return {name: level for name, level in chosen.items() if level != total_level(name)}


def _ticked(ctx: Context) -> tuple[str, ...]:
    levels = ctx.dataset.data.levels
    return tuple(n for n in ctx.given(offered) if cuts_of(ctx, n) or len(levels(n)) <= _MANY_LEVELS)


FACTORS = Choices(
    "factors",
    "Risk factors",
    "Each is judged with the others held equal.",
    _ticked,
    tabs=_TAB,
    options=offered,
)


def _bases(ctx: Context) -> list[Option]:
    return [
        Option("gompertz", "A steady rise (Gompertz)"),
        Option("makeham-beard", "A rise that slows (Makeham-Beard)"),
        Option("standard", "The standard table", None if settings.has_standard(ctx) else "none is chosen"),
    ]


def _usual_base(ctx: Context) -> str:
    young = isinstance(ctx.dataset.data, Counts) and ctx[settings.AGES][0] < _ADULT
    return "makeham-beard" if young else "gompertz"


BASE = Choice(
    "factor_base",
    "Pattern by age",
    "",
    _usual_base,
    tabs=_TAB,
    options=_bases,
)
PROFILE_AGE = Number(
    "profile_age",
    "Profile: age",
    "",
    lambda ctx: min(max(ctx[settings.AGES][0], 65), ctx[settings.AGES][1]),
    tabs=_TAB,
    bounds=settings.AGES.bounds,
)


CUTS = cuts_setting("amount", FACTORS)


class _Level(Choice):
    """New cuts or other ages can do away with the level that was picked."""

    def parse(self, text: str, ctx: Context) -> str:
        try:
            return super().parse(text, ctx)
        except InputError:
            ctx.note(f"{self.label} is not among the levels fitted, so the largest group is used.")
            return USUAL


@lru_cache(maxsize=100)
def _level_setting(column: str) -> Choice:
    def options(ctx: Context) -> dict[str, str]:
        rows = ctx.given(fit).levels
        rows = rows[rows["factor"] == column]
        values = rows["level"].where(rows["low"].notna(), USUAL)
        return {value: level_label(column, level) for value, level in zip(values, rows["level"], strict=True)}

    return _Level(
        f"profile_{column}",
        f"Profile: {label_of(column).lower()}",
        "",
        USUAL,
        tabs=_TAB,
        applies=lambda ctx: column in ctx[FACTORS],
        options=options,
    )


@dataclass(frozen=True, eq=False)
class _ColumnControls(Population):
    """A control for each column of the data."""

    def resolve(self, ctx: Context) -> tuple[list[Any], None]:
        data = ctx.dataset.data
        if self.name == "bands":
            return [cuts_setting(column, FACTORS) for column in data.groups], None
        return [_level_setting(name) for name in ("sex", *data.groups) if name in data.table], None


OTHER_CUTS, PROFILE = _ColumnControls("bands", "Cuts", ""), _ColumnControls("profile", "Profile", "")
PROFILE_AMOUNT = _level_setting("amount")


def arguments(ctx: Context) -> dict[str, Any]:
    """The keywords of `risk_factors`."""
    options = ctx.given(study_options)
    return {
        "law": "gompertz" if ctx[BASE] == "standard" else ctx[BASE],
        "cuts": chosen_cuts(ctx, FACTORS),
        "ages": options.ages,
        "years": options.years,
        "exclude": options.exclude,
    }


def spans_a_life(ctx: Context) -> bool:
    first, last = ctx[settings.AGES]
    return ctx[BASE] == "standard" or last - first + 1 >= _FEWEST_AGES


def profile(ctx: Context) -> dict[str, str]:
    """The levels picked, where they are not the reference."""
    return {name: level for name in ctx[FACTORS] if (level := ctx[_level_setting(name)]) != USUAL}


def fit(ctx: Context) -> RiskFactors:
    sources = ctx.given(study_options).sources if ctx[BASE] == "standard" else ()
    return _fit(ctx.dataset.data, population(ctx), ctx[FACTORS], sources, arguments(ctx))


@cached
def _fit(
    data: Any,
    named: Mapping[str, str],
    factors: tuple[str, ...],
    sources: tuple[Source, ...],
    keywords: Mapping[str, Any],
) -> RiskFactors:
    tables = {source.sex: table_of(source) for source in sources}
    standard = tables if len(tables) > 1 else next(iter(tables.values()), None)
    return risk_factors(data.where(named) if named else data, factors, standard, **keywords)
