"""The basis, its date and its sums of money in plain words."""

from datetime import date, timedelta

from core.value import Terms, Valuation
from dashboard.pages.value import settings, sources
from dashboard.pages.value.plan import standard_of
from dashboard.viewmodel import Context, wording

_UNITS = ((1e9, " billion"), (1e6, " million"))


def unit(value: float) -> tuple[float, str]:
    return next(((size, name) for size, name in _UNITS if abs(value) >= size), (1.0, ""))


def money(value: float) -> str:
    """To three digits, in the data's own currency."""
    size, name = unit(value)
    scaled = float(f"{value / size:.3g}")
    return (
        wording.formatted(scaled, ",.0f" if abs(scaled) >= 100 else ".1f" if abs(scaled) >= 10 else ".2f")
        + name
    )


def between(low: float, high: float) -> str:
    first, last = money(low), money(high)
    return f"{first.removesuffix(unit(high)[1])} to {last}"


def day(year: float) -> str:
    start = date(int(year), 1, 1)
    when = start + timedelta(round(year % 1 * (date(start.year + 1, 1, 1) - start).days))
    return f"{when.day} {when:%B %Y}"


def population(ctx: Context) -> str:
    """Whom the page is about: the population and the years studied, or else the table."""
    if ctx.given(settings.YEARS.applies):
        born = getattr(ctx.dataset.data, "time", None) == "cohort"
        return (
            ctx.selection.named(born=ctx[settings.YEARS])
            if born
            else ctx.selection.named(ctx[settings.YEARS])
        )
    return (
        ctx.selection.named()
        if sources.has_experience(ctx)
        else f"{table(ctx)}, {ctx[settings.VALUATION_YEAR]}"
    )


def table(ctx: Context) -> str:
    names = (sources.family_name(standard_of(one).name) for one in ctx.given(settings.tables).values())
    return wording.listed(dict.fromkeys(names))


def base(ctx: Context, result: Valuation) -> str:
    if (scheme := ctx.given(settings.scheme)) and scheme.model:
        factors = (name.replace("_", " ") for name in scheme.model.cuts)
        shape = f", on the pattern of {table(ctx)}" if ctx[settings.LAW] == settings.ON_TABLE else ""
        return f"the data's own death rates by {wording.listed(['age', *factors])}{shape}"
    if ctx[settings.BASE] == settings.GRADUATION:
        return "the data's own death rates, smoothed"
    usual = ctx.given(settings.tables)["male"].id == sources.USUAL_TABLE and not ctx.is_set(sources.WOMEN)
    name = "a table of United States pensioners" if usual and not ctx.is_set(sources.STANDARD) else table(ctx)
    sexes = ctx.given(settings.sexes)
    shares = {sex: f"{result.basis.base[sex].scale:.0%}" for sex in sexes}
    if len(set(shares.values())) > 1:
        each = wording.listed(f"{share} ({wording.SEX_NAMES[sex]})" for sex, share in shares.items())
        return f"death rates at {each} of {name}"
    share = shares[sexes[0]]
    return f"the death rates of {name}" if share == "100%" else f"death rates at {share} of {name}"


def improvement(ctx: Context, result: Valuation) -> str:
    scales, kind = result.basis.improvement, ctx[sources.IMPROVEMENT]
    if not scales:
        return "unchanged in future"
    since = f"from {round(result.basis.base[result.sex].year)}"
    if kind in (sources.LONG_TERM, sources.FLAT):
        rate = ctx[settings.RATE]
        taper = " (less above age 85)" if kind == sources.LONG_TERM else ""
        return f"{'rising' if rate < 0 else 'falling'} {abs(rate):g}% a year {since}{taper}"
    if nation := sources.NATION_GROUPS.dataset(ctx):
        levels = [level for level in sources.NATION_GROUPS.chosen(ctx).values() if level != "all"]
        return f"falling {since} as forecast for {', '.join(levels) or nation.name.split(',')[0]}"
    if sources.trend_data(ctx):
        return f"following “{scales[result.sex].name}”"
    return f"improving {since} by {sources.family_name(scales[result.sex].name)}"


def terms(given: Terms) -> str:
    rise = f"increases of {given.increases * 100:g}% a year" if given.increases else "no pension increases"
    spouse = f"a {given.spouse:.0%} spouse's pension" if given.spouse else "no spouse's pension"
    return f"{wording.formatted(given.interest * 100, 'g')}% interest, {rise} and {spouse}"


def timing(given: Terms) -> str:
    return f"{'monthly' if given.monthly else 'yearly'} in {'advance' if given.advance else 'arrears'}"


def basis(ctx: Context, result: Valuation) -> str:
    return f"{base(ctx, result)}, {improvement(ctx, result)}"


def credit(ctx: Context) -> str:
    """The line under a chart."""
    data = [ctx.dataset.source or ctx.dataset.name] if sources.has_experience(ctx) else []
    return f"{'; '.join([*data, table(ctx)])}."
