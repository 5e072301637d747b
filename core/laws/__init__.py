"""Laws of mortality, each defined once, and a fit for any of them."""

from core.laws.counting import one_population
from core.laws.fit import LawFit, fit_law
from core.laws.gamma_gompertz import GammaGompertz
from core.laws.generalized_perks import GeneralizedPerks
from core.laws.gompertz import Constant, Gompertz, Makeham
from core.laws.heligman_pollard import HeligmanPollard
from core.laws.law import Law
from core.laws.logistic import Beard, Kannisto, Perks
from core.laws.observed import Observed
from core.laws.registry import LAWS
from core.laws.wittstein import Wittstein

__all__ = [
    "LAWS",
    "Beard",
    "Constant",
    "GammaGompertz",
    "GeneralizedPerks",
    "Gompertz",
    "HeligmanPollard",
    "Kannisto",
    "Law",
    "LawFit",
    "Makeham",
    "Observed",
    "Perks",
    "Wittstein",
    "fit_law",
    "one_population",
]
