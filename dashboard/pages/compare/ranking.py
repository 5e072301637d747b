"""The tab that asks which table of the library fits."""

from dataclasses import replace

from core.compare import search_tables
from dashboard.pages.compare import words
from dashboard.pages.compare.fits import StudyOptions, ranking_of, study_options
from dashboard.pages.compare.settings import SCALE
from dashboard.pages.compare.standards import EACH, SHORT_COUNTRIES, is_mixed, pair_name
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
PAIRS = Flag(
    "pairs", "Each sex against its own table", "Ranks pairs, if the data has both sexes.", False, tabs=_TAB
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


def ranked_options(ctx: Context) -> StudyOptions:
    alone = ctx.given(study_options).without_standard()
    return replace(alone, split="sex") if ctx[PAIRS] and ctx.given(is_mixed) else alone


def draw(ctx: Context) -> Panel:
    ranking, scaled = (
        ranking_of(ctx.given(ranked_options), ctx[ANY_SEX], *filters(ctx).values()),
        ctx[RANK] == "scaled",
    )
    shown = ranking.after_scaling if scaled else ranking.as_it_stands
    best = shown[0]
    frame = ranking.to_frame(scaled).replace({"country": SHORT_COUNTRIES})
    frame["table"] = [pair_name(one.table.name) if one.partner else one.table.name for one in shown]
    table = Table(
        "ranking",
        f"The closest tables, {'after scaling' if scaled else 'as they stand'}: click one to use it",
        frame,
        _COLUMNS,
        "Misfit is the deviance per age: about 1 where only chance is left, and higher for a worse fit.",
        [_link(ctx, found.table.id, found.ratio if scaled else None, bool(found.partner)) for found in shown],
    )
    misfit = best.scaled_misfit if scaled else best.misfit
    scaling = f", scaled to {wording.percent(best.ratio)}" if scaled else ""
    answer = f"The closest is {frame['table'][0]}{scaling}."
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
    return Panel([table], words.about(ctx, answer), figures, ranking.notes, {"best_table": best.table.id})


def _link(ctx: Context, table_id: str, ratio: float | None, pair: bool) -> str:
    low, high = ctx.given(SCALE.bounds)
    old = [name for name in ctx.link.query if name.startswith(("standard_", "improvement", "observed_"))]
    scale = f"{min(max(round(100 * ratio, 1), low), high):g}" if ratio else None
    changes = dict.fromkeys([*old, "tab", "shift"]) | {"standard_sex": EACH if pair else None}
    return ctx.link_with(**changes, standard=table_id, scale=scale)
