"""The same question put to every group, period or cohort of a data set."""

from dataclasses import replace
from typing import Any, cast

from core.data import Counts, Lifespans
from core.deceleration import FALSE_ALARMS, Case, scan_cases, scan_deceleration
from dashboard.pages.deceleration.extent import METHOD, extent, lives
from dashboard.pages.deceleration.fits import window
from dashboard.pages.deceleration.many import Row, asked, chart_of, left_out, rows_of, table_of, tally
from dashboard.pages.deceleration.settings import AGES, FOLLOW, OF_THE_FIT, ORIGIN
from dashboard.viewmodel import (
    Axis,
    Choice,
    Code,
    Context,
    Job,
    Number,
    Option,
    Panel,
    Progress,
    Run,
    Script,
    Table,
    Text,
    wording,
)

_MOST_FITS = 400
#: Beyond this many fits, or rows read by them all, the scan cannot follow a slider and is run as a job.
_MANY_FITS, _MANY_ROWS = 2, 1_000_000
_NOUNS = {"groups": "groups", "years": "periods", "cohorts": "birth cohorts"}


def _whole(ctx: Context) -> Counts | Lifespans:
    return cast(Counts | Lifespans, ctx.dataset.data)


def _ways(ctx: Context) -> list[Option]:
    several = {"groups": len(scan_cases(_whole(ctx), "groups")) > 1}
    for way in "years", "cohorts":
        first, last = extent(ctx).scanned(way, ctx[AGES][0]) or (0, 0)
        several[way] = last > first
    labels = {"groups": "Groups and sexes", "years": "Calendar years", "cohorts": "Birth cohorts"}
    return [Option(name, label) for name, label in labels.items() if several[name]]


def _opening_way(ctx: Context) -> str:
    offered = [option.value for option in ctx.given(_ways)]
    if _whole(ctx).groups and "groups" in offered:
        return "groups"
    wishes = ("cohorts", "years") if ctx[FOLLOW] == "cohort" else ("years", "cohorts")
    return next((way for way in wishes if way in offered), "groups")


OVER = Choice(
    "scan",
    "Compare across",
    "Each is fitted on its own.",
    _opening_way,
    options=_ways,
    applies=lambda ctx: len(ctx.given(_ways)) > 0,
    tabs=("scan",),
)
STEP = Number(
    "scan_step",
    "Years pooled in each fit",
    "More years give more deaths to judge by.",
    lambda ctx: extent(ctx).scan_step(ctx[OVER], ctx[AGES][0]),
    bounds=(1, 25),
    applies=lambda ctx: ctx[OVER] != "groups",
    tabs=("scan",),
)


def disabled(ctx: Context) -> str | None:
    return None if ctx.given(_ways) else "The data has one population and one period: nothing to compare."


def _scanned(ctx: Context) -> Counts | Lifespans:
    return _whole(ctx) if ctx[OVER] == "groups" else lives(ctx)


def _options(ctx: Context) -> dict[str, Any]:
    """Those of `scan_cases`."""
    at = ctx.given(window)
    return {
        "ages": at.ages,
        "years": at.years,
        "cohorts": at.cohorts,
        "step": int(ctx[STEP]),
        "method": at.method,
    }


def _cases(ctx: Context) -> list[Case]:
    return scan_cases(_scanned(ctx), ctx[OVER], **_options(ctx))


def _link(ctx: Context, case: Case) -> str:
    """Opens one case on the page."""
    if case.population:
        names = dict(zip(("sex", *_whole(ctx).groups), [s.name for s in ctx.settings()][1:], strict=False))
        return ctx.link_with(**{names[name]: level for name, level in case.population.items()}, tab=None)
    spans = {"years": case.years, "cohorts": case.cohorts}
    times = {name: f"{span[0]}-{span[1]}" if span else None for name, span in spans.items()}
    return ctx.link_with(**times, follow=None, tab=None)


def _rows(ctx: Context, progress: Progress | None = None) -> list[Row]:
    return rows_of(ctx, _scanned(ctx), ctx.given(_cases)[:_MOST_FITS], progress)


JOB = Job(
    "scan",
    lambda ctx: f"Fit {min(len(ctx.given(_cases)), _MOST_FITS)} {_NOUNS[ctx[OVER]]}",
    _rows,
    (*OF_THE_FIT, OVER, STEP),
)


def draw(ctx: Context) -> Panel:
    cases, way = ctx.given(_cases), ctx[OVER]
    noun, subject = _NOUNS[way], ctx.selection.named()
    if way == "groups":
        sexes = [wording.SEX_NAMES[sex] for sex in _whole(ctx).levels("sex")]
        subject = f"{ctx.dataset.name}, {wording.listed(sexes)}" if sexes else ctx.dataset.name
    slow = len(cases) > _MANY_FITS or len(cases) * len(_whole(ctx).table) > _MANY_ROWS
    rows = ctx.result(JOB) if slow else _rows(ctx)
    if rows is None:
        invitation = f"Put the same question to each of the {len(cases)} {noun} in this data set."
        return Panel([Run(JOB)], invitation, subject=subject)
    links = [_link(ctx, case) for case in cases[: len(rows)]]
    table = table_of("scan", f"The verdict for each of the {noun}", noun.capitalize()[:-1], rows, links)
    if ctx[METHOD] == "recommended":  # the four criteria have no part in its verdict
        columns = {name: column for name, column in table.columns.items() if name not in FALSE_ALARMS}
        table = replace(table, columns=columns, caption="Open a row to see its curves.")
    if not any("sigma2" in row for row in rows):
        blocks: list[Text | Table] = [Text(rows[0]["remark"], warning=True), table]
        return Panel(blocks, f"None of the {noun} gives a plausible fit.", subject=subject)
    x = (
        Axis("Deaths in the fit (log scale)", log=True, format="~s")
        if way == "groups"
        else Axis("Year" if way == "years" else "Year of birth", format="d")
    )
    chart = chart_of("sigma2_scan", f"The slowdown across {noun}, from age {ctx[AGES][0]}", x, rows)
    count = tally(rows)
    answer = (
        f"All four criteria see a slowdown in {count['slowdown']} of {len(rows)} {noun}; they disagree in "
        f"{count['mixed']} and see none in {count['none']}. "
        "By chance alone, the keenest would see one in about a quarter."
    )
    if ctx[METHOD] == "recommended":
        answer = (
            f"There is a slowdown in {count['slowdown']} of {len(rows)} {noun}, and no clear sign of one in "
            f"{count['none']}. By chance alone, about 1 in 20 would show it."
        )
    notes = left_out(rows, noun)
    if len(cases) > len(rows):
        notes.append(f"Only the first {_MOST_FITS} of {len(cases):,} {noun} are fitted.")

    def code(script: Script) -> dict[str, Code]:
        sex = None if way == "groups" else ctx.selection.sex
        data = script.load(ctx.dataset, sex, ctx.selection.groups, "scanned")
        every = script.call("cases", scan_cases, data, way, **_options(ctx))
        fitted = Code(f"{every}[:{_MOST_FITS}]") if len(cases) > len(rows) else every
        scan = script.call("scan", scan_deceleration, data, fitted, *asked(ctx), origin=float(ctx[ORIGIN]))
        return {"scan": Code(f"{scan}.summary")}

    return Panel(
        [chart, table], answer, notes=notes, summary={"scan": dict(count)}, subject=subject, code=code
    )
