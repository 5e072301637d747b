"""Does the verdict depend on the age at which the fit starts?"""

from dataclasses import replace
from functools import partial

from core.data import Counts
from core.deceleration import scan_cases, scan_deceleration
from dashboard.pages.deceleration.extent import METHOD, extent, lives
from dashboard.pages.deceleration.fits import window
from dashboard.pages.deceleration.many import Row, asked, chart_of, left_out, rows_of, table_of, tally
from dashboard.pages.deceleration.settings import AGES, OF_THE_FIT
from dashboard.pages.deceleration.verdict import WORDS
from dashboard.viewmodel import Axis, Code, Context, Job, Panel, Progress, Rule, Run, Script, Text

#: With more records than this, the fits take over a second.
_MANY_RECORDS = 1_000_000


def _rows(ctx: Context, progress: Progress | None = None) -> list[Row]:
    data, at = lives(ctx), ctx.given(window)
    return rows_of(
        ctx,
        data,
        scan_cases(data, "start", at.ages, years=at.years, cohorts=at.cohorts, method=at.method),
        progress,
    )


JOB = Job("starting_ages", "Fit from every starting age", _rows, OF_THE_FIT)


def draw(ctx: Context) -> Panel:
    slow = not isinstance(ctx.data, Counts) and len(ctx.data.table) > _MANY_RECORDS
    rows = ctx.result(JOB) if slow else _rows(ctx)
    if rows is None:
        return Panel([Run(JOB)], "Fit the curves again from each starting age, to see if the verdict holds.")
    links = [ctx.link_with(ages=f"{row['x']}-{ctx[AGES][1]}", tab=None) for row in rows]
    table = table_of("by_starting_age", "The verdict from each starting age", "From age", rows, links)
    code = partial(_code, ctx)
    if not any("sigma2" in row for row in rows):
        remark = Text(rows[0]["remark"], warning=True)
        return Panel([remark, table], "No starting age gives a plausible fit.", code=code)
    x = Axis(
        "First age fitted (years)", range=(rows[0]["x"] - 0.5, min(rows[-1]["x"], extent(ctx).ages[1]) + 0.5)
    )
    chart = chart_of("sigma2_by_starting_age", "The slowdown found from each starting age", x, rows)
    chart = replace(chart, marks=[*chart.marks, Rule(x=ctx[AGES][0])])
    return Panel([chart, table], _answer(rows, ctx[METHOD]), notes=left_out(rows, "starting ages"), code=code)


def _code(ctx: Context, script: Script) -> None:
    data, at = script.load(ctx.dataset, ctx.selection.sex, ctx.selection.groups), ctx.given(window)
    options = {"years": at.years, "cohorts": at.cohorts, "method": at.method}
    cases = script.call("cases", scan_cases, data, "start", at.ages, **options)
    script.call("scan", scan_deceleration, data, cases, *asked(ctx), origin=float(at.origin))
    script.assign("starts, verdicts", Code("len(scan.rows), scan.summary"))
    script.assign("slowdown_from", Code("[row['x'] for row in scan.rows if row['verdict'] == 'slowdown']"))
    script.assign("latest_slowdown", Code("max(slowdown_from, default=None)"))


def _answer(rows: list[Row], method: str) -> str:
    agreed = [row["x"] for row in rows if row["verdict"] == WORDS["slowdown"]]
    later = "The later the start, the fewer the deaths and the harder a bend is to see."
    if agreed:
        seen = "All four criteria see" if method == "paper" else "There is"
        return (
            f"{seen} a slowdown from {len(agreed)} of {len(rows)} starting ages, "
            f"the latest being {agreed[-1]}. {later}"
        )
    if method == "recommended":
        return f"No starting age gives a clear sign of a slowdown. {later}"
    some = tally(rows)["mixed"]
    return f"No starting age convinces all four criteria; {some} of {len(rows)} convince some. {later}"
