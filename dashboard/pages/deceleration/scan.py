"""The same question put to every group, period or cohort of a data set."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

from core.data import Counts, Lifespans
from core.wording import SEX_NAMES
from dashboard.pages.deceleration.extent import Range, extent, lives
from dashboard.pages.deceleration.fits import Window, window
from dashboard.pages.deceleration.many import Row, asked_focus, chart_of, left_out, row_of, table_of, tally
from dashboard.pages.deceleration.settings import AGES, FOLLOW, OF_THE_FIT
from dashboard.viewmodel import Axis, Choice, Context, Job, Number, Option, Panel, Progress, Run, Text, cached

_MOST_FITS = 400
#: Beyond this many fits, or rows read by them all, the scan takes over a second.
_MANY_FITS, _MANY_ROWS = 60, 8_000_000
_NOUNS = {"groups": "groups", "years": "periods", "cohorts": "birth cohorts"}


@dataclass(frozen=True)
class _Case:
    label: str
    at: Window
    #: The settings that open it on the page.
    link: Mapping[str, object]
    #: The sex and groups, where they are not those chosen on the page.
    population: Mapping[str, str] | None = None
    x: float | None = None


@cached
def _populations(data: Counts | Lifespans) -> list[dict[str, str]]:
    columns = [name for name in (*data.groups, "sex") if name in data.table]
    found = data.table[columns].dropna().drop_duplicates().astype(str)
    return found.sort_values(columns).to_dict("records") if columns else []


@cached
def _selected(data: Counts | Lifespans, population: Mapping[str, str]) -> Counts | Lifespans:
    return data.select(population.get("sex", "total"), {name: population[name] for name in data.groups})


def _whole(ctx: Context) -> Counts | Lifespans:
    return cast(Counts | Lifespans, ctx.dataset.data)


def _ways(ctx: Context) -> list[Option]:
    several = {"groups": len(_populations(_whole(ctx))) > 1}
    several |= {
        name: bool(span and span[1] > span[0]) for name in ("years", "cohorts") for span in [_span(ctx, name)]
    }
    labels = {"groups": "Groups and sexes", "years": "Calendar years", "cohorts": "Birth cohorts"}
    return [Option(name, label) for name, label in labels.items() if several[name]]


def _opening_way(ctx: Context) -> str:
    offered = [option.value for option in ctx.given(_ways)]
    wishes = (
        ["groups"] * bool(_whole(ctx).groups) + ["cohorts"] * (ctx[FOLLOW] == "cohort") + ["years", "cohorts"]
    )
    return next((way for way in wishes if way in offered), "groups")


def _span(ctx: Context, way: str) -> Range | None:
    covered = extent(ctx)
    if way == "cohorts" and covered.years and covered.opening_cohorts and isinstance(ctx.data, Counts):
        # Only the cohorts that period data follows from the first age fitted to old age.
        last = covered.opening_cohorts[1]
        return min(covered.years[0] - ctx[AGES][0], last), last
    return covered.years if way == "years" else covered.cohorts


def _opening_step(ctx: Context) -> int:
    first, last = _span(ctx, ctx[OVER]) or (0, 0)
    return 1 if last - first < 10 else 5 if last - first < 100 else 10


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
    _opening_step,
    bounds=(1, 25),
    applies=lambda ctx: ctx[OVER] != "groups",
    tabs=("scan",),
)


def disabled(ctx: Context) -> str | None:
    return None if ctx.given(_ways) else "The data has one population and one period: nothing to compare."


def _cases(ctx: Context) -> list[_Case]:
    at, way = ctx.given(window), ctx[OVER]
    if way == "groups":
        columns = ("sex", *_whole(ctx).groups)
        names = dict(zip(columns, [setting.name for setting in ctx.settings()][1:], strict=False))
        return [
            _Case(
                ", ".join(
                    SEX_NAMES.get(level, level) if name == "sex" else level for name, level in levels.items()
                ),
                at,
                {names[name]: level for name, level in levels.items()},
                levels,
            )
            for levels in _populations(_whole(ctx))
        ]
    first, last = cast(Range, _span(ctx, way))
    step = int(ctx[STEP])
    cases = []
    for block in reversed(range(math.ceil((last - first + 1) / step))):
        span = max(last - (block + 1) * step + 1, first), last - block * step
        times = {"years": None, "cohorts": None} | {way: span}
        link = {"years": None, "cohorts": None, "follow": None} | {way: f"{span[0]}-{span[1]}"}
        label = "–".join(map(str, dict.fromkeys(span)))
        cases.append(
            _Case(label, Window(at.ages, times["years"], times["cohorts"], at.origin), link, x=sum(span) / 2)
        )
    return cases


def _rows(ctx: Context, progress: Progress) -> list[Row]:
    cases, rows = ctx.given(_cases)[:_MOST_FITS], []
    for done, case in enumerate(cases):
        progress(done / len(cases))
        data = _selected(_whole(ctx), case.population) if case.population else lives(ctx)
        row = row_of(data, case.at, ctx.given(asked_focus))
        rows.append({"x": row.get("deaths") if case.x is None else case.x, "label": case.label, **row})
    return rows


JOB = Job(
    "scan",
    lambda ctx: f"Fit {min(len(ctx.given(_cases)), _MOST_FITS)} {_NOUNS[ctx[OVER]]}",
    _rows,
    (*OF_THE_FIT, OVER, STEP),
)


def draw(ctx: Context) -> Panel:
    cases, way = ctx.given(_cases), ctx[OVER]
    noun = _NOUNS[way]
    slow = len(cases) > _MANY_FITS or len(cases) * len(_whole(ctx).table) > _MANY_ROWS
    rows = ctx.result(JOB) if slow else _rows(ctx, lambda fraction: None)
    if rows is None:
        return Panel(
            [Run(JOB)], f"Put the same question to each of the {len(cases)} {noun} in this data set."
        )
    links = [ctx.link_with(**case.link, tab=None) for case in cases[: len(rows)]]
    table = table_of("scan", f"The verdict for each of the {noun}", noun.capitalize()[:-1], rows, links)
    if not any("sigma2" in row for row in rows):
        return Panel(
            [Text(rows[0]["remark"], warning=True), table], f"None of the {noun} gives a plausible fit."
        )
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
        "By chance alone the FIC would select one in about a quarter."
    )
    notes = left_out(rows, noun) + [f"Only the first {_MOST_FITS} of {len(cases):,} {noun} are fitted."] * (
        len(cases) > len(rows)
    )
    return Panel([chart, table], answer, notes=notes, summary={"scan": dict(count)})
