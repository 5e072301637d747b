"""The tab that asks who dies sooner, other things being equal."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from core.compare import RiskFactors, risk_factors
from core.data import Lifespans, total_level
from dashboard.pages.compare import settings
from dashboard.pages.compare.fits import StudyOptions, study_options
from dashboard.pages.compare.sources import table_of
from dashboard.viewmodel import (
    Choice,
    Choices,
    Column,
    Context,
    Figure,
    Panel,
    Span,
    Table,
    Used,
    cached,
    wording,
)

_TAB = ("factors",)
_ROUND_AMOUNTS = [int(step * 10**power) for power in range(2, 7) for step in (1, 1.5, 2, 3, 5, 7.5)]
_RATIOS = {
    "name": Column("Group"),
    "deaths": Column("Deaths", ",.0f"),
    "ratio": Column("Relative risk", ".2f"),
    "low": Column("From", ".2f"),
    "high": Column("To", ".2f"),
    "one_way": Column("Taken alone", ".2f"),
    "expectancy": Column("Years left", ".1f"),
}
_ADDS = {
    "factor": Column("Factor"),
    "chi_square": Column("Gain in fit", ",.1f"),
    "df": Column("Ratios fitted", "d"),
    "p_value": Column("Chance of such a gain by luck", "p"),
}


def _label(column: str) -> str:
    return column.replace("_", " ").capitalize()


def _offered(ctx: Context) -> dict[str, str]:
    """The columns that vary within the chosen population."""
    data, chosen = ctx.dataset.data, {"sex": ctx.selection.sex, **ctx.selection.groups}
    whole = [name for name in ("sex", *data.groups) if chosen.get(name) in (None, total_level(name))]
    names = [name for name in whole if len(set(data.levels(name)) - {total_level(name)}) > 1]
    amount = ["amount"] if isinstance(data, Lifespans) and "amount" in data.table else []
    return {name: _label(name) for name in (*names, *amount)}


def unavailable(ctx: Context) -> str | None:
    return None if ctx.given(_offered) else "This needs groups to compare, such as both sexes or all regions."


FACTORS = Choices(
    "factors",
    "Risk factors",
    "Each is judged with the others held equal.",
    lambda ctx: tuple(ctx.given(_offered)),
    tabs=_TAB,
    options=_offered,
)
CUTS = Choices(
    "cuts",
    "Cut the amounts at",
    "Left empty, they fall into quarters.",
    (),
    tabs=_TAB,
    applies=lambda ctx: "amount" in ctx[FACTORS],
    options={str(amount): f"{amount:,}" for amount in _ROUND_AMOUNTS},
)
BASE = Choice(
    "factor_base",
    "Pattern by age",
    "What the factors multiply.",
    "gompertz",
    tabs=_TAB,
    applies=settings.has_standard,
    options={"gompertz": "A steady rise (Gompertz)", "standard": "The standard table"},
)


def population(options: StudyOptions) -> dict[str, str]:
    chosen = {"sex": options.sex, **options.groups}
    return {name: level for name, level in chosen.items() if level != total_level(name)}


@cached
def _fit(
    options: StudyOptions, factors: tuple[str, ...], on_table: bool, arguments: Mapping[str, Any]
) -> tuple[RiskFactors, pd.DataFrame]:
    named = population(options)
    data: Any = options.data
    standard = table_of(options.sources[0]) if on_table and options.sources else None
    fit = risk_factors(data.where(named) if named else data, factors, standard, **arguments)
    return fit, fit.to_frame()


def _is_moved(ctx: Context, span: Span) -> bool:
    """A link that spells out the default range means the same as one that leaves it out."""
    return ctx.is_set(span) and ctx[span] != ctx.given(span.default)


def arguments_of(ctx: Context) -> dict[str, Any]:
    options = ctx.given(study_options)
    return {
        "cuts": {"amount": tuple(map(float, ctx[CUTS]))},
        "ages": options.ages if _is_moved(ctx, settings.AGES) else None,
        "years": options.years if _is_moved(ctx, settings.YEARS) else None,
        "exclude": options.exclude,
    }


def draw(ctx: Context) -> Panel:
    options = ctx.given(study_options)
    fit, frame = _fit(options, ctx[FACTORS], ctx[BASE] == "standard", arguments_of(ctx))
    age = 65 if options.ages[0] <= 65 <= options.ages[1] else options.ages[0]
    pairs = list(zip(frame["factor"], frame["level"], strict=True))
    frame = frame.assign(
        name=[f"{_label(factor)}: {level}" for factor, level in pairs],
        expectancy=[fit.life_expectancy(age, {factor: level}) for factor, level in pairs],
    )
    ordered = frame.sort_values("ratio").groupby("factor")["level"]
    figures = [
        Figure("Spread of risk", f"{fit.spread:.1f} times", "from the safest tenth to the riskiest"),
        *(
            Figure(f"Years left at {age}", f"{fit.life_expectancy(age, dict(levels)):.1f}", f"{risk} risk")
            for risk, levels in (("lowest", ordered.first().to_dict()), ("highest", ordered.last().to_dict()))
        ),
    ]
    caption = (
        "From and To give the 95% range; the group without one is the reference. Taken alone ignores the "
        f"rest. Years left are at {age}, with other factors at their reference and no improvement."
    )
    adds = fit.contributions.assign(factor=fit.contributions["factor"].map(_label))
    blocks = [
        Table("hazard_ratios", "Death rates, other things being equal", frame, _RATIOS, caption),
        Table("factor_tests", "What each factor adds to the others", adds, _ADDS),
    ]
    reason = "outside the risk-factor model, as its notes say"
    used = Used(fit.deaths, None, options.ages, options.years, options.exclude, reason)
    return Panel(blocks, _answer(fit), figures, fit.notes, fit.summary, used)


def _answer(fit: RiskFactors) -> str:
    best = fit.contributions.sort_values(["p_value", "chi_square"], ascending=[True, False]).iloc[0]
    if best["p_value"] * len(fit.contributions) > 0.05:
        return (
            f"Among {wording.count(fit.deaths, 'death')}, no factor matters more than chance could explain."
        )
    ratios = fit.levels[fit.levels["factor"] == best["factor"]].set_index("level")["ratio"]
    return (
        f"The clearest factor is {_label(best['factor']).lower()}: other things being equal, the death rate "
        f"for “{ratios.idxmax()}” is {ratios.max() / ratios.min():.2f} times that for “{ratios.idxmin()}”."
    )
