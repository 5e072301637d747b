"""The first tab: the survival curve, the ages at death and the life table."""

import numpy as np

from core.expectancy import LifeExpectancy
from dashboard.pages.life_table import settings, words
from dashboard.viewmodel import Axis, Chart, Column, Context, Line, Links, Panel, Rule, Shade, Table, colours

_OLDEST_DRAWN = 110
#: Shading that starts after this age is too narrow to hold a word.
_ROOM_FOR_LABEL = 90
_POOLED = 5
_COLUMNS = {
    "ages": Column("Age"),
    "mx": Column("Death rate (m)", ".5f"),
    "qx": Column("Chance of dying (q)", ".5f"),
    "lx": Column("Alive (l)", ",.0f"),
    "dx": Column("Dying (d)", ",.0f"),
    "ex": Column("Years left (e)", ".2f"),
    "ex_low": Column("95% low", ".2f"),
    "ex_high": Column("95% high", ".2f"),
}


def survival_line(result: LifeExpectancy, age: float, name: str, colour: str = colours.FIT) -> Line:
    """The share still alive of those who reach `age`, carried on through the open group."""
    table = result.table
    rows, beyond = table.age >= age, np.arange(1, _OLDEST_DRAWN - table.age[-1] + 1)
    alive = np.append(table.lx[rows], table.lx[-1] * np.exp(-table.mx[-1] * beyond)) / table.lx[rows][0]
    ages = np.append(table.age[rows], table.age[-1] + beyond)
    drawn = (ages <= table.age[-1]) | (alive > 1e-4)
    return Line(ages[drawn], alive[drawn], name, colour, label="key")


def lifespans(ctx: Context) -> Panel:
    result = ctx.given(settings.table)
    table, name = result.table, words.title(ctx.selection, result)
    ages = Axis("Age", range=(result.age, _OLDEST_DRAWN) if table.age[-1] >= 80 else None)
    start = result.closed_from or _OLDEST_DRAWN
    label = "estimated" if start <= _ROOM_FOR_LABEL else ""
    marks = [Shade(start, _OLDEST_DRAWN, label)] if start < _OLDEST_DRAWN else []
    survival = Chart(
        "survival",
        "Share still alive at each age",
        ages,
        Axis("Still alive", range=(0, 1.02), format=".0%"),
        [survival_line(result, result.age, name)],
        [*marks, Rule(y=0.5, label="half")],
        half=True,
    )
    line = survival_line(result, result.age, name)
    middles, dying = (line.x[1:] + line.x[:-1]) / 2, -np.diff(line.y) / np.diff(line.x)
    deaths = Chart(
        "ages_at_death",
        "Ages at death",
        ages,
        Axis("Share dying in each year of age", format=".1%"),
        [Line(middles, dying, name, label="key", fill=True)],
        marks,
        half=True,
    )
    frame, spread = result.to_frame(), result.spread
    frame["ages"] = list(map(words.age_group, table.age, table.width))
    caption = (
        f"For 100,000 lives. From age {result.age:g}, the age at death has a standard deviation of "
        f"{words.years(spread['sd'])} and a Gini coefficient of {spread['gini']:.3f}, and a death cuts life "
        f"short by {words.years(spread['e_dagger'])} on average."
    )
    columns = {column: shown for column, shown in _COLUMNS.items() if column in frame}
    listing = Table("life_table", f"Life table: {name}", frame, columns, caption)
    return Panel([survival, *([deaths] if dying.size else []), *_pooling(ctx), listing])


def _pooling(ctx: Context) -> list[Links]:
    available, (first, last) = settings.years_in(ctx.data), ctx[settings.YEARS]
    near = [year for year in available if last - _POOLED < year <= last]
    if first < last:
        return [Links("These years are pooled.", {"Show one year": ctx.link_with(years=last)})]
    if len(near) < 2 or ctx.given(settings.table).errors is None:
        return []
    pooled = ctx.link_with(years=f"{near[0]}-{last}")
    return [Links("More years give a steadier answer.", {"Pool several years": pooled})]
