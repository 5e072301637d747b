"""The page's answer: how much people differ, and what selection has done by a given age."""

import math

from core.frailty import Frailty, FrailtyFit
from dashboard.pages.frailty import fits
from dashboard.pages.frailty.drawing import amount, share, start_of, written_k
from dashboard.viewmodel import Advice, Context, Figure, Overview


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
    alive, start = ctx.given(survivors), start_of(fit.sample.first_age)
    who = f"those born in {cohort}" + (f" and alive {start}" if fit.sample.first_age else "")
    if math.isinf(fit.k):
        answer = (
            f"Model {fit.model} finds no heterogeneity: it fits these cohorts best when everybody has the "
            "same frailty, so one person's risk rises just as the population's does."
        )
    elif age == fit.sample.first_age:
        answer = (
            f"Among {who}, the model gives {share(alive.share_above(2))} more than twice the average risk of "
            "dying. They tend to die first."
        )
    else:
        answer = (
            f"Of {who}, {share(ctx.given(survival))} reached {age}. By this model they were the hardier "
            f"ones, with an average frailty of {amount(alive.mean)} against 1 {start}."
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
    summary = {
        "k": fit.k if math.isfinite(fit.k) else None,
        "log_alpha": fit.coefficients.get("log_alpha"),
        "beta": fit.coefficients.get("beta"),
        "k_se": fit.k_se,
        "variance": 1 / fit.k,
        "evidence": fit.evidence,
        "chi_square": fit.chi_square,
        "df": fit.df,
        "survival": ctx.given(survival),
        "mean_frailty": alive.mean,
    }
    if ctx.tab.id == "explorer":
        return Overview(answer, figures, summary, _code(ctx))
    return Overview(answer, figures, summary, _code(ctx), _notes(fit), _warnings(ctx, fit))


def _from_scatter(fit: FrailtyFit) -> bool:
    return fit.likelihood == "gamma" and fit.evidence in ("weak", "none")


def _warnings(ctx: Context, fit: FrailtyFit) -> list[str]:
    if fit.likelihood == "poisson" and fit.evidence == "weak" and ctx.tab.id != "evidence":
        text = "k is not identified: these rates fit about as well if everybody is alike."
        return [Advice(text, "See the evidence", ctx.link_with(tab="evidence"))]
    return []


def _notes(fit: FrailtyFit) -> list[str]:
    notes = list(fit.notes)
    if _from_scatter(fit):
        verdict = "runs to no heterogeneity" if fit.evidence == "none" else "leaves k not identified"
        notes.insert(
            0,
            f"Take this k as an illustration. The paper's likelihood reads it largely from the scatter about "
            f"Model {fit.model}; the pattern of the rates alone {verdict}.",
        )
    elif math.isinf(fit.k):
        notes.insert(0, "The estimate runs to no heterogeneity: k is infinite, beyond the end of its slider.")
    if size := fit.sample.cohort_size:
        notes.append(
            f"The data has rates only, so each cohort is taken to start with {size:,.0f} people. Standard "
            "errors, intervals and tests depend on that number, and by the paper's likelihood so does k, a "
            "little."
        )
    if fit.df and fit.chi_square > 3 * fit.df + 10:
        notes.append(
            f"Model {fit.model} misses the rates by far more than chance (chi-square {fit.chi_square:,.0f} "
            f"on {fit.df} degrees of freedom), so its standard errors understate the uncertainty. Compare "
            "the models."
        )
    return notes


def _code(ctx: Context) -> str:
    w, fit = ctx.given(fits.wanted), ctx.given(fits.fit)
    size = f"\n    cohort_size={w.cohort_size}," if fit.sample.cohort_size else ""
    years = f", years={w.years}" if w.years else ""
    named = "".join(
        f', "{name}": fit.coefficients["{name}"]' for name in ("log_alpha", "beta") if fit.model == "I"
    )
    return f"""{ctx.selection.code()}

from core.frailty import fit_frailty, follow_cohorts, sample_cohorts

sample = sample_cohorts(
    follow_cohorts(data{years}),
    cohorts={w.cohorts},
    ages={w.ages},
    cohort_step={w.cohort_step},
    age_step={w.age_step},{size}
)
fit = fit_frailty(sample, model={fit.model!r}, likelihood={fit.likelihood!r}, k={ctx[fits.K]!r})
summary = {{{'"k": fit.k' if math.isfinite(fit.k) else '"variance": 1 / fit.k'}{named}}}
"""
