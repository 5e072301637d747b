"""The tab that asks which table of the library fits."""

from core.compare import search_tables
from dashboard.pages.compare.fits import ranking_of, study_options
from dashboard.pages.compare.settings import SCALE
from dashboard.pages.compare.standards import SHORT_COUNTRIES
from dashboard.viewmodel import Choice, Column, Context, Figure, Flag, Panel, Table, cached, wording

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
_ANY = "any"


@cached
def _offered(field: str) -> dict[str, str]:
    found = {getattr(table, field) for table in search_tables("", 10_000) if table.outline}
    return {_ANY: "Any"} | {name: name for name in sorted(found - {""})}


COUNTRY = Choice(
    "rank_country",
    "Country",
    "Only its tables are ranked.",
    _ANY,
    tabs=_TAB,
    options=lambda ctx: _offered("country"),
)
KIND = Choice(
    "rank_kind",
    "Kind of table",
    "Such as annuitants or a population.",
    _ANY,
    tabs=_TAB,
    options=lambda ctx: _offered("kind"),
)
_COLUMNS = {
    "table": Column("Table"),
    "country": Column("Country"),
    "ratio": Column("Actual ÷ expected", ".0%"),
    "misfit": Column("Misfit", ",.2f"),
    "scaled_misfit": Column("Once scaled", ",.2f"),
    "covered": Column("Deaths covered", ".0%"),
}


def filters(ctx: Context) -> dict[str, str]:
    chosen = {"country": ctx[COUNTRY], "kind": ctx[KIND]}
    return {name: "" if value == _ANY else value for name, value in chosen.items()}


def draw(ctx: Context) -> Panel:
    ranking, scaled = (
        ranking_of(ctx.given(study_options).without_standard(), ctx[ANY_SEX], *filters(ctx).values()),
        ctx[RANK] == "scaled",
    )
    shown = ranking.after_scaling if scaled else ranking.as_it_stands
    best = shown[0]
    frame = ranking.to_frame(scaled).replace({"country": SHORT_COUNTRIES})
    table = Table(
        "ranking",
        f"The closest tables, {'after scaling' if scaled else 'as they stand'}: click one to use it",
        frame,
        _COLUMNS,
        "Misfit is the deviance per age: about 1 where only chance is left, and higher for a worse fit.",
        [_link(ctx, found.table.id, found.ratio if scaled else None) for found in shown],
    )
    misfit = best.scaled_misfit if scaled else best.misfit
    scaling = f", scaled to {wording.percent(best.ratio)}" if scaled else ""
    answer = f"The closest is {best.table.name}{scaling}."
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


def _link(ctx: Context, table_id: str, ratio: float | None) -> str:
    low, high = ctx.given(SCALE.bounds)
    old = [name for name in ctx.link.query if name.startswith(("standard_", "improvement", "observed_"))]
    scale = f"{min(max(round(100 * ratio, 1), low), high):g}" if ratio else None
    return ctx.link_with(**dict.fromkeys([*old, "tab", "shift"]), standard=table_id, scale=scale)
