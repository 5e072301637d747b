"""Would it have worked? One forecast from a cut-off year, and every model from many."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from core.errors import InputError
from core.forecast import MODELS, Outlook, Surface, backtest, fit, hindsight, shock_years
from dashboard.pages.forecast import fans, record, scope, settings
from dashboard.pages.forecast.kinds import KINDS
from dashboard.viewmodel import (
    SEED,
    Array,
    Axis,
    Chart,
    Code,
    Column,
    Context,
    Figure,
    Job,
    Number,
    Panel,
    Points,
    Progress,
    Rule,
    Run,
    Script,
    Tab,
    Table,
    colours,
    wording,
)

#: A forecast has failed if its 95% range held in less than this share of the years without a shock.
_FAILED = 0.7


def _cut_offs(ctx: Context) -> tuple[int, int]:
    years = ctx.given(scope.whole).within(years=ctx[settings.YEARS]).years
    last = max(years.size - 2, 0)
    return int(years[min(4 if years.size > 6 else 2, last)]), int(years[last])


def _usual_cut_off(ctx: Context) -> int:
    if not ctx.given(scope.is_fitted):
        return 0
    (first, last), (low, high) = ctx[settings.YEARS], ctx.given(_cut_offs)
    wanted = min(max(last - min(25, (last - first) // 2), low), high)
    surface = ctx.given(scope.whole).within(years=(first, wanted))
    return min(wanted, surface.last_year)  # data for every tenth year may lack it


CUT_OFF = Number(
    "cut_off",
    "Cut-off year",
    "The forecast knows nothing after it.",
    _usual_cut_off,
    tabs=("backtest",),
    applies=scope.is_fitted,
    bounds=_cut_offs,
)
LEAD = Number(
    "lead",
    "Years ahead in the rolling test",
    "Each forecast is scored this far.",
    10,
    "more",
    ("backtest",),
    applies=scope.is_fitted,
    bounds=(1, 30),
)


def _run(ctx: Context, progress: Progress) -> dict[str, Any]:
    own, years = ctx.given(settings.model_plan).settled_fitting, ctx[settings.YEARS]
    plan = ctx.given(settings.model_plan).projected(horizon=int(ctx[LEAD]))
    surface = plan.surface.within(years=years)
    trend = own.cohort_trend if ctx.is_set(settings.COHORT_TREND) else False

    def method(name: str) -> Callable[[Surface], Outlook]:
        if name in KINDS:
            made = settings.kind_plan(ctx, name, ctx.selection).projected(horizon=int(ctx[LEAD]))
            return lambda past: made.refitted(years=(years[0], past.last_year), ages=own.ages).future
        adjust = own.adjust if name == own.model else None
        clip = own.clip_cohorts if name == own.model or ctx.is_set(settings.CLIP_COHORTS) else None
        return lambda past: plan.project(
            fit(past, name, exclude=own.exclude, clip_cohorts=clip, adjust=adjust, cohort_trend=trend)
        )

    usable = [o.value for o in settings.MODEL.offered(ctx) if not o.disabled]
    models = [name for name in usable if name in MODELS and (surface.is_single or not MODELS[name].cohort)]
    kinds = [name for name in usable if name in KINDS]
    notes = [
        f"In the rolling test {MODELS[name].name} has no cohort trend, so that it converges."
        for name in models
        if MODELS[name].without_cohort_trend and not trend
    ]
    age = ctx.given(fans.age_of)
    options: dict[str, Any] = {"exclude": own.exclude, **settings.draws(ctx)}
    methods = {record.NAMES[name]: method(name) for name in models}
    found = backtest(surface, methods, age, progress=progress, **options)
    table, notes = found.table, [*found.notes, *notes]
    try:
        # The models may have grouped the ages, while the other kinds take them as they are.
        ungrouped = ctx.given(scope.whole).within(years=years)
        more = backtest(ungrouped, {record.NAMES[name]: method(name) for name in kinds}, age, **options)
        table, notes = pd.concat([table, more.table]), [*notes, *more.notes]
    except InputError as error:
        notes.append(str(error))
    return {"table": table.to_dict("list"), "cut_offs": found.cut_offs, "notes": notes}


JOB = Job(
    "backtest",
    "Test every model from many cut-off years",
    _run,
    (*settings.OF_THE_FORECAST, *settings.OF_THE_KINDS, settings.AGE, LEAD, settings.PATHS, SEED),
)


def draw(ctx: Context) -> Panel:
    own, age, first = ctx.given(settings.plan), ctx.given(fans.age_of), ctx[settings.YEARS][0]
    surface, exclude = own.surface.within(years=ctx[settings.YEARS]), tuple(map(int, ctx[settings.EXCLUDE]))
    cut_off = surface.within(years=(first, ctx[CUT_OFF])).last_year
    plan = own.refitted(years=(first, int(ctx[CUT_OFF]))).projected(
        horizon=max(surface.last_year - cut_off, 1)
    )
    future = plan.future
    fan = fans.expectancy(ctx, plan)
    result = hindsight(future, surface, age, exclude=exclude, **settings.draws(ctx))
    years, seen = fans.observed(ctx, own)
    known, later = (years >= first) & (years <= cut_off), years > cut_off
    later &= years <= surface.last_year
    name = fans.expectancy_name(future, age)
    # The scale follows what happened, with room for the fan, so that it holds while the cut-off moves.
    shown = seen[known | later]
    margin = (shown.max() - shown.min()) / 3
    chart = Chart(
        "hindsight",
        f"{fans.sentence(name)}: the forecast from {future.origin}, and what happened",
        Axis("Year", range=(surface.years[0] - 1, surface.last_year + 1), format="d"),
        fans.years_axis(shown - margin, shown + margin, fan.low[80], fan.high[80]),
        [
            *fans.fan_series(fan),
            Points(years[known], seen[known], "Known at the time", size=5),
            Points(years[later], seen[later], "What happened", colours.REFERENCE),
        ],
        [Rule(x=cut_off, label="Cut-off")],
    )
    year, error, held = result.fan.x[-1], result.errors[-1], result.held(95)
    rolling = ctx.result(JOB)

    def code(script: Script) -> str:
        past = plan.write(script, ctx.selection, "past_")
        seen = Code(f"{own.write_surface(script, ctx.selection)}.within(years={ctx[settings.YEARS]})")
        check = script.call("check", hindsight, past, seen, age, exclude=exclude, **settings.draws(ctx))
        return f"{check}.summary"

    return Panel(
        [chart, Run(JOB) if rolling is None else _table(ctx, rolling), record.table()],
        f"A forecast made in {cut_off} would have put {name} at "
        f"{result.fan.centre[-1]:.1f} years in {year}; it was {result.observed[-1]:.1f}. "
        f"{_verdict(ctx, result, fan.centre[0], seen[known])}",
        [
            Figure(
                f"Forecast for {year}",
                f"{result.fan.centre[-1]:.1f} years",
                f"95% range {fans.range_of(result.fan)}",
            ),
            Figure("What happened", f"{result.observed[-1]:.1f} years"),
            Figure("Error", f"{abs(error):.1f} years", "Too high" if error > 0 else "Too low"),
            Figure("Within the 95% range", f"{held.sum()} of {held.size} years", "Of this one forecast"),
        ],
        [
            *(["Excluded years are not scored."] if exclude else []),
            *fans.period_only(ctx),
            *(rolling["notes"] if rolling else []),
        ],
        result.summary,
        code=code,
    )


def _verdict(ctx: Context, result: Any, start: float, known: Array) -> str:
    """Why the range failed, if it often did, and the method's wider record."""
    held, years = result.held(95), result.fan.x
    ordinary = ~np.isin(years, shock_years(ctx.given(scope.whole)))
    text = f"The 95% range held in {held.sum()} of {held.size} years."
    if ordinary.any() and held[ordinary].mean() < _FAILED and known.size:
        # A range is judged by the last ordinary year that it missed.
        last = np.flatnonzero(ordinary & ~held)[-1]
        gained, expected = result.observed[last] - known[-1], result.fan.centre[last] - start
        how = "was faster than foreseen" if gained > expected else "was slower than foreseen"
        how = "stalled" if expected > 0 and abs(gained) < expected / 4 else how
        how = "went into reverse" if expected > 0 and gained <= -expected / 4 else how
        text = (
            f"This forecast failed because progress {how}: the change by {years[last]} was "
            f"{wording.formatted(gained, '+.1f')} years, not {wording.formatted(expected, '+.1f')}."
        )
    elif in_shocks := int((~held & ~ordinary).sum()):
        text += f" Shock years account for {in_shocks} of the misses."
    return f"{text} {record.in_brief(ctx[settings.MODEL])}".strip()


def _table(ctx: Context, result: dict[str, Any]) -> Table:
    cut_offs = result["cut_offs"]
    return Table(
        "rolling_backtest",
        f"Every model, from {len(cut_offs)} cut-offs between {cut_offs[0]} and {cut_offs[-1]}, up to "
        f"{ctx[LEAD]} years ahead",
        pd.DataFrame(result["table"]),
        {
            "model": Column("Model"),
            "forecasts": Column("Forecasts", "d"),
            "absolute_error": Column("Typical error (years)", ".2f"),
            "error": Column("Bias (years)", "+.2f"),
            "held_50": Column("In the 50% range", ".0%"),
            "held_80": Column("In the 80% range", ".0%"),
            "held_95": Column("In the 95% range", ".0%"),
        },
        "A negative bias means that people lived longer than forecast. The forecasts overlap, so the shares "
        "are rough.",
    )


TAB = Tab("backtest", "Backtest", draw, CUT_OFF, scope.needs_data)
