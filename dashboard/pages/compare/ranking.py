"""The tab that asks which table of the library fits."""

import pandas as pd

from core.compare.ranking import Candidate
from core.compare.standard import BASES
from dashboard.pages.compare import words
from dashboard.pages.compare.fits import plan, ranking_of
from dashboard.pages.compare.settings import SCALE
from dashboard.pages.compare.standards import country_of
from dashboard.viewmodel import Choice, Column, Context, Figure, Flag, Panel, Table

_TAB = ("ranking",)
RANK = Choice(
    "rank",
    "Rank the tables",
    "Scaling leaves only the shape to judge.",
    "unscaled",
    tabs=_TAB,
    options={"unscaled": "As they stand", "scaled": "After scaling to the deaths"},
)
ANY_SEX = Flag(
    "any_sex",
    "Include the other sex's tables",
    "",
    False,
    tabs=_TAB,
    applies=lambda ctx: ctx.selection.sex != "total",
)
_COLUMNS = {
    "table": Column("Table"),
    "country": Column("Country"),
    "ratio": Column("Actual ÷ expected", ".0%"),
    "misfit": Column("Misfit", ",.2f"),
    "scaled_misfit": Column("Once scaled", ",.2f"),
    "covered": Column("Deaths covered", ".0%"),
}


def draw(ctx: Context) -> Panel:
    ranking, scaled = ranking_of(ctx.given(plan).without_standard(), ctx[ANY_SEX]), ctx[RANK] == "scaled"
    shown = ranking.after_scaling if scaled else ranking.as_it_stands
    best = shown[0]
    rows = [
        {
            "table": found.table.name,
            "id": found.table.id,
            "country": country_of(found.table),
            "sex": found.table.sex,
            "age_basis": BASES[found.table.age_basis],
            **{name: getattr(found, name) for name in ("ratio", "misfit", "scaled_misfit", "covered")},
        }
        for found in shown
    ]
    table = Table(
        "ranking",
        f"The closest tables, {'after scaling' if scaled else 'as they stand'}: click one to use it",
        pd.DataFrame(rows),
        _COLUMNS,
        "Misfit is the deviance per age: about 1 where only chance is left, and higher for a worse fit.",
        [_link(ctx, found, scaled) for found in shown],
    )
    misfit = best.scaled_misfit if scaled else best.misfit
    answer = f"The closest is {best.table.name}{f', scaled to {words.percent(best.ratio)}' * scaled}."
    if misfit > 2:
        answer += " Even so, its gaps are larger than chance: consider a graduation."
    elif (last := shown[-1].scaled_misfit if scaled else shown[-1].misfit) - misfit < 0.1 * last:
        answer += " The others listed fit almost as well, so choose on relevance too."
    figures = [
        Figure("Tables compared", f"{ranking.searched:,}", "from the Society of Actuaries"),
        Figure(
            "Least misfit as it stands", f"{ranking.as_it_stands[0].misfit:,.2f}", "about 1 is a good fit"
        ),
        Figure(
            "Least misfit after scaling",
            f"{ranking.after_scaling[0].scaled_misfit:,.2f}",
            "about 1 is a good fit",
        ),
    ]
    return Panel([table], answer, figures, ranking.notes, {"best_table": best.table.id})


def _link(ctx: Context, found: Candidate, scaled: bool) -> str:
    low, high = ctx.given(SCALE.bounds)
    old = [name for name in ctx.link.query if name.startswith(("standard_", "improvement", "observed_"))]
    scale = f"{min(max(round(100 * found.ratio, 1), low), high):g}" if scaled else None
    return ctx.link_with(**dict.fromkeys([*old, "tab", "shift"]), standard=found.table.id, scale=scale)
