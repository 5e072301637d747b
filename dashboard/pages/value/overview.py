"""The page's answer: how long people live on the basis, and what the pensions are worth."""

from dataclasses import asdict

from core.value import Basis, Scheme, Terms, Valuation, base_rates, value_pensions
from dashboard.pages.value import settings, sources, words
from dashboard.pages.value.plan import standard_of
from dashboard.viewmodel import Advice, Code, Context, Figure, Overview, Script, Used, wording

#: Years until the second life expectancy of the summary.
LATER = 20
#: A table that ends before this age leaves much of a pension to extrapolation.
_OLD = 90


def overview(ctx: Context) -> Overview:
    result, sexes = ctx.given(settings.valuation), ctx.given(settings.sexes)
    summary, terms, age = result.summary, result.basis.terms, result.age
    year, names, subject = int(result.year), wording.SEX_NAMES, words.population(ctx)
    figures = [
        Figure(
            f"{wording.SEX_LABELS[sex]} of {age} can expect",
            f"{summary[f'expectancy_now_{sex}']:.1f} years",
            f"{summary[f'expectancy_later_{sex}']:.1f} if {age} in {year + LATER}",
        )
        for sex in sexes
    ]
    # Base rates that the data proposes are named under the chart, to keep the answer short.
    chosen = ctx.link.query.keys() & {"base", "standard", "scale", "scale_female", "scale_male"}
    named = chosen or not sources.has_experience(ctx)
    rates = words.basis(ctx, result) if named else f"death rates {words.improvement(ctx, result)}"
    if result.members:
        value = words.money(result.liability)
        limits = words.between(summary["liability_low"], summary["liability_high"])
        answer = (
            f"{subject}. The pensions in payment on {words.day(result.year)} are worth {value}, "
            f"at {words.terms(terms)}, with {rates}."
        )
        paid = f"a year to {wording.count(result.members.count, 'member')}"
        figures = [
            Figure("Value of the pensions", value, f"95% range {limits}"),
            *figures,
            Figure("In payment", words.money(summary["pensions"]), paid),
        ]
    else:
        lives = wording.listed(f"{summary[f'expectancy_now_{s}']:.1f} years for {names[s]}" for s in sexes)
        who = f"{subject}. Life" if sources.has_experience(ctx) else "Life"
        answer = f"{who} expectancy at {age} in {year} is {lives}, with {rates}."
        rate = wording.formatted(ctx[settings.INTEREST], "g")
        figures += [
            Figure(
                "Cost of 1 a year for life",
                f"{summary[f'annuity_{sex}']:.2f}",
                f"{names[sex]}, at {rate}% interest",
            )
            for sex in sexes
        ]
    return Overview(
        answer, figures, summary, _code(ctx), _notes(ctx, result), _warnings(ctx, result), _used(ctx), subject
    )


def _notes(ctx: Context, result: Valuation) -> list[str]:
    terms, scales = result.basis.terms, result.basis.improvement
    notes = [
        f"The valuation assumes {words.basis(ctx, result)}.",
        f"Pensions are paid {words.timing(terms)}, with {words.terms(terms)}.",
        *result.notes,
    ]
    if terms.spouse:
        notes.append(
            f"{terms.married:.0%} of members are taken to have a spouse of the other sex today, the husband "
            f"being {abs(terms.age_gap)} years {'younger' if terms.age_gap < 0 else 'older'}."
        )
    if scales:
        notes.append(
            f"Improvement: {scales[result.sex].name}. Outside its ages and years, the nearest apply."
        )
    if scheme := ctx.given(settings.scheme):
        notes += [result.members.line if result.members else scheme.without_members]
    return notes


def _warnings(ctx: Context, result: Valuation) -> list[str]:
    warnings: list[str] = []
    remedies = {
        "shape": ("Use their own rates", ctx.link_with(base=settings.GRADUATION)),
        "few": ("Use a percentage of a table", ctx.link_with(base=settings.TABLE)),
    }
    cautions = dict(
        caution for sex in ctx.given(settings.sexes) for caution in result.basis.base[sex].cautions
    )
    warnings += [Advice(text, *remedies[kind]) for kind, text in cautions.items()]
    for sex in sources.SEXES if result.basis.terms.spouse else ctx.given(settings.sexes):
        table = standard_of(ctx.given(settings.tables)[sex])
        made_for = {"table": table.sex} if ctx[settings.BASE] == settings.TABLE else {}
        made_for |= {"improvement": scales[sex].sex} if (scales := result.basis.improvement) else {}
        warnings += [
            f"The {part} is for {wording.SEX_NAMES[own]}, and is used for {wording.SEX_NAMES[sex]} too."
            for part, own in made_for.items()
            if own not in (sex, "total")
        ]
    scheme = ctx.given(settings.scheme)
    if scheme and scheme.end and result.year > scheme.end:
        warnings.append(
            Advice(scheme.without_members, "Go to the study's end", ctx.link_with(valuation_year=None))
        )
    elif scheme and scheme.end and not scheme.members:
        warnings.append(Advice(scheme.without_members, "Go to Data", "/data"))
    if result.basis.improvement and settings.is_undated(ctx) and not ctx.is_set(settings.BASE_YEAR):
        warnings.append(
            f"The death rates have no date, so they are taken to be those of {ctx[settings.BASE_YEAR]}. "
            "Give their year under More settings."
        )
    first, last = standard_of(ctx.given(settings.tables)[result.sex]).ages
    if ctx[settings.BASE] == settings.TABLE and (result.age < first or last < _OLD):
        warnings.append(f"The table covers only ages {first} to {last}, so much of this is extrapolated.")
    return warnings


def _used(ctx: Context) -> Used | None:
    scheme = ctx.given(settings.scheme)
    if scheme is None:
        table = ctx.given(settings.tables)[ctx.given(settings.sexes)[0]]
        year = standard_of(table).year
        return Used(years=(year, year) if year else None) if table.data is ctx.dataset.data else None
    deaths = scheme.deaths.get(ctx.selection.sex, sum(scheme.deaths.values()))
    reason = "of unknown sex or in the open age group"
    return Used(deaths, None, scheme.ages, scheme.years, scheme.exclude, reason)


def _code(ctx: Context) -> Script:
    script = Script()
    return script.finish(f"{write(script, ctx)}.summary")


def write(script: Script, ctx: Context, prefix: str = "") -> Code:
    """The valuation in Python. The names of new variables start with `prefix`."""
    records, scheme = ctx.given(settings.records), None
    data = script.load(ctx.dataset, variable=f"{prefix}data") if records else None
    written = {
        sex: table.write(script, ctx.dataset_named(table.id) if table.data else None, prefix + sex)
        for sex, table in ctx.given(settings.tables).items()
    }
    tables = script.assign(f"{prefix}tables", written)
    if records:
        options = {**records.options, "standard": tables if records.tables else None}
        scheme = script.call(f"{prefix}scheme", Scheme.of, data, records.sex, records.groups, **options)
    trend = ctx.given(settings.trend).write(script, sources.trend_data(ctx), f"{prefix}nation")
    falls = script.assign(f"{prefix}falls", trend)
    base = script.call(f"{prefix}base", base_rates, scheme, tables, falls, **ctx.given(settings.base_options))
    terms = script.expression(Terms, **asdict(settings.terms(ctx)))
    basis = script.call(f"{prefix}basis", Basis, base, falls, terms)
    return script.call(f"{prefix}valuation", value_pensions, scheme, basis, **settings.valuation_options(ctx))
