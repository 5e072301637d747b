"""From experience to money: a basis for a scheme's members, and the value of their pensions on it."""

from core.value.base import BaseRates, base_rates
from core.value.basis import Basis, Terms
from core.value.improvements import long_term_improvement, national_improvement
from core.value.scheme import Scheme
from core.value.steps import bridge
from core.value.valuation import Valuation, value_pensions

__all__ = [
    "BaseRates",
    "Basis",
    "Scheme",
    "Terms",
    "Valuation",
    "base_rates",
    "bridge",
    "long_term_improvement",
    "national_improvement",
    "value_pensions",
]
