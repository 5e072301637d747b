"""The tab that asks who dies sooner, other things being equal."""

import re
from itertools import cycle

import numpy as np
import pandas as pd

from core.compare import RiskFactors
from dashboard.pages.compare import factor_settings, onward, words
from dashboard.pages.compare.factor_settings import BASE, PROFILE_AGE, label_of, level_label
from dashboard.pages.compare.fits import study_options
from dashboard.viewmodel import (
    Axis,
    Bars,
    Chart,
    Column,
    Context,
    Figure,
    Links,
    Panel,
    Points,
    Rule,
    Table,
    Used,
    colours,
    wording,
)

_RATIOS = {
    "name": Column("Group"),
    "ratio": Column("Risk", ".2f"),
    "range": Column("95% range"),
    "one_way": Column("Alone", ".2f"),
}
_ADDS = {
    "name": Column("Factor"),
    "chi_square": Column("Gain in fit", ",.1f"),
    "p_value": Column("Chance of this by luck", "p"),
}
_UNKNOWN = "unknown"
_BAND = re.compile(r"^([\d,.]+) (?:to ([\d,.]+)|and over)$")
#: About how many bars show the spread of risk.
_BARS = 15


def unavailable(ctx: Context) -> str | None:
    offered = ctx.given(factor_settings.offered)
    return None if offered else "This needs groups to compare, such as both sexes or all regions."


def draw(ctx: Context) -> Panel:
    options, fit = ctx.given(study_options), ctx.given(factor_settings.fit)
    frame, age = fit.to_frame(), int(ctx[PROFILE_AGE])
    frame["name"] = [
        f"{label_of(row.factor)}: {level_label(row.factor, row.level)}" for row in frame.itertuples()
    ]
    limits = zip(frame["low"], frame["high"], strict=True)
    frame["range"] = ["reference" if np.isnan(low) else f"{low:.2f}–{high:.2f}" for low, high in limits]
    summary, notes, figures, clearest = fit.summary, list(fit.notes), [], _clearest(fit)
    if factor_settings.spans_a_life(ctx):
        summary["profile_expectancy"] = years = fit.life_expectancy(age, factor_settings.profile(ctx))
        figures.append(Figure(f"Years left at {age}", f"{years:.1f}", "chosen profile, if rates hold"))
        if clearest:
            figures.append(Figure("Across all profiles", _extremes(fit, age), f"years left at {age}"))
    else:
        notes.append("So few ages cannot say how long anyone lives. Widen them, or use the standard table.")
    if clearest:
        spread = f"{fit.spread:.1f} times"
        figures.append(Figure("Spread of risk", spread, "top to bottom, less the outer tenths"))
    else:  # chance alone spreads the fitted ratios
        figures.append(Figure("Spread of risk", "Not seen", "the differences may be chance"))
    if fit.yearly_change:
        change, low, high = (wording.formatted(one, "+.1%") for one in fit.yearly_change)
        label = f"Yearly change {'against the table' if ctx[BASE] == 'standard' else 'in death rates'}"
        figures.append(Figure(label, change, f"95% range {low} to {high}"))
    caption = (
        "Risk is the death rate as a multiple of the reference group's, with the other factors held equal. "
        "Alone ignores the other factors."
    )
    adds = fit.contributions.assign(name=fit.contributions["factor"].map(label_of))
    blocks: list[Chart | Table | Links] = [
        _ratios_chart(frame),
        Table("hazard_ratios", "Death rates, other things being equal", frame, _RATIOS, caption),
        _spread_chart(fit),
        Table("factor_tests", "What each factor adds to the others", adds, _ADDS),
        onward.modelled(ctx),
    ]
    reason = "outside the risk-factor model, as its notes say"
    used = Used(fit.deaths, None, options.ages, options.years, options.exclude, reason)
    answer = words.about(ctx, _answer(fit, clearest, ctx[BASE] == "standard" and len(options.sources) > 1))
    return Panel(blocks, answer, figures, notes, summary, used)


def _extremes(fit: RiskFactors, age: int) -> str:
    """Each sex is tried, because on its own table its ratio does not say which lives longer."""
    ordered = fit.levels[fit.levels["level"] != _UNKNOWN].sort_values("ratio").groupby("factor")["level"]
    sexes = [{"sex": sex} for sex in ordered.get_group("sex")] if "sex" in fit.cuts else [{}]
    ends = ordered.first().to_dict(), ordered.last().to_dict()
    years = [fit.life_expectancy(age, end | sex) for end in ends for sex in sexes]
    return f"{min(years):.1f} to {max(years):.1f}"


def _clearest(fit: RiskFactors) -> str | None:
    """The factor that adds most, if it is beyond chance after allowing for the number tried."""
    best = fit.contributions.sort_values(["p_value", "chi_square"], ascending=[True, False]).iloc[0]
    return str(best["factor"]) if best["p_value"] * len(fit.contributions) <= 0.05 else None


def _answer(fit: RiskFactors, factor: str | None, own_tables: bool) -> str:
    """Quotes a point of the chart: the known level that lies most standard errors from its reference."""
    beyond = ", beyond what each sex's table expects" if own_tables and factor in ("sex", None) else ""
    if factor is None:
        deaths = wording.count(fit.deaths, "death")
        return f"Among {deaths}, no factor matters more than chance could explain{beyond}."
    rows = fit.levels[fit.levels["factor"] == factor].set_index("level")
    distance = (np.log(rows["ratio"]).abs() / np.log(rows["high"] / rows["ratio"])).dropna()
    level = distance.mask(distance.index == _UNKNOWN, 0).idxmax()
    pair = (level, rows.index[rows["low"].isna()][0])
    one, reference = (
        wording.SEX_NAMES.get(name, f"“{name}”") if factor == "sex" else f"“{name}”" for name in pair
    )
    return (
        f"The clearest factor is {label_of(factor).lower()}: other things being equal, the death rate for "
        f"{one} is {rows['ratio'][level]:.2f} times that for {reference}{beyond}."
    )


def _tick(factor: str, level: str) -> str:
    """Short enough to stand level, since colour tells the factor."""
    return _BAND.sub(lambda m: f"{m[1]}–{m[2]}" if m[2] else f"{m[1]}+", level_label(factor, level))


def _ratios_chart(frame: pd.DataFrame) -> Chart:
    factors, names = frame["factor"].to_numpy(), frame["name"].tolist()
    short = list(map(_tick, factors, frame["level"]))
    ticks = np.array(
        [tick if short.count(tick) == 1 else name for tick, name in zip(short, names, strict=True)]
    )
    deaths = np.array(
        [f"{name}, {wording.count(n, 'death')}" for name, n in zip(names, frame["deaths"], strict=True)]
    )
    ratio, low, high = (frame[name].to_numpy() for name in ("ratio", "low", "high"))
    low, high = np.where(np.isnan(low), 1, [low, high])
    series = [Points(ticks.tolist(), frame["one_way"], "Ignoring other factors", size=13, hollow=True)]
    for factor, colour in zip(dict.fromkeys(factors), cycle(colours.SERIES)):
        own = factors == factor
        x, name, text = ticks[own].tolist(), label_of(factor), deaths[own].tolist()
        series.append(Points(x, ratio[own], name, colour, low=low[own], high=high[own], size=8, text=text))
    title = "Each group's death rate, other things being equal, with 95% ranges"
    return Chart(
        "factor_ratios", title, Axis(""), Axis("Risk (1 is the reference group)"), series, [Rule(y=1)]
    )


def _spread_chart(fit: RiskFactors) -> Chart:
    risk, share = fit.risks["risk"], fit.risks["share"]
    step = max(float(f"{np.ptp(risk) / _BARS:.1g}"), 0.01)
    shares = share.groupby((risk / step).round() * step).sum()
    shares = shares.reindex(np.arange(round(risk.min() / step), round(risk.max() / step) + 1) * step).fillna(
        0
    )
    return Chart(
        "risk_spread",
        "The spread of risk among members: the frailty that can be seen",
        Axis("Risk against the average for the age"),
        Axis("Share of the years lived", format=".0%"),
        [Bars(shares.index, shares, "Share")],
        [Rule(x=1, label="Average")],
    )
