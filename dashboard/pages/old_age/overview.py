"""The page's answer: how high mortality climbs, and whether it levels off."""

import math

from core.old_age import PerksFit
from core.wording import p_text
from dashboard.pages.old_age import fits
from dashboard.pages.old_age.cautions import cautions
from dashboard.pages.old_age.drawing import chance, end_of, far_age
from dashboard.viewmodel import Context, Figure, Overview


def fit_figure(fit: PerksFit) -> Figure:
    detail = f"chance gives {fit.df}; {p_text(fit.p_value)}"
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
    middle = f", {chance(law, 100)} at 100" if first < 97 else ""
    answer = (
        f"{'With your floor, the' if chosen else 'The'} chance of dying within a year climbs from "
        f"{chance(law, first)} at {first} to{middle[1:] + ' and' if middle else ''} {chance(law, far)} at "
        f"{far}. {shape}"
    )
    spread = f"± {200 * fit.c_over_m_se:.1f} points" if fit.c_over_m_se else "on its limit"
    figures = [
        Figure(
            f"Dying within a year at {far}",
            chance(law, far).capitalize(),
            "extrapolated" if far >= end_of(seen) else "fitted",
        ),
        _level(fit),
        Figure(
            "Floor of frailty (c/m)",
            f"{floor:.0%}",
            "your choice, not the estimate" if chosen else f"of the average, {spread}",
        ),
        fit_figure(fit),
    ]
    below, above = fit.chi_square_parts
    summary = {
        "m": float(law.m),
        "c_over_m": floor,
        "chi_square": fit.chi_square,
        "df": fit.df,
        "m_se": fit.m_se,
        "c_over_m_se": fit.c_over_m_se,
        "p_value": fit.p_value,
        "chi_square_below_95": below,
        "chi_square_from_95": above,
        "origin": law.origin,
    }
    notes = [*fit.notes, "A ± is two standard errors, with alpha and k taken as known."]
    return Overview(answer, figures, summary, _code(ctx), notes, cautions(ctx))


def _code(ctx: Context) -> str:
    w, fit = ctx.given(fits.wanted), ctx.given(fits.fit)
    floor = "" if ctx[fits.FLOOR] is None else f", c_over_m={ctx[fits.FLOOR]!r}"
    return f"""{ctx.selection.code()}

from core.old_age import fit_generalized_perks, oldest_ages

observed = oldest_ages(data, ages={w.ages}, years={w.years}, least_at_risk={w.at_risk})
fit = fit_generalized_perks(observed, alpha={fit.law.alpha!r}, k={fit.law.k!r}, method={fit.method!r}{floor})
summary = {{"m": fit.law.m, "c_over_m": fit.law.c_over_m, "chi_square": fit.chi_square, "df": fit.df}}
"""
