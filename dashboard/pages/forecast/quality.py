"""How the model fits: its parameters, its residuals, the variance it explains, and its rivals."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from core.data import Data
from core.forecast import MODELS, compare_models, residuals, variance_explained
from dashboard.pages.forecast import fits, scope, settings
from dashboard.pages.forecast.fits import Fitting
from dashboard.viewmodel import (
    Axis,
    Bars,
    Chart,
    Choice,
    Code,
    Column,
    Context,
    Figure,
    Heatmap,
    Job,
    Line,
    Links,
    Option,
    Panel,
    Progress,
    Run,
    Script,
    Tab,
    Table,
    Text,
    cached,
)

#: Fitting every model to more cells than this takes over a second.
_MANY_CELLS = 8_000


def _views(ctx: Context) -> list[Option]:
    reason = ctx.given(scope.needs_data)
    return [
        Option("parameters", "Parameters"),
        Option("residuals", "Residual map", reason),
        Option("explained", "Variance explained", reason),
        Option(
            "models",
            "All the models",
            reason or (None if ctx.given(scope.has_counts) else "needs deaths and exposure"),
        ),
    ]


VIEW = Choice("fit_view", "Show", "Ways to look at the fit.", "parameters", tabs=("fit",), options=_views)


def _figures(ctx: Context) -> list[Figure]:
    fitted = ctx.given(settings.model_plan).fit
    cells = f"For {fitted.cells.used.sum():,} cells"
    figures = [
        Figure(
            "Variance explained",
            f"{np.nanmedian(variance_explained(fitted).by_age):.0%}",
            "At the typical age",
        ),
        Figure("Parameters", f"{fitted.parameters:,}", cells),
    ]
    if fitted.deviance is not None:
        kind = "Binomial" if fitted.model.link == "logit" else "Poisson"
        figures.append(Figure("Deviance", f"{fitted.deviance:,.2f}", f"{kind}; lower is closer"))
    return figures


def _write_figures(ctx: Context, script: Script) -> None:
    """Those of `_figures` that the summary lacks."""
    fitted = ctx.given(settings.model_plan).write_fit(script, ctx.selection)
    script.call("explained", variance_explained, fitted)
    script.call("typical_share", np.nanmedian, Code("explained.by_age"))
    script.assign("cells", Code(f"{fitted}.cells.used.sum()"))


def _parameters(ctx: Context) -> Panel:
    plan = ctx.given(settings.model_plan)
    model = plan.fit.model if plan.fitting else MODELS["lc-svd"]
    ages, (a, b) = (
        plan.future.ages,
        (plan.fit.terms.a, plan.fit.terms.b) if plan.fitting else (plan.future.a, plan.future.b),
    )

    def chart(name: str, title: str, across: str, x: Any, y: Any) -> Chart:
        line = Line(x, y, name.removeprefix("fitted_"), label="none")
        return Chart(name, title, Axis(across, format="d"), Axis(line.name), [line], half=True)

    charts = []
    if model.has_level:
        charts.append(chart("fitted_a", "Average log death rate (a)", "Age", ages, a))
    if model.estimates_b:
        charts.append(chart("fitted_b", "How strongly each age follows the index (b)", "Age", ages, b[:, 0]))
    if plan.fitting:
        fitted = plan.fit
        for index, title in enumerate(model.index_names):
            name = f"fitted_k{index + 1}" if len(model.index_names) > 1 else "fitted_k"
            charts.append(chart(name, title, "Year", fitted.surface.centres, fitted.terms.k[:, index]))
        if model.cohort:
            title = "Lasting effect of the year of birth (γ)"
            charts.append(
                chart("fitted_gamma", title, "Year of birth", fitted.cells.cohorts, fitted.terms.gamma)
            )
    return Panel(
        [Text(f"{model.formula}. Constraints: {model.constraints}."), *charts],
        "The model builds the death rate of every age and year from a few curves. The "
        "forecast continues the index and holds the pattern by age.",
        _figures(ctx) if plan.fitting else (),
        code=partial(_write_figures, ctx) if plan.fitting else None,
    )


def _residuals(ctx: Context) -> Panel:
    fitted = ctx.given(settings.model_plan).fit
    surface = fitted.surface
    # Excluded years stay as gaps.
    years = ctx.given(settings.model_plan).surface.within(years=(surface.years[0], surface.years[-1])).centres
    z = np.full((surface.ages.size, years.size), np.nan)
    z[:, np.isin(years, surface.centres)] = residuals(fitted)
    ages = surface.ages if surface.is_single else surface.midpoints
    heatmap = Heatmap(years, ages, z, "Residual", 3)
    return Panel(
        [
            Chart(
                "residuals",
                "Where the model misses (scaled residuals)",
                Axis("Year", format="d"),
                Axis("Age"),
                [heatmap],
            )
        ],
        "Orange cells had more deaths than the model says, and blue ones fewer. A good "
        "fit looks like noise; diagonal stripes are generations that it misses.",
        _figures(ctx),
        code=partial(_write_figures, ctx),
    )


def _explained(ctx: Context) -> Panel:
    fitted = ctx.given(settings.model_plan).fit
    surface, shares = fitted.surface, variance_explained(fitted).by_age
    labels = surface.age_labels
    worst = int(np.argmin(np.nan_to_num(shares, nan=np.inf)))
    bars = Bars(surface.ages if surface.is_single else labels, shares, "Variance explained")
    axis = Axis("Share explained", range=(0, 1), format=".0%")

    def code(script: Script) -> None:
        _write_figures(ctx, script)
        script.assign("ages_well_explained", Code("(explained.by_age > 0.9).sum()"))
        script.call("worst_share", np.nanmin, Code("explained.by_age"))

    return Panel(
        [
            Chart(
                "variance_explained",
                "How much of the change at each age the model follows",
                Axis("Age"),
                axis,
                [bars],
            )
        ],
        f"The model accounts for over 90% of the variation over time at "
        f"{(shares > 0.9).sum()} of {shares.size} ages. It does worst at "
        f"age {labels[worst]}, with {max(shares[worst], 0):.0%}.",
        _figures(ctx),
        [
            f"Over all ages together it explains {variance_explained(fitted).overall:.1%}, a figure ruled by "
            "the oldest ages, whose rates are highest. Where deaths are few, much of the variation is chance."
        ],
        code=code,
    )


def _options(fitting: Fitting) -> dict[str, Any]:
    """The arguments of `compare_models`."""
    return {
        "exclude": fitting.exclude,
        "clip_cohorts": fitting.clip_cohorts,
        "cohort_trend": bool(fitting.cohort_trend),
    }


@cached
def _compared(data: Data, fitting: Fitting) -> dict[str, Any]:
    surface = fits.grouped(data, fitting.ages, fitting.grouping or "none").within(years=fitting.years)
    found = compare_models(surface, **_options(fitting))
    return {"table": found.table.to_dict("list"), "cells": found.cells, "notes": found.notes}


def _shared(ctx: Context) -> Fitting:
    """What every model is fitted with."""
    own = ctx.given(settings.model_plan).settled_fitting
    clip = own.clip_cohorts if ctx.is_set(settings.CLIP_COHORTS) else None
    return Fitting(own.ages, own.grouping, "", own.years, own.exclude, clip, cohort_trend=own.cohort_trend)


def _compare(ctx: Context, progress: Progress = lambda done: None) -> dict[str, Any]:
    return _compared(ctx.data, _shared(ctx))


JOB = Job("models", "Fit all the models", _compare, settings.OF_THE_FIT)


def _models(ctx: Context) -> Panel:
    many = ctx.given(settings.model_plan).fit.cells.used.size > _MANY_CELLS
    result = ctx.result(JOB) if many else _compare(ctx)
    if result is None:
        return Panel([Run(JOB)], "Fitting every model takes a few seconds.")
    frame = pd.DataFrame(result["table"])
    frame.insert(1, "name", [MODELS[name].name for name in frame["model"]])
    frame["bic_behind"] = frame["bic"] - frame["bic"].min()
    best = frame["name"][frame["bic"].idxmin()]
    first, last = ctx[settings.AGES]
    kept = f"{first}-{last}"
    table = Table(
        "models",
        f"The models on the same {result['cells']:,} cells, ages {first}–{last}",
        frame,
        {
            "name": Column("Model"),
            "deviance": Column("Deviance", ",.2f"),
            "parameters": Column("Parameters", ",d"),
            "aic": Column("AIC", ",.1f"),
            "bic": Column("BIC", ",.1f"),
            "bic_behind": Column("BIC behind the best", ",.1f"),
        },
        "Lower is better. The deviance of the logit models is binomial; AIC and BIC are Poisson for all.",
        [ctx.link_with(model=name, ages=kept, adjust=None, pattern_until=None) for name in frame["model"]],
    )
    usual = max(model.usual_ages(ctx.given(scope.whole)) for model in MODELS.values())
    pension = {
        f"Compare on ages {usual[0]}–{usual[1]}": ctx.link_with(ages=f"{usual[0]}-{usual[1]}", age=None)
    }

    def code(script: Script) -> None:
        _write_figures(ctx, script)
        shared, surface = _shared(ctx), ctx.given(settings.model_plan).write_surface(script, ctx.selection)
        base = Code(f"{surface}.within(years={shared.years})")
        script.call("comparison", compare_models, base, **_options(shared))
        script.assign("best_model", Code("comparison.table.set_index('model')['bic'].idxmin()"))

    return Panel(
        [
            table,
            *([Links("Some of the models are made for pension ages:", pension)] if first < usual[0] else []),
        ],
        f"Allowing for its number of parameters, {best} describes these years best. That does not make "
        "it the best forecaster: see the backtest.",
        _figures(ctx),
        notes=[f"In the comparison: {note}" for note in result["notes"]],
        code=code,
    )


_VIEWS: dict[str, Callable[[Context], Panel]] = {
    "parameters": _parameters,
    "residuals": _residuals,
    "explained": _explained,
    "models": _models,
}
TAB = Tab("fit", "Fit", lambda ctx: _VIEWS[ctx[VIEW]](ctx), settings.YEARS, settings.needs_model)
