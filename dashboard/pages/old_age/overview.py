"""The page's answer: how high mortality climbs, and whether it levels off."""

import math
from collections.abc import Sequence
from dataclasses import replace

from core.laws import Law, Observed
from core.old_age import (
    BestCurve,
    PerksFit,
    best_curve,
    close_table,
    fit_generalized_perks,
    oldest_ages,
    rank_laws,
)
from dashboard.pages.old_age import closing, fits
from dashboard.pages.old_age.cautions import cautions
from dashboard.pages.old_age.drawing import chance, far_age
from dashboard.pages.old_age.settings import AGES, ALPHA, METHOD, K, by_paper, counts, years
from dashboard.viewmodel import Code, Context, Figure, Overview, Script, Used, wording

#: A chance whose 95% range is wider than this is shown as that range alone.
_VAGUE = 0.25
_SLOWING = {
    True: " The rise slows at the highest ages.",
    False: " The data does not show that the rise slows.",
    None: "",
}
#: What the test supports. The best curve's own shape is not quoted, since others often fit as well.
_SHAPES = {True: "Slows", False: "No clear slowing", None: "Cannot be tested"}


def fit_figure(fit: PerksFit) -> Figure:
    detail = f"chance gives {fit.df}; {wording.p_text(fit.p_value)}"
    return Figure("Misfit (chi-square)", f"{fit.chi_square:,.1f}", detail)


def _level(fit: PerksFit) -> Figure:
    """m moves by orders of magnitude with k, so its decimals follow its size."""
    per_million = float(fit.law.m) * 1e6
    decimals = max(0, 2 - math.floor(math.log10(per_million)))
    error = ""
    if fit.m_se:
        decimals = min(max(decimals, -math.floor(math.log10(2e6 * fit.m_se))), decimals + 3)
        error = f", ± {2e6 * fit.m_se:,.{decimals}f}"
    return Figure("Level of mortality (m)", f"{per_million:,.{decimals}f}", f"per million{error}")


def overview(ctx: Context) -> Overview:
    found = _of_paper(ctx) if by_paper(ctx) else _of_best(ctx)
    return replace(found, aside=ctx.tab.id == "time")  # that tab fits every sex and period


def _whom(ctx: Context) -> str:
    born = ctx.given(counts).time == "cohort"
    return ctx.selection.named(born=years(ctx)) if born else ctx.selection.named(years(ctx))


def _climb(law: Law, ages: Sequence[int]) -> str:
    first, *later = (f"{chance(law, age)} at {age}" for age in ages)
    verb = "climbs" if law.q(ages[-1]) > law.q(ages[0]) + 0.01 else "goes"
    return f"the chance of dying within a year {verb} from {first} to {wording.listed(later)}."


def _used(ctx: Context, seen: Observed) -> Used:
    deaths = None if seen.nominal else float(seen.deaths.sum())
    reason = "at ages that cannot be fitted"
    return Used(deaths, ages=ctx[AGES], years=years(ctx), reason=reason)


def _risk(curve: BestCurve, age: int) -> Figure:
    label, value = f"Dying within a year at {age}", chance(curve.law, age).capitalize()
    beyond = age >= curve.observed.end
    if curve.observed.nominal:
        return Figure(label, value, "beyond the data" if beyond else "fitted to rates alone")
    low, high = curve.q_limits(age)
    limits = f"{math.floor(100 * low)}% to {math.ceil(100 * high)}%"
    if high - low > _VAGUE:
        return Figure(label, limits, "95% range: the data cannot say more")
    return Figure(label, value, f"95% range {limits}{'; projected' if beyond else ''}")


def _of_best(ctx: Context) -> Overview:
    curve = ctx.given(fits.best)
    seen, ages = curve.observed, curve.quoted_ages
    figures = [_risk(curve, age) for age in ages]
    firm = [age for age, figure in zip(ages, figures, strict=True) if " to " not in figure.value]
    said = (
        _climb(curve.law, firm)
        if len(firm) > 1
        else "there are too few deaths to say how high the risk climbs."
    )
    answer = f"{_whom(ctx)}: {said}{_SLOWING[curve.slows]}"
    fitted = f"fitted at ages {wording.span(ages[0], int(seen.end - 0.5))}"
    figures.append(Figure("The rise with age", _SHAPES[curve.slows], fitted))
    notes, code = curve.notes, _code(ctx)
    modelled = "Published rates are often modelled at these ages, so they are no evidence of how life ends."
    warnings = [*curve.cautions, *([modelled] if seen.nominal else [])]
    return Overview(answer, figures, curve.summary, code, notes, warnings, _used(ctx, seen), _whom(ctx))


def _of_paper(ctx: Context) -> Overview:
    fit, chosen = ctx.given(fits.fit), ctx[fits.FLOOR] is not None
    law, seen = fit.law, fit.observed
    first, far, floor = int(seen.ages[0] + 0.5), far_age(seen), float(law.c_over_m)
    if fit.misfits:
        shape = "This curve does not fit the data, so do not rely on it."
    elif floor == 0:
        shape = "By this fit it heads for a plateau, as in Perks's law."
    elif floor == 1:
        shape = "With these assumptions the curve is Gompertz's, which does not bend."
    else:
        shape = "By this formula the rise slows but never stops."
    climb = _climb(law, (first, 100, far) if first < 97 else (first, far))
    answer = f"{_whom(ctx)}: {'with your floor, ' if chosen else ''}{climb} {shape}"
    spread = f"± {200 * fit.c_over_m_se:.1f} points" if fit.c_over_m_se else "on its limit"
    figures = [
        Figure(
            f"Dying within a year at {far}",
            chance(law, far).capitalize(),
            "extrapolated" if far >= seen.end else "fitted",
        ),
        _level(fit),
        Figure(
            "Floor of frailty (c/m)",
            f"{floor:.0%}",
            "your choice, not the estimate" if chosen else f"of the average, {spread}",
        ),
        fit_figure(fit),
    ]
    notes = [note for note in fit.notes if note != fit.caution]
    notes.append(
        f"Spread of frailty at age {first}: {law.frailty_variance:.2f}, where 0 means everybody is alike. "
        "That, and each ± of two standard errors, take the formula's two assumptions as known."
    )
    return Overview(
        answer, figures, fit.summary, _code(ctx), notes, cautions(ctx), _used(ctx, seen), _whom(ctx)
    )


def _code(ctx: Context) -> Script:
    key, script, assumed = ctx.given(fits.cache_key), Script(), {"alpha": ctx[ALPHA], "k": ctx[K]}
    data = script.load(ctx.dataset, ctx.selection.sex, ctx.selection.groups)
    if by_paper(ctx):
        seen = script.call("observed", oldest_ages, data, **key.options)
        options = {**assumed, "method": ctx[METHOD], "c_over_m": ctx[fits.FLOOR]}
        results = [script.call("fit", fit_generalized_perks, seen, **options)]
    else:
        results, seen = [script.call("curve", best_curve, data, **key.options)], Code("curve.weighted")
    if ctx.tab.id in ("laws", "closing"):
        results.append(script.call("ranking", rank_laws, seen, **assumed, max_age=ctx[fits.MAX_AGE]))
    if ctx.tab.id == "closing":
        law = Code(f"ranking.fits[{ctx[closing.LAW]!r}].law")
        results[-1] = script.call(
            "closed", close_table, data, law, from_age=ctx[closing.FROM_AGE], years=key.years
        )
    return script.finish(" | ".join(f"{result}.summary" for result in results))
