"""Model I without any data, starting from the paper's four populations."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from core.frailty import PUBLISHED, Frailty
from core.laws import GammaGompertz
from dashboard.pages.frailty import drawing, fits
from dashboard.viewmodel import (
    Axis,
    Chart,
    Choice,
    Code,
    Column,
    Context,
    Figure,
    Line,
    Number,
    Override,
    Panel,
    Script,
    Table,
    colours,
    wording,
)

_HERE: dict[str, Any] = {"tabs": ("explorer",)}
_SOURCE = "Manton, Stallard and Vaupel (1981), Table 2."
_AGES = np.arange(30.0, 111)

PRESET = Choice(
    "preset",
    "Start from",
    "Published estimates. No data is used.",
    "sweden-female",
    options={name: preset.name for name, preset in PUBLISHED.items()},
    **_HERE,
)
BORN = Choice(
    "preset_cohort",
    "Year of birth",
    "One of eight published cohorts.",
    "1885",
    place="more",
    options={str(year): str(year) for year in PUBLISHED["sweden-female"].cohorts},
    **_HERE,
)


def _published(ctx: Context) -> GammaGompertz:
    return PUBLISHED[ctx[PRESET]].law(int(ctx[BORN]))


AGE = Number(
    "explore_age",
    "Age reached",
    "Watch the frail drop out as age rises.",
    80,
    bounds=(0, 105),
    picks=True,
    **_HERE,
)
K = fits.paper_k("explore_k", "explore_variance", **_HERE)
VARIANCE = Override(
    "explore_variance",
    drawing.SPREAD,
    drawing.SPREAD_HELP,
    bounds=(0.01, 2),
    step=0.01,
    estimate=lambda ctx: 1 / (ctx[K] or PUBLISHED[ctx[PRESET]].k),
    resting="published value",
    **_HERE,
)
LEVEL = Override(
    "explore_log_alpha",
    "Level of mortality (ln α)",
    "Higher: more deaths at every age.",
    bounds=(-12, -7),
    step=0.01,
    estimate=lambda ctx: round(math.log(_published(ctx).a), 4),
    resting="published value",
    **_HERE,
)
AGEING = Override(
    "explore_beta",
    "Rate of ageing (β)",
    "The yearly rise in one person's risk.",
    bounds=(0.05, 0.12),
    step=0.0005,
    estimate=lambda ctx: PUBLISHED[ctx[PRESET]].beta,
    resting="published value",
    **_HERE,
)
SETTINGS = (PRESET, AGE, VARIANCE, K, LEVEL, AGEING, BORN)


def explorer(ctx: Context) -> Panel:
    variance, level, ageing = (ctx[setting] or setting.estimate(ctx) for setting in (VARIANCE, LEVEL, AGEING))
    law, age = GammaGompertz(math.exp(level), ageing, variance), ctx[AGE]
    survival = {x: float(law.survival(0, x)) for x in (0, *drawing.MILESTONES, age)}
    groups = {x: (Frailty.of_survivors(1 / variance, share), share) for x, share in survival.items()}
    alive = groups[age][0]
    hazards = Chart(
        "explorer_hazards",
        "One person ages faster than the cohort",
        Axis("Age"),
        Axis("Deaths per person-year", log=True, range=(1e-4, 10)),
        [
            Line(_AGES, law.individual.hazard(_AGES), "One average person", colours.REFERENCE),
            Line(_AGES, law.hazard(_AGES), "The cohort", colours.FIT),
        ],
        drawing.age_mark(age, _AGES),
        half=True,
        source=_SOURCE,
    )
    shrinking = replace(drawing.shrinking("explorer_survivors", groups, age, 0), source=_SOURCE)
    changed = any(ctx[setting] is not None for setting in (VARIANCE, K, LEVEL, AGEING))
    subject = f"{PUBLISHED[ctx[PRESET]].name} born in {ctx[BORN]}{', with your values' if changed else ''}"
    who = f"By a published model of {subject}"
    answer = (
        f"{who}, those who reach {age} run {drawing.lowering(alive)} less risk than if all had survived. "
        f"One person's risk doubles every {math.log(2) / ageing:.1f} years, the cohort's ever more slowly."
    )
    figures = [
        drawing.gap_figure(alive.decile_ratio, 0),
        drawing.lowering_figure(alive, age),
        Figure(f"Alive at {age}", wording.percent(survival[age]).capitalize(), "without childhood deaths"),
        Figure("Those who die", f"{variance:.0%} frailer", "than others of their age"),
    ]
    note = (
        "The explorer applies the Gompertz hazard from birth. Real cohorts also lost many children, "
        "so fewer of them survived and their average frailty was lower."
    )

    def code(script: Script) -> dict[str, Code]:
        share = Code(
            f"{script.call('law', GammaGompertz, a=law.a, b=ageing, sigma2=variance)}.survival(0, {age})"
        )
        survivors = script.call("survivors", Frailty.of_survivors, Code("1 / law.sigma2"), share)
        return {"explorer_mean_frailty": Code(f"{survivors}.mean")}

    return Panel(
        [shrinking, hazards, _PRESETS, _two_models(ctx)],
        answer,
        figures,
        [note],
        {"explorer_mean_frailty": alive.mean},
        subject=subject,
        code=code,
    )


def _two_models(ctx: Context) -> Chart:
    """The same population under the paper's Model III, which lets one person's risk take any shape."""
    ages, third = np.arange(35, 90), PUBLISHED[ctx[PRESET]].model_iii(int(ctx[BORN]))
    lines = [Line(ages, _published(ctx).individual.hazard(ages), "Model I", colours.REFERENCE)]
    if third is not None:
        lines.append(
            Line(third.index.to_numpy(), third.to_numpy(), "Model III", colours.SECOND, markers=True)
        )
    return Chart(
        "published_models",
        f"A person of frailty 1, as published: {PUBLISHED[ctx[PRESET]].name} born in {ctx[BORN]}",
        Axis("Age", range=(34, 90)),
        Axis("Deaths per person-year", log=True),
        lines,
        source="Manton, Stallard and Vaupel (1981), Tables 2 and 3. Table 3 leaves out those born in 1880.",
    )


_COLUMNS = {
    "population": Column("Population"),
    "k": Column("k", ".2f"),
    "log_alpha": Column("ln α, born 1885", ".2f"),
    "beta": Column("β", ".4f"),
    "k_model_iii": Column("k by Model III", ".2f"),
}
_PRESETS = Table(
    "published",
    "The four published populations",
    pd.DataFrame(
        [(p.name, p.k, p.log_alpha, p.beta, p.k_model_iii) for p in PUBLISHED.values()],
        columns=list(_COLUMNS),
    ),
    _COLUMNS,
    "Manton, Stallard and Vaupel (1981), Tables 2 and 3. Click a population to start from it.",
    [f"/frailty?tab=explorer&preset={name}" for name in PUBLISHED],
)
