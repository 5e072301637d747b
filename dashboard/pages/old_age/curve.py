"""The fitted curve between Gompertz and Perks with its frailty distribution, and the test of its fit."""

from dataclasses import replace

import numpy as np

from core.old_age import BestCurve, PerksFit
from dashboard.pages.old_age import fits
from dashboard.pages.old_age.drawing import COLOURS, far_age, hazard_chart, middles
from dashboard.pages.old_age.overview import fit_figure
from dashboard.pages.old_age.settings import by_paper
from dashboard.viewmodel import (
    Axis,
    Band,
    Bars,
    Chart,
    Code,
    Column,
    Context,
    Figure,
    Line,
    Panel,
    Rule,
    Script,
    Table,
    colours,
)

_SHARES = np.concatenate([[0.001, 0.003], np.linspace(0.01, 0.99, 60), [0.997, 0.9999]])


def curve(ctx: Context) -> Panel:
    return _of_paper(ctx) if by_paper(ctx) else _of_best(ctx.given(fits.best))


def _of_best(best: BestCurve) -> Panel:
    seen, ages = best.observed, middles(best.observed)
    lines: list[Line | Band] = [] if seen.nominal else [Band(ages, *best.hazard_limits(ages), "95% range")]
    if best.name != "gompertz" and (straight := best.fits.get("gompertz")):
        lines.append(
            Line(
                ages, straight.law.hazard(ages), "With no slowing", colours.REFERENCE, dash="dash", width=1.5
            )
        )
    lines.append(Line(ages, best.law.hazard(ages), "Fitted"))
    return Panel([hazard_chart("curve", "Death rates at the highest ages", seen, lines)])


def _of_paper(ctx: Context) -> Panel:
    fit = ctx.given(fits.fit)
    law, seen, ages = fit.law, fit.observed, middles(fit.observed)
    own = ctx[fits.FLOOR] is not None
    lines = [
        Line(
            ages,
            replace(law, c_over_m=1.0).hazard(ages),
            "Gompertz",
            COLOURS["gompertz"],
            dash="dash",
            width=1.5,
        ),
        Line(
            ages, replace(law, c_over_m=0.0).hazard(ages), "Perks", COLOURS["perks"], dash="dash", width=1.5
        ),
        Line(
            ages, law.hazard(ages), "Your curve" if own else "Fitted", colours.CHOSEN if own else colours.FIT
        ),
    ]
    later = 100 if law.origin < 96 else far_age(seen)
    distribution = Chart(
        "frailty",
        {0.0: "Frailty has no floor", 1.0: "Everybody is alike"}.get(
            float(law.c_over_m), "Nobody's frailty is below a floor"
        ),
        Axis(f"Frailty (1 is average at {law.origin:g})", range=(0, 2.5)),
        Axis("Density (each area is 1)", range=(0, 4)),
        [_density(fit, law.origin, colours.FIT), _density(fit, later, colours.OBSERVED)],
        [Rule(x=float(law.c_over_m), label="Floor" if law.c_over_m > 0.2 else "")],
        half=True,
    )
    return Panel([hazard_chart("curve", "Between Gompertz and Perks", seen, lines, half=True), distribution])


def _density(fit: PerksFit, age: float, colour: str) -> Line:
    """The shifted gamma distribution, or a spike where everybody is at the floor."""
    floor, above = fit.frailty(age)
    if above is None:
        z, height = np.zeros(2), np.array([0.0, 4.0])
    else:
        z = np.union1d(above.quantile(_SHARES), np.linspace(0.01, 2.5, 60))
        z, height = np.append(0.0, z), np.append(0.0, np.minimum(above.density(z), 100))
    return Line(floor + z, height, f"Alive at {age:g}", colour, fill=True, label="key")


def goodness(ctx: Context) -> Panel:
    fit: BestCurve | PerksFit = ctx.given(fits.fit) if by_paper(ctx) else ctx.given(fits.best)
    seen = fit.observed
    older = int((seen.middles >= PerksFit.SPLIT_AGE).sum())
    younger = seen.ages.size - older
    reach = max(4.0, float(np.ceil(np.abs(fit.residuals).max() / 2) * 2))
    chart = Chart(
        "residuals",
        "Deaths above and below the curve",
        Axis("Age"),
        Axis("Standard deviations", range=(-reach, reach)),
        [
            Bars(
                seen.middles,
                fit.residuals,
                "Observed less fitted",
                np.where(fit.residuals > 0, colours.ABOVE, colours.BELOW).tolist(),
            )
        ],
        [Rule(y=2), Rule(y=-2), *([Rule(x=PerksFit.SPLIT_AGE, label="Age 95")] if older and younger else [])],
    )
    columns = {
        "age": Column("Age", "g"),
        "at_risk": Column("Lives at risk", ",.0f"),
        "deaths": Column("Deaths", ",.0f"),
        "observed": Column("Observed hazard", ".4f"),
        "fitted": Column("Fitted hazard", ".4f"),
        "residual": Column("Standard deviations", "+.2f"),
    }
    table = Table("by_age", "Age by age", fit.to_frame(), columns)
    if isinstance(fit, BestCurve):
        far = int((np.abs(fit.residuals) > 2).sum())
        allowed = f" and extra scatter of {fit.scatter:.1%}" if fit.scatter else ""
        answer = (
            f"Allowing for chance{allowed}, the {fit.law.NAME} curve misses {far} of the {seen.ages.size} "
            "ages by more than two standard deviations. About one in twenty is usual."
        )
        return Panel([chart, table], answer, code=_write_misses)
    below, above = fit.chi_square_parts
    if fit.p_value >= 0.05:
        answer = (
            "The curve passes the chi-square test: the deaths stray from it no more than chance would "
            "explain."
        )
    else:
        answer = (
            "The curve fails the chi-square test at 5%: the deaths stray from it more than chance would "
            "explain."
        )
        if older and younger:
            answer += (
                f" The misfit per age is greater {'from' if above / older > below / younger else 'below'} "
                "age 95."
            )
    figures = [
        fit_figure(fit),
        Figure("Below age 95", f"{below:,.1f}", f"of it, from {younger} ages"),
        Figure("From age 95", f"{above:,.1f}", f"of it, from {older} ages"),
    ]
    return Panel([chart, table], answer, figures, code=_write_ages)


def _write_misses(script: Script) -> None:
    script.assign("ages_fitted", Code("curve.residuals.size"))
    script.assign("ages_missed", Code("(abs(curve.residuals) > 2).sum()"))


def _write_ages(script: Script) -> None:
    script.assign("ages_below_95", Code("(fit.observed.middles < fit.SPLIT_AGE).sum()"))
    script.assign("ages_from_95", Code("(fit.observed.middles >= fit.SPLIT_AGE).sum()"))
