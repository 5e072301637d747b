"""The page's answer: how much people differ, and what selection has done by a given age."""

import numpy as np

from core.frailty import Frailty, FrailtyFit, fit_frailty
from dashboard.pages.frailty import fits
from dashboard.pages.frailty.drawing import SPREAD, amount, spread, spread_range
from dashboard.pages.frailty.settings import SHAPES
from dashboard.viewmodel import Advice, Code, Context, Figure, Overview, Script, Used, wording

#: A ratio of risks above this is not spelled out.
_GREATEST_RATIO = 1000


def survival(ctx: Context) -> float:
    return float(ctx.given(fits.sample).survival(fits.cohort(ctx), ctx[fits.AGE]))


def survivors(ctx: Context) -> Frailty:
    return ctx.given(fits.fit).survivors(fits.cohort(ctx), ctx[fits.AGE])


def population(ctx: Context) -> str:
    """Whom the answer is about: "Denmark, men, born 1899–1913"."""
    born = ctx.given(fits.sample).born
    return ctx.selection.named(born=(born[0], born[-1]))


def spread_figure(fit: FrailtyFit) -> Figure:
    start = wording.at_age(fit.sample.first_age)
    if fit.evidence == "assumed":
        return Figure(f"{SPREAD}, assumed", spread(fit.variance), f"{start}; not an estimate")
    if fit.evidence != "clear" and fit.variance:
        return Figure(f"{SPREAD}, illustrative", spread(fit.variance), f"{start}; the rates do not show it")
    if fit.allowed:
        start = f"within a generation, {start}"
        detail = f"95% range {spread_range(fit.allowed.low, fit.allowed.high)}"
    else:
        detail = f"1/k, with k = {wording.number(fit.k)}" if fit.variance else "everybody is alike"
    return Figure(SPREAD, spread(fit.variance), f"{start}; {detail}")


def overview(ctx: Context) -> Overview:
    fit, alive = ctx.given(fits.fit), ctx.given(survivors)
    answer = f"{population(ctx)}. {_verdict(ctx, fit)}"
    summary = fit.summary | {"survival": ctx.given(survival), "mean_frailty": alive.mean}
    if ctx.tab.id == "explorer":
        return Overview(answer, [], summary, _code(ctx))
    figures, warnings = _figures(ctx, fit), _warnings(ctx, fit)
    return Overview(answer, figures, summary, _code(ctx), fit.notes, warnings, _used(ctx, fit))


def _verdict(ctx: Context, fit: FrailtyFit) -> str:
    if not fit.variance and fit.evidence != "assumed":
        return f"Model {fit.model} finds no heterogeneity: it fits best when everybody is alike."
    if fit.evidence == "clear":
        opening = "The death rates suggest that people differ in risk. By the model,"
    elif fits.chosen_k(ctx):
        opening = "With the spread that you have assumed,"
    else:
        opening = "The data cannot tell how much people differ in risk. With an assumed spread,"
    age, alive = ctx[fits.AGE], ctx.given(survivors)
    if age == fit.sample.first_age:
        share = wording.percent(alive.share_above(2))
        return f"{opening} {share} run over twice the average risk {wording.at_age(age)}."
    return (
        f"{opening} those who reach {age} have an average frailty of {amount(alive.mean)}, against 1 "
        f"{wording.at_age(fit.sample.first_age)}."
    )


def _figures(ctx: Context, fit: FrailtyFit) -> list[Figure]:
    age, alive, figures = ctx[fits.AGE], ctx.given(survivors), [spread_figure(fit)]
    clear, start = fit.evidence == "clear", wording.at_age(fit.sample.first_age)
    if fit.allowed and not clear:
        allowed = spread_range(fit.allowed.low, fit.allowed.high)
        figures.append(Figure("The data allows", allowed, "95% range, if the model is right"))
    elif fit.allowed and (other := fits.by_shape(ctx).get(next(s for s in SHAPES if s != fit.shape))):
        assert other.allowed
        figures.append(
            Figure(
                "Spread with the other shape",
                spread_range(other.allowed.low, other.allowed.high),
                "95% range: the shape is an assumption",
            )
        )
    figures.append(
        Figure(f"Average frailty at {age}", amount(alive.mean), f"1 {start}" if clear else "with that spread")
    )
    if clear:
        robust, frail = alive.quantile([0.1, 0.9])
        ratio = frail / robust
        times = wording.number(ratio, 2) if ratio < _GREATEST_RATIO else f"over {_GREATEST_RATIO:,}"
        figures.append(Figure("Frail against robust", f"{times} times", "risk, frailest tenth to hardiest"))
    return figures


def _warnings(ctx: Context, fit: FrailtyFit) -> list[str]:
    if fit.doubt and ctx.tab.id != "evidence":
        text = f"The spread cannot be estimated: {fit.doubt}."
        return [Advice(text, "See the evidence", ctx.link_with(tab="evidence"))]
    if fit.likelihood != "exact" and fit.evidence in ("weak", "none") and fit.variance:
        text = "These death rates fit about as well if everybody is alike."
        modern = ctx.link_with(likelihood="exact", model=None, age=None, cohort=None)
        return [Advice(text, "Use the exact method", modern)]
    return []


def _used(ctx: Context, fit: FrailtyFit) -> Used:
    key, sample = ctx.given(fits.sample_key), fit.sample
    if sample.cohort_size:
        first, last = sample.born[[0, -1]] + (np.add(key.ages, (0, 1)) if sample.period_length else 0)
        return Used(ages=key.ages, years=(first, last))
    deaths = float(sample.deaths[np.isfinite(fit.population)].sum())
    reason = "in other years of birth" if key.age_step == 1 else "in other years of birth or skipped ages"
    return Used(deaths, ages=key.ages, years=key.years, reason=reason)


def _code(ctx: Context) -> str:
    key, fit, script = ctx.given(fits.sample_key), ctx.given(fits.fit), Script()
    sample = key.write(script, key.write_table(script, ctx.selection), "sample")
    method = {"model": fit.model, "likelihood": fit.likelihood, "shape": fit.shape}
    script.call("fit", fit_frailty, sample, **method, k=fits.chosen_k(ctx))
    reached = f"({fits.cohort(ctx)}, {ctx[fits.AGE]})"
    alive = {
        "survival": Code(f"sample.survival{reached}"),
        "mean_frailty": Code(f"fit.survivors{reached}.mean"),
    }
    return script.finish(f"fit.summary | {script.assign('alive', alive)}")
