"""The page's answer: how high mortality climbs, and whether it levels off."""

import math

from core.old_age import PerksFit, close_table, fit_generalized_perks, oldest_ages, rank_laws
from dashboard.pages.old_age import closing, fits
from dashboard.pages.old_age.cautions import cautions
from dashboard.pages.old_age.drawing import chance, far_age
from dashboard.pages.old_age.settings import ALPHA, METHOD, K
from dashboard.viewmodel import Code, Context, Figure, Overview, Script, wording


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
    fit, chosen = ctx.given(fits.fit), ctx[fits.FLOOR] is not None
    law, seen = fit.law, fit.observed
    first, far, floor = int(seen.ages[0] + 0.5), far_age(seen), float(law.c_over_m)
    if floor == 0:
        shape = "By this fit it heads for a plateau, as in Perks's law."
    elif floor == 1:
        shape = "By this fit the rise never slows, as in Gompertz's law."
    else:
        shape = "By this formula the rise slows but never stops."
    middle = f" {chance(law, 100)} at 100 and" if first < 97 else ""
    answer = (
        f"{'With your floor, the' if chosen else 'The'} chance of dying within a year climbs from "
        f"{chance(law, first)} at {first} to{middle} {chance(law, far)} at "
        f"{far}. {shape}"
    )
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
    notes.append("A ± is two standard errors, with alpha and k taken as known.")
    return Overview(answer, figures, fit.summary, _code(ctx), notes, cautions(ctx))


def _code(ctx: Context) -> str:
    key, script, assumed = ctx.given(fits.cache_key), Script(), {"alpha": ctx[ALPHA], "k": ctx[K]}
    data = script.load(ctx.dataset, ctx.selection.sex, ctx.selection.groups)
    seen = script.call(
        "observed", oldest_ages, data, ages=key.ages, years=key.years, least_at_risk=key.at_risk
    )
    results = [
        script.call(
            "fit", fit_generalized_perks, seen, **assumed, method=ctx[METHOD], c_over_m=ctx[fits.FLOOR]
        )
    ]
    if ctx.tab.id in ("laws", "closing"):
        results.append(script.call("ranking", rank_laws, seen, **assumed, max_age=ctx[fits.MAX_AGE]))
    if ctx.tab.id == "closing":
        law = Code(f"ranking.fits[{ctx[closing.LAW]!r}].law")
        results[-1] = script.call(
            "closed", close_table, data, law, from_age=ctx[closing.FROM_AGE], years=key.years
        )
    return script.finish(" | ".join(f"{result}.summary" for result in results))
