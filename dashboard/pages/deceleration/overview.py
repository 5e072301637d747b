"""The verdict, the key figures and the summary."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from core.deceleration import Deceleration, fit_deceleration
from core.errors import InputError
from dashboard.pages.deceleration.extent import lives
from dashboard.pages.deceleration.fits import Focus, fit_of, fitted, focus, window
from dashboard.pages.deceleration.settings import AGES
from dashboard.pages.deceleration.verdict import sentence
from dashboard.viewmodel import Advice, Context, Figure, Overview, Script, wording


def overview(ctx: Context) -> Overview:
    fit, on = fitted(ctx), ctx.given(focus)
    summary = fit.summary_for(on.name, on.age, on.share)
    choices = summary["selects_gamma_gompertz"]
    figures = [] if fit.implausible else _figures(fit, on, sum(choices.values()))
    notes = list(fit.notes)
    # Counts reach the fit already summed, so it cannot see that they held both sexes.
    if "sex" in ctx.dataset.data.table and len(lives(ctx).levels("sex")) < 2 and ctx.selection.sex == "total":
        notes.append("Both sexes are pooled. Men dying earlier bends the curve by itself, so try each alone.")
    return Overview(sentence(fit, choices), figures, summary, _code(ctx, on), notes, _warnings(ctx, fit))


def _warnings(ctx: Context, fit: Deceleration) -> Sequence[str]:
    """Where a bend is significant yet implausible, the first later start that mends it is on offer."""
    if not fit.implausible or not fit.criteria.choices["lrt"]:
        return fit.warnings
    at = ctx.given(window)
    for age in map(math.ceil, fit.rates.observed.ages[1:4]):
        with suppress(InputError):
            if not fit_of(lives(ctx), replace(at, ages=(age, at.ages[1]))).implausible:
                return [
                    Advice(fit.implausible, f"Start at {age}", ctx.link_with(ages=f"{age}-{ctx[AGES][1]}"))
                ]
    return fit.warnings


def _figures(fit: Deceleration, on: Focus, votes: int) -> list[Figure]:
    straight, bent = fit.gompertz, fit.gamma_gompertz
    error = (
        f"Standard error {bent.standard_errors['sigma2']:.2g}" if fit.sigma2 else "The two curves coincide"
    )
    beyond = "; extrapolated" if on.age < fit.sample.start - 1 or on.age > fit.sample.end else ""
    return [
        Figure(
            "Criteria in favour",
            f"{votes} of 4",
            f"{fit.deaths:,.0f} deaths; {wording.p_text(fit.criteria.lrt_p)}",
        ),
        Figure("Spread of frailty (σ²)", f"{fit.sigma2:.3f}" if fit.sigma2 else "0", error),
        Figure(
            f"Chance of dying at {on.age:g}",
            f"{bent.law.q(on.age):.1%}",
            f"{straight.law.q(on.age):.1%} with no slowdown{beyond}",
        ),
        Figure(
            f"Rate of ageing at {on.age:g}",
            f"{bent.ageing_rate(on.age):.1%} a year",
            f"{straight.law.b:.1%} with no slowdown",
        ),
    ]


def _code(ctx: Context, on: Focus) -> str:
    at, script = ctx.given(window), Script()
    data = script.load(ctx.dataset, ctx.selection.sex, ctx.selection.groups)
    script.call(
        "fit", fit_deceleration, data, at.ages, years=at.years, cohorts=at.cohorts, origin=float(at.origin)
    )
    return script.finish(f"fit.summary_for({on.name!r}, age={on.age}, share={on.share})")
