"""What a reader must know before trusting the curve, with a link to something better where there is one."""

import math
from dataclasses import replace

from core.errors import FitError
from core.old_age import PerksFit
from core.old_age.ridge import K_RANGE
from dashboard.pages.old_age import fits
from dashboard.pages.old_age.drawing import end_of
from dashboard.pages.old_age.settings import ALPHA, K
from dashboard.viewmodel import Advice, Context

#: Data that ends before this age says next to nothing about whether the rise slows.
_TELLING_AGE = 95


def cautions(ctx: Context) -> list[str]:
    if ctx.tab.id == "time":
        return []
    fit = ctx.given(fits.estimate)
    if (end := end_of(fit.observed)) < _TELLING_AGE:
        return [
            f"The ages fitted end at {end:g}, too early to show whether the rise slows. Figures for higher "
            "ages come from the formula, not from the data."
        ]
    if fit.p_value > 1e-6 or fit.chi_square < 3 * fit.df:
        return []
    if later := _later_start(ctx, fit):
        return [later]
    return [_other_assumptions(ctx, fit)] if ctx.tab.id == "curve" and ctx[fits.FLOOR] is None else []


def _later_start(ctx: Context, fit: PerksFit) -> Advice | None:
    """Where nine tenths of the misfit goes with the first age, as when its deaths are incomplete."""
    wanted = ctx.given(fits.wanted)
    first, second = (math.ceil(age) for age in fit.observed.ages[:2])
    later = replace(wanted, ages=(second, wanted.ages[1]))
    try:
        rest = fits.fit_of(later, ctx[ALPHA], ctx[K], fit.method, None)
    except FitError:
        return None
    if rest.chi_square > fit.chi_square / 10:
        return None
    text = f"The rate at age {first} is far out of line with the rest, and distorts every curve."
    return Advice(
        text, f"Start at {second}", ctx.link_with(ages=f"{second}-{wanted.ages[1]}", close_from=None)
    )


def _other_assumptions(ctx: Context, fit: PerksFit) -> str:
    text = "This curve misses the data by far more than chance"
    try:
        valley = fits.ridge_of(ctx.given(fits.wanted))
    except FitError:
        return f"{text}."
    if valley.chi_square.min() > fit.chi_square / 2 or valley.best.k in K_RANGE:
        return Advice(f"{text}.", "Compare other laws", ctx.link_with(tab="laws"))
    alpha, k = round(float(valley.best.alpha), 2), valley.best.k
    text += ": the assumed alpha and k do not suit it."
    return Advice(text, f"Use alpha {alpha:g} and k {k:g}", ctx.link_with(alpha=alpha, k=k))
