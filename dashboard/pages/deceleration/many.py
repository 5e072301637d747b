"""Many fits side by side: what the tabs by starting age and across groups share."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from core.data import Counts, Lifespans
from core.deceleration.focus import AT_AN_AGE, youngest_focus
from core.errors import InputError
from core.estimation import Z95
from core.wording import p_text
from dashboard.pages.deceleration.fits import Focus, Window, fit_of
from dashboard.pages.deceleration.settings import FOCUS, FOCUS_AGE, QUANTILE
from dashboard.pages.deceleration.verdict import WORDS, verdict
from dashboard.viewmodel import Axis, Chart, Column, Context, Points, Rule, Table, cached, colours

Row = dict[str, Any]
_COLOURS = {"slowdown": colours.FIT, "mixed": colours.SECOND, "none": colours.REFERENCE}
_COLUMNS = {
    "verdict": Column("Verdict"),
    "deaths": Column("Deaths", ",.0f"),
    "sigma2": Column("σ²", ".3f"),
    "sigma2_se": Column("Standard error", ".3f"),
    "p": Column("Significance"),
    "lrt": Column("Test"),
    "aic_star": Column("AIC*"),
    "pretest": Column("Pre-test"),
    "fic": Column("FIC"),
}


def asked_focus(ctx: Context) -> Focus:
    """Known without a fit, and the same at every focus age for a focus that has none."""
    return Focus(ctx[FOCUS], ctx[FOCUS_AGE] if ctx[FOCUS] in AT_AN_AGE else 0, ctx[QUANTILE] / 100)


@cached
def row_of(data: Counts | Lifespans, at: Window, on: Focus) -> Row:
    """One fit in a few plain values. An implausible or failed one has only its `remark`."""
    try:
        fit = fit_of(data, at)
        choices = fit.choices(on.name, max(on.age, youngest_focus(fit.gamma_gompertz)), on.share)
    except InputError as error:
        return {"verdict": "No fit", "remark": str(error)}
    row = {"verdict": WORDS[verdict(fit, choices)], "deaths": fit.deaths, "remark": " ".join(fit.warnings)}
    if fit.implausible:
        return row
    error_of = fit.gamma_gompertz.standard_errors
    numbers = {
        "sigma2_se": error_of["sigma2"],
        "lrt_statistic": fit.criteria.lrt_statistic,
        "lrt_p": fit.criteria.lrt_p,
        "p": p_text(fit.criteria.lrt_p),
    }
    return row | fit.gamma_gompertz.law.parameters | numbers | choices | {"poor_fit": fit.goodness.poor}


def tally(rows: Sequence[Row]) -> Counter[str]:
    """How many rows have each verdict, by its code."""
    codes = {words: code for code, words in WORDS.items()}
    return Counter(codes.get(row["verdict"], "failed") for row in rows)


def chart_of(name: str, title: str, x: Axis, rows: Sequence[Row]) -> Chart:
    """Each row's σ² at its `x`, coloured by verdict. There must be a row that has one."""
    series, top = [], 0.05
    for code, colour in _COLOURS.items():
        own = [row for row in rows if row["verdict"] == WORDS[code]]
        at, sigma2, error = (
            np.array([row[key] for row in own], float) for key in ("x", "sigma2", "sigma2_se")
        )
        limits = {"low": np.maximum(sigma2 - Z95 * error, 0), "high": sigma2 + Z95 * error}
        series.append(
            Points(at, sigma2, WORDS[code], colour, size=9, text=[row["label"] for row in own], **limits)
        )
        top = max(top, np.minimum(limits["high"], 1.5 * sigma2).max(initial=0))
    top = float(np.ceil(top * 10) / 10)
    y = Axis("Spread of frailty (σ²), with 95% range", range=(-top / 25, top))
    return Chart(name, title, x, y, series, [Rule(y=0)])


def table_of(name: str, title: str, label: str, rows: Sequence[Row], links: Sequence[str]) -> Table:
    columns = {"label": Column(label), **_COLUMNS, "poor_fit": Column("Poor fit")}
    extra = ["a", "b", "lrt_statistic", "lrt_p", "remark"]
    frame = pd.DataFrame(list(rows), columns=[*columns, *extra])
    caption = "“Yes” means that the criterion selects a slowdown. Open a row to see its curves."
    return Table(name, title, frame, columns, caption, links)


def left_out(rows: Sequence[Row], noun: str) -> list[str]:
    missing = sum("sigma2" not in row for row in rows)
    return (
        [f"{missing} of the {len(rows)} {noun} are not charted; open their rows to see why."]
        if missing
        else []
    )
