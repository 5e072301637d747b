"""The page's answer: how much people differ, and what selection has done by a given age."""

import math

from core.frailty import Frailty, FrailtyFit, fit_frailty, follow_cohorts, sample_cohorts
from dashboard.pages.frailty import fits
from dashboard.pages.frailty.drawing import amount, written_k
from dashboard.viewmodel import Advice, Context, Figure, Overview, Script, wording


def survival(ctx: Context) -> float:
    return float(ctx.given(fits.sample).survival(fits.cohort(ctx), ctx[fits.AGE]))


def survivors(ctx: Context) -> Frailty:
    return Frailty.of_survivors(ctx.given(fits.fit).k, ctx.given(survival))


def k_figure(fit: FrailtyFit) -> Figure:
    if fit.evidence == "assumed":
        detail = "your choice, not the estimate"
    elif fit.k_se is None:
        detail = "no heterogeneity"
    elif fit.k_se >= fit.k:
        detail = "not identified"
    else:
        detail = f"standard error {fit.k_se:,.{3 if fit.k_se < 0.1 else 2}f}"
        detail = f"in doubt; {detail}" if _from_scatter(fit) else detail
    return Figure("Spread of frailty (k)", written_k(fit.k), detail)


def overview(ctx: Context) -> Overview:
    fit, age, cohort = ctx.given(fits.fit), ctx[fits.AGE], fits.cohort(ctx)
    alive, start = ctx.given(survivors), wording.at_age(fit.sample.first_age)
    who = f"those born in {cohort}" + (f" and alive {start}" if fit.sample.first_age else "")
    if math.isinf(fit.k):
        answer = (
            f"Model {fit.model} finds no heterogeneity: it fits these cohorts best when everybody has the "
            "same frailty, so one person's risk rises just as the population's does."
        )
    elif age == fit.sample.first_age:
        answer = (
            f"Among {who}, the model gives {wording.percent(alive.share_above(2))} more than twice "
            "the average risk of dying. They tend to die first."
        )
    else:
        answer = (
            f"Of {who}, {wording.percent(ctx.given(survival))} reached {age}. By this model they "
            f"were the hardier ones, with an average frailty of {amount(alive.mean)} against 1 {start}."
        )
    if _from_scatter(fit):
        answer += " The death rates alone do not prove that people differ."
    robust, frail = alive.quantile([0.1, 0.9])
    gap = frail / robust
    figures = [
        k_figure(fit),
        Figure(f"Average frailty at {age}", amount(alive.mean), f"1 {start}"),
        Figure(
            "Frail against robust",
            f"{gap:.{1 if gap < 100 else 0}f}×" if gap < 1000 else "over 1,000×",
            "risk, 90th to 10th percentile",
        ),
        Figure("Those who die", f"{1 / fit.k:.0%} frailer", "than others of their age"),
    ]
    summary = fit.summary | {"survival": ctx.given(survival), "mean_frailty": alive.mean}
    if ctx.tab.id == "explorer":
        return Overview(answer, figures, summary, _code(ctx))
    return Overview(answer, figures, summary, _code(ctx), fit.notes, _warnings(ctx, fit))


def _from_scatter(fit: FrailtyFit) -> bool:
    return fit.likelihood == "gamma" and fit.evidence in ("weak", "none")


def _warnings(ctx: Context, fit: FrailtyFit) -> list[str]:
    if fit.likelihood == "poisson" and fit.evidence == "weak" and ctx.tab.id != "evidence":
        text = "k is not identified: these rates fit about as well if everybody is alike."
        return [Advice(text, "See the evidence", ctx.link_with(tab="evidence"))]
    return []


def _code(ctx: Context) -> str:
    key, fit, script = ctx.given(fits.sample_key), ctx.given(fits.fit), Script()
    data = script.load(ctx.dataset, ctx.selection.sex, ctx.selection.groups)
    if key.years:
        data = script.call("table", follow_cohorts, data, years=key.years)
    names = ("cohorts", "ages", "cohort_step", "age_step", "cohort_size")
    sample = script.call("sample", sample_cohorts, data, **{name: getattr(key, name) for name in names})
    script.call("fit", fit_frailty, sample, model=fit.model, likelihood=fit.likelihood, k=ctx[fits.K])
    return script.finish("fit.summary")
