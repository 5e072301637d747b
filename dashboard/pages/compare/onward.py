"""The links that take a study into the Value page."""

from dashboard.pages.compare import factor_settings, settings
from dashboard.pages.compare.method_settings import GRADUATION
from dashboard.pages.compare.standards import STANDARD, is_none
from dashboard.viewmodel import Context, Links
from dashboard.viewmodel.link import Link

_TEXT = "Value pensions, with future improvement:"


def _link(ctx: Context, **basis: object) -> str:
    """The same population, ages and years, and the table if one was chosen."""
    names = [
        "sex",
        *ctx.selection.groups,
        *(one.name for one in (settings.AGES, settings.YEARS, settings.EXCLUDE)),
    ]
    if not is_none(ctx[STANDARD]):
        names += ["standard", *_table_groups(ctx)]
    query = {name: ctx.link.query[name] for name in names if name in ctx.link.query}
    return str(Link("/value", {"data": ctx.dataset.id} | query).changed(basis))


def _table_groups(ctx: Context) -> list[str]:
    chosen = any(entry.id == ctx[STANDARD] for entry in ctx.entries)
    return [f"standard_{name}" for name in ctx.dataset_named(ctx[STANDARD]).data.groups] if chosen else []


def graduated(ctx: Context) -> Links:
    links = {"On this graduation": _link(ctx, base="graduation", graduation=ctx[GRADUATION])}
    if not is_none(ctx[STANDARD]):
        links["On a percentage of this table"] = _link(ctx, base="table", standard=ctx[STANDARD])
    return Links(_TEXT, links)


def modelled(ctx: Context) -> Links:
    factors, law = ctx[factor_settings.FACTORS], factor_settings.arguments(ctx)["law"]
    cuts = ",".join(ctx[factor_settings.CUTS]) if "amount" in factors else None
    link = _link(ctx, base="factors", factors=",".join(factors), factor_base=law, cuts=cuts)
    return Links(_TEXT, {"On these risk factors": link})
