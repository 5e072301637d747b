"""The laws on one likelihood, ranked by AIC."""

import pandas as pd

from core.laws import LAWS, Law, LawFit
from dashboard.pages.old_age import fits
from dashboard.pages.old_age.drawing import COLOURS, RIVALS, chance, dash_of, far_age, hazard_chart, middles
from dashboard.pages.old_age.settings import by_paper
from dashboard.viewmodel import (
    Chart,
    Column,
    Context,
    Figure,
    Line,
    Panel,
    Table,
)

#: Laws this close in AIC are not told apart.
_TIE = 2


def _written(fit: LawFit[Law]) -> str:
    lacking = "" if fit.observed.nominal else " (on its limit)"
    errors = {name: f" ({se:.2g})" if se else lacking for name, se in fit.standard_errors.items()}
    return "; ".join(
        f"{name} = {value:.6g}{errors.get(name, '')}" for name, value in fit.law.parameters.items()
    )


def laws(ctx: Context) -> Panel:
    ranking = ctx.given(fits.ranking)
    best = next(iter(ranking.fits.values()))
    seen, ages, far = best.observed, middles(best.observed), far_age(best.observed)
    lines = [
        Line(
            ages,
            fit.law.hazard(ages),
            fit.law.NAME,
            COLOURS[name],
            dash=dash_of(name),
            width=3 if fit is best else 1.6,
        )
        for name in RIVALS
        if (fit := ranking.fits.get(name))
    ]
    columns = {
        "law": Column("Law"),
        "estimated": Column("Parameters", "d"),
        "log_likelihood": Column("Log likelihood", ",.1f"),
        "aic": Column("AIC", ",.1f"),
        "behind": Column("Behind the best", ",.1f"),
        "q": Column(f"Dying within a year at {far}", ".0%"),
    }
    ranked = list(ranking.fits.values())
    frame = ranking.to_frame().assign(q=[float(f.law.q(far)) for f in ranked])
    caption = "Lower AIC is better. The two assumptions of Generalized Perks are not counted as parameters."
    formulas = {
        "law": Column("Law"),
        "formula": Column("Formula"),
        "parameters": Column("Parameters (standard errors)"),
    }
    blocks: list[Chart | Table] = [
        hazard_chart("laws", "Each law, on the data and beyond it", seen, lines),
        Table("ranking", "Ranked by AIC", frame, columns, caption),
        Table(
            "formulas",
            "The fitted formulas",
            pd.DataFrame([(f.law.NAME, f.law.formula, _written(f)) for f in ranked], columns=list(formulas)),
            formulas,
        ),
    ]
    close = [f.law.NAME for f in ranked[1:] if f.aic - best.aic < _TIE]
    rivals = f", with {close[0] if len(close) == 1 else f'{len(close)} others'} close behind" if close else ""
    low, high = (pick((f.law for f in ranked), key=lambda law: float(law.q(far))) for pick in (min, max))
    answer = (
        f"{best.law.NAME} fits best{rivals}. At {far} the laws put the chance of dying within a year "
        f"anywhere from {chance(low, far)} to {chance(high, far)}."
    )
    figures = [
        Figure("Best by AIC", best.law.NAME, f"{chance(best.law, far)} die within a year at {far}"),
        Figure(f"Lowest risk at {far}", chance(low, far).capitalize(), low.NAME),
        Figure(f"Highest risk at {far}", chance(high, far).capitalize(), high.NAME),
    ]
    others = [
        f"{law.NAME} is not ranked: it {law.NOT_FOR_OLD_AGE}." for law in LAWS.values() if law.NOT_FOR_OLD_AGE
    ]
    if not by_paper(ctx) and (quoted := ctx.given(fits.best).law.NAME) != best.law.NAME:
        answer += f" The page's answer uses {quoted}: the method note says why."
    return Panel(blocks, answer, figures, [*ranking.notes, " ".join(others)], ranking.summary)
