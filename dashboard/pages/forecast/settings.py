"""The settings that choose the model and the forecast. Those of one tab alone stand in that tab's file."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from core.data import total_level
from core.errors import InputError
from core.forecast import MODELS, long_term, recommended, shock_years
from dashboard.pages.forecast import fits
from dashboard.pages.forecast.fits import Fitting, KindPlan, ModelPlan, Plan, Projecting, Range
from dashboard.pages.forecast.kinds import KINDS
from dashboard.pages.forecast.scope import (
    has_counts,
    is_fitted,
    whole,
)
from dashboard.viewmodel import (
    SEED,
    Choice,
    Choices,
    Context,
    Flag,
    Number,
    Option,
    Override,
    Selection,
    Span,
)

_USUAL = inspect.signature(long_term).parameters | inspect.signature(recommended).parameters
#: Lee and Carter forecast from 1989 to 2065.
_PAPER_HORIZON = 76
_OLDEST_OFFERED = 100


def is_model(ctx: Context) -> bool:
    """Whether the forecast is one of `MODELS`, as opposed to one of `KINDS`."""
    return ctx[MODEL] in MODELS


def needs_model(ctx: Context) -> str | None:
    if is_model(ctx):
        return None
    return "This forecast is not a single fitted model. Choose another, or see its record under Backtest."


def lee_carter(ctx: Context) -> str:
    return "lc-poisson" if ctx.given(has_counts) else "lc-svd"


def model_id(ctx: Context) -> str:
    """The model chosen, or else the Lee-Carter that stands beside a forecast of another kind."""
    return ctx[MODEL] if is_model(ctx) else lee_carter(ctx)


def _fits_model(ctx: Context) -> bool:
    return is_model(ctx) and ctx.given(is_fitted)


def _takes(name: str) -> Callable[[Context], bool]:
    return lambda ctx: not is_model(ctx) and name in KINDS[ctx[MODEL]].settings


def _models(ctx: Context) -> list[Option]:
    def reason(name: str) -> str | None:
        if not ctx.given(is_fitted):
            is_original = name in MODELS and MODELS[name].original
            return None if is_original else "the published parameters are Lee-Carter's, by SVD"
        if (name == "li-lee" or (name in MODELS and MODELS[name].needs_counts)) and not ctx.given(has_counts):
            return "needs deaths and exposure, and this data has rates only"
        if name == "li-lee" and not ctx.given(_groups):
            return "needs both sexes or several populations in one data set"
        if name in KINDS:
            is_yearly = (ctx.given(whole).spans == 1).all() and (np.diff(ctx.given(whole).years) == 1).any()
            return None if name == "recommended" or is_yearly else "needs data for single years in a row"
        if (
            MODELS[name].cohort
            and not ctx.given(whole).within(MODELS[name].usual_ages(ctx.given(whole))).is_single
        ):
            return "needs single ages and single years"
        return None

    return [Option(name, model.name, reason(name)) for name, model in (KINDS | MODELS).items()]


def _groups(ctx: Context) -> dict[str, str]:
    """The columns in which populations differ, led by those of which one level is chosen."""
    data, chosen = ctx.dataset.data, {**ctx.selection.groups, "sex": ctx.selection.sex}
    columns = [name for name in chosen if name in data.table and len(fits.levels(data, name)) > 1]
    columns.sort(key=lambda name: chosen[name] == total_level(name))
    return {name: name.replace("_", " ").capitalize() for name in columns}


def _widest_years(ctx: Context) -> Range:
    """The base period, unless core shortens it. The settings that the fit depends on can know no more."""
    return named(ctx, YEARS) or ctx.given(whole).usual_years


def _usual_years(ctx: Context) -> Range:
    if not ctx.given(is_fitted):
        return 1900, 1989
    with suppress(InputError):
        if not is_model(ctx):
            future = kind_plan(ctx, ctx[MODEL], ctx.selection).future
            return int(future.surface.years[0]), future.end - int(ctx[HORIZON])
        if MODELS[ctx[MODEL]].cohort:
            return ModelPlan(ctx.data, ctx.given(fitting), Projecting(fits.USUAL_HORIZON)).years
    return ctx.given(whole).usual_years


def _age_bounds(ctx: Context) -> Range:
    low, high = ctx[AGES]
    return low, max(min(high, _OLDEST_OFFERED), min(high, low + 5))


def _excludable(ctx: Context) -> list[Option]:
    first, last = ctx.given(_widest_years)
    shocks = shock_years(ctx.given(whole))
    return [
        Option(str(year), f"{year} (shock)" if year in shocks else str(year))
        for year in range(first, last + 1)
    ]


def _closures(ctx: Context) -> list[Option]:
    if ctx.given(is_fitted):
        surface = fits.grouped(ctx.data, ctx[AGES], ctx[GROUPING])
        reasons = surface.unsuitable_closures
    else:
        reasons = {}
    labels = {"kannisto": "Kannisto, to 120", "coale-guo": "Coale-Guo, to 110", "last": "Keep the last rate"}
    if reasons:
        labels["open-group"] = "Spread the open group"
    usual = Option("auto", "To suit the ages" if reasons else "As in the paper's tables")
    return [usual, *(Option(name, label, reasons.get(name)) for name, label in labels.items())]


def _automatic(ctx: Context) -> Fitting:
    exclude, pattern = tuple(map(int, ctx[EXCLUDE])), ctx[PATTERN_UNTIL]
    clip, until = int(ctx[CLIP_COHORTS]), None if pattern is None else int(pattern)
    chosen = Fitting(ctx[AGES], None, model_id(ctx), named(ctx, YEARS), exclude, clip, ctx[ADJUST], until)
    return replace(chosen, group_sparse=not ctx.is_set(AGES))


def _usual_fitting(ctx: Context) -> Fitting:
    """What core makes of the choices left to it. A fit that fails is reported by the page, not a control."""
    automatic = ctx.given(_automatic)
    try:
        return ModelPlan(ctx.data, automatic, Projecting(fits.USUAL_HORIZON)).settled_fitting
    except InputError:
        return replace(automatic, grouping="none")


def _usual_grouping(ctx: Context) -> str:
    may_group = _fits_model(ctx) and MODELS[ctx.given(model_id)].all_ages
    return str(ctx.given(_usual_fitting).grouping) if may_group else "none"


def _may_lose_trend(ctx: Context) -> bool:
    return MODELS[ctx.given(model_id)].without_cohort_trend is not None


def _may_pool(ctx: Context) -> bool:
    return is_model(ctx) and ctx.given(has_counts) and MODELS[ctx.given(model_id)].estimates_b


def _usual_pooling(ctx: Context) -> bool:
    if not _may_pool(ctx):
        return False
    try:
        return ModelPlan(ctx.data, ctx.given(fitting), Projecting(fits.USUAL_HORIZON)).future.pool_ages
    except InputError:
        return False


def named(ctx: Context, setting: Any) -> Any:
    """The link's value, or None to leave the choice to core. It never reads the default, which may ask it."""
    is_named = setting.name in ctx.link.query and setting.name not in ctx.problems
    return ctx[setting] if is_named and ctx.is_set(setting) else None


def fitting(ctx: Context) -> Fitting:
    chosen = replace(ctx.given(_automatic), grouping=named(ctx, GROUPING))
    if not ctx.is_set(COHORT_TREND):
        return chosen
    return replace(chosen, cohort_trend="always" if ctx[COHORT_TREND] else False)


def plan(ctx: Context) -> Plan:
    """The forecast that the link asks for."""
    return ctx.given(model_plan) if is_model(ctx) else kind_plan(ctx, ctx[MODEL], ctx.selection)


def kind_plan(ctx: Context, kind: str, selection: Selection) -> KindPlan:
    options = {
        "groups": dict(selection.groups) or None,
        "horizon": int(ctx[HORIZON]),
        "ages": named(ctx, AGES),
        "years": named(ctx, YEARS),
        "exclude": tuple(map(int, ctx[EXCLUDE])),
        "closure": None if ctx[CLOSURE] == "auto" else ctx[CLOSURE],
    }
    for setting in OF_THE_KINDS:
        if setting.name in KINDS[kind].settings:
            is_percentage = isinstance(setting, Number) and setting.unit == "%"
            options[setting.name] = round(ctx[setting] / 100, 10) if is_percentage else ctx[setting]
    return KindPlan(kind, selection.dataset.data, selection.data, selection.sex, options)


def model_plan(ctx: Context) -> ModelPlan:
    """That of `model_id`."""
    projecting = Projecting(
        int(ctx[HORIZON]),
        ctx[JUMP_OFF],
        ctx[DRIFT_UNCERTAINTY],
        named(ctx, DISCOUNT_NOISE),
        None if ctx[CLOSURE] == "auto" else ctx[CLOSURE],
        pool_ages=named(ctx, POOL_AGES),
    )
    return ModelPlan(ctx.data, ctx.given(fitting) if ctx.given(is_fitted) else None, projecting)


def draws(ctx: Context) -> dict[str, int]:
    """The arguments of a simulation."""
    return {"paths": int(ctx[PATHS]), "seed": int(ctx[SEED])}


MODEL: Choice = Choice(
    "model",
    "Model",
    "How death rates change by age and year.",
    lee_carter,
    options=_models,
)
LOOK_BACK = Number(
    "look_back",
    "How far back it looks",
    "For this population's own recent trend.",
    _USUAL["look_back"].default,
    applies=_takes("look_back"),
    bounds=(4, 60),
    unit=" years",
)
BORROW = Number(
    "borrow",
    "How much it borrows",
    "From the longest-lived countries' trend.",
    round(100 * _USUAL["borrow"].default),
    applies=_takes("borrow"),
    bounds=(0, 100),
    step=5,
    unit="%",
)
AMONG = Choice(
    "among",
    "Share the trend across",
    "The group with which it keeps in step.",
    lambda ctx: next(iter(ctx.given(_groups)), "sex"),
    applies=_takes("among"),
    options=_groups,
)
LONG_TERM_RATE = Number(
    "long_term_rate",
    "Long-term rate",
    "How fast death rates fall in the end.",
    round(100 * _USUAL["long_term_rate"].default, 2),
    applies=_takes("long_term_rate"),
    bounds=(0, 3),
    step=0.05,
    unit="%",
)
KEEP_SHOCKS = Flag(
    "keep_shocks",
    "Count shock years in the trend",
    "Pandemics and wars are otherwise left out.",
    False,
    "more",
    applies=_takes("keep_shocks"),
)
#: The settings that `Kind.settings` may name. Core takes a percentage as a share.
OF_THE_KINDS: tuple[Any, ...] = (LOOK_BACK, BORROW, AMONG, LONG_TERM_RATE, KEEP_SHOCKS)
YEARS: Span = Span(
    "years",
    "Base period",
    "The years whose trend is carried forward.",
    _usual_years,
    applies=is_fitted,
    bounds=lambda ctx: (int(ctx.given(whole).years[0]), ctx.given(whole).last_year),
    gap=lambda ctx: int(ctx.given(whole).years[:5][-1] - ctx.given(whole).years[0]),
)
HORIZON = Number(
    "horizon",
    "Years ahead",
    "How far past the base period to look.",
    lambda ctx: fits.USUAL_HORIZON if ctx.given(is_fitted) else _PAPER_HORIZON,
    tabs=(
        "expectancy",
        "trend",
        "improvement",
        "rates",
        "survival",
        "annuity",
        "what-if",
        "versus",
        "uncertainty",
        "tables",
    ),
    bounds=(1, 100),
    picks=True,
)
AGE = Number(
    "age",
    "Age",
    "The age from which life is measured.",
    lambda ctx: ctx.given(_age_bounds)[0],
    tabs=("expectancy", "rates", "survival", "what-if", "versus", "backtest", "uncertainty"),
    bounds=_age_bounds,
    picks=True,
)
BASIS = Choice(
    "basis",
    "Count later improvement?",
    "A cohort lives on into better years.",
    "period",
    tabs=("expectancy", "survival", "what-if", "versus"),
    options={"period": "No: period", "cohort": "Yes: cohort"},
)
AGES: Span = Span(
    "ages",
    "Ages fitted",
    "Older ages are filled in by a rule.",
    lambda ctx: (
        MODELS[ctx.given(model_id)].usual_ages(ctx.given(whole))
        if ctx.given(is_fitted)
        else (0, _OLDEST_OFFERED)
    ),
    applies=is_fitted,
    bounds=lambda ctx: (int(ctx.given(whole).ages[0]), int(ctx.given(whole).ages[-1])),
    gap=lambda ctx: int(ctx.given(whole).ages[:5][-1] - ctx.given(whole).ages[0]),
)
EXCLUDE = Choices(
    "exclude",
    "Years to exclude",
    "Left out of the fit, trend and jump-off.",
    (),
    "more",
    applies=is_fitted,
    options=_excludable,
    lenient=True,
)
GROUPING: Choice = Choice(
    "grouping",
    "Age groups",
    "Groups steady a small population.",
    _usual_grouping,
    "more",
    applies=lambda ctx: _fits_model(ctx) and not MODELS[ctx.given(model_id)].cohort,
    options={"none": "As in the data", "five": "0, 1–4, 5–9 …", "paper": "0, 1–4 … 85+, as in the paper"},
)
ADJUST = Choice(
    "adjust",
    "Refit k to match",
    "Lee-Carter's second stage, year by year.",
    lambda ctx: (
        MODELS[ctx.given(model_id)].usual_adjustment(ctx.given(has_counts))
        if ctx.given(is_fitted)
        else "none"
    ),
    "more",
    applies=lambda ctx: _fits_model(ctx) and MODELS[ctx.given(model_id)].adjustable,
    options=lambda ctx: [
        Option("none", "Nothing"),
        Option("deaths", "Total deaths", None if ctx.given(has_counts) else "this data has rates only"),
        Option("e0", "Life expectancy"),
    ],
)
PATTERN_UNTIL = Override(
    "pattern_until",
    "Fit the age pattern up to",
    "Later years have only their k refitted.",
    place="more",
    applies=lambda ctx: is_model(ctx) and ctx[ADJUST] != "none",
    bounds=lambda ctx: (min(_widest_years(ctx)[0] + 4, _widest_years(ctx)[1]), _widest_years(ctx)[1]),
    estimate=lambda ctx: _widest_years(ctx)[1],
    resting="last year",
)
CLIP_COHORTS = Number(
    "clip_cohorts",
    "Corner cohorts to leave out",
    "The oldest and youngest have few cells.",
    lambda ctx: MODELS[ctx.given(model_id)].usual_clip,
    "more",
    applies=_fits_model,
    bounds=(0, 10),
)
COHORT_TREND: Flag = Flag(
    "cohort_trend",
    "Cohort effect may have a trend",
    "Without one the fit is far steadier.",
    lambda ctx: not _may_lose_trend(ctx) or bool(ctx.given(_usual_fitting).cohort_trend),
    "more",
    applies=_may_lose_trend,
)
JUMP_OFF = Choice(
    "jump_off",
    "Start the forecast from",
    "The last year's rates: smooth, or as seen.",
    "fitted",
    "more",
    applies=_fits_model,
    options={"fitted": "Fitted rates", "observed": "Observed rates"},
)
DRIFT_UNCERTAINTY = Flag(
    "drift_uncertainty",
    "The trend itself is uncertain",
    "Adds the error of the drift to the ranges.",
    True,
    "more",
    applies=is_model,
)
DISCOUNT_NOISE = Flag(
    "discount_noise",
    "Discount chance in the deaths",
    "Else few deaths inflate the ranges.",
    lambda ctx: ctx.given(has_counts) and ctx.given(whole).is_small,
    "more",
    applies=lambda ctx: is_model(ctx) and ctx.given(has_counts),
)
POOL_AGES = Flag(
    "pool_ages",
    "Thin ages share a trend",
    "Else chance can make their rates run away.",
    _usual_pooling,
    "more",
    applies=_may_pool,
)
CLOSURE = Choice(
    "closure", "Rates at the highest ages", "How the life table is closed.", "auto", "more", options=_closures
)
PATHS = Number(
    "paths",
    "Simulated paths",
    "For ranges that have no exact form.",
    1000,
    "more",
    bounds=(200, 5000),
    step=100,
)


#: All that the forecast depends on.
OF_THE_FIT = (MODEL, YEARS, AGES, EXCLUDE, GROUPING, ADJUST, PATTERN_UNTIL, CLIP_COHORTS, COHORT_TREND)
OF_THE_FORECAST = (*OF_THE_FIT, JUMP_OFF, DRIFT_UNCERTAINTY, DISCOUNT_NOISE, POOL_AGES, CLOSURE)
#: Those that only a fitted model has.
OF_THE_MODELS = tuple(one for one in OF_THE_FORECAST if one not in (MODEL, YEARS, AGES, EXCLUDE, CLOSURE))
