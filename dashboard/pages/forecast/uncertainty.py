"""What the fans leave out: the error of the parameters, and the paper's other sources of error."""

from dataclasses import replace
from typing import Any

import numpy as np

from core.data import Data
from core.forecast import MODELS, Fan, bootstrap, error_sources, fit_errors, forecast, parameter_uncertainty
from dashboard.pages.forecast import fans, fits, scope, settings
from dashboard.pages.forecast.fits import Fitting
from dashboard.pages.forecast.overview import overview
from dashboard.viewmodel import (
    SEED,
    Axis,
    Band,
    Chart,
    Choice,
    Code,
    Column,
    Context,
    Figure,
    Job,
    Line,
    Number,
    Panel,
    Progress,
    Run,
    Script,
    Tab,
    Table,
    cached,
    colours,
)

VIEW = Choice(
    "errors",
    "Show",
    "Two ways to weigh the other errors.",
    "bootstrap",
    tabs=("uncertainty",),
    options={"bootstrap": "Bootstrap", "sources": "Sources of error"},
)
REFITS = Number(
    "refits",
    "Bootstrap refits",
    "More give steadier ranges.",
    500,
    "more",
    ("uncertainty",),
    bounds=(50, 2000),
    step=50,
)
_SOURCES = {"parameters": "Parameters alone", "trend": "Future trend alone", "both": "Both"}


def _run(ctx: Context, progress: Progress) -> dict[str, Any]:
    plan, seed = ctx.given(settings.model_plan), int(ctx[SEED])
    refits = bootstrap(plan.fit, int(ctx[REFITS]), seed=seed, progress=lambda done: progress(done / 2))
    found = parameter_uncertainty(
        refits,
        plan.project,
        ctx.given(fans.age_of),
        years=fans.knots(plan.future.origin, plan.future.end),
        seed=seed,
        progress=lambda done: progress((1 + done) / 2),
    )
    result = {name: getattr(found, name).to_frame().to_dict("list") for name in _SOURCES}
    return result | {"refits": len(refits.terms), "notes": refits.notes}


JOB = Job(
    "bootstrap",
    lambda ctx: f"Run {ctx[REFITS]:,} refits",
    _run,
    (*settings.OF_THE_FORECAST, settings.HORIZON, settings.AGE, REFITS, SEED),
)


def _fan(columns: dict[str, list[float]]) -> Fan:
    low, high = (
        {level: np.array(columns[f"{side}_{level}"]) for level in (50, 80, 95)} for side in ("low", "high")
    )
    return Fan(np.array(columns["year"]), np.array(columns["centre"]), low, high)


def _bootstrap(ctx: Context) -> Panel:
    plan, result = ctx.given(settings.model_plan), ctx.result(JOB)
    future = plan.future
    name = fans.expectancy_name(future, ctx.given(fans.age_of))

    def chart(series: list[Any]) -> Chart:
        return Chart(
            "bootstrap", fans.sentence(name), Axis("Year", format="d"), Axis("Years", format=".1~f"), series
        )

    if result is None:
        return Panel(
            [Run(JOB), chart(fans.fan_series(fans.expectancy(ctx, plan)))],
            f"The fan to {future.end} takes the fitted parameters as exact. A bootstrap "
            "refits the model to resampled data, to show how much their error adds.",
            ctx.given(overview).figures,
        )
    found = {source: _fan(result[source]) for source in _SOURCES}
    alone, trend, both = found.values()
    widths = {source: fan.high[95][-1] - fan.low[95][-1] for source, fan in found.items()}
    gap = np.full(1, np.nan)
    series = [
        *fans.bands(both),
        Band(alone.x, alone.low[95], alone.high[95], "Parameters alone, 95%", colours.SECOND, opacity=0.45),
        Line(
            np.concatenate([trend.x, gap, trend.x]),
            np.concatenate([trend.low[95], gap, trend.high[95]]),
            "Trend alone, 95%",
            colours.REFERENCE,
            dash="dash",
            width=1.5,
            label="key",
        ),
        Line(both.x, both.centre, "Forecast"),
    ]

    def code(script: Script) -> str:
        seed, age = int(ctx[SEED]), ctx.given(fans.age_of)
        refits = script.call(
            "refits", bootstrap, plan.write_fit(script, ctx.selection), ctx[REFITS], seed=seed
        )
        again = script.expression(forecast, Code("refit"), **vars(plan.settled_projecting))
        project = Code(f"lambda refit: {again}")
        ranges = script.call(
            "ranges", parameter_uncertainty, refits, project, age, years=[future.end], seed=seed
        )
        return f"{ranges}.summary"

    return Panel(
        [chart(series)],
        f"With the error of the parameters, the 95% range of {name} in {future.end} "
        f"is {widths['both']:.1f} years wide, against {widths['trend']:.1f} without it.",
        [
            Figure(label, fans.range_of(found[source]), f"95% range in {future.end}")
            for source, label in _SOURCES.items()
        ],
        [
            f"From {result['refits']:,} refits, with the same simulated shocks on each side of the "
            "comparison. Resampling adds noise to k, so in a small population the bootstrap errs on the "
            "wide side.",
            *result["notes"],
        ],
        {"bootstrap_low": both.low[95][-1], "bootstrap_high": both.high[95][-1]},
        code=code,
    )


@cached
def _fit_errors(data: Data, fitting: Fitting, seed: int) -> Any:
    return fit_errors(fits.fitted(data, fitting), seed=seed)


def _sources(ctx: Context) -> Panel:
    plan, notes = ctx.given(settings.model_plan), []
    fitting = plan.settled_fitting
    if not MODELS[fitting.model].original:
        fitting = replace(fitting, model="lc-svd", adjust=None, pattern_until=None, cohort_trend=True)
        notes.append("The sources of error are defined for Lee-Carter by SVD, so they are those of that fit.")
    plan = replace(plan.projected(pool_ages=False), fitting=fitting)
    future, surface = plan.future, plan.fit.surface
    errors = _fit_errors(ctx.data, fitting, int(ctx[SEED]))
    years = sorted({min(future.origin + ahead, future.end) for ahead in (1, 10, 25)} | {future.end})
    found = {year: error_sources(future, errors, year) for year in years}
    lines = [
        Line(future.ages, sources.share, str(year), colour)
        for (year, sources), colour in zip(found.items(), colours.ramp(len(years)), strict=True)
    ]
    first, last = found[years[0]], found[future.end]
    labels = {
        "total": "Total",
        "fit": "Misfit",
        "a": "Error in a",
        "b": "Error in b",
        "k_and_b": "b and k together",
        "k": "Forecast of k",
    }
    frame = last.to_frame()
    frame.insert(0, "age", surface.age_labels)
    columns = {name: Column(label, ".5f") for name, label in labels.items()}
    what = fans.expectancy_name(future, future.ages[0])

    def code(script: Script) -> None:
        fitted = plan.write_fit(script, ctx.selection, "svd_")
        errors = script.call("errors", fit_errors, fitted, seed=int(ctx[SEED]))
        script.call("sources", error_sources, plan.write(script, ctx.selection, "svd_"), errors, future.end)

    return Panel(
        [
            Chart(
                "error_shares",
                "How much of each death rate's error the fan covers",
                Axis("Age"),
                Axis("Share of the standard error", range=(0, 1.02), format=".0%"),
                lines,
            ),
            Table(
                "error_sources",
                f"Variance of the error in the log death rate in {future.end}",
                frame,
                {"age": Column("Age")} | columns | {"share": Column("Covered by the fan", ".0%")},
            ),
        ],
        f"The fan shows the error in forecasting the index. In {what}, that is "
        f"{first.expectancy_share:.0%} of the whole error in {years[0]} and {last.expectancy_share:.0%} in "
        f"{future.end}. Single ages are less well covered.",
        [
            Figure(f"Covered in {year}", f"{sources.expectancy_share:.0%}", "Of life expectancy's error")
            for year, sources in found.items()
        ],
        notes,
        code=code,
    )


TAB = Tab(
    "uncertainty",
    "Uncertainty",
    lambda ctx: _bootstrap(ctx) if ctx[VIEW] == "bootstrap" else _sources(ctx),
    settings.HORIZON,
    lambda ctx: scope.needs_data(ctx) or settings.needs_model(ctx),
)
