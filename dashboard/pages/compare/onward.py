"""The links that take a study into the Value page."""

from core.errors import InputError
from dashboard.pages.compare import factor_settings, method_settings, settings
from dashboard.pages.compare.method_settings import GRADUATION
from dashboard.pages.compare.standards import NONE, STANDARD, is_none
from dashboard.viewmodel import Choice, Choices, Context, Links, Number, Override, Span
from dashboard.viewmodel.cuts import cuts_setting
from dashboard.viewmodel.link import Link

_TUNING = (method_settings.SMOOTHNESS, method_settings.ORDER, method_settings.WIDTH, method_settings.ON)
_ADJUSTING = (settings.IMPROVEMENT, settings.IMPROVEMENT_RATE)


def _link(ctx: Context, *kept: Choice | Choices | Number | Override | Span, **basis: object) -> str:
    """The same population, ages and years, any table and improvement, and those `kept` that are in use."""
    kept += (settings.AGES, settings.YEARS, settings.EXCLUDE)
    kept += _ADJUSTING if ctx[settings.IMPROVEMENT] != NONE else ()
    names = ["sex", *ctx.selection.groups]
    names += [one.name for one in kept if one.name in ctx.link.query and ctx.given(one.applies)]
    if not is_none(ctx[STANDARD]):
        names += ["standard", *_table_groups(ctx)]
    query = {name: ctx.link.query[name] for name in names if name in ctx.link.query}
    return str(Link("/value", {"data": ctx.dataset.id} | query).changed(dict.fromkeys(ctx.problems) | basis))


def _table_groups(ctx: Context) -> list[str]:
    chosen = any(entry.id == ctx[STANDARD] for entry in ctx.entries)
    return [f"standard_{name}" for name in ctx.dataset_named(ctx[STANDARD]).data.groups] if chosen else []


def _text(ctx: Context, refit: str, on_table: bool) -> str:
    """Says where the Value page parts from this one."""
    text = f"Value pensions, with future improvement. That page {refit}"
    if ctx.given(settings.YEARS.applies) and not ctx.is_set(settings.EXCLUDE):
        first, last = ctx[settings.YEARS]
        text += ", and may leave out the pandemic" if first <= 2021 and last >= 2020 else ""
    return f"{text}. It does not shift the table." if on_table and ctx[settings.SHIFT] else f"{text}."


def chosen_study(ctx: Context) -> str | None:
    """None until the user picks a table, ages or years, which a valuation must then keep."""
    chosen: tuple[Choice | Choices | Span, ...] = (STANDARD, settings.AGES, settings.YEARS, settings.EXCLUDE)
    try:
        return _link(ctx) if any(ctx.is_set(one) for one in chosen) else None
    except InputError:  # the page shows why there is no study
        return None


def graduated(ctx: Context) -> Links:
    fit = () if ctx[method_settings.FIT] == method_settings.WHOLE_YEARS else (method_settings.FIT,)
    links = {"On this graduation": _link(ctx, *_TUNING, *fit, base="graduation", graduation=ctx[GRADUATION])}
    if not is_none(ctx[STANDARD]):
        # Value's percentage holds in the study's years, which this one does only on a table left in place.
        same = ctx[settings.IMPROVEMENT] == NONE and not ctx[settings.SHIFT]
        scale = (settings.SCALE,) if same else ()
        links["On a percentage of this table"] = _link(ctx, *scale, base="table", standard=ctx[STANDARD])
    return Links(_text(ctx, "fits each sex apart, by amounts if there are any", True), links)


def modelled(ctx: Context) -> Links:
    factors, base = ctx[factor_settings.FACTORS], ctx[factor_settings.BASE]
    cuts = (cuts_setting(name, factor_settings.FACTORS) for name in factors)
    table = {"standard": ctx[STANDARD]} if base == "standard" else {}
    link = _link(ctx, *cuts, base="factors", factors=",".join(factors), factor_base=base, **table)
    return Links(_text(ctx, "always tells the sexes apart", False), {"On these risk factors": link})
