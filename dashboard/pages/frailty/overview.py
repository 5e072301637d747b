"""The page's answer: how much people differ, and what selection has done by a given age."""

from dataclasses import replace

import numpy as np

from core.frailty import Frailty, FrailtyFit, fit_frailty
from dashboard.pages.frailty import fits
from dashboard.pages.frailty.drawing import SPREAD, gap_figure, lowering, lowering_figure, spread
from dashboard.viewmodel import Advice, Code, Context, Figure, Overview, Script, Used, wording

_STATUS = {"clear": "", "assumed": ", assumed"}


def survival(ctx: Context) -> float:
    return float(ctx.given(fits.sample).survival(fits.cohort(ctx), ctx[fits.AGE]))


def survivors(ctx: Context) -> Frailty:
    return ctx.given(fits.fit).survivors(fits.cohort(ctx), ctx[fits.AGE])


def population(ctx: Context) -> str:
    """Whom the answer is about: "Denmark, men, born 1899–1913"."""
    born = ctx.given(fits.sample).born
    return ctx.selection.named(born=(born[0], born[-1]))


def risk(fit: FrailtyFit) -> str:
    """What frailty multiplies: with a Makeham term, only the part of the risk that grows with age."""
    return "risk from ageing" if fit.coefficients.get("makeham") else "risk"


def _gap(fit: FrailtyFit, variance: float | None) -> float:
    """At the first age, if frailty had this variance. None is a variance without limit."""
    if not variance:
        return np.inf if variance is None else 1.0
    return replace(fit, k=1 / variance).survivors(fit.sample.born[0], fit.sample.first_age).decile_ratio


def spread_figure(fit: FrailtyFit) -> Figure:
    """How much people differ, as a ratio of risks."""
    status = _STATUS.get(fit.evidence, ", illustrative" if fit.variance else "")
    return gap_figure(_gap(fit, fit.variance), fit.sample.first_age, status)


def _allowed_figure(ctx: Context, own: FrailtyFit) -> Figure:
    """From the least to the greatest ratio in the 95% range of any shape that suits the data."""
    if not own.range_holds:
        return Figure("Its range", "Unknown", "none can be trusted on this data")
    fitted = [fit for fit in fits.by_shape(ctx).values() if fit.range_holds] or [own]
    ends = [_gap(fit, end) for fit in fitted if fit.allowed for end in (fit.allowed.low, fit.allowed.high)]
    basis = "over two models of how people differ" if len(fitted) > 1 else "if the model is right"
    value = "Any ratio" if (min(ends), max(ends)) == (1, np.inf) else wording.times(min(ends), max(ends))
    return Figure("The data allows", value, f"95% range, {basis}")


def survivors_figure(ctx: Context) -> Figure:
    fit = ctx.given(fits.fit)
    return lowering_figure(ctx.given(survivors), ctx[fits.AGE], risk(fit), fit.evidence == "clear")


def overview(ctx: Context) -> Overview:
    fit, alive = ctx.given(fits.fit), ctx.given(survivors)
    answer = f"{population(ctx)}. {_verdict(ctx, fit)}"
    summary = fit.summary | {"survival": ctx.given(survival), "mean_frailty": alive.mean}
    code, used = _code(ctx), _used(ctx, fit)
    if ctx.tab.id == "explorer":
        return Overview(answer, [], summary, code, used=used, aside=True)
    figures, warnings = _figures(ctx, fit), _warnings(ctx, fit)
    return Overview(answer, figures, summary, code, fit.notes, warnings, used, population(ctx))


def _verdict(ctx: Context, fit: FrailtyFit) -> str:
    if not fit.variance:
        if fit.evidence == "assumed":
            return "If everybody is alike, those who reach old age are no hardier than the rest."
        return "The model finds no sign that people differ in risk: it fits best when everybody is alike."
    if fit.evidence == "clear":
        opening = "The death rates suggest that people differ in risk. By the model,"
    elif fits.chosen_k(ctx):
        opening = "With the spread that you have assumed,"
    else:
        opening = "The data cannot tell how much people differ in risk. If they differ as assumed,"
    age, alive = ctx[fits.AGE], ctx.given(survivors)
    if age == fit.sample.first_age:
        share = wording.percent(alive.share_above(2))
        return f"{opening} {share} run over twice the average {risk(fit)} {wording.at_age(age)}."
    return (
        f"{opening} the frailest tenth run {wording.times(_gap(fit, fit.variance))} the {risk(fit)} of the "
        f"hardiest {wording.at_age(fit.sample.first_age)}. They die first, so by {age} the average is "
        f"{lowering(alive)} lower than if all had lived."
    )


def _figures(ctx: Context, fit: FrailtyFit) -> list[Figure]:
    figures = [spread_figure(fit)]
    if fit.allowed:
        figures.append(_allowed_figure(ctx, fit))
    elif fit.variance:
        status = _STATUS.get(fit.evidence, ", illustrative")
        figures.append(
            Figure(SPREAD + status, spread(fit.variance), f"1/k, with k = {wording.number(fit.k)}")
        )
    return [*figures, survivors_figure(ctx)]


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


def _code(ctx: Context) -> Script:
    key, fit, script = ctx.given(fits.sample_key), ctx.given(fits.fit), Script()
    sample = key.write(script, key.write_table(script, ctx.selection), "sample")
    method = {"model": fit.model, "likelihood": fit.likelihood, "shape": fit.shape}
    script.call("fit", fit_frailty, sample, **method, k=fits.chosen_k(ctx))
    script.assign("frail_to_robust", Code("fit.survivors(sample.born[0], sample.first_age).decile_ratio"))
    reached = f"({fits.cohort(ctx)}, {ctx[fits.AGE]})"
    alive = {
        "survival": Code(f"sample.survival{reached}"),
        "mean_frailty": Code(f"fit.survivors{reached}.mean"),
    }
    return script.finish(f"fit.summary | {script.assign('alive', alive)}")
