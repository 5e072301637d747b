"""The third tab: every country or group in order of life expectancy."""

from core.data import total_level
from core.expectancy import rank_groups
from dashboard.pages.life_table import settings, words
from dashboard.viewmodel import (
    Axis,
    Chart,
    Choice,
    Column,
    Context,
    Figure,
    Panel,
    Points,
    Script,
    Table,
    cached,
    colours,
    wording,
)

_rank_groups = cached(rank_groups)
#: Up to this many groups are named along the axis.
_NAMED = 12


def _columns(ctx: Context) -> dict[str, str]:
    """The columns that have something to rank, that with the most levels first."""
    data = ctx.dataset.data
    sizes = {name: len(set(data.levels(name)) - {total_level(name)}) for name in data.groups}
    names = sorted((name for name in sizes if sizes[name] > 1), key=lambda name: -sizes[name])
    return {name: name.replace("_", " ").capitalize() for name in names}


def unavailable(ctx: Context) -> str | None:
    return None if ctx.given(_columns) else "This data has no countries or groups to rank."


BY = Choice(
    "by",
    "Rank by",
    "The other choices stay as they are.",
    lambda ctx: next(iter(ctx.given(_columns)), ""),
    tabs=("ranking",),
    applies=lambda ctx: len(ctx.given(_columns)) > 1,
    options=_columns,
)


def ranking(ctx: Context) -> Panel:
    own, result, by = ctx.selection, ctx.given(settings.table), ctx[BY]
    others = {name: level for name, level in own.groups.items() if name != by}
    years = settings.chosen(ctx, settings.YEARS)
    ranked = _rank_groups(ctx.dataset.data, by, own.sex, others, years, result.age)
    table, measure = ranked.table, f"life expectancy {wording.at_age(result.age)}"
    marked, top, bottom = table[table["group"] == own.groups[by]], table.iloc[0], table.iloc[-1]
    name, value = words.title(own, result), words.years(result.expectancy)
    figures = [
        Figure("Highest", words.years(top["expectancy"]), top["group"]),
        Figure("Lowest", words.years(bottom["expectancy"]), bottom["group"]),
    ]
    if marked.empty:
        answer = f"{name}: {measure} is {value}. "
        answer += f"It is highest for {top['group']} and lowest for {bottom['group']}."
    else:
        place = f"{marked['rank'].iloc[0]} of {len(table)}"
        answer = f"{name}: {measure} is {value}, which ranks {place}."
        figures[:0] = [
            Figure("Rank", place, "1 is the longest"),
            Figure(own.groups[by], value, words.between(result.interval)),
        ]
    counted, named = bool(table["low"].notna().any()), len(table) <= _NAMED
    if counted and top["low"] < bottom["high"]:
        answer += " The 95% ranges overlap, so the order may be chance."
    elif counted and marked.empty:
        for end, near, word in (top, table.iloc[1], "first"), (bottom, table.iloc[-2], "last"):
            if max(end["low"], near["low"]) < min(end["high"], near["high"]):
                answer += f" But for chance, {near['group']} might be {word}."
    series = [
        Points(
            rows["group" if named else "rank"],
            rows["expectancy"],
            label,
            colour,
            low=rows["low"] if counted else None,
            high=rows["high"] if counted else None,
            size=size,
            text=rows["group"].tolist(),
        )
        for rows, label, colour, size in (
            (table, f"Each {ctx.given(_columns)[by].lower()}", colours.OBSERVED, 9 if named else 5),
            (marked, own.groups[by], colours.FIT, 14),
        )
        if len(rows)
    ]
    label = ctx.given(_columns)[by]
    chart = Chart("ranks", measure.capitalize(), Axis(label if named else "Rank"), Axis("Years"), series)
    columns = {"rank": Column("Rank", "d"), "group": Column(label), "expectancy": Column("Years", ".1f")}
    if counted:
        columns |= {"low": Column("95% low", ".1f"), "high": Column("95% high", ".1f")}
    listing = Table(
        "ranking", "From longest to shortest", table, columns, "Close neighbours could change places."
    )

    def code(script: Script) -> str:
        options = {"sex": own.sex, "groups": others or None, "years": years, "age": result.age}
        whole = script.load(ctx.dataset, variable="whole")
        return script.call("ranking", rank_groups, whole, by, **options) + ".summary"

    return Panel(
        [chart, listing], answer, figures, ranked.notes, ranked.summary, ranked.used, others, code=code
    )
