"""Could I detect it? Power and sample size by formula, and by simulation."""

from typing import Any

import numpy as np
import pandas as pd

from core.deceleration import FALSE_ALARMS, Power, power, simulate_study
from core.laws import GammaGompertz
from dashboard.pages.deceleration.criteria import LABELS
from dashboard.pages.deceleration.study import (
    EXAMPLES,
    FROM_AGE,
    JOB,
    LEVEL,
    LIVES,
    SCENARIO,
    SETTINGS,
    WANTED,
    N,
    simulation_options,
    truth,
)
from dashboard.pages.deceleration.verdict import gap
from dashboard.viewmodel import (
    Axis,
    Chart,
    Code,
    Column,
    Context,
    Figure,
    Line,
    Links,
    Panel,
    Points,
    Rule,
    Run,
    Script,
    Table,
    cached,
    colours,
    wording,
)

_power = cached(power)
_COLOURS = {
    "fic": colours.CHOSEN,
    "pretest": colours.SECOND,
    "aic_star": colours.SERIES[4],
    "lrt": colours.FIT,
}
_RULES = {
    "lrt": "Significance test",
    "aic_star": "Keen rule",
    "pretest": "Keener rule",
    "fic": "Keenest rule",
}
_LARGE = 3_000_000
_PAPER = (("S1", 10_000), ("S1", 20_000), ("S1", 105_000), ("S2", 20_000), ("S3", 20_000))


def draw(ctx: Context) -> Panel:
    law, n, wanted = truth(ctx), round(ctx[N]), ctx[WANTED] / 100
    study = _power(law, ctx[FROM_AGE], ctx[LEVEL] / 100)
    chance, needed = float(study.chance(n)), study.lives_needed(wanted)
    simulated = ctx.result(JOB)
    lives = f"{n:,} lives from age {ctx[FROM_AGE]}"
    if needed is None:
        answer = (
            f"With no slowdown to find, a study of {lives} still reports one {chance:.0%} of the time by the "
            f"significance test, and {study.chance(n, 'fic'):.0%} by the keenest rule: all false alarms."
        )
    else:
        ratio = wording.times(gap(float(law.sigma2)))
        answer = (
            f"If the frail run {ratio} the risk of the robust, a study of {lives} detects the slowdown "
            f"{_percent(chance)} of the time. To reach {wanted:.0%} takes {_about(needed)} lives, or more if "
            "the rates scatter beyond chance."
        )
    found = "Detected" if needed else "False alarms"
    figures = [
        Figure(f"{found} by the test", _percent(chance).capitalize(), f"False alarms: {ctx[LEVEL]:g}%"),
        Figure(
            f"{found} by the keenest rule",
            _percent(study.chance(n, "fic")).capitalize(),
            f"False alarms: {FALSE_ALARMS['fic']:.0%}",
        ),
        Figure(
            f"Lives needed for {wanted:.0%}", _about(needed) if needed else "Nothing to find", "By the test"
        ),
    ]
    summary = {"power": chance, "lives_needed": needed} | (
        {"simulated": simulated["shares"]} if simulated else {}
    )
    blocks = [
        _chart(study, n, simulated),
        _simulated_table(ctx, study, simulated) if simulated else Run(JOB),
        _needs_table(study, n, wanted),
        _paper_links(ctx),
    ]
    notes = [
        f"The supposed truth has a = {wording.number(float(law.a), 4)} at age {law.origin:g}, "
        f"b = {law.b:.4g} and σ² = {law.sigma2:.4g}, which this study would estimate with a standard error "
        f"of {study.kappa / n**0.5:,.3f}.",
        *study.notes,
        *(simulated["notes"] if simulated else ()),
    ]

    def code(script: Script) -> dict[str, Code]:
        true = script.call("truth", GammaGompertz, **law.parameters, origin=law.origin)
        script.call("study", power, true, ctx[FROM_AGE], level=ctx[LEVEL] / 100)
        found = {"power": Code(f"study.chance({n})"), "lives_needed": Code(f"study.lives_needed({wanted})")}
        if simulated:
            script.call("trials", simulate_study, true, n, ctx[FROM_AGE], **simulation_options(ctx))
            found["simulated"] = Code("trials.shares")
        return found

    subject = None if ctx[SCENARIO] == "fit" else ""
    return Panel(blocks, answer, figures, notes, summary, subject=subject, code=code)


def _percent(chance: Any) -> str:
    return "over 99%" if chance > 0.99 else wording.percent(float(chance))


def _about(lives: int) -> str:
    return "over a billion" if lives > 1e9 else wording.count(float(f"{lives:.3g}"))


def _chart(study: Power, n: int, simulated: Any) -> Chart:
    sizes = np.geomspace(LIVES[0], LIVES[1] if n > _LARGE else _LARGE, 61)
    series: list[Line | Points] = [
        Line(
            sizes,
            study.chance(sizes, name),
            _RULES[name],
            colour,
            label="key",
            width=3 if name == "lrt" else 2,
        )
        for name, colour in _COLOURS.items()
    ]
    if simulated:
        shares = [simulated["shares"]["fic_sigma2" if name == "fic" else name] for name in _COLOURS]
        series.append(Points([n] * 4, shares, "Simulated", size=9, text=[_RULES[name] for name in _COLOURS]))
    x = Axis("Lives in the study (log scale)", log=True, format="~s", range=(sizes[0], sizes[-1]))
    y = Axis("Studies that find a slowdown", format=".0%", range=(0, 1.02))
    title = "The chance of finding a slowdown, by size of study"
    return Chart("power", title, x, y, series, [Rule(x=n, label="This study")], source=_SOURCE)


_SOURCE = "Formulas S.1 and S.2 of Böhnstedt and others (2019). Any points are simulated, not observed."
_KEENNESS = (
    "A keener rule needs fewer lives, but more often reports a slowdown where there is none: "
    "{aic_star:.0%}, {pretest:.0%} and {fic:.0%} of the time. Under Technical detail the three are called "
    "AIC*, the pre-test and the focused information criterion (FIC)."
).format(**FALSE_ALARMS)


def _needs_table(study: Power, n: int, wanted: float) -> Table:
    rows = [
        (_RULES[name], label, float(study.chance(n, name)), study.lives_needed(wanted, name))
        for name, label in LABELS.items()
    ]
    columns = {
        "rule": Column("Rule"),
        "power": Column(f"Finds a slowdown with {n:,} lives", ".1%"),
        "lives_needed": Column(f"Lives needed for {wanted:.0%}", ",.0f"),
    }
    frame = pd.DataFrame(rows, columns=["rule", "criterion", "power", "lives_needed"])
    return Table("lives_needed", "By formula", frame, columns, _KEENNESS)


def _simulated_table(ctx: Context, study: Power, simulated: Any) -> Table:
    age, n = ctx[FROM_AGE] + 10, round(ctx[N])
    labels = {name: LABELS[name] for name in ("lrt", "aic_star", "pretest")} | {
        "fic_sigma2": "FIC: spread of frailty",
        "fic_curvature": f"FIC: curvature at {age}",
        "fic_log_hazard": f"FIC: log death rate at {age}",
        "fic_survival": f"FIC: survival to {age}",
        "fic_quantile": "FIC: age that 1% outlive",
    }
    formula = {"fic_sigma2" if name == "fic" else name: float(study.chance(n, name)) for name in LABELS}
    rows = [
        (
            _RULES.get(name) or label.replace("FIC:", f"{_RULES['fic']}, for the"),
            label,
            simulated["shares"][name],
            simulated["errors"][name],
            formula.get(name),
        )
        for name, label in labels.items()
    ]
    columns = {
        "rule": Column("Rule"),
        "share": Column("Finds a slowdown", ".1%"),
        "standard_error": Column("Sampling error", ".1%"),
        "formula": Column("By formula", ".1%"),
    }
    title = f"In {simulated['fitted']:,} simulated studies"
    frame = pd.DataFrame(rows, columns=["rule", "criterion", "share", "standard_error", "formula"])
    return Table("simulation", title, frame, columns)


def _paper_links(ctx: Context) -> Links:
    cleared = dict.fromkeys(setting.name for setting in SETTINGS)
    links = {
        f"{EXAMPLES[name]}, {n:,} lives": ctx.link_with(**cleared | {"scenario": name, "n": n})
        for name, n in _PAPER
    }
    return Links("Published examples, from age 90:", links)
