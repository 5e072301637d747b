"""The fit of each model to each cohort (the paper's Figure 3), the nested tests, and the parameters."""

import numpy as np
import pandas as pd

from core.frailty import FrailtyFit, NestedModels
from dashboard.pages.frailty import fits
from dashboard.pages.frailty.drawing import written_k
from dashboard.pages.frailty.overview import k_figure
from dashboard.viewmodel import (
    Array,
    Axis,
    Chart,
    Column,
    Context,
    Figure,
    Line,
    Panel,
    Rule,
    Table,
    Text,
    colours,
)

_COLOURS = dict(zip(("I", "II", "III", "IV"), colours.SERIES, strict=False))


def _strung(matrix: Array) -> Array:
    """Each cohort in turn with a gap after it, so that one trace draws them all."""
    return np.vstack([matrix, np.full(matrix.shape[1], np.nan)]).T.ravel()


def _typical_miss(fit: FrailtyFit) -> float:
    return float(np.nanmedian(np.abs(fit.sample.hazard / fit.population - 1)))


def fit_by_cohort(ctx: Context) -> Panel:
    fit, cohort = ctx.given(fits.fit), fits.cohort(ctx)
    sample, rows = fit.sample, fit.sample.fitted
    observed = np.where(sample.hazard > 0, sample.hazard, np.nan)[rows]
    years = _strung(sample.middle_ages[rows, None] + sample.born)
    by_year = Chart(
        "cohort_fits",
        "Each line is one cohort growing older",
        Axis("Year", format="d", range=(np.nanmin(years) - 2, np.nanmax(years) + 2)),
        Axis("Deaths per person-year", log=True),
        [
            Line(
                years, _strung(observed), "Observed", colours.OBSERVED, width=0.6, markers=True, label="key"
            ),
            Line(
                years,
                _strung(fit.population[rows]),
                f"Model {fit.model}",
                _COLOURS[fit.model],
                width=1.5,
                label="key",
            ),
        ],
        half=True,
    )
    column, nested = sample.column(cohort), ctx.given(fits.nested)
    misses = [
        Line(
            sample.middle_ages[rows],
            observed[:, column] / each.population[rows, column] - 1,
            f"Model {each.model}",
            _COLOURS[each.model],
            width=3 if each.model == fit.model else 1.5,
            label="key",
        )
        for each in nested.fits
    ]
    by_model = Chart(
        "model_misses",
        f"How far each model misses, born {cohort}",
        Axis("Age"),
        Axis("Observed above or below fitted", format="+.0%"),
        misses,
        [Rule(y=0)],
        half=True,
    )
    richest = nested.fits[-1]
    answer = f"Model {fit.model} typically misses a cohort's death rate by {_typical_miss(fit):.1%}."
    if richest.df < fit.df:
        answer += (
            f" Model {richest.model}, with {fit.df - richest.df} more parameters, misses by "
            f"{_typical_miss(richest):.1%}."
        )
    figures = [
        k_figure(fit),
        Figure("Typical miss", f"{_typical_miss(fit):.1%}", "median over ages and cohorts"),
        Figure("Chi-square", f"{fit.chi_square:,.0f}", f"on {fit.df} degrees of freedom"),
        Figure("Cohorts", f"{sample.born.size}", f"at {rows.sum()} ages"),
    ]
    return Panel([by_year, by_model], answer, figures, nested.notes)


def models(ctx: Context) -> Panel:
    nested, fit = ctx.given(fits.nested), ctx.given(fits.fit)
    ks = [each.k for each in nested.fits]
    answer = f"Weighing fit against complexity, the tests favour Model {nested.preferred.model}."
    if len(ks) == 1:
        answer = "Only Model I can be tested with so few cohorts and ages."
    elif written_k(min(ks)) != written_k(max(ks)):
        answer += (
            f" The models put k between {written_k(min(ks))} and {written_k(max(ks))}, "
            "and that range is a better guide than any one standard error."
        )
    rows = [
        (f"Model {f.model}", f.k, f.k_se or np.nan, f.parameters, f.chi_square, f.df) for f in nested.fits
    ]
    columns = {
        "model": Column("Model"),
        "k": Column("k", ".2f"),
        "k_se": Column("Standard error", ".2g"),
        "parameters": Column("Parameters", "d"),
        "chi_square": Column("Misfit (chi-square)", ",.1f"),
        "df": Column("Degrees of freedom", "d"),
    }
    blocks: list[Table | Text] = [
        Table("models", "The four models", pd.DataFrame(rows, columns=list(columns)), columns),
        *([_tests(nested)] if nested.steps else []),
        Text(f"Held fixed to identify Model {fit.model}: {'; '.join(fit.constraints)}."),
        _parameters(fit),
    ]
    figures = [
        Figure(
            f"k by Model {f.model}",
            written_k(f.k),
            "favoured" if f is nested.preferred else f"{f.parameters} parameters",
        )
        for f in nested.fits
    ]
    return Panel(blocks, answer, figures, nested.notes, {"preferred_model": nested.preferred.model})


def _tests(nested: NestedModels) -> Table:
    frame = nested.to_frame()
    frame.insert(0, "step", frame.pop("simpler") + " to " + frame.pop("richer"))
    columns = {
        "step": Column("From model"),
        "chi_square": Column("Gain (chi-square)", ",.1f"),
        "df": Column("Parameters added", "d"),
        "chi_square_p": Column("p of chi-square", "p"),
        "f": Column("F", ",.1f"),
        "residual_df": Column("Degrees of freedom left", "d"),
        "f_p": Column("p of F", "p"),
    }
    caption = (
        "F weighs the gain against the misfit that remains, so it is the test to trust where the fit is poor."
    )
    return Table("tests", "Is each step worth its parameters?", frame, columns, caption)


def _parameters(fit: FrailtyFit) -> Table:
    columns = {
        "parameter": Column("Parameter"),
        "estimate": Column("Estimate", ".6g"),
        "se": Column("Standard error", ".3g"),
    }
    caption = "A dash marks a value that is held, not estimated. The method note has the formula."
    return Table("parameters", f"Parameters of Model {fit.model}", fit.to_frame(), columns, caption)
