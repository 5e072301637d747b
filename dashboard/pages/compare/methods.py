"""The Methods tab: every graduation side by side."""

from dataclasses import replace
from typing import Any

import pandas as pd

from core.compare import (
    METHOD_FAMILIES,
    METHODS,
    run_tests,
)
from core.errors import InputError
from dashboard.pages.compare import words
from dashboard.pages.compare.fits import (
    GraduationOptions,
    graduated_options,
    graduated_study,
    graduation_of,
    life_table_of,
)
from dashboard.pages.compare.method_settings import FIT, ON, ORDER, SMOOTHNESS, WIDTH
from dashboard.pages.compare.settings import has_standard, pool_of
from dashboard.pages.compare.value import VALUE_AGE
from dashboard.viewmodel import Column, Context, Figure, Panel, Table, wording

#: Within this much AIC of the best, a model still has good support (Burnham and Anderson, 2002).
_CLOSE = 4


def compared(ctx: Context) -> tuple[list[dict[str, Any]], list[str]]:
    """A row for each method that the data supports, the best first, and why the others are missing."""
    age, rows, notes = int(ctx[VALUE_AGE]), [], []
    for method in METHODS:
        if method in METHOD_FAMILIES["reference"] and not has_standard(ctx):
            continue
        try:
            rows.append(
                _row(
                    ctx, replace(GraduationOptions(method), width=int(ctx[WIDTH]), order=int(ctx[ORDER])), age
                )
            )
        except InputError as error:
            notes.append(f"{METHODS[method]} is not in the table. {error}")
    return sorted(rows, key=lambda row: row["aic"]), notes


def draw(ctx: Context) -> Panel:
    (rows, notes), age = ctx.given(compared), int(ctx[VALUE_AGE])
    if not rows:
        raise InputError("No method can graduate so few deaths. Choose more ages or years.")
    frame = pd.DataFrame(rows).astype({"p_value": float, "roughness": float})
    frame["aic_gap"] = frame["aic"] - rows[0]["aic"]
    columns = {
        "method": Column("Method"),
        "parameters": Column("Parameters", ".3g"),
        "aic_gap": Column("AIC above best", ",.1f"),
        "chi_square": Column("Chi-square", ",.1f"),
        "df": Column("df", ".3g"),
        "p_value": Column("p-value", "p"),
        "tests_failed": Column("Tests failed", "d"),
        "roughness": Column("Roughness", ".2%"),
        "life_expectancy": Column(f"Years left at {age}", ".2f"),
    }
    cleared = dict.fromkeys(setting.name for setting in (FIT, ON, SMOOTHNESS))
    links = [ctx.link_with(**cleared, graduation=row["graduation"], tab="graduation") for row in rows]
    caption = (
        "All by maximum likelihood. A lower AIC is a better balance of fit and simplicity. Roughness is the "
        "mean third difference as a share of the rate."
    )
    table = Table("methods", "Graduations side by side: click one to open it", frame, columns, caption, links)
    close = frame[frame["aic_gap"] < _CLOSE]
    best, years = rows[0]["method"], close["life_expectancy"]
    answer = f"{best} strikes the best balance of fit and simplicity{words.weighting(ctx)}"
    if len(close) > 1:
        answer += f", but the data hardly tells it from {wording.count(len(close) - 1, 'other method')}"
    spread = " to ".join(dict.fromkeys([f"{years.min():.1f}", f"{years.max():.1f}"]))
    summary = {"best_graduation": rows[0]["graduation"]}
    figures = [
        Figure("Lowest AIC", best, f"parameters: {words.degrees(rows[0]['parameters'])}"),
        Figure("Methods that fail no test", f"{(frame['tests_failed'] == 0).sum()} of {len(rows)}"),
        Figure(
            f"Life expectancy at {age}", f"{spread} years", f"among methods within {_CLOSE} of the lowest AIC"
        ),
    ]
    answer = words.about(ctx, f"{answer}.")
    return Panel([table], answer, figures, [*ctx.given(graduated_study).notes, *notes], summary)


def _row(ctx: Context, how: GraduationOptions, age: int) -> dict[str, Any]:
    fitted = graduation_of(ctx.given(graduated_options), how)
    tests = run_tests(ctx.given(graduated_study), fitted, pool_of(ctx))
    return {
        "method": fitted.name,
        "graduation": how.method,
        "parameters": fitted.parameter_count,
        "deviance": fitted.deviance,
        "aic": fitted.aic,
        "chi_square": tests.chi_square,
        "df": tests.df,
        "p_value": tests.p_value,
        "tests_failed": len(tests.failed),
        "roughness": fitted.roughness,
        "life_expectancy": life_table_of(ctx.given(graduated_options), how).life_expectancy(age),
    }
