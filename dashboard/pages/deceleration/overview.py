"""The verdict, the key figures and the summary."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from core.deceleration import Deceleration, fit_deceleration
from core.errors import InputError
from core.reconciliation import Used
from dashboard.pages.deceleration.extent import extent, lives
from dashboard.pages.deceleration.fits import Focus, fit_of, fitted, focus, population, window
from dashboard.pages.deceleration.settings import AGES
from dashboard.pages.deceleration.verdict import gap, sentence
from dashboard.viewmodel import Advice, Context, Figure, Overview, Script, wording

#: The p-value below which the evidence is called strong.
_STRONG = 0.005
#: A range that reaches this spread rules out nothing that has been seen in people.
_ANYTHING = 1.0
#: The Frailty page takes data whose first and last years are this far apart.
_FRAILTY_YEARS = 15


def overview(ctx: Context) -> Overview:
    fit, on = fitted(ctx), ctx.given(focus)
    summary = fit.summary_for(on.name, on.age, on.share)
    choices = summary["selects_gamma_gompertz"]
    figures = [] if fit.implausible else [*_evidence(fit, sum(choices.values())), *_at_focus(fit, on)]
    notes = list(fit.notes)
    # Counts reach the fit already summed, so it cannot see that they held both sexes.
    if "sex" in ctx.dataset.data.table and len(lives(ctx).levels("sex")) < 2 and ctx.selection.sex == "total":
        notes.append("Both sexes are pooled. Men dying earlier bends the curve by itself, so try each alone.")
    if fit.method == "recommended" and not {"ages", "years", "cohorts", "follow"} & set(ctx.link.query):
        notes = [*extent(ctx).notes, *notes]
    answer = sentence(fit, choices, on.age)
    subject = population(ctx)
    answer = f"{subject}. {answer}"
    code, warnings, used = _code(ctx, on), _warnings(ctx, fit), _used(ctx, fit)
    if ctx.tab.id == "scan":  # it is about many fits, of which this is at most one
        return Overview(answer, [], summary, code, notes, warnings, used, subject, aside=True)
    warnings = [*warnings, *_generations(ctx, fit)]
    return Overview(answer, figures, summary, code, notes, warnings, used, subject)


def _generations(ctx: Context, fit: Deceleration) -> list[str]:
    """Why the Frailty page gives another spread, wherever it can give one for the same counts."""
    years = extent(ctx).years if extent(ctx).period_counts and not ctx.given(window).cohorts else None
    if fit.method == "paper" or fit.implausible or not years or years[1] - years[0] < _FRAILTY_YEARS:
        return []
    return [
        "Calendar years mix generations, which can exaggerate how much people differ. "
        "The Frailty page often finds less."
    ]


def _used(ctx: Context, fit: Deceleration) -> Used:
    at = ctx.given(window)
    # The ledger knows the data by calendar year if it has any, and then not by year of birth.
    if at.cohorts and extent(ctx).years:
        return Used(fit.deaths, ages=at.ages, years=at.years, reason="born in other years")
    return Used(
        fit.deaths,
        ages=at.ages,
        years=at.years or at.cohorts,
        reason="in an open age group, or otherwise unusable",
    )


def _warnings(ctx: Context, fit: Deceleration) -> Sequence[str]:
    """Where the last ages are faulty, or a significant bend is implausible, sounder ages are on offer."""
    last = extent(ctx).last_age
    if ctx[AGES][0] < last < ctx[AGES][1]:
        text = f"The counts from age {last + 1:g} look wrong, which can make or hide a slowdown."
        return [Advice(text, f"Stop at {last:g}", ctx.link_with(ages=f"{ctx[AGES][0]}-{last:g}"))]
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


def _evidence(fit: Deceleration, votes: int) -> list[Figure]:
    """How sure the slowdown is, and how large."""
    deaths, age = wording.count(fit.deaths, "death"), f"{fit.sample.start:.0f}"
    if fit.method == "paper":
        error = f"Standard error {wording.number(fit.gamma_gompertz.standard_errors['sigma2'], 2)}"
        spread = f"{fit.sigma2:.3f}" if fit.sigma2 else "0"
        return [
            Figure("Criteria in favour", f"{votes} of 4", f"{deaths}; {wording.p_text(fit.criteria.lrt_p)}"),
            Figure(
                "Spread of frailty", spread, f"{error if fit.sigma2 else 'Everybody alike'}, at age {age}"
            ),
        ]
    low, high = fit.interval
    allowed = wording.times(gap(low), math.inf if high is None else gap(high))
    if fit.verdict() == "slowdown":
        strength = "Strong" if fit.adjusted_p < _STRONG else "Moderate"
        value, detail = (
            wording.times(gap(fit.sigma2)),
            f"Frailest tenth to hardiest; {allowed.replace(' times', '')} if the model is right",
        )
    else:
        strength = "Weak" if fit.sigma2 else "No sign"
        value, detail = allowed, "Frailest tenth to hardiest, as far as the data allows"
        if high is None or high > _ANYTHING:
            value, detail = "Cannot tell", "The data allows every plausible value"
    return [
        Figure("Evidence of a slowdown", strength, f"From {deaths}"),
        Figure(f"Frail against robust at {age}", value, detail),
    ]


def _at_focus(fit: Deceleration, on: Focus) -> list[Figure]:
    """From the curve that the verdict supports, with the other beside it."""
    straight, bent = fit.gompertz, fit.gamma_gompertz
    unproved = fit.method == "recommended" and fit.verdict() == "none"
    shown, other = (straight, bent) if unproved else (bent, straight)
    label = "if there is a slowdown" if unproved else "with no slowdown"
    beyond = "; extrapolated" if on.age < fit.sample.start - 1 or on.age >= fit.sample.end else ""
    details = [f"{other.law.q(on.age):.1%} {label}", f"{other.ageing_rate(on.age):.1%} {label}"]
    if unproved and not fit.sigma2:
        details = ["Within a year", "The rise in the death rate"]
    return [
        Figure(f"Chance of dying at {on.age:g}", f"{shown.law.q(on.age):.1%}", details[0] + beyond),
        Figure(f"Rate of ageing at {on.age:g}", f"{shown.ageing_rate(on.age):.1%} a year", details[1]),
    ]


def _code(ctx: Context, on: Focus) -> Script:
    at, script = ctx.given(window), Script()
    data = script.load(ctx.dataset, ctx.selection.sex, ctx.selection.groups)
    script.call(
        "fit",
        fit_deceleration,
        data,
        at.ages,
        years=at.years,
        cohorts=at.cohorts,
        origin=float(at.origin),
        method=at.method,
    )
    return script.finish(f"fit.summary_for({on.name!r}, age={on.age}, share={on.share})")
