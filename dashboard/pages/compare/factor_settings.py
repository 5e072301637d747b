"""The settings of the risk-factor model: its factors, their cuts, its base, and a profile to read off."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from core.compare import RiskFactors, risk_factors, usual_cuts
from core.data import Counts, Lifespans, total_level
from core.errors import InputError
from dashboard.pages.compare import settings
from dashboard.pages.compare.fits import study_options
from dashboard.pages.compare.sources import Source, table_of
from dashboard.viewmodel import Choice, Choices, Context, Number, Option, Population, cached

_TAB = ("factors",)
#: A column with more levels than this is not ticked until the user asks.
_MANY_LEVELS = 20
#: Below this age death rates lie far above Gompertz's line.
_ADULT = 30
#: Cutting into this many bands offers nearly every number of two digits within the data.
_FINEST = 1000
#: A law fitted to fewer years of age than this cannot be carried to the end of life.
_FEWEST_AGES = 10
USUAL = "usual"

_usual_cuts = cached(usual_cuts)


def label_of(column: str) -> str:
    return column.replace("_", " ").capitalize()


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


def _cuts_of(ctx: Context, column: str, bands: int = 4) -> tuple[float, ...]:
    data: Any = ctx.dataset.data
    return _usual_cuts(data, column, bands) if column in data.table else ()


def _ticked(ctx: Context) -> tuple[str, ...]:
    levels = ctx.dataset.data.levels
    return tuple(n for n in ctx.given(offered) if _cuts_of(ctx, n) or len(levels(n)) <= _MANY_LEVELS)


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


class _Cuts(Choices):
    """A link may give any numbers, not only those on offer."""

    def parse(self, text: str, ctx: Context) -> tuple[str, ...]:
        try:
            cuts = sorted({float(word) for word in text.split(",") if word.strip() not in ("", "none")})
        except ValueError:
            cuts = [math.nan]
        if not all(map(math.isfinite, cuts)):
            raise InputError("give numbers with commas between them, such as 5000,15000")
        return _written(cuts) or ctx.given(self.default)


def _written(cuts: Any) -> tuple[str, ...]:
    return tuple(f"{cut:.12g}" for cut in cuts)


@lru_cache(maxsize=100)
def _cuts_setting(column: str) -> Choices:
    def options(ctx: Context) -> dict[str, str]:
        cuts = {*_written(_cuts_of(ctx, column, _FINEST)), *ctx[setting]}
        return {cut: cut for cut in sorted(cuts, key=float)}

    setting: Choices = _Cuts(
        "cuts" if column == "amount" else f"cuts_{column}",
        f"Cut {label_of(column).lower()} at",
        "",
        lambda ctx: _written(_cuts_of(ctx, column)),
        tabs=_TAB,
        applies=lambda ctx: column in ctx[FACTORS] and bool(_cuts_of(ctx, column)),
        options=options,
    )
    return setting


CUTS = _cuts_setting("amount")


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
        return dict(zip(values, rows["level"], strict=True))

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
            return [_cuts_setting(column) for column in data.groups], None
        return [_level_setting(name) for name in ("sex", *data.groups) if name in data.table], None


OTHER_CUTS, PROFILE = _ColumnControls("bands", "Cuts", ""), _ColumnControls("profile", "Profile", "")
PROFILE_AMOUNT = _level_setting("amount")


def arguments(ctx: Context) -> dict[str, Any]:
    """The keywords of `risk_factors`."""
    options, cuts = ctx.given(study_options), {name: ctx[_cuts_setting(name)] for name in ctx[FACTORS]}
    return {
        "law": "gompertz" if ctx[BASE] == "standard" else ctx[BASE],
        "cuts": {name: tuple(map(float, at)) for name, at in cuts.items() if at} or None,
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
