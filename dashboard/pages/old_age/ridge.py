"""Why all four parameters cannot be estimated: the paper's Figure 3."""

from dashboard.pages.old_age import fits
from dashboard.pages.old_age.drawing import chance, hazard_chart, middles
from dashboard.pages.old_age.settings import ALPHA, K
from dashboard.viewmodel import Axis, Chart, Context, Figure, Line, Links, Panel, Points, Rule, colours

#: A range of k this short counts as one value.
_NARROW = 0.011


def ridge(ctx: Context) -> Panel:
    valley, own = fits.ridge_of(ctx.given(fits.cache_key)), ctx.given(fits.estimate)
    laws, ages = valley.equally_good, middles(own.observed)
    lines = [
        Line(ages, law.hazard(ages), f"k {law.k:g}", colour, width=2)
        for law, colour in zip(laws, colours.SERIES[4:], strict=False)
    ]
    lines.append(Line(ages, own.law.hazard(ages), "Yours", dash="dash", width=2))
    least = float(valley.chi_square.min())
    top = least + 5 * (valley.limit - least)
    profile = Chart(
        "ridge",
        "The best fit at each k",
        Axis("Rate of ageing (k)"),
        Axis("Misfit (chi-square)", range=(max(0.0, 2 * least - valley.limit), top)),
        [
            Line(valley.k, valley.chi_square, "Best alpha for each k", colours.OBSERVED, label="key"),
            Points(
                [ctx[K]],
                [min(own.chi_square, top)],
                "Your alpha and k (off the top)" if own.chi_square > top else "Your alpha and k",
                colours.FIT,
                size=11,
            ),
        ],
        [Rule(y=valley.limit, label="As good as the best")],
        half=True,
    )
    low, high = laws[0], laws[-1]
    alphas, last = (
        sorted(float(law.alpha) for law in laws),
        sorted((law.hazard(119.5), i) for i, law in enumerate(laws)),
    )
    at_end = chance(laws[last[0][1]], 119), chance(laws[last[-1][1]], 119)
    if high.k - low.k > _NARROW:
        answer = (
            f"Curves with k from {low.k:g} to {high.k:g} and alpha from {alphas[0]:.2f} to {alphas[-1]:.2f} "
            "fit about equally well: faster ageing offsets a wider spread. So alpha and k are assumed, not "
            "estimated."
        )
    else:
        answer = (
            f"Here the data favours a k near {valley.best.k:g}, with alpha {valley.best.alpha:.2f}. Usually "
            "faster ageing offsets a wider spread, and the two cannot be told apart."
        )
    figures = [
        Figure("Rate of ageing (k)", _range(f"{low.k:g}", f"{high.k:g}"), "searched from 0.06 to 0.2"),
        Figure(
            "Spread of frailty (alpha)",
            _range(f"{alphas[0]:.2f}", f"{alphas[-1]:.2f}"),
            "in the curves shown",
        ),
        Figure("Dying within a year at 119", _range(*at_end).capitalize(), "in the curves shown"),
    ]
    pairs = {f"alpha {law.alpha:.2f}, k {law.k:g}": (round(float(law.alpha), 2), law.k) for law in laws}
    links = {label: ctx.link_with(**{ALPHA.name: alpha, K.name: k}) for label, (alpha, k) in pairs.items()}
    curves = hazard_chart("equal_fits", "Different parameters, the same fit", own.observed, lines, half=True)
    return Panel([curves, profile, Links("Use one of these pairs:", links)], answer, figures)


def _range(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"
