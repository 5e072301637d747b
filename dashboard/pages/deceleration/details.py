"""The parameters of both curves, and how closely each follows the deaths."""

import numpy as np
import pandas as pd

from core.deceleration import Deceleration
from dashboard.pages.deceleration.fits import believed
from dashboard.pages.deceleration.rates import BENT, STRAIGHT
from dashboard.viewmodel import (
    Axis,
    Band,
    Chart,
    Code,
    Column,
    Context,
    Line,
    Panel,
    Rule,
    Script,
    Table,
    colours,
    wording,
)
from dashboard.viewmodel.charts import Series


def draw(ctx: Context) -> Panel:
    fit = believed(ctx)
    straight = fit.sample.against(fit.gompertz.law)
    ages = fit.rates.ages
    series: list[Series] = [
        Band(ages, np.full(ages.size, -2), np.full(ages.size, 2), "Within chance", colours.OBSERVED),
        Line(ages, straight.residuals, STRAIGHT, colours.REFERENCE, dash="dash", width=1.5, markers=True),
        Line(ages, fit.rates.residuals, BENT, width=1.5, markers=True),
    ]
    y = Axis("Excess deaths (standard deviations)")
    chart = Chart(
        "residuals", "How far the deaths stray from each curve", Axis("Age (years)"), y, series, [Rule(y=0)]
    )
    return Panel([chart, _parameters(fit), _deaths(fit)], _answer(fit), code=_code)


def _code(script: Script) -> None:
    script.assign("chi_square_p", Code("fit.goodness.p_value"))


def _answer(fit: Deceleration) -> str:
    good = fit.goodness
    if good.p_value is None:
        return "There are too few deaths at each age to test how well the curves fit."
    test = (
        f"chi-square {good.chi_square:,.1f} on {good.df} degrees of freedom, {wording.p_text(good.p_value)}"
    )
    if good.p_value < 0.05:
        size = f" The extra scatter is about {fit.scatter.size:.1%}." if fit.scatter.size else ""
        return f"Deaths stray from even the closer curve by more than chance explains ({test}).{size}"
    return f"Deaths stray from the closer curve by no more than chance explains ({test})."


def _parameters(fit: Deceleration) -> Table:
    bent = fit.gamma_gompertz
    names = {
        "a": f"Death rate at {bent.law.origin:g} (a)",
        "b": "Individual rate of ageing (b)",
        "sigma2": "Spread of frailty",
    }
    if "c" in bent.law.parameters:
        names |= {"a": f"Death rate from ageing at {bent.law.origin:g} (a)", "c": "Makeham term (c)"}
    frame: dict[str, list] = {"parameter": list(names.values())}
    for model, curve in ("gompertz", fit.gompertz), ("gamma_gompertz", bent):
        frame[model] = [curve.law.parameters.get(name, 0.0) for name in names]
        frame[f"{model}_se"] = [curve.standard_errors.get(name) for name in names]
    columns = {
        "parameter": Column("Parameter"),
        "gompertz": Column("Gompertz", ".6g"),
        "gompertz_se": Column("Standard error", ".2g"),
        "gamma_gompertz": Column("Gamma-Gompertz", ".6g"),
        "gamma_gompertz_se": Column("Standard error", ".2g"),
    }
    caption = bent.law.formula.replace("sigma2", "σ²")
    return Table("parameters", "The fitted parameters", pd.DataFrame(frame), columns, caption)


def _deaths(fit: Deceleration) -> Table:
    columns = {
        "age": Column("From age", ".5g"),
        "age_width": Column("Years of age", ".3g"),
        "exposure": Column("Lives" if fit.rates.observed.initial else "Person-years", ",.0f"),
        "deaths": Column("Deaths", ",.0f"),
        "expected_gompertz": Column("Expected, no slowdown", ",.1f"),
        "expected_gamma_gompertz": Column("Expected, with slowdown", ",.1f"),
    }
    return Table("deaths_by_age", "Deaths observed and expected", fit.to_frame(), columns)
