"""Renshaw-Haberman, with a cohort loading of 1: ln m(x, t) = a(x) + b(x) k(t) + γ(t − x).

Lee-Carter with a lasting effect `γ` of each year of birth. Where k is nearly straight, a trend can pass
between k and γ at almost no cost, and the likelihood may have no maximum. The fit then forbids that trend.

>>> from core.data import load
>>> from core.forecast import fit
>>> women = load("denmark").data.select("female")
>>> fit(women, "rh", ages=(55, 89)).deviance < fit(women, "apc", ages=(55, 89)).deviance
True
"""

from dataclasses import replace

from core.forecast.models.model import CohortTerm, Model

_WITHOUT_COHORT_TREND = Model(
    "rh",
    "Renshaw-Haberman",
    "ln m(x, t) = a(x) + b(x)·k(t) + γ(t − x)",
    "Σ b(x) = 1, Σ k(t) = 0, Σ γ(c) = 0 and Σ c·γ(c) = 0",
    "Renshaw and Haberman (2006), constrained as by Hunt and Villegas (2015)",
    cohort=CohortTerm(degree=1, p=1, d=1),
)
RH = replace(
    _WITHOUT_COHORT_TREND,
    constraints="Σ b(x) = 1, Σ k(t) = 0 and Σ γ(c) = 0",
    source="Renshaw and Haberman (2006)",
    # The maximum may lie on either side of the trend at which k is flat, and Newton's method does not cross.
    cohort=CohortTerm(degree=0, p=1, d=1, start_slopes=(0.0, -0.06)),
    without_cohort_trend=_WITHOUT_COHORT_TREND,
)
