"""What a reader must know before trusting the curve, with a link to something better where there is one."""

from dashboard.pages.old_age import fits
from dashboard.pages.old_age.settings import AGES, BEST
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
    if ctx[fits.FLOOR] is not None:
        return []
    link = ctx.link_with(method=BEST, alpha=None, k=None)
    return [Advice(fit.caution, "Use a curve that fits", link)]
