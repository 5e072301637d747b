"""How firmly the data fixes the spread of frailty: its profile under each shape, or by each likelihood."""

import math
from collections.abc import Sequence

from core.frailty import profile_k
from dashboard.pages.frailty import fits
from dashboard.pages.frailty.drawing import SPREAD, spread, spread_range
from dashboard.pages.frailty.overview import population
from dashboard.pages.frailty.settings import LIKELIHOOD, MODEL, SHAPE, SHAPES, exact
from dashboard.viewmodel import (
    Array,
    Axis,
    Chart,
    Code,
    Context,
    Figure,
    Line,
    Panel,
    Rule,
    Script,
    Text,
    colours,
    wording,
)

_NAMES = {"gamma": "The paper's likelihood", "poisson": "Poisson likelihood"}
_VERDICTS = {
    "clear": "The pattern of the rates also shows that people differ, if the model is right.",
    "weak": "The pattern of the rates alone cannot rule out that everybody is alike.",
    "none": "But the rates alone fit best if everybody is alike.",
}
_WHY_LIKELIHOODS = (
    "The paper's likelihood reads the spread from two things: the pattern of the rates, and their scatter "
    "about the model. It therefore finds a spread even where people do not differ at all, and a wider one "
    "where the model fits badly. The Poisson likelihood reads the pattern alone. Neither range allows for "
    "extra scatter, so both are too narrow for national data. The exact method allows for it."
)
_WHY_SHAPES = (
    "A spread is allowed where its curve lies below the line. Nobody's frailty is observed, so its shape is "
    "an assumption. Gamma frailty keeps its spread as the frail die; inverse Gaussian frailty narrows, and "
    "so usually needs a wider spread at the start to explain the same death rates."
)


def evidence(ctx: Context) -> Panel:
    return _by_shape(ctx) if exact(ctx) else _by_likelihood(ctx)


def _chart(ctx: Context, name: str, title: str, curve: tuple[Array, Array], limit: float, own: bool) -> Chart:
    marks, chosen = [Rule(y=limit, label="95% limit")], fits.chosen_k(ctx)
    if chosen and curve[0].min() <= 1 / chosen <= curve[0].max():
        marks.append(Rule(x=1 / chosen, label="Assumed"))
    line = Line(*curve, title, colours.FIT if own else colours.REFERENCE, label="none")
    loss = Axis("Loss of fit (chi-square)", range=(0, 9))
    return Chart(f"profile_{name}", title, Axis(SPREAD), loss, [line], marks, half=True)


def _by_shape(ctx: Context) -> Panel:
    fit, charts, figures = ctx.given(fits.estimate), [], []
    for shape, each in fits.by_shape(ctx).items():
        assert each.allowed
        profile, title = each.allowed, f"{SHAPES[shape]} shape"
        curve = profile.values, profile.deviance
        charts.append(_chart(ctx, shape, title, curve, profile.cut_off, shape == ctx[SHAPE]))
        detail = "95% range" if each.doubt else f"95% range; best at {spread(each.variance)}"
        figures.append(Figure(title, spread_range(profile.low, profile.high), detail))
    figures.append(Figure("Extra scatter", wording.percent(fit.scatter or 0), "of the rates, beyond chance"))
    assert fit.allowed
    answer = (
        f"{population(ctx)}. By this model the data allows a spread of frailty of "
        f"{spread_range(fit.allowed.low, fit.allowed.high)} {wording.at_age(fit.sample.first_age)}"
    )
    answer += f", but {fit.doubt}." if fit.doubt else "."
    return _panel(ctx, [*charts, Text(_WHY_SHAPES)], answer, figures)


def _by_likelihood(ctx: Context) -> Panel:
    key, model, charts, figures = ctx.given(fits.sample_key), ctx[MODEL], [], []
    estimates = {kind: fits.fit_of(key, model, kind, None, "gamma") for kind in _NAMES}
    for kind, title in _NAMES.items():
        profile = fits.profile_of(key, model, kind, "gamma")
        curve = 1 / profile.k, profile.deviance
        charts.append(_chart(ctx, kind, title, curve, profile.cut_off, kind == ctx[LIKELIHOOD]))
        allowed = spread_range(1 / (profile.high or math.inf), 1 / profile.low if profile.low else None)
        figures.append(Figure(title, spread(estimates[kind].variance), f"95% range {allowed}"))
    used = estimates[ctx[LIKELIHOOD]]
    if size := used.sample.cohort_size:
        figures.append(Figure("People in each cohort", f"{size:,.0f}", "assumed: the ranges depend on it"))
    answer = (
        f"{population(ctx)}. Under Model {model} the paper's likelihood gives a spread of "
        f"{spread(estimates['gamma'].variance)}. {_VERDICTS[used.evidence]}"
    )
    return _panel(ctx, [*charts, Text(_WHY_LIKELIHOODS)], answer, figures)


def _panel(ctx: Context, blocks: Sequence[Chart | Text], answer: str, figures: Sequence[Figure]) -> Panel:
    """With the limits of k under the chosen method."""
    method = {"model": ctx[MODEL], "likelihood": ctx[LIKELIHOOD], "shape": ctx[SHAPE]}
    key = ctx.given(fits.sample_key)
    own = fits.profile_of(key, *method.values())
    high = None if own.high == math.inf else own.high

    def code(script: Script) -> dict[str, Code | None]:
        sample = key.write(script, key.write_table(script, ctx.selection), "sample")
        profile = script.call("profile", profile_k, sample, **method)
        return {"k_low": Code(f"{profile}.low"), "k_high": None if high is None else Code(f"{profile}.high")}

    return Panel(blocks, answer, figures, summary={"k_low": own.low, "k_high": high}, code=code)
