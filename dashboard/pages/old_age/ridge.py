"""Why all four parameters cannot be estimated: the paper's Figure 3."""

from core.old_age import oldest_ages
from core.old_age import ridge as search_ridge
from dashboard.pages.old_age import fits
from dashboard.pages.old_age.drawing import chance, hazard_chart, middles
from dashboard.pages.old_age.settings import ALPHA, METHOD, K, by_paper
from dashboard.viewmodel import (
    Axis,
    Chart,
    Code,
    Context,
    Figure,
    Line,
    Links,
    Panel,
    Points,
    Rule,
    Script,
    colours,
)

#: A range of k this short counts as one value.
_NARROW = 0.011


def ridge(ctx: Context) -> Panel:
    valley, own = fits.ridge_of(ctx.given(fits.cache_key)), ctx.given(fits.estimate)
    laws, ages = valley.equally_good, middles(own.observed)
    lines = [
        Line(ages, law.hazard(ages), f"Ageing {law.k:g}", colour, width=2)
        for law, colour in zip(laws, colours.SERIES[4:], strict=False)
    ]
    lines.append(Line(ages, own.law.hazard(ages), "Assumed", dash="dash", width=2))
    least = float(valley.chi_square.min())
    top = least + 5 * (valley.limit - least)
    profile = Chart(
        "ridge",
        "The best fit at each rate of ageing",
        Axis("Rate of ageing"),
        Axis("Misfit (chi-square)", range=(max(0.0, 2 * least - valley.limit), top)),
        [
            Line(valley.k, valley.chi_square, "Best fit", colours.OBSERVED, label="key"),
            Points(
                [ctx[K]],
                [min(own.chi_square, top)],
                "As assumed (off the top)" if own.chi_square > top else "As assumed",
                colours.FIT,
                size=11,
            ),
        ],
        [Rule(y=valley.limit, label="As good as the best")],
        half=True,
    )
    low, high = laws[0], laws[-1]
    spreads, last = (
        sorted(float(law.frailty_variance) for law in laws),
        sorted((law.hazard(119.5), i) for i, law in enumerate(laws)),
    )
    at_end = chance(laws[last[0][1]], 119), chance(laws[last[-1][1]], 119)
    if high.k - low.k > _NARROW:
        answer = (
            f"Rates of ageing from {low.k:g} to {high.k:g} fit about equally well, because faster ageing "
            "offsets a wider spread of frailty. That is why Martinelle's formula assumes a rate."
        )
    else:
        answer = (
            f"Here the data favours a rate of ageing near {valley.best.k:g}. Usually faster ageing "
            "offsets a wider spread of frailty, and the two cannot be told apart."
        )
    figures = [
        Figure("Rate of ageing", _range(f"{low.k:g}", f"{high.k:g}"), "searched from 0.06 to 0.2"),
        Figure(
            "Spread of frailty",
            _range(f"{spreads[0]:.2f}", f"{spreads[-1]:.2f}"),
            f"at age {int(low.origin)}; 0 means everybody is alike",
        ),
        Figure("Dying within a year at 119", _range(*at_end).capitalize(), "in the curves shown"),
    ]
    method = {} if by_paper(ctx) else {METHOD.name: "wls"}
    links = {
        f"Ageing {law.k:g}": ctx.link_with(
            **method, **{ALPHA.name: round(float(law.alpha), 2), K.name: law.k}
        )
        for law in laws
    }
    curves = hazard_chart("equal_fits", "Different parameters, the same fit", own.observed, lines, half=True)

    def code(script: Script) -> None:
        key = ctx.given(fits.cache_key)
        data = script.load(ctx.dataset, ctx.selection.sex, ctx.selection.groups)
        script.call("valley", search_ridge, script.call("observed", oldest_ages, data, **key.options))
        script.assign("best_rate", Code("valley.best.k"))
        each = {"ageing_rates": "k", "spreads": "frailty_variance", "dying_at_119": "q(119)"}
        for name, figure in each.items():
            script.assign(name, Code(f"[float(law.{figure}) for law in valley.equally_good]"))

    return Panel([curves, profile, Links("Use one of these curves:", links)], answer, figures, code=code)


def _range(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"
