"""Many fits side by side: what the tabs by starting age and across groups share."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from core.data import Counts, Lifespans
from core.deceleration import Case, Deceleration, scan_deceleration
from dashboard.pages.deceleration.extent import METHOD
from dashboard.pages.deceleration.fits import Window, fit_of
from dashboard.pages.deceleration.settings import FOCUS, FOCUS_AGE, ORIGIN, QUANTILE
from dashboard.pages.deceleration.verdict import WORDS
from dashboard.viewmodel import (
    Axis,
    Chart,
    Column,
    Context,
    Points,
    Progress,
    Rule,
    Table,
    cached,
    colours,
    wording,
)

Row = dict[str, Any]
_COLOURS = {"slowdown": colours.FIT, "mixed": colours.SECOND, "none": colours.REFERENCE}
_COLUMNS = {
    "verdict": Column("Verdict"),
    "deaths": Column("Deaths", ",.0f"),
    "sigma2": Column("Spread of frailty", ".3f"),
    "sigma2_se": Column("Standard error", ".3f"),
    "p": Column("Significance"),
    "lrt": Column("Test"),
    "aic_star": Column("AIC*"),
    "pretest": Column("Pre-test"),
    "fic": Column("FIC"),
}


_selected = cached(lambda data, sex, groups: data.select(sex, groups))


def _fit(data: Counts | Lifespans, case: Case, origin: float) -> Deceleration:
    chosen = _selected(data, case.sex, case.groups) if case.population else data
    return fit_of(chosen, Window(case.ages, case.years, case.cohorts, origin, case.method))


@cached
def _scan(
    data: Counts | Lifespans, cases: Sequence[Case], on: tuple[str, float, float], origin: float
) -> Sequence[Row]:
    return scan_deceleration(data, cases, *on, origin=origin, fit=_fit).rows


def asked(ctx: Context) -> tuple[str, float, float]:
    """The focus, age and share of `scan_deceleration`."""
    return ctx[FOCUS], ctx[FOCUS_AGE], ctx[QUANTILE] / 100


def rows_of(
    ctx: Context, data: Counts | Lifespans, cases: Sequence[Case], progress: Progress | None
) -> list[Row]:
    """The scan, with each verdict and p-value in words. It is remembered unless run as a job."""
    on = asked(ctx)
    if progress is None:
        rows = _scan(data, cases, on, ctx[ORIGIN])
    else:
        rows = scan_deceleration(data, cases, *on, origin=ctx[ORIGIN], progress=progress, fit=_fit).rows
    test = "lrt_p" if ctx[METHOD] == "paper" else "adjusted_p"
    return [
        row | {"verdict": WORDS[row["verdict"]], "p": wording.p_text(row[test]) if test in row else None}
        for row in rows
    ]


def tally(rows: Sequence[Row]) -> Counter[str]:
    """How many rows have each verdict, by its code."""
    codes = {words: code for code, words in WORDS.items()}
    return Counter(codes[row["verdict"]] for row in rows)


def chart_of(name: str, title: str, x: Axis, rows: Sequence[Row]) -> Chart:
    """Each row's σ² at its `x`, coloured by verdict. There must be a row that has one."""
    series, top = [], 0.05
    for code, colour in _COLOURS.items():
        own = [row for row in rows if row["verdict"] == WORDS[code]]
        if code == "mixed" and not own:
            continue
        at, sigma2, low, high = (
            np.array([row[key] for row in own], float) for key in ("x", "sigma2", "low", "high")
        )
        high[np.isnan(high)] = np.inf  # a job stores its result as JSON, which has no infinity
        series.append(
            Points(
                at,
                sigma2,
                WORDS[code],
                colour,
                size=9,
                text=[row["label"] for row in own],
                low=low,
                high=high,
            )
        )
        top = max(top, np.minimum(high, 1.5 * sigma2).max(initial=0))
    top = float(np.ceil(top * 10) / 10)
    y = Axis("Size of slowdown (spread of frailty)", range=(-top / 25, top))
    return Chart(name, title, x, y, series, [Rule(y=0)])


def table_of(name: str, title: str, label: str, rows: Sequence[Row], links: Sequence[str]) -> Table:
    columns = {"label": Column(label), **_COLUMNS, "poor_fit": Column("Poor fit")}
    extra = ["a", "b", "lrt_statistic", "lrt_p", "adjusted_p", "remark"]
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
