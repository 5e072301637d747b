"""The four criteria side by side, and the FIC for every focus."""

import numpy as np
import pandas as pd

from core.deceleration import FALSE_ALARMS, FOCUSES, THRESHOLDS, Deceleration
from dashboard.pages.deceleration.fits import Focus, believed, fitted, focus
from dashboard.pages.deceleration.settings import FOCUS_AGE
from dashboard.viewmodel import (
    Axis,
    Bars,
    Chart,
    Code,
    Column,
    Context,
    Line,
    Panel,
    Points,
    Rule,
    Script,
    Table,
    colours,
    wording,
)
from dashboard.viewmodel.charts import Series
from dashboard.viewmodel.view import Block

LABELS = {"lrt": "Likelihood ratio test", "aic_star": "AIC*", "pretest": "Pre-test", "fic": "FIC"}
_SELECTS = {True: "Slowdown", False: "No slowdown"}


def draw(ctx: Context) -> Panel:
    fit, on = believed(ctx), ctx.given(focus)
    blocks: list[Block] = [_hurdles(fit), _by_age(ctx, fit, on), criteria_table(ctx), _focus_table(fit, on)]
    note = "Where a line in the FIC chart peaks near 1, the slowdown makes little difference to that focus."
    votes = sum(fit.choices(on.name, on.age, on.share).values())
    answer = (
        f"Allowing for scatter beyond chance, the test gives {wording.p_text(fit.adjusted_p)}. "
        f"Of the paper's four criteria, which allow for chance alone, {votes or 'none'} "
        f"{'select' if votes > 1 else 'selects'} a slowdown."
    )

    def code(script: Script) -> None:
        script.assign("votes", Code(f"sum(fit.choices({on.name!r}, {on.age}, {on.share}).values())"))

    return Panel(blocks, answer, notes=[note], code=code)


def criteria_table(ctx: Context) -> Table:
    fit, on = fitted(ctx), ctx.given(focus)
    found, scores = fit.criteria, fit.focus(on.name, on.age, on.share)
    choices = found.choices | {"fic": bool(scores.chooses_full)}
    results = {
        "lrt": f"{found.lrt_statistic:,.2f}, {wording.p_text(found.lrt_p)}",
        "aic_star": f"{found.aic_star_full:,.1f} against {found.aic_null:,.1f}",
        "pretest": f"δ/κ = {found.ratio:.2f}",
        "fic": f"{scores.fic_full:.4g} against {scores.fic_null:.4g}",
    }
    rules = {
        "lrt": "p is below 0.05",
        "aic_star": "the first is lower",
        "pretest": f"it is above {THRESHOLDS['pretest']:.2f}",
        "fic": "the first is lower",
    }
    rows = [
        (label, _SELECTS[choices[name]], results[name], rules[name], FALSE_ALARMS[name])
        for name, label in LABELS.items()
    ]
    columns = {
        "criterion": Column("Criterion"),
        "selects": Column("Selects"),
        "result": Column("Result"),
        "rule": Column("Slowdown if"),
        "false_alarms": Column("False alarms", ".0%"),
    }
    caption = (
        "A false alarm is a slowdown selected where there is none. The FIC's focus is "
        f"{focus_labels(fit, on)[on.name][0].lower()}{focus_labels(fit, on)[on.name][1:]}; "
        "its false-alarm rate is that for the spread of frailty, and falls to 20% for some other focuses."
    )
    return Table(
        "criteria", "Four criteria, strictest first", pd.DataFrame(rows, columns=[*columns]), columns, caption
    )


def focus_labels(fit: Deceleration, on: Focus) -> dict[str, str]:
    base = f"{fit.youngest_focus:.4g}"
    return {
        "sigma2": "Spread of frailty",
        "curvature": f"Curvature of the log death rate at {on.age:g}",
        "log_hazard": f"Log death rate at {on.age:g}",
        "survival": f"Survival from {base} to {on.age:g}",
        "quantile": f"Age by which {100 * on.share:g}% of those alive at {base} have died",
    }


def _hurdles(fit: Deceleration) -> Chart:
    evidence = fit.criteria.evidence
    labels = [{"lrt": "5% test", "fic": "FIC (spread)"}.get(name, LABELS[name]) for name in evidence]
    seen, needed = np.array(list(evidence.values())).T
    tints = [colours.FIT if cleared else colours.OBSERVED for cleared in seen > needed]
    series: list[Series] = [
        Bars(labels, seen, "Evidence found", tints),
        Points(labels, needed, "Needed to select a slowdown", colours.REFERENCE, size=13),
    ]
    y = Axis("Evidence found (standard errors)")
    return Chart("evidence", "The evidence each criterion asks for", Axis(""), y, series, half=True)


def _by_age(ctx: Context, fit: Deceleration, on: Focus) -> Chart:
    last = ctx.given(FOCUS_AGE.bounds)[1]
    ages = np.arange(np.floor(fit.sample.start) + 1, last + 1)
    lines = []
    named = {"curvature": "Bend", "log_hazard": "Death rate", "survival": "Survival"}
    for (name, label), colour in zip(
        named.items(), (colours.FIT, colours.CHOSEN, colours.SECOND), strict=True
    ):
        scores = fit.focus(name, ages)
        known = scores.fic_null > 1e-200
        lines.append(Line(ages[known], scores.fic_full[known] / scores.fic_null[known], label, colour))
    marks = [Rule(y=1), Rule(x=on.age)]
    y = Axis("Error with slowdown ÷ without", range=(0, 1.1) if fit.criteria.ratio > 1 else None)
    return Chart(
        "fic_by_age",
        "The FIC by focus age: below 1 is a slowdown",
        Axis("Focus age (years)"),
        y,
        lines,
        marks,
        half=True,
    )


def _focus_table(fit: Deceleration, on: Focus) -> Table:
    labels, rows = focus_labels(fit, on), []
    for name in FOCUSES:
        scores = fit.focus(name, on.age, on.share)
        numbers = map(float, (scores.estimate_null, scores.estimate_full, scores.fic_null, scores.fic_full))
        rows.append((labels[name], _SELECTS[bool(scores.chooses_full)], *numbers))
    columns = {
        "focus": Column("Focus"),
        "selects": Column("Selects"),
        "estimate_null": Column("Without slowdown"),
        "estimate_full": Column("With slowdown"),
        "fic_null": Column("FIC without"),
        "fic_full": Column("FIC with"),
    }
    caption = f"The FIC is the error to expect in the estimate, times √n (n = {fit.sample.n:,.0f})."
    return Table(
        "focuses", "The FIC for every focus", pd.DataFrame(rows, columns=[*columns]), columns, caption
    )
