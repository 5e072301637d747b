"""The Graduation tab."""

import numpy as np
import pandas as pd

from core.compare import (
    Graduation,
    Study,
)
from dashboard.pages.compare import method_settings, words
from dashboard.pages.compare.charts import AGE, deviations_chart, plotted_ages, rate_title, rates_chart
from dashboard.pages.compare.fits import graduated_options, graduated_study
from dashboard.pages.compare.testing import tests_table
from dashboard.viewmodel import Axis, Bars, Chart, Choice, Column, Context, Panel, Table, Text
from dashboard.viewmodel.view import Block

SHOW = Choice(
    "show",
    "Beside the curve, show",
    "",
    "gaps",
    tabs=("graduation",),
    options={"gaps": "Gaps from the data", "differences": "Third differences", "rates": "The rates by age"},
)


def draw(ctx: Context) -> Panel:
    result, fitted = ctx.given(graduated_study), ctx.given(method_settings.graduation)
    tests = ctx.given(method_settings.graduation_tests)
    half = ctx[SHOW] != "rates"
    blocks: list[Block] = [rates_chart(ctx, "graduation", "Crude and graduated death rates", fitted, half)]
    if ctx[SHOW] == "gaps":
        blocks.append(deviations_chart(ctx, "graduation_deviations", tests, "the graduation"))
    else:
        blocks.append(
            _differences(result, fitted)
            if half
            else _rates_table(result, fitted, ctx.given(graduated_options).amounts)
        )
    blocks += [tests_table(tests, "graduation_tests", "Six tests of the graduation"), _parameters(fitted)]
    summary = {
        "graduation_chi_square": tests.chi_square,
        "graduation_df": tests.df,
        "graduation_p_value": tests.p_value,
        "graduation_parameters": fitted.parameter_count,
    }
    answer, figures = words.graduation_answer(ctx, fitted, tests), words.graduation_figures(fitted, tests)
    return Panel(
        blocks, answer, figures, [*result.notes, *fitted.notes, *words.pooling_notes(tests)], summary
    )


def _differences(result: Study, fitted: Graduation) -> Chart | Text:
    known = np.isfinite(fitted.third_differences)
    if not known.any():
        return Text("Third differences need four neighbouring ages of equal width. Choose more ages.")
    shares = np.round(fitted.third_differences / fitted.rates, 12)
    return Chart(
        "third_differences",
        "Third differences: small and steady is smooth",
        AGE,
        Axis("Third difference ÷ graduated rate", format=".2~%"),
        [Bars(plotted_ages(result)[known], shares[known], "Third difference ÷ rate")],
        half=True,
    )


def _rates_table(result: Study, fitted: Graduation, amounts: bool) -> Table:
    frame = result.to_frame().merge(fitted.to_frame())
    if fitted.band:
        frame["low"], frame["high"] = fitted.band
    else:
        frame = frame.drop(columns=["low", "high"])
    known = {
        "age": Column("Age", "d"),
        "deaths": Column("Deaths", ",.0f"),
        "exposure": Column("Lives" if result.observed.initial else "Person-years", ",.1f"),
        "crude": Column("Crude", ".5f"),
        "standard": Column("Standard", ".5f"),
        "graduated": Column("Graduated", ".5f"),
        "low": Column("True rate, 95% from", ".5f"),
        "high": Column("95% to", ".5f"),
        "third_difference": Column("Third difference", ".6f"),
    }
    if amounts:
        known |= {"deaths": Column("Weighted deaths", ",.1f"), "exposure": Column("Weighted years", ",.1f")}
    columns = {name: known[name] for name in frame}
    return Table("graduated_rates", f"{rate_title(result)} by age", frame, columns)


def _parameters(fitted: Graduation) -> Table:
    rows = [(name, one.value, one.standard_error) for name, one in fitted.parameters.items()]
    return Table(
        "parameters",
        fitted.formula,
        pd.DataFrame(rows, columns=["parameter", "value", "standard_error"]).astype(
            {"standard_error": float}
        ),
        {
            "parameter": Column("Parameter"),
            "value": Column("Value"),
            "standard_error": Column("Standard error", ".2g"),
        },
        "The standard errors take the method as right. The shaded range does not.",
    )
