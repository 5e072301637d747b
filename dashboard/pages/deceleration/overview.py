"""The verdict, the key figures and the summary."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from core.deceleration import FALSE_ALARMS, Deceleration
from core.errors import InputError
from core.wording import p_text
from dashboard.pages.deceleration.extent import lives
from dashboard.pages.deceleration.fits import Focus, fit_of, fitted, focus, window
from dashboard.pages.deceleration.settings import AGES
from dashboard.pages.deceleration.verdict import sentence, verdict
from dashboard.viewmodel import Advice, Context, Figure, Overview


def overview(ctx: Context) -> Overview:
    fit, on = fitted(ctx), ctx.given(focus)
    scores = fit.focus(on.name, on.age, on.share)
    choices = {"fic": bool(scores.chooses_full), **fit.criteria.choices}
    summary = _summary(fit) | {
        "fic_null": float(scores.fic_null),
        "fic_full": float(scores.fic_full),
        "focus_null": float(scores.estimate_null),
        "focus_full": float(scores.estimate_full),
        "verdict": verdict(fit, choices),
        "selects_gamma_gompertz": choices,
    }
    figures = [] if fit.implausible else _figures(fit, on, sum(choices.values()))
    notes = list(fit.notes)
    if ctx.selection.sex == "total" and "sex" in ctx.dataset.data.table:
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
            f"{fit.deaths:,.0f} deaths; {p_text(fit.criteria.lrt_p)}",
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


def _summary(fit: Deceleration) -> dict[str, Any]:
    criteria, bent = fit.criteria, fit.gamma_gompertz
    return {
        **bent.law.parameters,
        **{f"{name}_se": error for name, error in bent.standard_errors.items()},
        **{f"gompertz_{name}": value for name, value in fit.gompertz.law.parameters.items()},
        "origin": bent.law.origin,
        "n": fit.sample.n,
        "deaths": fit.deaths,
        "lrt_statistic": criteria.lrt_statistic,
        "lrt_p": criteria.lrt_p,
        "aic_null": criteria.aic_null,
        "aic_star_full": criteria.aic_star_full,
        "delta": criteria.delta,
        "kappa": criteria.kappa,
        "fic_false_alarm_rate": FALSE_ALARMS["fic"],
        "chi_square": fit.goodness.chi_square,
        "df": fit.goodness.df,
        "plausible": fit.implausible is None,
    }


def _code(ctx: Context, on: Focus) -> str:
    at = ctx.given(window)
    last = 'float("inf")' if math.isinf(at.ages[1]) else at.ages[1]
    times = "".join(
        f", {name}={span}" for name, span in (("years", at.years), ("cohorts", at.cohorts)) if span
    )
    return f"""from core.deceleration import fit_deceleration
{ctx.selection.code()}
fit = fit_deceleration(data, ({at.ages[0]}, {last}){times}, origin={at.origin:g})
scores = fit.focus({on.name!r}, age={on.age:g}, share={on.share:g})
summary = {{
    **fit.gamma_gompertz.law.parameters,
    "lrt_statistic": fit.criteria.lrt_statistic,
    "lrt_p": fit.criteria.lrt_p,
    "fic_null": float(scores.fic_null),
    "fic_full": float(scores.fic_full),
    "plausible": fit.implausible is None,
}}
"""
