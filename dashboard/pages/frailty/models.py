"""The fit of each model to each cohort (the paper's Figure 3), the nested tests, and the parameters."""

import re

import numpy as np
import pandas as pd

from core.frailty import FrailtyFit, NestedModels, compare_models
from dashboard.pages.frailty import fits
from dashboard.pages.frailty.drawing import SPREAD, spread
from dashboard.pages.frailty.overview import population, spread_figure
from dashboard.pages.frailty.settings import exact
from dashboard.viewmodel import (
    Array,
    Axis,
    Chart,
    Code,
    Column,
    Context,
    Figure,
    Line,
    Links,
    Panel,
    Rule,
    Script,
    Table,
    Text,
    colours,
)

_COLOURS = dict(zip(("I", "II", "III", "IV"), colours.SERIES, strict=False))
#: Each coefficient in words. A year of birth or an age that ends its name goes in the braces.
_PARAMETERS = {
    "k": "One over the spread of frailty (k)",
    "makeham": "Risk that does not grow with age (Makeham term)",
    "log_alpha": "Log risk at birth (ln α)",
    "beta": "Rate of ageing (β)",
    "beta_drift": "Drift in β per year of birth",
    "level_{}": "Level of log risk, born {}",
    "log_mu_{}": "Log risk at age {} (ln μ)",
    "c_{}": "Extra log risk, born {} (c)",
    "gamma_{}": "Yearly progress at age {} (γ)",
    "beta_{}": "Extra rate of ageing, born {} (β)",
}
_NUMBERED = re.compile(r"\b([a-z_]+_)(\d+(?:\.\d+)?)")


def _strung(matrix: Array) -> Array:
    """Each cohort in turn with a gap after it, so that one trace draws them all."""
    return np.vstack([matrix, np.full(matrix.shape[1], np.nan)]).T.ravel()


def _name(fit: FrailtyFit) -> str:
    return "The model" if fit.likelihood == "exact" else f"Model {fit.model}"


def _typical_miss(fit: FrailtyFit) -> float:
    return float(np.nanmedian(np.abs(fit.sample.hazard / fit.population - 1)))


def _write_miss(script: Script, variable: str, fit: str) -> None:
    """`_typical_miss` in Python."""
    script.call(variable, np.nanmedian, Code(f"abs(sample.hazard / {fit}.population - 1)"))


def _write_models(script: Script, ctx: Context) -> None:
    likelihood = ctx.given(fits.fit).likelihood
    script.call("models", compare_models, Code("sample"), likelihood=likelihood, k=fits.chosen_k(ctx))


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
                _name(fit),
                _COLOURS[fit.model],
                width=1.5,
                label="key",
            ),
        ],
        half=True,
    )
    column, rivals = sample.column(cohort), (fit,) if exact(ctx) else ctx.given(fits.nested).fits
    misses = [
        Line(
            sample.middle_ages[rows],
            observed[:, column] / each.population[rows, column] - 1,
            _name(each),
            _COLOURS[each.model],
            width=3 if each.model == fit.model else 1.5,
            label="key",
        )
        for each in rivals
    ]
    by_model = Chart(
        "model_misses",
        f"How far the fit misses, born {cohort}",
        Axis("Age"),
        Axis("Observed above or below fitted", format="+.0%"),
        misses,
        [Rule(y=0)],
        half=True,
    )
    richest = rivals[-1]
    answer = f"{population(ctx)}. {_name(fit)} typically misses a death rate by {_typical_miss(fit):.1%}."
    if richest.df < fit.df:
        answer += (
            f" Model {richest.model}, with {fit.df - richest.df} more parameters, misses by "
            f"{_typical_miss(richest):.1%}."
        )
    figures = [
        spread_figure(fit),
        Figure("Typical miss", f"{_typical_miss(fit):.1%}", "median over ages and cohorts"),
        Figure("Chi-square", f"{fit.chi_square:,.0f}", f"on {fit.df} degrees of freedom"),
        Figure("Cohorts", f"{sample.born.size}", f"at {rows.sum()} ages"),
    ]

    def code(script: Script) -> None:
        _write_miss(script, "typical_miss", "fit")
        script.assign("cohort_count, age_count", Code("sample.born.size, sample.fitted.sum()"))
        if richest.df < fit.df:
            _write_models(script, ctx)
            script.assign("richest", Code("models.fits[-1]"))
            script.assign("more_parameters", Code("fit.df - richest.df"))
            _write_miss(script, "richest_miss", "richest")

    notes = () if exact(ctx) else ctx.given(fits.nested).notes
    return Panel([by_year, by_model], answer, figures, notes, code=code)


def models(ctx: Context) -> Panel:
    if exact(ctx):
        paper = {
            "Compare the four original models": ctx.link_with(likelihood=None, shape=None, variance=None)
        }
        return Panel([_parameters(ctx.given(fits.fit)), Links("The exact method has one model.", paper)])
    nested, fit = ctx.given(fits.nested), ctx.given(fits.fit)
    spreads = [each.variance for each in nested.fits]
    answer = f"{population(ctx)}. The tests favour Model {nested.preferred.model}."
    if len(spreads) == 1:
        answer = f"{population(ctx)}. Only Model I can be tested with so few cohorts and ages."
    elif spread(min(spreads)) != spread(max(spreads)):
        answer += (
            f" The models put the spread between {spread(min(spreads))} and {spread(max(spreads))}, "
            "a better guide than any one standard error."
        )
    rows = [
        (f"Model {f.model}", f.variance, f.k, f.k_se or np.nan, f.parameters, f.chi_square, f.df)
        for f in nested.fits
    ]
    columns = {
        "model": Column("Model"),
        "variance": Column(SPREAD, ".2f"),
        "k": Column("k (1 ÷ spread)", ".2f"),
        "k_se": Column("Standard error of k", ".2g"),
        "parameters": Column("Parameters", "d"),
        "chi_square": Column("Misfit (chi-square)", ",.1f"),
        "df": Column("Degrees of freedom", "d"),
    }
    blocks: list[Table | Text] = [
        Table("models", "The four models", pd.DataFrame(rows, columns=list(columns)), columns),
        *([_tests(nested)] if nested.steps else []),
        Text(f"Held fixed to identify Model {fit.model}: {_in_words('; '.join(fit.constraints))}."),
        _parameters(fit),
    ]
    figures = [
        Figure(
            f"Spread by Model {f.model}",
            spread(f.variance),
            "favoured" if f is nested.preferred else f"{f.parameters} parameters",
        )
        for f in nested.fits
    ]

    def code(script: Script) -> dict[str, Code]:
        _write_models(script, ctx)
        return {"preferred_model": Code("models.preferred.model")}

    return Panel(
        blocks, answer, figures, nested.notes, {"preferred_model": nested.preferred.model}, code=code
    )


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


def _in_words(text: str) -> str:
    return _PARAMETERS.get(text) or _NUMBERED.sub(lambda m: _PARAMETERS[m[1] + "{}"].format(m[2]), text)


def _parameters(fit: FrailtyFit) -> Table:
    columns = {
        "name": Column("Parameter"),
        "estimate": Column("Estimate", ".4g"),
        "se": Column("Standard error", ".2g"),
    }
    caption = "A dash marks a value that is held, not estimated. The method note has the formula."
    frame = fit.to_frame()
    frame["name"] = frame["parameter"].map(_in_words)
    return Table("parameters", f"{_name(fit)}: parameters", frame, columns, caption)
