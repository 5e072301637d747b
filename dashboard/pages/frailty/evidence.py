"""How firmly the data fixes k: the profile of each likelihood."""

import math

from core.frailty import Profile
from dashboard.pages.frailty import fits
from dashboard.pages.frailty.drawing import written_k
from dashboard.pages.frailty.settings import LIKELIHOOD, MODEL
from dashboard.viewmodel import Axis, Chart, Context, Figure, Line, Panel, Rule, Text, colours

_NAMES = {"gamma": "The paper's likelihood", "poisson": "Poisson likelihood"}
_VERDICTS = {
    "clear": "The pattern of the rates also shows that people differ, if the model is right.",
    "weak": "The pattern of the rates alone does not identify k: it cannot rule out that everybody is alike.",
    "none": "But the pattern of the rates alone shows no heterogeneity: it fits best if everybody is alike.",
}
_WHY = (
    "The paper's likelihood reads k from two things: the pattern of the rates, and their scatter about the "
    "model. It therefore gives a finite k even where people do not differ at all, and a model that fits "
    "badly pulls its k down. The Poisson likelihood reads the pattern alone. Both intervals assume that the "
    "model is right."
)


def _interval(profile: Profile) -> str:
    if profile.high is None or math.isinf(profile.high):
        return f"above {written_k(profile.low)}" if profile.low else "any value"
    return (
        f"{written_k(profile.low)} to {written_k(profile.high)}"
        if profile.low
        else f"below {written_k(profile.high)}"
    )


def evidence(ctx: Context) -> Panel:
    key, model = ctx.given(fits.sample_key), ctx[MODEL]
    profiles = {kind: fits.profile_of(key, model, kind) for kind in _NAMES}
    estimates = {kind: fits.fit_of(key, model, kind, None) for kind in _NAMES}
    charts = []
    for kind, profile in profiles.items():
        chosen = ctx[fits.K]
        marks = [Rule(y=profile.cut_off, label="95% limit")]
        if chosen and profile.k[0] <= chosen <= profile.k[-1]:
            marks.append(Rule(x=chosen, label="Your k"))
        colour = colours.FIT if kind == ctx[LIKELIHOOD] else colours.REFERENCE
        charts.append(
            Chart(
                f"profile_{kind}",
                _NAMES[kind],
                Axis("Spread of frailty (k)", log=profile.k[-1] > 8 * profile.k[0]),
                Axis("Loss of fit (chi-square)", range=(0, 12)),
                [Line(profile.k.clip(max=1e4), profile.deviance, _NAMES[kind], colour, label="none")],
                marks,
                half=True,
            )
        )
    own, used = profiles[ctx[LIKELIHOOD]], estimates[ctx[LIKELIHOOD]]
    answer = (
        f"Under Model {model} the paper's likelihood puts k at {written_k(estimates['gamma'].k)}. "
        f"{_VERDICTS[used.evidence]}"
    )
    figures = [
        Figure(
            f"k, {_NAMES[kind].removeprefix('The ')}",
            written_k(estimates[kind].k),
            f"95% interval: {_interval(profile)}",
        )
        for kind, profile in profiles.items()
    ]
    if size := used.sample.cohort_size:
        figures.append(Figure("People in each cohort", f"{size:,.0f}", "assumed: the intervals depend on it"))
    summary = {"k_low": own.low, "k_high": None if own.high == math.inf else own.high}
    return Panel([*charts, Text(_WHY)], answer, figures, summary=summary)
