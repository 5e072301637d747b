"""The page's answer: life expectancy, and how lifespans spread around it."""

from contextlib import suppress
from dataclasses import replace

from core.data import Rates
from core.errors import InputError
from core.expectancy import life_expectancy
from dashboard.pages.life_table import excess, gap, settings, words
from dashboard.viewmodel import Advice, Context, Figure, Overview, Script, wording

_PENSION_AGE = 65
#: An interval wider than this many years says little.
_WIDE = 6


def overview(ctx: Context) -> Overview:
    result = ctx.given(settings.table)
    table, at = result.table, wording.at_age(result.age)
    left = f"{result.expectancy:.1f} {'more ' if result.age else ''}years"
    half = f"Half of those who reach {result.age:g}" if result.age else "At these death rates, half"
    median = result.age_reached_by(0.5)
    answer = (
        f"{words.title(ctx.selection, result)}: life expectancy {at} is {left}. "
        f"{half} live beyond {int(median)}."
    )
    figures = [
        Figure(f"Life expectancy {at}", words.years(result.expectancy), words.between(result.interval))
    ]
    if result.age < _PENSION_AGE and _PENSION_AGE in table.age:
        later = replace(result, age=_PENSION_AGE)
        figures += [
            Figure(f"Reach age {_PENSION_AGE}", wording.percent(table.lx[later.row] / table.lx[result.row])),
            Figure(
                f"Years left at {_PENSION_AGE}", words.years(later.expectancy), words.between(later.interval)
            ),
        ]
    early, late = result.age_reached_by(0.75), result.age_reached_by(0.25)
    figures.append(Figure("Spread of lifespans", f"{early:.0f} to {late:.0f}", "half die between these ages"))
    summary = result.summary | {"gap": None}
    with suppress(InputError):
        summary |= ctx.given(gap.split).summary
    notes = [note for note in result.notes if note not in result.cautions]
    if isinstance(ctx.data, Rates):
        notes.append("Rates do not say how many died, so life expectancy has no interval.")
    return Overview(answer, figures, summary, _code(ctx), notes, _warnings(ctx), result.used)


def _warnings(ctx: Context) -> list[str]:
    if ctx.tab.id == "excess" and not ctx.given(excess.unavailable):
        return []
    result = ctx.given(settings.table)
    warnings = list(result.cautions)
    earlier = [year for year in settings.years_in(ctx.data) if year < 2020]
    for place, text in enumerate(warnings):
        if earlier and "pandemic" in text:
            warnings[place] = Advice(text, f"Show {earlier[-1]}", ctx.link_with(years=earlier[-1]))
    if result.interval and result.interval[1] - result.interval[0] > _WIDE:
        warnings.append(f"The deaths are few, so this is rough: {words.between(result.interval)} years.")
    return warnings


def _code(ctx: Context) -> Script:
    script, own, years = Script(), ctx.selection, settings.chosen(ctx, settings.YEARS)
    data = script.load(ctx.dataset, own.sex, own.groups)
    table = script.call("table", life_expectancy, data, years=years, age=settings.age_asked(ctx))
    return script.finish(f"{table}.summary")
