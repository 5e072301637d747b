"""The life table closed with each law, and what the choice does (the paper's Table 3)."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from core.data import Counts
from core.errors import FitError
from core.laws import Law, Observed
from core.old_age import LAST_AGE, ClosedTable, close_table
from dashboard.pages.old_age import fits
from dashboard.pages.old_age.drawing import COLOURS, RIVALS, dash_of
from dashboard.pages.old_age.settings import by_paper
from dashboard.viewmodel import (
    Axis,
    Bars,
    Chart,
    Choice,
    Column,
    Context,
    Figure,
    Line,
    Links,
    Number,
    Panel,
    Shade,
    Table,
    cached,
    wording,
)

#: Where the paper lets the formula take over.
_PAPER_AGE = 91


def _fitted_ages(ctx: Context) -> tuple[int, int]:
    seen = fits.observed_of(ctx.given(fits.cache_key))
    return int(np.ceil(seen.ages[0])), int(min(seen.end, LAST_AGE - 1))


LAW = Choice(
    "law",
    "Close the table with",
    "Its life table is shown in full below.",
    lambda ctx: "generalized-perks" if by_paper(ctx) else ctx.given(fits.best).name,
    tabs=("closing",),
    options={name: law.NAME for name, law in RIVALS.items()},
)
FROM_AGE = Number(
    "close_from",
    "The law takes over at",
    "Observed rates are kept below this age.",
    lambda ctx: int(np.clip(_PAPER_AGE, *ctx.given(_fitted_ages))),
    tabs=("closing",),
    bounds=_fitted_ages,
)


@cached
def _every_age(counts: Counts, years: tuple[int, int] | None) -> Observed:
    return Observed.from_counts(counts.within(years=years))


@cached
def _closed(counts: Counts, years: tuple[int, int] | None, law: Law, from_age: float) -> ClosedTable:
    return close_table(_every_age(counts, years), law, from_age, counts.sex)


def _people(count: float) -> str:
    return wording.count(round(count, 0 if count >= 9.5 else 1))


def _between(counts: pd.Series) -> str:
    least, most = _people(counts.min()), _people(counts.max())
    return least if least == most else f"between {least} and {most}"


def closing(ctx: Context) -> Panel:
    ranking, key, name = ctx.given(fits.ranking), ctx.given(fits.cache_key), ctx[LAW]
    label = RIVALS[name].NAME
    if name not in ranking.fits:
        raise FitError(f"The {label} law cannot be fitted to these ages. Choose another law or more ages.")
    closed = {n: _closed(key.counts, key.years, fit.law, ctx[FROM_AGE]) for n, fit in ranking.fits.items()}
    own = closed[name]
    first, expectancy = float(own.table.age[0]), float(own.table.ex[0])
    start = f"at {first:g}" if first else "at birth"
    base = f"per 100,000 alive {start}" if first else "per 100,000 born"
    old = 100 if first < 100 else 110 if first < 110 else 115
    oldest = min(old + 10, LAST_AGE)
    effects = _effects(closed, start, old, oldest, base)
    by_law = effects.frame
    gap = np.ptp(by_law["e_first"])
    moved = f"{gap:.2f}" if gap >= 0.005 else "less than 0.01"
    answer = (
        f"The choice of law moves life expectancy {start} by {moved} years. Of "
        f"100,000 people, {_between(by_law['old'])} reach {old}, and {_between(by_law['oldest'])} reach "
        f"{oldest}."
    )
    figures = [
        Figure(f"Life expectancy {start}", f"{expectancy:.2f} years", "with the chosen curve"),
        Figure(f"Reach {old}", _people(own.survivors(old)), base),
        Figure(f"Reach {oldest}", _people(own.survivors(oldest)), base),
    ]
    as_sweden = ctx.link_with(law="wittstein", max_age=105 if ctx.data.sex == "male" else 106)
    blocks: list[Chart | Table | Links] = [
        _survivors(closed, name, ranking.fits[name].observed.end, base),
        _reaching(closed, oldest, base),
        effects,
        Links("Another way to end the table:", {"Assume that nobody outlives a highest age": as_sweden}),
        _life_table(own, label),
    ]
    notes = [*own.notes, *ranking.notes, "Every law here is fitted by maximum likelihood."]
    return Panel(blocks, answer, figures, notes, own.summary)


def _survivors(closed: Mapping[str, ClosedTable], chosen: str, end: float, base: str) -> Chart:
    ages, join = closed[chosen].table.age, closed[chosen].from_age
    lines = [
        Line(
            ages[ages >= join],
            np.where(each.table.lx > 1e-13, 1e5 * each.table.lx, np.nan)[ages >= join],
            law.NAME,
            COLOURS[name],
            dash=dash_of(name),
            width=3.5 if name == chosen else 1.4,
            label="key",
        )
        for name, law in RIVALS.items()
        if (each := closed.get(name))
    ]
    return Chart(
        "survivors",
        f"Survivors {base}",
        Axis("Age", range=(join, LAST_AGE)),
        Axis("People still alive", log=True, range=(0.001, 1e5)),
        lines,
        [Shade(end, LAST_AGE, "Extrapolated")] if end < LAST_AGE else [],
        half=True,
    )


def _reaching(closed: Mapping[str, ClosedTable], age: int, base: str) -> Chart:
    names = [name for name in RIVALS if name in closed]
    bars = Bars(
        [RIVALS[name].NAME for name in names],
        [closed[name].survivors(age) for name in names],
        f"Reach {age}",
        [COLOURS[name] for name in names],
    )
    return Chart(
        "oldest_survivors", f"How many reach {age}", Axis(""), Axis(f"People {base}"), [bars], half=True
    )


def _effects(closed: Mapping[str, ClosedTable], start: str, old: int, oldest: int, base: str) -> Table:
    columns = {
        "law": Column("Law"),
        "e_first": Column(f"Life expectancy {start}", ".3f"),
        "e_closing": Column(f"At {next(iter(closed.values())).from_age:g}", ".3f"),
        "e_old": Column(f"At {old}", ".2f"),
        "old": Column(f"Reach {old}", ",.1f"),
        "oldest": Column(f"Reach {oldest}", ",.3f"),
    }
    rows = []
    for name, each in closed.items():
        left = each.table.ex[0], each.expectancy_at_closing, np.interp(old, each.table.age, each.table.ex)
        rows.append((RIVALS[name].NAME, *left, each.survivors(old), each.survivors(oldest)))
    frame = pd.DataFrame(rows, columns=list(columns))
    return Table("closings", "What the choice of law does", frame, columns, f"Survivors are {base}.")


def _life_table(closed: ClosedTable, law: str) -> Table:
    table = closed.table
    columns = {
        "age": Column("Age", "g"),
        "source": Column("Rate from"),
        "qx": Column("Chance of dying (q)", ".5f"),
        "lx": Column("Alive of 100,000 (l)", ",.2f"),
        "ex": Column("Life expectancy (e)", ".2f"),
    }
    values = (
        table.age,
        np.where(table.age < closed.from_age, "observed", law),
        table.qx,
        1e5 * table.lx,
        table.ex,
    )
    frame = pd.DataFrame(dict(zip(columns, values, strict=True)))
    return Table(
        "life_table", f"The life table closed with {law}", frame, columns, "The last row is age 120 and over."
    )
