"""What a reader must know before trusting the curve, with a link to something better where there is one."""

from core.errors import FitError
from core.old_age import PerksFit
from dashboard.pages.old_age import fits
from dashboard.pages.old_age.settings import AGES
from dashboard.viewmodel import Advice, Context


def cautions(ctx: Context) -> list[str]:
    fit = ctx.given(fits.estimate)
    if ctx.tab.id == "time" or not fit.caution:
        return []
    if fit.observed.end < fit.SPLIT_AGE:
        return [fit.caution]
    if start := fit.later_start():
        first = int(fit.observed.ages[0] + 0.5)
        text = f"The rate at age {first} is far out of line with the rest, and distorts every curve."
        return [
            Advice(text, f"Start at {start}", ctx.link_with(ages=f"{start}-{ctx[AGES][1]}", close_from=None))
        ]
    return (
        [_other_assumptions(ctx, fit, fit.caution)]
        if ctx.tab.id == "curve" and ctx[fits.FLOOR] is None
        else []
    )


def _other_assumptions(ctx: Context, fit: PerksFit, text: str) -> str:
    try:
        better = fits.ridge_of(ctx.given(fits.cache_key)).better_than(fit.chi_square)
    except FitError:
        return text
    if not better:
        return Advice(text, "Compare other laws", ctx.link_with(tab="laws"))
    alpha, k = round(float(better.alpha), 2), better.k
    text += " The assumed alpha and k do not suit it."
    return Advice(text, f"Use alpha {alpha:g} and k {k:g}", ctx.link_with(alpha=alpha, k=k))
